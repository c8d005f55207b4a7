"""Try one early death and one survivor by hand. What was the chance of seeing each outcome?"""

import numpy as np

from itrlab import identification


def cases(rng):
    time, event = np.array([1.0, 3, 5, 7, 2]), np.array([1, 0, 0, 1, 1])
    follows, pi = np.array([1, 1, 1, 1, 0]), np.array([0.5, 0.5, 0.8, 0.25, 0.5])
    q, rate = np.array([0.1, 0.2, 0.3, 0.1, 0.3]), np.array([0.1, 0.1, 0.2, 0, 0.1])
    yield time, event, follows, pi, q, rate, 5.0
    for n, horizon in ((2, 3), (6, 2), (12, 4.5), (25, 1), (40, 0.5), (60, 6), (30, 10)):
        yield (
            rng.integers(1, 33, n) / 4,
            rng.integers(2, size=n),
            rng.binomial(1, 0.7, n),
            rng.uniform(0.05, 0.95, n),
            rng.dirichlet(np.ones(n)),
            rng.uniform(0, 0.7, n),
            float(horizon),
        )
    yield time, event, 0 * follows + 1, pi, q, 0 * rate, 3.0
    yield time, event, follows, pi, q, rate, 1.0  # a death at the horizon


def _sum(time, event, follows, pi, q, horizon, stay):
    seen = np.where((event == 1) | (time >= horizon), np.minimum(time, horizon), 0)
    return identification.inverse_probability_weighting(follows, pi, q, seen, stay).sum()


def reference(time, event, follows, pi, q, rate, horizon):
    return _sum(time, event, follows, pi, q, horizon, np.exp(-rate * np.minimum(time, horizon)))


def right_by_loop(time, event, follows, pi, q, rate, horizon):
    total = 0
    for i in np.flatnonzero(follows):
        if time[i] >= horizon:
            total += q[i] / pi[i] * horizon * np.exp(rate[i] * horizon)
        elif event[i]:
            total += q[i] / pi[i] * time[i] * np.exp(rate[i] * time[i])
    return total


def wrong_stay_to_horizon(time, event, follows, pi, q, rate, horizon):
    """Picture a patient who died in the first week. How likely were we to see that?"""
    return _sum(time, event, follows, pi, q, horizon, np.exp(-rate * horizon))


def wrong_stay_beyond_horizon(time, event, follows, pi, q, rate, horizon):
    """Your early deaths are right. When did the outcome of a long survivor become known?"""
    return _sum(time, event, follows, pi, q, horizon, np.exp(-rate * time))


def wrong_no_censoring_weight(time, event, follows, pi, q, rate, horizon):
    """Two filters are undone in your answer. Who stands in for the patients who left?"""
    return _sum(time, event, follows, pi, q, horizon, np.ones(len(time)))


def wrong_deaths_unweighted(time, event, follows, pi, q, rate, horizon):
    """Your survivors are right. Was a death before the horizon certain to be seen?"""
    return _sum(time, event, follows, pi, q, horizon, np.exp(-rate * horizon * (time >= horizon)))


def wrong_only_deaths(time, event, follows, pi, q, rate, horizon):
    """Only deaths count in your answer. Is any other patient's outcome known?"""
    return reference(time, event, follows * event, pi, q, rate, horizon)


def wrong_lost_count_too(time, event, follows, pi, q, rate, horizon):
    """Patients who left early count in your answer. Do we know their outcomes?"""
    return reference(time, np.ones_like(event), follows, pi, q, rate, horizon)


def wrong_normalised(time, event, follows, pi, q, rate, horizon):
    """Your weights are right, but you divided by their total. The formula does not."""
    y, complete = np.minimum(time, horizon), (event == 1) | (time >= horizon)
    weight = q * follows / pi * complete * np.exp(rate * y)
    return weight @ y / weight.sum()


def wrong_lost_at_horizon(time, event, follows, pi, q, rate, horizon):
    """Nearly. Is the outcome known for a patient last seen alive exactly at the horizon?"""
    counted = follows * ((event == 1) | (time > horizon))
    return reference(time, event, counted, pi, q, rate, horizon)
