"""The simplest rule that does about as well as any, on a table of shrunken scores."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from itrlab._support.arrays import Array
from itrlab.rules import LinearRule, Rule, Split, TreeRule, levels_of
from itrlab.search.budget import search_within_budget
from itrlab.search.genetic import Coordinates, Landscape, polish, search_linear
from itrlab.search.rounding import round_sum, round_tree
from itrlab.search.shrinkage import Shrunken
from itrlab.search.trees import MOST_SPLITS, best_trees

# Each question or term must earn this share of the best gain, plus this many standard errors.
PRICE_OF_GAIN, PRICE_OF_NOISE = 0.01, 0.01
TREE_COLUMNS = 4
Candidate = tuple[TreeRule | LinearRule, Array]  # a rule, and whom it treats


def simplest_rule(
    table: Shrunken,
    depth: int = 2,
    min_leaf: int = 20,
    budget: float | None = None,
    quick: bool = False,
) -> Rule:
    """Choose among one arm for all, one question, a tree and a short sum.

    Parameters
    ----------
    table : Shrunken
        From `shrink`. The same table always gives the same rule.
    depth, min_leaf : int
        As in `search_tree`.
    budget : float, optional
        The largest share of the population that the rule may treat.
    quick : bool
        Where the effect bends, look for a sum near the least-squares line only.

    Returns
    -------
    Rule
        The one with the highest value once each of its questions or terms is paid for, with its
        numbers rounded as far as costs next to nothing.
    """
    gain, nobody = table.gain, np.zeros(len(table.x))

    def worth(treated: Array) -> float:
        affordable = budget is None or table.weights @ treated <= budget + 1e-13
        return float(gain @ treated) if affordable else -np.inf

    candidates: list[Candidate] = [(LinearRule(-1.0), nobody), (LinearRule(1.0), nobody + 1)]
    candidates += [*_trees(table, depth, min_leaf), *_sums(table, budget, quick)]
    values = np.array([worth(treated) for _, treated in candidates])
    sizes = np.array([size(rule) for rule, _ in candidates])
    price = PRICE_OF_GAIN * (values.max() - values[:2].max()) + PRICE_OF_NOISE * table.noise
    best = int(np.argmax(values - max(price, 1e-12) * sizes))

    def acceptable(treated: Array) -> bool:
        return worth(treated) >= values[best] - price / 2

    rule = candidates[best][0]
    if isinstance(rule, TreeRule):
        return round_tree(rule, table, min_leaf, acceptable)
    return round_sum(rule, table, acceptable) if rule.columns else rule


def size(rule: Rule) -> int:
    """Count what a reader must take in: a tree's questions, or a sum's terms."""
    return len(list(rule.leaves())) - 1 if isinstance(rule, TreeRule) else len(rule.columns)


def _trees(table: Shrunken, depth: int, min_leaf: int) -> Iterator[Candidate]:
    """Yield the best question, and the best tree, over the columns that matter most."""
    leading = np.zeros(len(table.usable), bool)
    leading[np.argsort(-np.where(table.usable, table.influence, -1))[:TREE_COLUMNS]] = True
    splits = int(np.clip(table.counts.sum() / 100, 24, MOST_SPLITS))
    for tree in best_trees(replace(table, usable=table.usable & leading), depth, min_leaf, splits):
        if isinstance(tree.root, Split):
            yield tree, table.decisions(tree)


def _sums(table: Shrunken, budget: float | None, quick: bool) -> Iterator[Candidate]:
    """Yield the best sum of two terms, of three, and so on."""
    space = Coordinates(table)
    z, levels, columns = space.z, levels_of(table.covariates), table.columns
    gram = (z * table.weights) @ z.T + 1e-9 * np.eye(len(z))
    eta = np.linalg.solve(gram, z @ table.gain)  # if τ is straight, this line is τ itself
    if table.bend > 0.1 and len(eta) > 2 and eta.any():
        eta = _searched(table, space, eta, budget, quick)
    order = 1 + np.argsort(-np.abs(eta[1:]))
    # One term is a question, which the trees have covered, though not within a budget.
    for count in range(2 if budget is None else 1, len(z)):
        kept = np.append(0, np.sort(order[:count]))
        short = np.linalg.solve(gram[kept][:, kept], gram[kept] @ eta)  # these stand in for all
        index, j = short @ z[kept], kept[1:] - 1
        shift = 0.0 if budget is None else _excess(index, table.weights, budget)
        slopes = short[1:] / space.scale[j]
        coefficients = {columns[c]: float(s) for c, s in zip(space.used[j], slopes, strict=True)}
        intercept = float(short[0] - shift - slopes @ space.centre[j])
        yield LinearRule(intercept, coefficients, levels), index >= shift


def _searched(
    table: Shrunken, space: Coordinates, line: Array, budget: float | None, quick: bool
) -> Array:
    """Return a better direction than the least-squares `line`, if a search finds one."""
    land = Landscape(space.z, table.gain)
    if quick and budget is not None:
        return line
    if quick:  # the best intercept, and a few more steps
        start = land.best_on_arc(land.admit(line[None])[0], np.eye(len(line))[0], reach=2)
        return polish(land, start, 2, np.random.default_rng(0))
    rule = (search_linear(table) if budget is None else search_within_budget(table, budget)).rule
    slopes = np.array(list(rule.coefficients.values()))
    if budget is not None:
        line[0] -= _excess(line @ space.z, table.weights, budget)
    found = np.append(rule.intercept + slopes @ space.centre, slopes * space.scale)
    return max(line, found, key=land.height)


def _excess(index: Array, weights: Array, budget: float) -> float:
    """Return how far to lower an index, so that at most `budget` of the weight is at 0 or more."""
    order = np.argsort(-index)
    refused = np.searchsorted(weights[order].cumsum(), budget + 1e-13, side="right")
    if refused == len(index):
        return 0.0
    return max(float(index[order[refused]] + 1e-9 * np.abs(index).max()), 0.0)
