"""Released functions that the library no longer needs, each in terms of what replaced it.

Only the table of old paths leads here.
"""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from itrlab._support.arrays import Array
from itrlab.diagnostics.imbalance import weighted_imbalance
from itrlab.identification import inverse_probability_weighting, outcome_regression
from itrlab.inference.comparators import policy_of
from itrlab.inference.decision import TradeOff, _kind
from itrlab.nuisance.product_limit import product_limit
from itrlab.result import Result


def outcome_regression_formula(mu: Array, e: Array) -> float:
    """Return the sum of `outcome_regression`."""
    return float(np.sum(outcome_regression(mu, e)))


def ipw_formula(follows: Array, pi: Array, q: Array, outcome: Array, s_c: Array) -> float:
    """Return the sum of `inverse_probability_weighting`."""
    return float(np.sum(inverse_probability_weighting(follows, pi, q, outcome, s_c)))


def kaplan_meier(time: Array, event: Array, until: float) -> float:
    """Return the share still free of any event at a time."""
    return product_limit(time, event > 0).survival_at(until)


def answer(result: Result) -> tuple[str, int | None]:
    """Return the kind of advice, even with no verdict, and for "one_arm" that arm's position."""
    made = result.decision
    kind = _kind(result, made.failed, made.best, made.closest)
    return kind, result.study.arms.index(made.best) if kind == "one_arm" else None


def worse_arms(result: Result) -> list[str]:
    """Name the arms that some other is shown to beat."""
    return list(result.decision.worse)


def trade_offs(result: Result) -> list[tuple[str, str]]:
    """Return the decision's trade-offs, as pairs of policies."""
    return _policies(result, result.decision.trade_offs)


def harms(result: Result) -> list[tuple[str, str]]:
    """Return the harmful ones."""
    return _policies(result, result.decision.harms)


def bought(result: Result) -> list[str]:
    """Return the warnings of trade-offs."""
    return [one.message for one in result.typed_warnings if one.code == "competing_events"]


def unbalanced(result: Result) -> list[str]:
    """Name the features that the weights leave out of balance."""
    found = weighted_imbalance(result.fits[0], result.estimator)
    return [name for one in found for name in one.figures["features"]]


def _policies(result: Result, pairs: Sequence[TradeOff]) -> list[tuple[str, str]]:
    arms = result.study.arms
    return [(policy_of(arms, pair.arm), policy_of(arms, pair.over)) for pair in pairs]


best_arm = attrgetter("decision.best", "decision.closest")
has_failed = attrgetter("decision.failed")
impossible = attrgetter("impossible_values")
is_usable = attrgetter("decision.use_rule")
possible_range = attrgetter("possible_range")
warnings = attrgetter("warnings")
