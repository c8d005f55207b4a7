"""Work out W for each patient in turn. Who has an outcome of 1?"""

import numpy as np

import itrlab


def cases(rng):
    time, event = np.array([1.0, 2, 5, 5, 6, 9]), np.array([1, 0, 1, 0, 1, 0])
    yield time, event, np.array([1, 1, 0.8, 0.8, 0.5, 0.75]), 5
    yield time[:3], event[:3], np.array([1, 0.9, 0.5]), 5  # nobody is known to outlive it
    yield time, event, np.ones(6), 0.5  # everybody does
    for n, horizon in ((7, 2), (15, 3.5), (30, 1.5), (60, 3)):
        yield rng.integers(1, 10, n) / 2, rng.integers(2, size=n), rng.uniform(0.3, 1, n), horizon
    yield np.array([99.9, 100.1, 40]), np.array([0, 1, 0]), np.array([0.5, 0.4, 0.9]), 100
    yield np.r_[np.ones(199), 4], np.zeros(200, dtype=int), np.r_[np.ones(199), 0.008], 3


def reference(time, event, s_c, horizon):
    return np.mean(itrlab.SurvivalProbability(horizon).observed(time, event) / s_c)


def right_by_loop(time, event, s_c, horizon):
    total = 0
    for last, died, chance in zip(time, event, s_c, strict=True):
        if last < horizon or (died and last == horizon):
            continue
        total += 1 / chance
    return total / len(time)


def _complete(time, event, horizon):
    return (event == 1) | (time >= horizon)


def wrong_censored_at_horizon(time, event, s_c, horizon):
    """Look again at a patient who is censored at the horizon."""
    return np.mean((time > horizon) / s_c)


def wrong_died_at_horizon(time, event, s_c, horizon):
    """Look again at a patient who dies at the horizon."""
    return np.mean((time >= horizon) / s_c)


def wrong_later_deaths(time, event, s_c, horizon):
    """You gave 0 to everyone who died. What about a patient who died after the horizon?"""
    return np.mean(((time >= horizon) & (event == 0)) / s_c)


def wrong_complete_only(time, event, s_c, horizon):
    """The incomplete patients belong in the mean too."""
    return reference(time, event, s_c, horizon) / _complete(time, event, horizon).mean()


def wrong_sum_of_weights(time, event, s_c, horizon):
    """You divided by the sum of the weights. That is another estimator: we want the mean of W."""
    return reference(time, event, s_c, horizon) / np.mean(_complete(time, event, horizon) / s_c)


def wrong_chance_as_weight(time, event, s_c, horizon):
    """Should a patient who was unlikely to stay count for more, or for less?"""
    return reference(time, event, 1 / s_c, horizon)


def wrong_rmst(time, event, s_c, horizon):
    """That is the RMST. Which outcome has the survival probability as its mean?"""
    return np.mean(itrlab.RMST(horizon).observed(time, event) / s_c)


def wrong_one_minus_deaths(time, event, s_c, horizon):
    """One minus the weighted deaths is another estimator. We want the mean of the survivors' W."""
    return 1 - np.mean(((event == 1) & (time <= horizon)) / s_c)
