"""The best tree rule of depth 1 or 2, by exhaustive search over a table of scores."""

import math
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_count
from itrlab.rules import Split, TreeRule, levels_of
from itrlab.rules.splits import merged
from itrlab.scores import Scores

MOST_SPLITS = 128
# The sums that describe a group, on the first axis of each array: the gain of each arm over the
# reference, and then the number of patients.
GAINS, PATIENTS = slice(-1), -1


def search_tree(
    scores: Scores, depth: int = 2, min_leaf: int = 20, most_splits: int = MOST_SPLITS
) -> TreeRule:
    """Find the tree with the highest estimated value.

    Parameters
    ----------
    scores : Scores
        An estimator's table.
    depth : {1, 2}
        The most questions that a patient is asked.
    min_leaf : int
        The fewest source patients in a leaf.
    most_splits : int
        A covariate with more possible thresholds than this is thinned to this many quantiles.
        The search is exhaustive over the thresholds that remain.

    Returns
    -------
    TreeRule
        The best tree, with neighbouring leaves that agree merged into one.
    """
    return best_trees(scores, depth, min_leaf, most_splits)[-1]


def best_trees(scores: Scores, depth: int, min_leaf: int, most_splits: int) -> list[TreeRule]:
    """Return the best tree of each depth, from 1 to `depth`."""
    if depth not in (1, 2):
        raise InputError(f"A tree's depth must be 1 or 2, not {depth!r}.")
    require_count("min_leaf", min_leaf)
    require_count("most_splits", most_splits, 1)
    questions = []
    for name, column, usable in zip(scores.columns, scores.x.T, scores.usable, strict=True):
        if usable and len(cuts := thresholds(column, most_splits)):
            questions.append(_Question(name, cuts, np.searchsorted(cuts, column)))
    amounts = np.vstack([scores.contrasts, scores.counts])
    total = amounts.sum(axis=1)
    tie = 1e-12 * np.abs(amounts[GAINS]).sum()  # a question must earn more than rounding error

    best: list[tuple[float, Split | int]]  # each depth's gain and root
    best = [(total[GAINS].max(initial=0), _best_arm(total))] * depth

    def consider(level: int, first: _Question, left: _Branch, right: _Branch) -> None:
        gains = left.gains + right.gains
        if gains.max() > best[level][0] + tie:
            s = int(gains.argmax())
            best[level] = gains[s], first.split(s, left.tree(s), right.tree(s))

    for first in questions:
        below = np.array([np.bincount(first.bins, a, len(first.cuts) + 1) for a in amounts])
        below = below.cumsum(axis=1)[:, :-1]
        left, right = _Branch(below, min_leaf, tie), _Branch(total[:, None] - below, min_leaf, tie)
        consider(0, first, left, right)
        for second in questions if depth == 2 else ():
            # In a table of sums, an index of -1 sets no limit on that question.
            table = _sums_below(amounts, first, second)
            below_both = table[:, :-1, :-1]
            below_second = table[:, -1:, :-1]
            left.try_splitting(second, below_both)
            right.try_splitting(second, below_second - below_both)
        consider(depth - 1, first, left, right)
    levels = levels_of(scores.covariates)
    return [TreeRule(merged(root), levels, scores.named_arms) for _, root in best]


def _best_arm(sums: Array) -> int:
    """Return the arm that gains most in one group. The reference gains 0, and wins a tie."""
    return int(np.argmax([0, *sums[GAINS]]))


class _Question(NamedTuple):
    """A column, its thresholds, and the number of thresholds below each row."""

    name: str
    cuts: Array
    bins: Array

    def split(self, cut: int, left: Split | int, right: Split | int) -> Split | int:
        return left if left == right else Split(self.name, float(self.cuts[cut]), left, right)


def _sums_below(amounts: Array, first: _Question, second: _Question) -> Array:
    """Sum the rows at or below each pair of thresholds, as [sum, first's cut, second's cut]."""
    shape = len(first.cuts) + 1, len(second.cuts) + 1
    cell = first.bins * shape[1] + second.bins
    sums = np.array([np.bincount(cell, amount, math.prod(shape)) for amount in amounts])
    return sums.reshape(-1, *shape).cumsum(axis=1).cumsum(axis=2)


class _Branch:
    """One side of the first question: at each threshold s, the best subtree and its gain."""

    def __init__(self, sums: Array, min_leaf: int, tie: float) -> None:
        self.sums, self.min_leaf, self.tie = sums, min_leaf, tie
        self.gains = self._as_leaf(sums)
        self.splits: dict[int, tuple[_Question, Array, Array, Array]] = {}

    def _as_leaf(self, sums: Array) -> Array:
        """Return a leaf's gain: it takes the best arm, and must have enough patients."""
        enough = sums[PATIENTS] >= self.min_leaf - 1e-6
        return np.where(enough, reduce(np.maximum, sums[GAINS], np.zeros(1)), -np.inf)

    def try_splitting(self, second: _Question, low: Array) -> None:
        """Keep each split that beats the best so far. `low[:, s, t]` is the part left of cut t."""
        high = self.sums[..., None] - low
        gains = self._as_leaf(low) + self._as_leaf(high)
        better = np.flatnonzero(gains.max(axis=1) > self.gains + self.tie)
        self.gains[better] = gains[better].max(axis=1)
        self.splits |= dict.fromkeys(better.tolist(), (second, gains, low, high))

    def tree(self, s: int) -> Split | int:
        """Return the best subtree at one threshold of the first question."""
        if s not in self.splits:
            return _best_arm(self.sums[:, s])
        second, gains, low, high = self.splits[s]
        t = int(gains[s].argmax())
        return second.split(t, _best_arm(low[:, s, t]), _best_arm(high[:, s, t]))


def thresholds(column: Array, most: int) -> Array:
    """Return a round number between each two neighbouring values, or else `most` quantiles."""
    values, counts = np.unique(column, return_counts=True)
    if len(values) > most + 1:
        ranks = np.arange(1, most + 1) / (most + 1) * len(column)
        values = np.unique(values[[*np.searchsorted(counts.cumsum(), ranks), -1]])
        if len(values) == 1:  # nearly everyone has the largest value
            values = np.unique(column)[-2:]
    return np.array([_round_between(*pair) for pair in pairwise(values.tolist())])


def _round_between(low: float, high: float) -> float:
    """Return a number with few digits that is at least `low`, and below `high`."""
    coarsest = -math.ceil(math.log10(max(high - low, 1e-200)))
    for digits in range(coarsest, coarsest + 3):
        near = round(math.ceil(low * 10.0**digits) / 10.0**digits, digits)
        if low <= near < high:
            return near + 0.0
    return low
