"""Value each rule of a small case by hand. Does your function pick the highest?"""

import numpy as np


def cases(rng):
    gamma = np.array([[2.0, 3], [0, 1], [7, 1], [1, 3]])
    yield gamma, np.array([[1, 1, 1, 1], [1, 0, 0, 0], [0, 0, 0, 0]])
    yield gamma, np.array([[1, 1, 1, 1], [0, 0, 0, 0], [0, 0, 1, 1]])  # nobody is best
    yield gamma - [0, 4], np.array([[1, 1, 1, 0], [1, 0, 0, 1]])  # every rule does harm
    yield gamma + [0, 7], np.array([[0, 0, 0, 1], [1, 1, 0, 1], [1, 1, 1, 1]])
    for n in (5, 8, 12, 12, 20, 20, 30, 30, 45, 60, 60, 80):
        scores = rng.normal(1, 1, (n, 2)) * rng.lognormal(0, 1, (n, 1))
        rules = rng.random((12, n)) < rng.uniform(0.1, 0.9, (12, 1))
        yield scores, rng.permutation(np.unique(rules, axis=0)).astype(int)


def _gain(gamma):
    return gamma[:, 1] - gamma[:, 0]


def reference(gamma, treats):
    return np.argmax([gamma[np.arange(len(gamma)), rule].sum() for rule in treats])


def right_by_cost_of_mistakes(gamma, treats):
    missed = treats != gamma.argmax(axis=1)
    return np.argmin(missed @ np.ptp(gamma, axis=1))


def wrong_counts_rows(gamma, treats):
    """Every row has one vote in your answer. Is as much at stake in each?"""
    return (treats == (_gain(gamma) > 0)).mean(axis=1).argmax()


def wrong_signed_votes(gamma, treats):
    """Your rule is marked down for rightly sparing a row whose gain is negative."""
    return ((treats == (_gain(gamma) > 0)) @ _gain(gamma)).argmax()


def wrong_mean_gain(gamma, treats):
    """A high gain for each treated row can come from treating very few. What is the total?"""
    return (treats @ _gain(gamma) / treats.sum(axis=1).clip(1)).argmax()


def wrong_mean_gain_of_nobody(gamma, treats):
    """You divide by the number treated, which may be zero. Is a value a mean over the treated?"""
    return (treats @ _gain(gamma) / treats.sum(axis=1)).argmax()


def wrong_drug_only(gamma, treats):
    """The rows that a rule leaves untreated count for nothing in your answer."""
    return (treats @ gamma[:, 1]).argmax()


def wrong_benefits_only(gamma, treats):
    """Your rule pays nothing for treating a row whose gain is negative."""
    return (treats @ _gain(gamma).clip(0)).argmax()
