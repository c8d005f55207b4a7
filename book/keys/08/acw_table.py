"""Try your function on the tiny trial, and compare it with the chapter's twelve rows."""

import numpy as np


def cases(rng):
    pi, mu = np.array([[0.5, 0.5], [0.2, 0.8], [0.75, 0.25]]), np.array([[8.0, 6], [4, 10]])
    q, k = np.array([0.5, 0.2, 0.3]), np.array([-6, 2.0, 1])
    yield np.array([0, 1, 1]), q, pi, k, mu, np.array([0.25, 0.75])
    for n, m in (2, 2), (2, 5), (5, 1), (6, 6), (12, 4), (30, 50):
        chance, a = rng.uniform(0.1, 0.9, n), rng.permutation(n) % 2
        pi, mu = np.column_stack([1 - chance, chance]), rng.uniform(0, 12, (m, 2))
        yield a, rng.dirichlet(np.ones(n)), pi, rng.normal(0, 4, n), mu, rng.dirichlet(np.ones(m))


def _source(a, q, pi, k):
    return np.eye(2)[np.asarray(a, int)] * np.multiply(q, k)[:, None] / pi


def reference(a, q, pi, k, mu_target, e):
    return np.vstack([_source(a, q, pi, k), np.asarray(e)[:, None] * mu_target])


def right_by_loop(a, q, pi, k, mu_target, e):
    rows = []
    for i, arm in enumerate(a):
        rows.append([0, 0])
        rows[i][arm] = q[i] * k[i] / pi[i, arm]
    return rows + [share * row for share, row in zip(e, mu_target, strict=True)]


def wrong_equal_shares(a, q, pi, k, mu_target, e):
    """Do all the target's patients count equally?"""
    return reference(a, q, pi, k, mu_target, np.full(len(e), 1 / len(e)))


def wrong_no_shares(a, q, pi, k, mu_target, e):
    """A value is a plain sum down the table. Will your target rows add up to an average?"""
    return reference(a, q, pi, k, mu_target, np.ones(len(e)))


def wrong_target_first(a, q, pi, k, mu_target, e):
    """Which sample's rows come first?"""
    return np.roll(reference(a, q, pi, k, mu_target, e), len(e), axis=0)


def wrong_both_arms(a, q, pi, k, mu_target, e):
    """Can a patient's residual correct the predictions for the arm that they did not get?"""
    return np.vstack([(q * k)[:, None] / pi, e[:, None] * mu_target])


def wrong_chance_of_drug(a, q, pi, k, mu_target, e):
    """You used the chance of the drug for everyone. What about those who got placebo?"""
    return reference(a, q, pi[:, [1, 1]], k, mu_target, e)


def wrong_fair_coin(a, q, pi, k, mu_target, e):
    """The tiny trial tossed a fair coin. These studies need not."""
    return reference(a, q, 0.5, k, mu_target, e)


def wrong_no_chance(a, q, pi, k, mu_target, e):
    """A trial patient must also speak for similar patients who got the other arm."""
    return reference(a, q, 1, k, mu_target, e)
