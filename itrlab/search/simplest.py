"""The simplest rule that does about as well as any, on a table of shrunken scores."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import require_two_arms
from itrlab.genetic import Effort, climb, polish
from itrlab.rules import LinearRule, Rule, ScoreRule, Split, TreeRule, everyone, levels_of
from itrlab.search.budget import search_within_budget
from itrlab.search.landscape import landscape
from itrlab.search.linear import Coordinates, search_linear
from itrlab.search.rounding import round_scores, round_sum, round_tree
from itrlab.search.shrinkage import Shrunken
from itrlab.search.trees import MOST_SPLITS, best_trees

# Each question or term must earn this share of the best gain, plus this many standard errors.
PRICE_OF_GAIN, PRICE_OF_NOISE = 0.01, 0.01
# Among several arms, a question that was searched for catches this much of the raw scores' noise.
LUCK_OF_A_QUESTION = 0.5
STRAIGHT = 0.1  # below this bend, least squares gives the sums, and no search is needed
TREE_COLUMNS = 4
Candidate = tuple[TreeRule | LinearRule | ScoreRule, Array]  # a rule, and its decisions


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
    if budget is not None:
        require_two_arms("A budget", table.arms, "Leave it out")
    contrasts, arms = table.contrasts, table.arms

    def worth(decisions: Array) -> float:
        if budget is not None and table.weights @ decisions > budget + 1e-13:
            return -np.inf
        return float(sum(gain @ (decisions == arm) for arm, gain in enumerate(contrasts, 1)))

    candidates: list[Candidate] = [
        (everyone(arm, arms), np.full(len(table.x), arm)) for arm in range(len(arms))
    ]
    candidates += [*_trees(table, depth, min_leaf), *_sums(table, budget, quick)]
    values = np.array([worth(decisions) for _, decisions in candidates])
    sizes = np.array([size(rule) for rule, _ in candidates])
    best_gain = values.max() - values[: len(arms)].max()
    price = PRICE_OF_GAIN * best_gain + PRICE_OF_NOISE * table.noise
    prices = np.full(len(sizes), max(price, 1e-12))
    if table.named_arms and table.bend <= STRAIGHT:  # the sums had no such chance of luck
        is_tree = np.array([isinstance(rule, TreeRule) for rule, _ in candidates])
        prices += is_tree * LUCK_OF_A_QUESTION * table.raw_share * table.noise
    best = int(np.argmax(values - prices * sizes))

    def acceptable(decisions: Array) -> bool:
        return worth(decisions) >= values[best] - price / 2

    rule = candidates[best][0]
    if not rule.columns:
        return rule
    if isinstance(rule, TreeRule):
        return round_tree(rule, table, min_leaf, acceptable)
    if isinstance(rule, ScoreRule):
        return round_scores(rule, table, acceptable)
    return round_sum(rule, table, acceptable)


def size(rule: Rule) -> int:
    """Count what a reader must take in: a tree's questions, or the terms of each sum."""
    if isinstance(rule, TreeRule):
        return len(list(rule.leaves())) - 1
    return len(rule.columns) * (len(rule.intercepts) - 1 if isinstance(rule, ScoreRule) else 1)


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
    # If τ is straight, these lines are τ itself. There is one for each arm but the reference.
    etas = np.array([np.linalg.solve(gram, z @ gain) for gain in table.contrasts])
    if table.bend > STRAIGHT and len(z) > 2 and etas.any():
        etas = _searched(table, space, etas.ravel(), budget, quick).reshape(etas.shape)
    order = 1 + np.argsort(-(etas.max(axis=0, initial=0) - etas.min(axis=0, initial=0))[1:])
    # One term is a question, which the trees have covered, though not within a budget.
    for count in range(2 if budget is None else 1, len(z)):
        kept = np.append(0, np.sort(order[:count]))
        # The terms that are kept stand in for them all.
        shorts = [np.linalg.solve(gram[kept][:, kept], gram[kept] @ eta) for eta in etas]
        if table.named_arms:
            rule = space.score_rule(np.array(shorts), kept)
            yield rule, table.decisions(rule)
            continue
        (short,), j = shorts, kept[1:] - 1
        index = short @ z[kept]
        shift = 0.0 if budget is None else _excess(index, table.weights, budget)
        slopes = short[1:] / space.scale[j]
        coefficients = {columns[c]: float(s) for c, s in zip(space.used[j], slopes, strict=True)}
        intercept = float(short[0] - shift - slopes @ space.centre[j])
        yield LinearRule(intercept, coefficients, levels), index >= shift


def _searched(
    table: Shrunken, space: Coordinates, line: Array, budget: float | None, quick: bool
) -> Array:
    """Return a better direction than the least-squares `line`, if a search finds one."""
    land, rng = landscape(space.z, table.contrasts), np.random.default_rng(0)
    if quick and budget is not None:
        return line
    if quick:  # the best intercept for each arm, and a few more steps
        eta, intercepts = (
            land.admit(line[None])[0],
            1.0 * (np.arange(len(line)) % len(space.z) == 0),
        )
        for _ in table.named_arms or [1]:
            eta = land.best_on_arc(eta, intercepts, reach=2)
        return polish(land, eta, 2 * len(table.contrasts), rng)
    if table.named_arms:
        return max(line, climb(land, Effort(), rng, []), key=land.height)
    rule = (search_linear(table) if budget is None else search_within_budget(table, budget)).rule
    assert isinstance(rule, LinearRule)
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
