"""Try the tiny trial. Which pieces are fitted to one arm, and which to the whole trial?"""

import numpy as np
import pandas as pd

import itrlab
from itrbook import tiny
from itrbook.keys import Key
from itrlab.calibration import entropy_balance

TOLERANCE = 0.02  # the student's weights come from an optimiser, and are multiplied by K / π


def cases(rng):
    severe, a, time, event = tiny.trial().to_numpy().T
    hospital = tiny.target().to_numpy(float)
    yield 1.0 * severe[:, None], a, 1.0 * time, event, 0.5, hospital, np.full(4, 0.25), 12
    for n, m, columns, chance, horizon in (
        (14, 3, 1, 0.4, 6),
        (16, 16, 2, 2 / 3, 10),
        (20, 30, 1, 0.25, 8),
        (24, 5, 3, 0.5, 12),
        (30, 2, 2, 0.7, 5),
        (40, 9, 2, 0.6, 9),
    ):
        x, a = rng.normal(0.5, 1, (n, columns)), 1 * (rng.permutation(n) < 0.9 * chance * n)
        time, event = rng.integers(1, horizon + 4, n).astype(float), rng.integers(2, size=n)
        for arm in (0, 1):  # each has an early death, and someone who reaches the horizon
            rows = rng.choice(np.flatnonzero(a == arm), 2, replace=False)
            time[rows], event[rows] = (2 + arm, horizon + arm), (1, 0)
        time = time.astype(int) if n == 20 else time  # the tiny trial's own times are integers
        x_target = rng.dirichlet(np.full(n, 0.1), m) @ x  # so that calibration is possible
        yield x, a, time, event, chance, x_target, rng.dirichlet(np.full(m, 2)), horizon


def reference(x, a, time, event, chance, x_target, e, horizon):
    names = [f"x{j}" for j in range(np.shape(x)[1])]
    study = itrlab.Study(
        pd.DataFrame(x, columns=names).assign(a=a, time=time, event=event),
        pd.DataFrame(x_target, columns=names).assign(e=e),
        time="time",
        event="event",
        treatment="a",
        covariates=names,
        target_weight="e",
    )
    curve = tiny.KaplanMeier()
    models = itrlab.Models(
        outcome_learner=curve, censoring_learner=curve, propensity=chance, folds=0, floor=0
    )
    return itrlab.score(itrlab.Nuisances(study, itrlab.RMST(horizon), models), "acw").gamma


_residuals = Key.find("ex-own-residuals").module.reference


def right_arm_by_arm(x, a, time, event, chance, x_target, e, horizon):
    q, columns = entropy_balance(x, x_target, e), []
    for rows, pi in (a == 0, 1 - chance), (a == 1, chance):
        mu, k = _residuals(time[rows], event[rows], horizon)
        source = np.zeros_like(q)
        source[rows] = k * q[rows] / pi
        columns.append(np.append(source, mu * e))
    return np.transpose(columns)


def _slip(x, a, time, event, chance, x_target, e, horizon, slip):
    """Follow the question's steps, with one slip."""
    q = entropy_balance(x, x_target, None if slip == "plain means" else e)
    if slip == "no calibration":
        q = np.full(len(a), 1 / len(a))
    mu, k = np.zeros(2), np.zeros(len(a))
    for arm in (0, 1):
        rows = (a == arm) | (slip == "pooled")
        mu[arm], k[rows] = _residuals(time[rows], event[rows], horizon)
    if slip == "order":
        k = np.append(k[a == 0], k[a == 1])
    if slip == "integers":
        k = k.astype(time.dtype)
    if slip == "equal rows":
        e = np.full(len(e), 1 / len(e))
    p = {"fair": 0.5, "swapped": 1 - chance, "observed": a.mean()}.get(slip, chance)
    pi = p if slip == "one chance" else [1 - p, p]
    return np.vstack([np.eye(2)[a] * (q * k)[:, None] / pi, np.outer(e, mu)])


def wrong_plain_means(*study):
    """You calibrated to the target sample's plain means. Do its patients count equally?"""
    return _slip(*study, "plain means")


def wrong_no_calibration(*study):
    """Your trial patients all have the same q, so the correction is for the wrong population."""
    return _slip(*study, "no calibration")


def wrong_pooled(*study):
    """You fitted one set of curves to the whole trial. Each arm needs its own."""
    return _slip(*study, "pooled")


def wrong_order(*study):
    """Your residuals are sorted by arm, and the patients are not. Is each K in its own row?"""
    return _slip(*study, "order")


def wrong_fair_coin(*study):
    """The tiny trial tossed a fair coin. These trials need not."""
    return _slip(*study, "fair")


def wrong_swapped(*study):
    """`chance` is the chance of the drug. Which column of `pi` is the drug's?"""
    return _slip(*study, "swapped")


def wrong_observed_share(*study):
    """You used the share who happened to get the drug. Here we use the trial's known chance."""
    return _slip(*study, "observed")


def wrong_one_chance(*study):
    """You divided both arms by `chance`. What is the chance of placebo?"""
    return _slip(*study, "one chance")


def wrong_equal_rows(*study):
    """Your trial rows are right. Should the target's rows all count equally?"""
    return _slip(*study, "equal rows")


def wrong_integers(*study):
    """Your K loses its decimals when `time` holds integers. Is your array of floats?"""
    return _slip(*study, "integers")
