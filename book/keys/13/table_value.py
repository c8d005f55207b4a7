"""Take each part of the estimate in turn. Which population does it describe?"""

import numpy as np


def cases(rng):
    mu = np.array([[4.0, 6], [4, 6], [10, 9], [10, 9]])
    a, d, q = np.array([1, 0, 0, 1]), np.array([1, 1, 0, 0]), np.array([0.4, 0.4, 0.1, 0.1])
    yield a, d, q, np.full(4, 0.5), np.array([1.0, -2, 2, -1]), mu
    for n in (2, 3, 7, 12, 30, 80):
        a, d = rng.integers(2, size=(2, n))
        rest = rng.dirichlet(np.ones(n)), rng.uniform(0.02, 0.98, n), rng.normal(0, 3, n)
        mu = rng.uniform(1, 12, (n, 2))
        yield a, d, *rest, mu
    for rule in (0 * a, 0 * a + 1, a.copy(), 1 - a):
        yield a, rule, *rest, mu


def _parts(a, d, pi, k, mu):
    return mu[np.arange(len(d)), d], (a == d) * k / pi


def reference(a, d, q, pi, k, mu):
    return q @ np.add(*_parts(a, d, pi, k, mu))


def right_by_table_of_scores(a, d, q, pi, k, mu):
    table = mu.copy()
    for i, arm in enumerate(a):
        table[i, arm] += k[i] / pi[i]
    return np.average(np.where(d, table[:, 1], table[:, 0]), weights=q)


def wrong_plain_predictions(a, d, q, pi, k, mu):
    """The corrections speak for the hospital. For whom do the predictions speak?"""
    predicted, correction = _parts(a, d, pi, k, mu)
    return predicted.mean() + q @ correction


def wrong_no_weights(a, d, q, pi, k, mu):
    """Both parts now agree, but that is the rule's value in the trial."""
    return np.add(*_parts(a, d, pi, k, mu)).mean()


def wrong_divided_twice(a, d, q, pi, k, mu):
    """You weighted the predictions, and then took a plain mean. What do the weights add up to?"""
    predicted, correction = _parts(a, d, pi, k, mu)
    return np.mean(q * predicted) + q @ correction


def wrong_followers_only(a, d, q, pi, k, mu):
    """Only those who followed the rule have a correction. Who has a prediction?"""
    return (q * (a == d)) @ np.add(*_parts(a, d, pi, k, mu))


def wrong_own_arm(a, d, q, pi, k, mu):
    """You predicted under the arm that each patient had. Which arm does the value ask about?"""
    return q @ (mu[np.arange(len(a)), a] + _parts(a, d, pi, k, mu)[1])


def wrong_no_correction(a, d, q, pi, k, mu):
    """That trusts the outcome model completely. What if its predictions are off?"""
    return q @ _parts(a, d, pi, k, mu)[0]


def wrong_chance_of_the_drug(a, d, q, pi, k, mu):
    """You take `pi` to be the chance of the drug. Read again what it is the chance of."""
    return reference(a, d, q, np.where(a == 1, pi, 1 - pi), k, mu)
