"""Write the four kinds' shares in a table with the published margins. What is left free?"""

import numpy as np
from scipy.optimize import linprog


def cases(rng):
    yield 0.6, 0.7, np.array([[-1.0, 2], [1, 6]]), np.array([[0, 1], [1, 1]])
    margins = (0.2, 0.5), (0.5, 0.2), (0.9, 0.4), (0.35, 0.8), (0.5, 0.5), (0.1, 0.95)
    for i, (old, severe) in enumerate(margins * 2):
        rule = np.ones(4, int) if i < 4 else rng.permutation(np.arange(4) <= i % 3).astype(int)
        yield old, severe, rng.normal(0, 4, (2, 2)).round(1), rule.reshape(2, 2)
    for old, severe in ((0.0, 0.3), (0.4, 1.0)):  # the table leaves nothing unknown
        yield old, severe, np.array([[-2.0, 1], [3, -5]]), np.ones((2, 2), int)
    yield 0.3, 0.6, np.array([[-2.0, 1], [3, 5]]), np.zeros((2, 2), int)


def _gain(old, severe, worth, both):
    return np.sum(worth * [[1 - old - severe + both, severe - both], [old - both, both]])


def _ends(old, severe):
    return max(0, old + severe - 1), min(old, severe)


def _range(old, severe, worth, ends):
    return tuple(sorted(_gain(old, severe, worth, both) for both in ends))


def reference(old, severe, effect, rule):
    return _range(old, severe, effect * rule, _ends(old, severe))


def right_by_linear_programme(old, severe, effect, rule):
    known = {"A_eq": [[1, 1, 1, 1], [0, 0, 1, 1], [0, 1, 0, 1]], "b_eq": [1, old, severe]}
    worth = np.where(rule, effect, 0).ravel()
    return linprog(worth, **known).fun, -linprog(-worth, **known).fun


def wrong_independent(old, severe, effect, rule):
    """You took age and severity to be independent. Does the table say so?"""
    return _range(old, severe, effect * rule, [old * severe] * 2)


def wrong_may_never_overlap(old, severe, effect, rule):
    """If most patients are old and most are severe, can nobody be both?"""
    return _range(old, severe, effect * rule, [0, min(old, severe)])


def wrong_unsorted(old, severe, effect, rule):
    """Those are the right two numbers. Does more overlap always mean a larger gain?"""
    return tuple(_gain(old, severe, effect * rule, both) for both in _ends(old, severe))


def wrong_everyone_treated(old, severe, effect, rule):
    """That is the range for treating everyone. What do those whom the rule leaves out gain?"""
    return _range(old, severe, effect, _ends(old, severe))


def wrong_best_rule(old, severe, effect, rule):
    """You treated every kind that benefits. The given rule need not do that."""
    return _range(old, severe, effect.clip(0), _ends(old, severe))


def wrong_transposed(old, severe, effect, rule):
    """You have exchanged two kinds of patient. Which index is age, and which is severity?"""
    return reference(severe, old, effect, rule)


def wrong_each_share_alone(old, severe, effect, rule):
    """Your range is too wide. Can each of the four shares be at its own worst, all at once?"""
    shares = [[[1 - old - severe + b, severe - b], [old - b, b]] for b in _ends(old, severe)]
    parts = effect * rule * np.array(shares)
    return parts.min(axis=0).sum(), parts.max(axis=0).sum()
