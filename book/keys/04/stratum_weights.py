"""Add up your weights in each category. Is each total that category's share of the target?"""

import numpy as np
import pandas as pd


def cases(rng):
    yield np.array([0, 0, 0, 1, 2, 2]), np.array([0, 1, 1, 1, 2])
    for n, m, kinds in ((1, 3, 1), (5, 2, 2), (9, 30, 3), (12, 12, 3), (40, 25, 4), (70, 200, 6)):
        source = rng.choice([7, 2, 10, 0, 4, 5][:kinds], n)
        present = np.unique(source)
        yield source, rng.choice(present, m, p=rng.dirichlet(np.full(len(present), 3)))
    for absent in (1, 2, 3):  # a category that the target lacks
        target = np.array([3, 1, 1, 2, 3, 3, 2, 1, 3])
        yield np.array([2, 3, 1, 1, 3, 1, 2]), target[target != absent]


def _count(labels, among):
    return np.sum(labels[:, None] == among, axis=1)


def reference(source_labels, target_labels):
    share = _count(source_labels, target_labels) / len(target_labels)
    return share / _count(source_labels, source_labels)


def right_by_pandas(source_labels, target_labels):
    source = pd.Series(source_labels)
    odds = source.map(pd.Series(target_labels).value_counts() / source.value_counts()).fillna(0)
    return odds / odds.sum()


def wrong_ratio_of_shares(source_labels, target_labels):
    """Those are ratios of shares, and they average 1. What should the weights add up to?"""
    return len(source_labels) * reference(source_labels, target_labels)


def wrong_ratio_of_counts(source_labels, target_labels):
    """Your weights add up to the size of the target sample. What should they add up to?"""
    return len(target_labels) * reference(source_labels, target_labels)


def wrong_whole_share(source_labels, target_labels):
    """Each patient gets their category's whole share. How many patients must divide it?"""
    return _count(source_labels, target_labels) / len(target_labels)


def wrong_share_rescaled(source_labels, target_labels):
    """Your weights sum to 1, but ignore how common each category already is in the source."""
    share = _count(source_labels, target_labels)
    return share / share.sum()


def wrong_equal_categories(source_labels, target_labels):
    """Every category gets the same total from you. Is that the target's mix?"""
    return reference(source_labels, np.unique(source_labels))


def wrong_one_for_each_category(source_labels, target_labels):
    """You have a weight for each category. Each source patient needs one, in their own order."""
    return reference(source_labels, target_labels)[np.unique(source_labels, return_index=True)[1]]


def wrong_missing(source_labels, target_labels):
    """Some weights are NaN. For how many target patients does a category stand, if it has none?"""
    q = reference(source_labels, target_labels)
    return np.where(q > 0, q, np.nan)
