"""The estimates on all the data, with errors from the bootstrap or the influence function."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from itrlab._support.arrays import Array
from itrlab.estimators import DOUBLY_ROBUST, score
from itrlab.inference.comparators import reported_terms, totals
from itrlab.inference.specification import difference_sizes
from itrlab.inference.standard_errors import Estimate, influence_variances, pool_by_name
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.rule_class import RuleClass


class Draw(NamedTuple):
    """What one bootstrap resample gave. `differences` are those of the specification test."""

    estimates: dict[str, float]
    rule: Rule
    differences: Array | None


def draw(
    estimator: str, rule: Rule | RuleClass, budget: float | None, fit: Nuisances, seed: int
) -> Draw:
    """Analyse one resample. Given a class of rules, learn the rule again."""
    if isinstance(rule, RuleClass):
        # Rounding can decide between two rules that tie, so a search takes no shortcuts.
        fit = Nuisances(fit.study, fit.estimand, fit.models, fit.seed, fit.folds)
        rule = rule.learn(rule.table([fit], estimator), seed)[0]
    scores, differences = score(fit, estimator), None
    if estimator in DOUBLY_ROBUST:  # it has fitted every model that the others need
        differences = difference_sizes(fit, estimator, scores.gamma.sum(axis=0))
    return Draw(totals(reported_terms(scores, scores.decisions(rule), budget)), rule, differences)


def estimates(
    fits: Sequence[Nuisances],
    estimator: str,
    tables: Sequence[Scores],
    rule: Rule,
    budget: float | None,
    draws: Sequence[Draw | None],
) -> dict[str, Estimate]:
    """Pool each imputation's estimates, and their variances, by Rubin's rules."""
    terms = [reported_terms(table, table.decisions(rule), budget) for table in tables]
    variances = []
    for i, fit in enumerate(fits):
        own = [one.estimates for one in draws[i :: len(fits)] if one]  # the fits took turns
        if len(own) > 1:
            variances.append(pd.DataFrame(own).var().to_dict())
        elif estimator in DOUBLY_ROBUST and not draws:
            variances.append(influence_variances(fit, terms[i], estimator))
    return pool_by_name(pd.DataFrame(map(totals, terms)), pd.DataFrame(variances))
