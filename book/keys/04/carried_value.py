"""Give your weights a test. Does each kind of patient end up with its share of the target?"""

from itertools import product

import numpy as np
import pandas as pd


def cases(rng):
    source = np.array([[0, 0], [0, 0], [0, 1], [1, 0], [1, 1]])
    target = np.array([[0, 0], [0, 1], [0, 1], [1, 0], [1, 1], [1, 1], [1, 1], [1, 1]])
    yield np.array([10.0, 12, 8, 6, 2]), source, target
    for n, m, k in ((3, 7, 1), (9, 5, 2), (20, 45, 2), (14, 18, 2), (30, 60, 3), (50, 35, 4)):
        kinds = np.array(list(product((0, 1), repeat=k)))
        rows = rng.permutation(np.r_[kinds, rng.choice(kinds, n)])
        others = rng.choice(kinds, m, p=rng.dirichlet(np.full(len(kinds), 2)))
        yield rng.normal(3, 6, len(rows)), rows, others
    yield np.array([10.0, 12, 8, 6, 2]), source, target[1:]  # a kind that the target lacks
    yield np.array([9.0, 11, 4]), source[[0, 1, 4]], target[[4, 0, 5, 6]]  # kinds that both lack


def _alike(rows, among):
    return (rows[:, None] == among).all(axis=2).mean(axis=1)


def _ratio(source, target):
    return _alike(source, target) / _alike(source, source)


def _each_column(source, target):
    return np.array([_ratio(source[:, [j]], target[:, [j]]) for j in range(source.shape[1])])


def reference(terms, source, target):
    return np.mean(_ratio(source, target) * terms)


def right_by_prediction(terms, source, target):
    means = pd.Series(terms).groupby([str(row) for row in source]).mean()
    return sum(means[str(row)] for row in target) / len(target)


def wrong_product(terms, source, target):
    """Suppose that two conditions always went together. How often would you correct for them?"""
    return np.average(terms, weights=_each_column(source, target).prod(axis=0))


def wrong_product_unscaled(terms, source, target):
    """The scaling was not the fault. Do the conditions have to occur independently?"""
    return np.mean(terms * _each_column(source, target).prod(axis=0))


def wrong_mean_of_ratios(terms, source, target):
    """An average of each condition's weights is a compromise. Whose shares must be matched?"""
    return np.average(terms, weights=_each_column(source, target).mean(axis=0))


def wrong_first_column(terms, source, target):
    """You matched the first condition only. May the others differ, and bear on survival?"""
    return reference(terms, source[:, :1], target[:, :1])


def wrong_number_of_conditions(terms, source, target):
    """You matched how many conditions a patient has. Need different conditions act alike?"""
    return reference(terms, source.sum(axis=1)[:, None], target.sum(axis=1)[:, None])


def wrong_target_share_only(terms, source, target):
    """Your strata are right. But the weights ignore how common each already is in the trial."""
    return np.average(terms, weights=_alike(source, target))


def wrong_unweighted(terms, source, target):
    """That is the value for the trial's own mix of patients."""
    return terms.mean()


def wrong_each_kind_once(terms, source, target):
    """Your strata are right, but each counts equally. Are they equally common in the hospital?"""
    return reference(terms, source, np.unique(target, axis=0))
