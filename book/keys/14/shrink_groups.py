"""Try your function on the chapter's four groups, and compare each step."""

import statistics

import numpy as np


def cases(rng):
    for se in (2.0, 1.0, 3.0):
        yield np.array([-1.0, 1, 3, 5]), se
    for se in (1.5, 5.0):
        yield np.array([3.0, -2, 8, 0, 1]), se
    for n in (2, 3, 6, 11, 30):
        yield rng.normal(-3, 4, n), rng.uniform(0.5, 2.5)
        yield rng.normal(0.1, 0.05, n), rng.uniform(0.01, 0.06)


def _pulled(estimates, kept):
    return estimates.mean() + kept * (estimates - estimates.mean())


def _kept(estimates, noise, ddof=1):
    return max(1 - noise / estimates.var(ddof=ddof), 0)


def reference(estimates, se):
    return _pulled(estimates, _kept(estimates, se**2))


def right_as_a_weighted_mean(estimates, se):
    real = max(statistics.variance(estimates) - se * se, 0)
    centre = statistics.mean(estimates)
    return [(real * one + se * se * centre) / (real + se * se) for one in estimates]


def wrong_negative_share(estimates, se):
    """When noise explains more than all of the spread, your groups swap places."""
    return _pulled(estimates, 1 - se**2 / estimates.var(ddof=1))


def wrong_divisor(estimates, se):
    """Look at what your variance divides by."""
    return _pulled(estimates, _kept(estimates, se**2, ddof=0))


def wrong_towards_zero(estimates, se):
    """You pull the estimates towards zero. What common value did the four groups move towards?"""
    return _kept(estimates, se**2) * estimates


def wrong_se_as_variance(estimates, se):
    """You compare a standard error with a variance. Are they in the same units?"""
    return _pulled(estimates, _kept(estimates, se))


def wrong_keeps_the_noise(estimates, se):
    """You keep more of the spread as the standard error grows. Should you?"""
    return _pulled(estimates, 1 - _kept(estimates, se**2))


def wrong_spread_as_signal(estimates, se):
    """You take the whole variance of the estimates to be real. It already includes the noise."""
    spread = estimates.var(ddof=1)
    return _pulled(estimates, spread / (spread + se**2))
