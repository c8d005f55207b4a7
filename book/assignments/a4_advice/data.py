"""A small synthetic trial of three arms in liver disease, where a transplant competes."""

import numpy as np
import pandas as pd

import itrlab

HORIZON = 36
ARMS = ["usual", "tablet", "infusion"]
TYPES = 6


def draw(rng):
    """Return the trial, the clinic's counts by type, the competing weight, and the budget."""
    while True:
        weight, budget = int(rng.integers(30, 71)) / 100, int(rng.integers(15, 41)) / 100
        trial = _trial(rng, weight)
        counts = rng.multinomial(rng.integers(300, 600), rng.dirichlet(np.full(TYPES, 4)))
        if counts.min() >= 10 and _clear(trial, counts / counts.sum(), budget):
            clinic = pd.DataFrame({"type": np.arange(1, TYPES + 1), "patients": counts})
            return trial, clinic, weight, budget


def _trial(rng, weight):
    kind = rng.permutation(np.repeat(np.arange(TYPES), rng.integers(70, 101)))
    n, arm = len(kind), rng.integers(3, size=len(kind))
    effects = rng.normal(0, rng.uniform(0.3, 0.8), (TYPES, 3)) + rng.normal(0, 0.5, 3)
    death = rng.exponential(rng.uniform(25, 50) / np.exp(effects[kind, arm]))
    transplant = rng.exponential(rng.uniform(50, 130, 3)[arm])
    times = np.array([np.minimum(rng.exponential(120, n), 42), death, transplant])
    trial = pd.DataFrame(
        {
            "type": kind + 1,
            "arm": np.take(ARMS, arm),
            "months": np.ceil(10 * times.min(axis=0)) / 10,
            "event": times.argmin(axis=0),
        }
    )
    # An earlier study saw the effects through noise of its own, and proposed its best arms.
    proposed = (effects + rng.normal(0, 0.3, effects.shape)).argmin(axis=1)
    trial["proposed"] = np.take(ARMS, proposed[kind])
    roles = {"time": "months", "event": "event", "treatment": "arm", "covariates": ["type"]}
    study = itrlab.Study(trial, event_value=1, competing_value=2, arms=ARMS, **roles)
    models = itrlab.Models(outcome="1", censoring="1", propensity=[1 / 3] * 3)
    fit = itrlab.Nuisances(study, itrlab.RMST(HORIZON, competing_weight=weight), models)
    trial[ARMS] = (fit.mu[:n] + 3 * (arm[:, None] == np.arange(3)) * fit.k[:, None]).round(2)
    return trial


def _clear(trial, shares, budget):
    """Whether each question has something to decide, and no decision is a near thing."""
    reached = trial[trial["months"] > HORIZON].groupby("arm").size()
    if len(reached) < 3 or reached.min() < 5 or trial["proposed"].nunique() < 2:
        return False
    means = trial.groupby("type")[ARMS].mean().to_numpy()
    effect = means[:, 1] - means[:, 0]
    within = (trial["tablet"] - trial["usual"]).groupby(trial["type"]).var().mean()
    keep = 1 - within * TYPES / len(trial) / effect.var(ddof=1)
    shrunken = effect.mean() + keep * (effect - effect.mean())
    if keep < 0.1 or shrunken.max() < 0.5 or np.abs(shrunken).min() < 0.02:
        return False
    benefit = means[:, 2] - means[:, :2].max(axis=1)
    gaps = np.diff(np.sort(benefit))
    filled = np.cumsum(shares[np.argsort(-benefit)])
    binds = shares[benefit > 0.2].sum() > budget
    return binds and gaps.min() > 0.01 and np.abs(filled - budget).min() > 0.005
