"""Take one stage by hand. What does treating all of its patients add to the rule's value?"""

from itertools import product

import numpy as np


def cases(rng):
    gamma = np.array([[1.0, 2], [3, 1], [0, 4], [2, 1], [2, 1], [4, 3]])
    yield gamma, np.array([1, 2, 3, 3, 3, 2])
    for n, stages in ((1, 1), (2, 2), (7, 1), (9, 3), (20, 4), (30, 5), (45, 4), (60, 6)):
        # Sums of these fractions are exact, so that no tie hangs on rounding.
        yield rng.integers(-300, 600, (n, 2)) / 1024, rng.choice([4, 0, 2, 7, 1, 3][:stages], n)
    yield gamma[:, ::-1].copy(), np.array([1, 2, 3, 3, 3, 2])
    yield gamma, np.array([2, 4, 1, 2, 4, 4])  # the arms tie in stage 2
    yield gamma + np.array([0, 5]), np.array([2, 1, 1, 2, 3, 3])  # treat all is best
    yield gamma + np.array([5, 0]), np.array([2, 1, 1, 2, 3, 3])  # treat none is best
    yield np.array([[0.25, 0.25 + 2**-12], [0.5, 0.25]]), np.array([2, 1])


def _arms(gamma, stage, treats):
    effect = gamma[:, 1] - gamma[:, 0]
    return np.array([int(treats(effect[stage == own])) for own in stage])


def _value(gamma, d):
    return np.choose(d, gamma.T).sum()


def _with_gain(gamma, d):
    return d, _value(gamma, d) - gamma.sum(axis=0).max()


def reference(gamma, stage):
    return _with_gain(gamma, _arms(gamma, stage, lambda effect: effect.sum() > 0))


def right_by_trying_every_rule(gamma, stage):
    names, place = np.unique(stage, return_inverse=True)
    rules = [np.array(arms)[place] for arms in product((0, 1), repeat=len(names))]
    values = [_value(gamma, d) for d in rules]
    return rules[np.argmax(values)], max(values) - max(values[0], values[-1])


def wrong_own_row(gamma, stage):
    """Two patients at one stage can get different arms from you. What may a rule look at?"""
    return _with_gain(gamma, gamma.argmax(axis=1))


def wrong_vote(gamma, stage):
    """You let the rows vote. Can one large difference outweigh several small ones?"""
    return _with_gain(gamma, _arms(gamma, stage, lambda effect: np.mean(effect > 0) > 0.5))


def wrong_tie_treats(gamma, stage):
    """Your gain is right. What should a stage get when its two arms tie?"""
    return _with_gain(gamma, _arms(gamma, stage, lambda effect: effect.sum() >= 0))


def wrong_against_none(gamma, stage):
    """Your arms are right. Is treating nobody always the better policy that ignores stage?"""
    d, _ = reference(gamma, stage)
    return d, _value(gamma, d) - gamma[:, 0].sum()


def wrong_against_all(gamma, stage):
    """Your arms are right. Is treating everyone always the better policy that ignores stage?"""
    d, _ = reference(gamma, stage)
    return d, _value(gamma, d) - gamma[:, 1].sum()


def wrong_divided_again(gamma, stage):
    """Your arms are right, but the gain is too small. What has been done to each score already?"""
    d, gain = reference(gamma, stage)
    return d, gain / len(d)


def wrong_value(gamma, stage):
    """Your arms are right, and that is their value. What should it be compared with?"""
    d, _ = reference(gamma, stage)
    return d, _value(gamma, d)
