"""Try one patient by hand. Which prediction counts, and for how many people?"""

import numpy as np

from itrlab import identification


def cases(rng):
    # The first case is the one that a student is shown, so it is small enough for a pencil.
    mu = np.array([[1.0, 2], [4, 3], [2, 5], [7, 1]])
    yield mu, np.array([0, 0, 1, 1]), np.array([0.1, 0.2, 0.4, 0.8])
    for n in (1, 2, 5, 9, 30, 60):
        yield rng.normal(2, 3, (n, 2)), rng.integers(2, size=n), rng.uniform(0.001, 1, n)
    yield mu, np.zeros(4, dtype=int), np.array([1, 0.5, 0.5, 0.25])  # a rule that treats nobody
    yield mu, np.ones(4, dtype=int), np.full(4, 0.3)


def _given(mu, d):
    return mu[np.arange(len(d)), d]


def reference(mu, d, chance):
    return identification.outcome_regression(_given(mu, d), (1 / chance) / np.sum(1 / chance)).sum()


def right_by_loop(mu, d, chance):
    total = people = 0
    for row, arm, drawn in zip(mu, d, chance, strict=True):
        total += row[arm] / drawn
        people += 1 / drawn
    return total / people


def wrong_plain_mean(mu, d, chance):
    """Every patient counts equally in your answer. Did they all have the same chance?"""
    return _given(mu, d).mean()


def wrong_chance_as_weight(mu, d, chance):
    """Should a patient who was easy to draw count for more, or for less?"""
    return np.average(_given(mu, d), weights=chance)


def wrong_better_arm(mu, d, chance):
    """You gave everyone their better arm. The rule need not do that."""
    return np.average(mu.max(axis=1), weights=1 / chance)


def wrong_total(mu, d, chance):
    """That is a total for the whole population. A value is per patient."""
    return np.sum(_given(mu, d) / chance)


def wrong_divided_by_sample(mu, d, chance):
    """You divided by the size of the sample. How many people does it stand for?"""
    return np.mean(_given(mu, d) / chance)
