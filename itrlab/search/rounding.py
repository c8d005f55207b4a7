"""Round the numbers of a rule, as far as leaves its decisions acceptable."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from itrlab._support.arrays import Array
from itrlab.rules import Levels, LinearRule, ScoreRule, Split, TreeRule, split_column
from itrlab.rules.splits import merged
from itrlab.scores import Scores

Check = Callable[[Array], bool]
MOST_DIGITS = 12  # as many as a rule prints


def roundings(number: float, spread: float) -> Iterator[float]:
    """Yield ever finer roundings of a number, starting from about half of `spread`."""
    coarsest = math.floor(math.log10(max(spread, 1e-100)))
    for power in range(coarsest, coarsest - MOST_DIGITS, -1):
        for step in (10.0**power, 10.0**power / 2):
            if step <= spread:
                yield _digits(round(number / step) * step, MOST_DIGITS)


def round_tree(rule: TreeRule, table: Scores, min_leaf: int, acceptable: Check) -> TreeRule:
    """Round each threshold in turn, from the top, and keep every leaf large enough."""
    x = dict(zip(table.columns, table.x.T, strict=True))

    def leaves(node: Split | int, here: Array) -> Iterator[tuple[Array, int]]:
        if isinstance(node, Split):
            left = x[node.column] <= node.threshold
            yield from leaves(node.left, here & left)
            yield from leaves(node.right, here & ~left)
        else:
            yield here, node

    def passes(root: Split | int) -> bool:
        groups = list(leaves(root, np.ones(len(table.x), bool)))
        large = all(table.counts @ rows >= min_leaf - 1e-6 for rows, _ in groups)
        return large and acceptable(np.sum([rows * decision for rows, decision in groups], axis=0))

    root = rule.root
    for old in dict.fromkeys((s.column, s.threshold) for path, _ in rule.leaves() for s, _ in path):
        for threshold in roundings(old[1], x[old[0]].std()):
            moved = _moved(root, *old, threshold)
            if threshold == old[1] or passes(moved):
                root = moved
                break
    return replace(rule, root=merged(root))


def _moved(node: Split | int, column: str, old: float, new: float) -> Split | int:
    if not isinstance(node, Split):
        return node
    threshold = new if (node.column, node.threshold) == (column, old) else node.threshold
    sides = (_moved(side, column, old, new) for side in (node.left, node.right))
    return Split(node.column, threshold, *sides)


def round_sum(rule: LinearRule, table: Scores, acceptable: Check) -> LinearRule:
    """Turn a weighted sum into a score in points, with as few digits as will do."""
    names = rule.columns
    x = table.x[:, [table.columns.index(name) for name in names]]
    slopes = np.array([rule.coefficients[name] for name in names])
    unit = abs(slopes[np.argmax(np.abs(slopes) * x.std(axis=0))])
    intercept, slopes = rule.intercept / unit, slopes / unit
    centre = table.weights @ x
    for digits in range(1, MOST_DIGITS):
        short = np.array([_digits(slope, digits) for slope in slopes])
        # Whole numbers are easier to add up, and put nobody on the wrong side by rounding error.
        scale = next((s for s in (1, 10, 100) if np.allclose(short * s, np.round(short * s))), 1)
        points = [_digits(scale * slope, digits) for slope in short]
        total, start = x @ points, scale * (intercept + centre @ (slopes - short))
        for _, constant in zip(range(3 + 2 * digits), roundings(start, total.std()), strict=False):
            if acceptable(constant + total >= 0):
                coefficients = dict(zip(names, points, strict=True))
                return LinearRule(constant, coefficients, _levels_used(rule))
    return rule


def round_scores(rule: ScoreRule, table: Scores, acceptable: Check) -> ScoreRule:
    """Turn each arm's sum into whole points, where a covariate's units allow, as few as will do."""
    x = table.x[:, [table.columns.index(name) for name in rule.columns]]
    matrix, positions = rule.matrix(), np.array([rule.arms.index(a) for a in rule.intercepts])
    centre, spread = table.weights @ x, x.std(axis=0)
    matrix /= np.ptp(matrix[:, 1:], axis=0)[np.argmax(np.ptp(matrix[:, 1:], axis=0) * spread)]
    for scale in (1, 2, 3, 5, 10, 20, 50, 100, 1000, 10_000):
        exact = scale * matrix[:, 1:]
        # A column with a wider spread than the leading one's needs finer steps.
        lead = (np.ptp(exact, axis=0) * spread).max() / scale
        steps = 10.0 ** np.floor(np.log10(3 * lead / spread))
        points = np.round(exact / steps) * steps
        start = scale * matrix[:, 0] + (exact - points) @ centre
        for step in 10.0 ** (math.floor(math.log10(lead)) - np.arange(3)):
            # The offset parts the scores of patients whose covariates are whole numbers.
            for offset in (0, step / 10):
                constants = np.round(start / step) * step + offset * np.arange(len(start))
                totals = constants + x @ points.T
                tied = (np.sum(totals.max(axis=1) - 1e-9 * lead < totals.T, axis=0) > 1).any()
                if not tied and acceptable(positions[totals.argmax(axis=1)]):
                    rows = zip(rule.intercepts, np.column_stack([constants, points]), strict=True)
                    levels = _levels_used(rule)
                    return ScoreRule.from_matrix(rule.arms, dict(rows), rule.columns, levels)
    return rule


def _levels_used(rule: LinearRule | ScoreRule) -> Levels:
    used = {split_column(name, rule.levels)[0] for name in rule.columns}
    return {name: known for name, known in rule.levels.items() if name in used}


def _digits(number: float, count: int) -> float:
    return float(f"{number:.{count}g}") + 0.0
