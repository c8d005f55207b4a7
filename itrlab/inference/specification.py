"""A specification test: estimators that lean on different models agree if all are right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from itrlab._support.arrays import Array
from itrlab.estimators import judge, score
from itrlab.inference.standard_errors import Estimate, influence_se, pool
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule

WEIGHTING = ("naive", "ipsw", "cw-ipw")
LEAST_DIFFERENCE = 0.5  # in standard errors of the answer. A smaller one changes no conclusion


class Difference(NamedTuple):
    """Another estimator minus the doubly robust one: in an arm's value, or in its effect."""

    estimator: str
    arm: int
    is_effect: bool
    size: Estimate
    exceeds_chance: bool


def normalised_value(fit: Nuisances, estimator: str, rule: Rule) -> float:
    """Return a rule's value by a weighting estimator, divided by the sum of its own weights.

    The paper divides by what that sum should be. An arm whose weights happen to fall 5% short
    then loses 5% of its value, which can be all of the effect when most patients survive.
    """
    study = fit.study
    follows = rule.decide(study.x[: study.n], study.covariates) == study.treatment
    return _weighted_mean(fit, outcome_weights(fit, estimator) * follows)[0]


def outcome_weights(fit: Nuisances, estimator: str) -> Array:
    """Return the product of each source patient's weights, or 0 if the outcome is censored."""
    study = fit.study
    transfer = fit.q if estimator == "cw-ipw" else fit.odds if estimator == "ipsw" else 1
    own_arm = fit.pi[np.arange(study.n), study.treatment]
    return fit.estimand.is_complete(study.time, study.event) * transfer / (own_arm * fit.s_c)


def _weighted_mean(fit: Nuisances, weights: Array) -> tuple[float, Array]:
    """Return the mean outcome, and each source patient's term in its error."""
    shares = weights / (weights.sum() or np.nan)
    y = fit.estimand.observed(fit.study.time, fit.study.event)
    return float(shares @ y), shares * (y - shares @ y)


def _others(fit: Nuisances, estimator: str) -> list[str]:
    """List the estimators of the same population that use only some of the answer's models."""
    if judge(estimator) == "dr":
        return ["naive"]
    others = ["cw-ipw", "cw-or", "ort"] if fit.study.m else ["cw-ipw", "cw-or"]
    return ["ipsw", *others] if estimator == "ipsw" else others


def _arm_values(fit: Nuisances, estimator: str) -> tuple[Array, Array]:
    """Return each arm's value, and a row of terms for its error."""
    if estimator not in WEIGHTING:
        scores = score(fit, estimator)
        values = scores.gamma.sum(axis=0)
        sum_to_one = np.append(fit.q, np.zeros(fit.study.m)) if estimator == "cw-or" else 0
        return values, scores.gamma.T - values[:, None] * sum_to_one
    weights, arms = outcome_weights(fit, estimator), range(len(fit.study.arms))
    means = [_weighted_mean(fit, weights * (fit.study.treatment == arm)) for arm in arms]
    terms = np.pad([own for _, own in means], [(0, 0), (0, fit.study.m)])
    return np.array([mean for mean, _ in means]), terms


def _with_effects(by_arm: Array) -> Array:
    return np.concatenate([by_arm, by_arm[1:] - by_arm[0]])


def difference_sizes(fit: Nuisances, estimator: str, robust: Array) -> Array:
    """Return the size of each of the `differences`, given the arms' doubly robust values."""
    others = (_arm_values(fit, name)[0] for name in _others(fit, estimator))
    return np.concatenate([_with_effects(values - robust) for values in others])


def differences(
    fits: Sequence[Nuisances], estimator: str, draws: Sequence[Array | None]
) -> list[Difference]:
    """Test each difference, allowing for how many there are (Bonferroni, at 5% in all).

    `draws` has the `difference_sizes` of each bootstrap resample, in which the fits took turns.
    Without them the models count as known. That overstates chance, as fitted models tend to agree.
    """
    robust, names = judge(estimator), _others(fits[0], estimator)
    sizes, variances, yardsticks, freedom = [], [], [], 0.0

    def errors(fit: Nuisances, terms: Array) -> list[float]:
        return [influence_se(fit, row, robust) for row in _with_effects(terms)]

    for i, fit in enumerate(fits):
        values, terms = _arm_values(fit, robust)
        sizes.append(difference_sizes(fit, estimator, values))
        yardsticks.append(errors(fit, terms) * len(names))
        own = [d for d in draws[i :: len(fits)] if d is not None and np.isfinite(d).all()]
        if len(own) > 1:
            variances.append(np.var(own, axis=0, ddof=1))
        else:
            ses = [errors(fit, _arm_values(fit, name)[1] - terms) for name in names]
            variances.append(np.ravel(ses) ** 2)
        freedom += len(own) - 1 if len(own) > 1 else np.inf
    arms = range(len(fits[0].study.arms))
    cells = [(name, a, effect) for name in names for effect in (False, True) for a in arms[effect:]]
    pooled, least = pool(np.array(sizes), np.array(variances)), np.mean(yardsticks, axis=0)
    t = stdtrit(min(freedom, 1e6), 1 - 0.025 / len(cells))
    found = []
    for cell, size, se in zip(cells, pooled, least, strict=True):
        needed = max(t * (size.se or 0), LEAST_DIFFERENCE * se, 1e-9)
        found.append(Difference(*cell, size, exceeds_chance=bool(abs(size.estimate) > needed)))
    return found
