"""Take one patient. Which entry of their row of scores does the rule pick, and what is in it?"""

import numpy as np


def cases(rng):
    mu = np.array([[2.0, 3, 1], [1, 2, 4], [3, 2, 2]])
    pi = np.tile([0.5, 0.25, 0.25], (3, 1))
    yield np.array([1, 1, 0]), np.array([1, 2, 0]), mu, pi, np.array([1.0, -2, 0.5])
    for n, arms in ((1, 3), (8, 2), (10, 3), (25, 3), (40, 4), (60, 6), (4, 4)):
        arm, d = rng.integers(arms, size=(2, n))
        mu, pi = rng.normal(3, 1, (n, arms)), rng.dirichlet(np.full(arms, 1.5), n)
        yield arm, d, mu, pi, rng.normal(0.3, 2, n)
    yield arm, np.full(n, 2), mu, pi, rng.normal(size=n)  # one arm for all
    yield arm, (arm + 1) % arms, mu, pi, rng.normal(size=n)  # nobody followed the rule
    pi = np.array([[0.5, 0.496, 0.004], [0.2, 0.3, 0.5]])  # a rare arm
    yield np.array([2, 0]), np.array([2, 0]), mu[:2, :3], pi, np.array([0.5, -1])


def _at(table, columns):
    return table[np.arange(len(columns)), columns]


def reference(arm, d, mu, pi, k):
    got = arm[:, None] == np.arange(mu.shape[1])
    gamma = (mu + got / pi * k[:, None]) / len(arm)
    return _at(gamma, d).sum()


def right_by_arm(arm, d, mu, pi, k):
    total = 0
    for a in set(d):
        followed = (d == a) & (arm == a)
        total += mu[d == a, a].sum() + np.sum(k[followed] / pi[followed, a])
    return total / len(d)


def _pooled_chance(d, pi):
    return np.where(d > 0, 1 - pi[:, 0], pi[:, 0])


def wrong_pooled(arm, d, mu, pi, k):
    """The rule chooses one drug, and a patient got another. Whose prediction can they correct?"""
    return np.mean(_at(mu, d) + ((arm > 0) == (d > 0)) * k / _pooled_chance(d, pi))


def wrong_pooled_chance(arm, d, mu, pi, k):
    """The right patients now make the correction. But of what event is their chance the chance?"""
    return np.mean(_at(mu, d) + (arm == d) * k / _pooled_chance(d, pi))


def wrong_pooled_followers(arm, d, mu, pi, k):
    """The chances are now those of single arms. But who counts as having followed the rule?"""
    return np.mean(_at(mu, d) + ((arm > 0) == (d > 0)) * k / _at(pi, d))


def wrong_pooled_followers_own_chance(arm, d, mu, pi, k):
    """Each patient has their own arm's chance. But some who count got a drug not chosen."""
    return np.mean(_at(mu, d) + ((arm > 0) == (d > 0)) * k / _at(pi, arm))


def wrong_equal_chances(arm, d, mu, pi, k):
    """You took the arms to be equally likely. They need not be."""
    return np.mean(_at(mu, d) + (arm == d) * k * mu.shape[1])


def wrong_no_correction(arm, d, mu, pi, k):
    """That is the prediction alone, so nothing repairs a wrong outcome model."""
    return _at(mu, d).mean()


def wrong_arm_received(arm, d, mu, pi, k):
    """Your predictions are for the arms that the patients got. Is that the policy being valued?"""
    return np.mean(_at(mu, arm) + (arm == d) * k / _at(pi, d))
