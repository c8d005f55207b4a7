"""Take the times in order, by hand. Who is at risk at each, and what share is still free?"""

import numpy as np

from itrlab.nuisance.product_limit import aalen_johansen


def cases(rng):
    yield np.array([4.0, 1, 2, 2, 3, 2, 5, 3, 6, 7]), np.array([0, 2, 1, 0, 2, 2, 1, 1, 1, 0]), 5
    for n, horizon in ((6, 4), (12, 3), (25, 6.5), (40, 8), (60, 2), (30, 5)):
        time = rng.integers(1, 9, n).astype(float)
        time[n // 2] = 8
        yield time, rng.integers(3, size=n), horizon
    yield rng.exponential(2, 50), rng.integers(3, size=50), 1.7
    time = np.array([3.0, 1, 2, 4])
    yield time, np.array([2, 0, 2, 0]), 4  # no event of interest
    yield time, np.array([1, 0, 1, 1]), 4  # no competing event
    yield time, np.array([1, 1, 2, 0]), 0.5  # nothing has happened yet


def reference(time, cause, horizon):
    times, shares = aalen_johansen(time, cause)
    return shares[0][times <= horizon].max(initial=0)


def right_by_passing_on(time, cause, horizon):
    # Each censored patient hands their share to those who were followed for longer.
    share = np.full(len(time), 1 / len(time))
    for i in np.argsort(time):
        later = time > time[i]
        if cause[i] == 0 and later.any():
            share[later] += share[i] / later.sum()
    return share[(cause == 1) & (time <= horizon)].sum()


def _hazards(time, cause, horizon, lost_first=False):
    times = np.unique(time[(time <= horizon) & (cause > 0)])[:, None]
    at_risk = (time >= times) & ~(lost_first & (time == times) & (cause == 0))
    return [((time == times) & (cause == j)).sum(axis=1) / at_risk.sum(axis=1) for j in (1, 2)]


def _sum(h1, h2):
    return np.cumprod(np.append(1, 1 - h1 - h2))[:-1] @ h1


def wrong_death_as_censoring(time, cause, horizon):
    """Some of your relapses come after the competing event."""
    return _sum(_hazards(time, cause, horizon)[0], 0)


def wrong_counting(time, cause, horizon):
    """Counting would do if nobody were censored."""
    return np.mean((cause == 1) & (time <= horizon))


def wrong_before_horizon(time, cause, horizon):
    """Does an event on the horizon itself count?"""
    return reference(time, cause, horizon - 1e-9)


def wrong_free_after(time, cause, horizon):
    """Must patients be free before this time, or after it?"""
    h1, h2 = _hazards(time, cause, horizon)
    return np.cumprod(1 - h1 - h2) @ h1


def wrong_lost_first(time, cause, horizon):
    """Look at a time with both an event and a censoring. Who is at risk then?"""
    return _sum(*_hazards(time, cause, horizon, lost_first=True))


def wrong_either_cause(time, cause, horizon):
    """That is the chance of either event, and not of cause 1 alone."""
    return reference(time, np.minimum(cause, 1), horizon)


def wrong_no_horizon(time, cause, horizon):
    """Events after the horizon are in your sum."""
    return reference(time, cause, np.inf)


def wrong_separate_curves(time, cause, horizon):
    """When both causes happen at one time, your share free of both does not fall far enough."""
    h1, h2 = _hazards(time, cause, horizon)
    return _sum(h1, h2 * (1 - h1))
