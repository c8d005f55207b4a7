"""Give every patient of a small ward an outcome by hand. Does your function agree?"""

import numpy as np

import itrlab


def cases(rng):
    yield np.array([10.0, 4, 20, 30, 28]), np.array([1, 2, 1, 1, 0]), 28
    for n, horizon in ((3, 14), (8, 28), (15, 7.5), (40, 60), (90, 28), (25, 90)):
        day = np.ceil(rng.uniform(0, 3 * horizon, n)) / 2
        day[0] = horizon
        ending = rng.integers(1, 3, n)
        ending[(day >= horizon) & (rng.random(n) < 0.5)] = 0
        yield day, ending, horizon
    yield np.array([3.0, 9, 5]), np.array([1, 1, 1]), 10
    yield np.array([3.0, 12, 5]), np.array([2, 0, 2]), 10  # nobody goes home
    yield np.array([6.0, 2]), np.array([2, 2]), 14


def reference(day, ending, horizon):
    outcome = itrlab.RMST(horizon, good_event=True)
    return np.where(ending == 2, outcome(day, cause=2), outcome(day)).mean()


def right_by_loop(day, ending, horizon):
    total = 0
    for when, how in zip(day, ending, strict=True):
        if how == 1 and when < horizon:
            total += horizon - when
    return total / len(day)


def _days(day, ending, horizon):
    return np.maximum(horizon - day, 0) * (ending == 1)


def wrong_survivors(day, ending, horizon):
    """Suppose that a drug killed the patients who were slowest to recover. Would this fall?"""
    return _days(day, ending, horizon)[ending != 2].mean()


def wrong_survivors_at_horizon(day, ending, horizon):
    """You kept those who died after the horizon. Did the others not enter the arm too?"""
    return _days(day, ending, horizon)[(ending != 2) | (day > horizon)].mean()


def wrong_death_as_discharge(day, ending, horizon):
    """Everyone now counts, but a patient who dies early gets many days at home."""
    return np.maximum(horizon - day, 0).mean()


def wrong_only_discharged(day, ending, horizon):
    """That describes only the patients who went home."""
    return _days(day, ending, horizon)[ending == 1].mean()


def wrong_negative_days(day, ending, horizon):
    """What do you give a patient who goes home after the horizon?"""
    return np.mean((horizon - day) * (ending == 1))


def wrong_death_as_censoring(day, ending, horizon):
    """You took death as censoring, so the dead go home as often as the living."""
    times = np.unique(day[day <= horizon])
    hazard = np.array([np.mean(((day == t) & (ending == 1))[day >= t]) for t in times])
    return -np.diff(np.cumprod(1 - hazard), prepend=1) @ (horizon - times)
