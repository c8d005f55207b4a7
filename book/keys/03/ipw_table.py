"""Work out the rows of one treated and one untreated patient by pencil, and compare."""

import numpy as np


def cases(rng):
    y = np.array([2.0, 8, 3, 9])
    pi = np.array([[0.5, 0.5], [0.8, 0.2], [0.75, 0.25], [0.4, 0.6]])
    yield y, np.array([0, 0, 1, 1]), pi
    for n in (1, 2, 3, 7, 20, 60):
        p = rng.uniform(0.05, 0.95, n)
        yield rng.normal(4, 5, n), rng.binomial(1, p), np.c_[1 - p, p]
    yield y, np.zeros(4, dtype=int), pi
    yield y, np.ones(4, dtype=int), pi
    yield np.array([0.0, 12, 12]), np.array([1, 0, 1]), np.tile([0.998, 0.002], (3, 1))


def _received(a):
    return np.eye(2)[a]


def reference(y, a, pi):
    return _received(a) * y[:, None] / pi / len(y)


def right_by_loop(y, a, pi):
    table = np.zeros_like(pi)
    for i, arm in enumerate(a):
        table[i, arm] = y[i] / (len(a) * pi[i, arm])
    return table


def wrong_total(y, a, pi):
    """Should the entries that a rule picks add up to a total, or to a mean?"""
    return len(y) * reference(y, a, pi)


def wrong_columns_swapped(y, a, pi):
    """Your columns are the wrong way round. Which arm comes first?"""
    return reference(y, a, pi)[:, ::-1]


def wrong_both_columns(y, a, pi):
    """Every outcome appears under both arms. What does a patient show of the arm they missed?"""
    return y[:, None] / pi / len(y)


def wrong_propensity_for_all(y, a, pi):
    """Your treated patients are right. For an untreated one, whose chance did you use?"""
    return reference(y, a, pi[:, [1, 1]])


def wrong_times_chance(y, a, pi):
    """Should a patient who was unlikely to get their arm count for more, or for less?"""
    return reference(y, a, 1 / pi)


def wrong_unweighted(y, a, pi):
    """Each patient counts once in your table. Who stands in for those on the other arm?"""
    return reference(y, a, 1)


def wrong_size_of_arm(y, a, pi):
    """You divided by the size of each arm. Once weighted, for whom does an arm speak?"""
    return len(y) * reference(y, a, pi) / np.maximum(_received(a).sum(axis=0), 1)


def wrong_normalised(y, a, pi):
    """You scaled each arm's weights to sum to 1. The equation does not do that."""
    total = np.sum(_received(a) / pi, axis=0)
    return len(y) * reference(y, a, pi) / np.where(total > 0, total, 1)


def wrong_other_arm(y, a, pi):
    """Each outcome is in the column of the arm that the patient did not get."""
    return reference(y, 1 - a, pi)
