"""The best tree rule of depth 1 or 2, by exhaustive search over a table of scores."""

import math
from itertools import pairwise

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_count
from itrlab.rules import Split, TreeRule, levels_of
from itrlab.scores import Scores

MOST_SPLITS = 128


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
        The best tree, without any question whose answers all lead to one decision.
    """
    if depth not in (1, 2):
        raise InputError(f"A tree's depth must be 1 or 2, not {depth!r}.")
    require_count("min_leaf", min_leaf)
    require_count("most_splits", most_splits, 1)
    cuts = {
        j: thresholds(scores.x[:, j], most_splits) for j in np.flatnonzero(scores.usable).tolist()
    }
    cuts = {j: cut for j, cut in cuts.items() if len(cut)}
    bins = {j: np.searchsorted(cut, scores.x[:, j]) for j, cut in cuts.items()}
    amounts = np.array([scores.gain, scores.counts])
    total, names = amounts.sum(axis=1), scores.columns
    tie = 1e-12 * np.abs(amounts[0]).sum()  # a question must earn more than rounding error

    def below(j: int, k: int) -> Array:
        """Sum gains and patients over rows at or below each pair of thresholds of j and k."""
        shape = len(cuts[j]) + 1, len(cuts[k]) + 1
        cell = bins[j] * shape[1] + bins[k]
        sums = np.array([np.bincount(cell, amount, math.prod(shape)) for amount in amounts])
        return sums.reshape(2, *shape).cumsum(axis=1).cumsum(axis=2)

    def as_leaf(node: Array) -> Array:
        return np.where(node[1] >= min_leaf - 1e-6, np.maximum(node[0], 0), -np.inf)

    best_gain = max(total[0], 0)
    root: Split | int = int(total[0] > 0)
    for j in cuts:
        # For each threshold of j and each side: the best gain, and the subtree that earns it.
        left = below(j, j)[:, :-1, -1]
        sides = np.stack([left, total[:, None] - left], axis=1)
        gains, trees = as_leaf(sides), (sides[0] > 0).astype(int).astype(object)
        for k in cuts if depth == 2 else ():
            table = below(j, k)
            lower = np.stack([table[:, :-1, :-1], table[:, -1:, :-1] - table[:, :-1, :-1]], axis=1)
            upper = sides[..., None] - lower
            split = as_leaf(lower) + as_leaf(upper)
            at = split.argmax(axis=2)
            for side, s in np.argwhere(split.max(axis=2) > gains + tie):
                t = side, s, at[side, s]
                leaves = int(lower[0][t] > 0), int(upper[0][t] > 0)
                gains[side, s] = split[t]
                trees[side, s] = Split(names[k], float(cuts[k][t[2]]), *leaves)
        s = gains.sum(axis=0).argmax()
        if gains[:, s].sum() > best_gain + tie:
            best_gain, same = gains[:, s].sum(), trees[0, s] == trees[1, s]
            root = trees[0, s] if same else Split(names[j], float(cuts[j][s]), *trees[:, s])
    return TreeRule(root, levels_of(scores.covariates))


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
