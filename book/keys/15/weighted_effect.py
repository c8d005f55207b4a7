"""In one arm, what share ends at each time by each cause, and what outcome does that share get?"""

import numpy as np

import itrlab
from itrlab.nuisance.product_limit import aalen_johansen


def cases(rng):
    time, cause = np.array([1.0, 2, 3, 6, 1, 2, 4, 5]), np.array([1, 0, 2, 1, 2, 0, 1, 0])
    yield time, cause, np.repeat([0, 1], 4), 5, 0.25
    # Both causes and a censoring at one time, with an event to follow.
    time, cause = np.array([2.0, 6, 1, 1, 1, 3, 6]), np.array([1, 0, 1, 2, 0, 1, 0])
    yield time, cause, np.repeat([0, 1], [2, 5]), 5, 0.5
    settings = (12, 4, 0.3), (20, 6, 0), (30, 5.5, 1), (45, 8, 0.8), (60, 3, 0.5), (25, 7, 0.1)
    for n, horizon, w in settings:
        time, arm = rng.integers(1, 9, n).astype(float), (rng.random(n) < 0.35).astype(int)
        time[:2], arm[:2] = 8, (1, 0)  # each arm reaches the horizon
        yield time, rng.integers(3, size=n), arm, horizon, w
    time = np.append(rng.exponential(2, 38), [3, 4])
    yield time, rng.integers(3, size=40), np.arange(40) % 2, 2.7, 0.6
    # One arm has no event, and the other has no competing one.
    yield np.array([2.0, 6, 1, 3, 5]), np.array([0, 0, 1, 0, 1]), np.array([1, 1, 0, 0, 0]), 4, 0.7


def _mean(time, cause, horizon, w):
    outcome = itrlab.RMST(horizon, competing_weight=w)
    times, shares = aalen_johansen(time, cause)
    steps = np.diff(shares, prepend=0)
    ended = steps[0] @ outcome(times) + steps[1] @ outcome(times, cause=2)
    return ended + (1 - steps.sum()) * horizon


def _effect(mean, time, cause, arm, horizon, w):
    drug, control = (mean(time[arm == a], cause[arm == a], horizon, w) for a in (1, 0))
    return drug - control


def reference(time, cause, arm, horizon, w):
    return _effect(_mean, time, cause, arm, horizon, w)


def right_by_going_backwards(time, cause, arm, horizon, w):
    expected = []
    for a in (0, 1):
        q = horizon
        for t in sorted(set(time[time < horizon]), reverse=True):
            at_risk = (arm == a) & (time >= t)
            h1, h2 = (np.mean(((time == t) & (cause == j))[at_risk]) for j in (1, 2))
            q = h1 * t + h2 * (horizon - w * (horizon - t)) + (1 - h1 - h2) * q
        expected.append(q)
    return expected[1] - expected[0]


def _outcomes(time, cause, horizon, w):
    return horizon - np.maximum(horizon - time, 0) * np.array([0, 1, w])[cause]


def wrong_lost_as_well(time, cause, arm, horizon, w):
    """You gave the censored the full horizon. Some of them will have had an event since."""
    return _effect(lambda *data: _outcomes(*data).mean(), time, cause, arm, horizon, w)


def wrong_complete_cases(time, cause, arm, horizon, w):
    """You left out those who were lost. Who should stand in for them?"""
    known = (cause > 0) | (time >= horizon)
    return wrong_lost_as_well(time[known], cause[known], arm[known], horizon, w)


def wrong_a_curve_for_each_cause(time, cause, arm, horizon, w):
    """Each of your curves takes the other cause as censoring, so a patient can end twice."""
    one, two = (reference(time, (cause == j).astype(int), arm, horizon, 0) for j in (1, 2))
    return one + w * two


def wrong_death_as_censoring(time, cause, arm, horizon, w):
    """You took the competing event as censoring. Is that patient's outcome unknown?"""
    return reference(time, cause * (cause == 1), arm, horizon, w)


def wrong_weight_in_the_curve(time, cause, arm, horizon, w):
    """The weight says what a death costs. Does it change how many patients are left after one?"""

    def mean(time, cause, horizon, w):
        times = np.unique(time[time < horizon])
        hazard = (time == times[:, None]) @ np.array([0, 1, w])[cause]
        hazard = hazard / (time >= times[:, None]).sum(axis=1)
        return horizon + np.diff(np.cumprod(1 - hazard), prepend=1) @ (horizon - times)

    return _effect(mean, time, cause, arm, horizon, w)


def wrong_weight_reversed(time, cause, arm, horizon, w):
    """Try a weight of 0. What should a competing event then cost?"""
    return reference(time, cause, arm, horizon, 1 - w)


def wrong_sign(time, cause, arm, horizon, w):
    """Check the sign. A drug that delays the events should have a positive effect."""
    return -reference(time, cause, arm, horizon, w)


def wrong_only_those_who_end(time, cause, arm, horizon, w):
    """Your shares do not add up to 1. What about those who reach the horizon with no event?"""

    def mean(time, cause, horizon, w):
        times, shares = aalen_johansen(time, cause)
        free = 1 - shares.sum(axis=0)[times <= horizon].max(initial=0)
        return _mean(time, cause, horizon, w) - free * horizon

    return _effect(mean, time, cause, arm, horizon, w)
