"""Which entry is known without any arithmetic? Start from that one."""

import numpy as np

from itrlab.identification import expected_outcome


def cases(rng):
    yield np.array([1.0, 2, 4]), np.array([0.9, 0.6, 0.8]), 5
    yield np.array([]), np.array([]), 3.5  # nobody dies
    yield np.array([2.0, 6]), np.array([0.5, 0.25]), 6  # a death at the horizon
    yield np.array([1.0, 3, 4]), np.array([1, 0, 0.5]), 7.5  # a sure survival, and a sure death
    for n, horizon in ((1, 0.8), (2, 12), (5, 2.5), (9, 1826), (30, 10)):
        yield np.sort(rng.uniform(0, horizon, n)), rng.uniform(0.3, 1, n), horizon
    yield np.array([3, 6]), np.array([0.75, 0.5]), 12  # integer times


def reference(jumps, p, horizon):
    hazard = -np.log(np.maximum(p, 1e-300))
    return expected_outcome(hazard[None], np.append(jumps, float(horizon)))[0]


def right_by_area(jumps, p, horizon):
    edges = np.r_[0, jumps, horizon]
    return [
        start + np.diff(edges[k:]) @ np.cumprod(np.r_[1, p[k:]])
        for k, start in enumerate(edges[:-1])
    ]


def wrong_reversed(jumps, p, horizon):
    """The values are right, but in reverse: μ comes first."""
    return reference(jumps, p, horizon)[::-1]


def wrong_chance_of_dying(jumps, p, horizon):
    """Is `p` the chance of dying at a jump, or of getting through it?"""
    return reference(jumps, 1 - p, horizon)


def wrong_time_left(jumps, p, horizon):
    """That is the time still to come. Q forecasts the whole outcome, from the start."""
    return reference(jumps, p, horizon) - np.r_[0, jumps]


def wrong_one_step(jumps, p, horizon):
    """You gave everyone who survives a jump the whole horizon. Could they die at a later one?"""
    return np.append((1 - p) * jumps + p * horizon, horizon)


def wrong_earlier_time(jumps, p, horizon):
    """Check your indices. How long has a patient lived who dies at the first jump?"""
    return reference(np.r_[0, jumps][:-1], p, horizon)


def wrong_whole_numbers(jumps, p, horizon):
    """Forecasts lose their decimals when `horizon` is an integer. Is your array of floats?"""
    q = np.full(len(jumps) + 1, horizon)
    for k in reversed(range(len(jumps))):
        q[k] = (1 - p[k]) * jumps[k] + p[k] * q[k + 1]
    return q


def wrong_integer_jumps(jumps, p, horizon):
    """Forecasts lose their decimals when `jumps` holds integers. Is your array of floats?"""
    q = np.append(jumps, horizon)
    for k in reversed(range(len(jumps))):
        q[k] = (1 - p[k]) * jumps[k] + p[k] * q[k + 1]
    return q
