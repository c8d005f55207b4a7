"""Each draw gives one number: its worst error over the times, counted in standard errors."""

import numpy as np


def cases(rng):
    first, second = np.array([[3.0, 1], [-1, 2], [-2, -3]]), np.array([[1.0, 1], [0, -1], [-1, 0]])
    yield first, second, np.array([[1.0, -1, 0], [-2, 0, 1], [0, -1, 2]])
    sizes = (5, 1, 40), (4, 7, 25), (12, 3, 101), (30, 8, 200), (9, 9, 9), (60, 20, 500)
    for patients, times, draws in sizes:
        steps = rng.normal(size=(2, patients, times)) * rng.uniform(0.2, 2, (2, patients, 1))
        shared, gap = (steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=2) / patients
        yield shared + gap, shared, rng.standard_normal((draws, patients))


def _errors(phi, multipliers):
    return multipliers @ phi / np.linalg.norm(phi, axis=0)


def _critical(errors, level=0.95):
    return np.quantile(np.abs(errors).max(axis=1), level)


def reference(first, second, G):
    return _critical(_errors(first - second, G))


def right_by_loop(first, second, G):
    worst = []
    for row in G:
        pairs = zip(first.T, second.T, strict=True)
        worst.append(max(abs(row @ u - row @ v) / sum((u - v) ** 2) ** 0.5 for u, v in pairs))
    return np.percentile(worst, 95)


def wrong_one_sided(first, second, G):
    """A band can miss on either side."""
    return np.quantile(_errors(first - second, G).max(axis=1), 0.95)


def wrong_unpaired(first, second, G):
    """The curves share their patients, so their variances do not add."""
    return _critical(G @ (first - second) / np.sqrt((first**2 + second**2).sum(axis=0)))


def wrong_pointwise(first, second, G):
    """You took a percentile at each time. A band must hold at all the times in the same draw."""
    return np.quantile(np.abs(_errors(first - second, G)), 0.95, axis=0).max()


def wrong_all_times_pooled(first, second, G):
    """That holds 95% of all the errors. In how many draws does it hold at every time?"""
    return np.quantile(np.abs(_errors(first - second, G)), 0.95)


def wrong_unscaled(first, second, G):
    """Your errors are in the curves' own units. What is a critical value counted in?"""
    return _critical(G @ (first - second))


def wrong_both_tails_twice(first, second, G):
    """Your percentile is too high. The absolute value has already counted both sides."""
    return _critical(_errors(first - second, G), 0.975)


def wrong_spread_of_one(first, second, G):
    """You divided by the spread of one patient's contribution. The error is a sum of them all."""
    return _critical(G @ (first - second) / (first - second).std(axis=0))


def wrong_small_factor(first, second, G):
    """Very close. The band's standard error leaves out the small factor n/(n - 1)."""
    return reference(first, second, G) * np.sqrt(1 - 1 / len(first))
