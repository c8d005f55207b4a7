"""Each source patient's part in the error of a subgroup's effect, allowing for fitted regressions.

The plain part is weight × K, as in the influence function. In a subgroup of a small trial its
intervals are too short, so three things are allowed for:

1. A model lies too close to the patients who taught it, which shrinks their residuals.
2. What the weights leave unbalanced, the outcome model fills in from the same outcomes.
3. A fitted propensity score evens out chance imbalance, and so removes that part of the error.
"""

from typing import NamedTuple

import numpy as np

from itrlab._support.arrays import Array
from itrlab._support.newton import Whitener
from itrlab.estimators import population
from itrlab.nuisance import Cox, Logistic, Nuisances

MOST_LEVERAGE = 0.9


class _Regression(NamedTuple):
    """One arm's outcome model, taken as linear: everyone's features, and its own, whitened."""

    x: Array
    whiten: Whitener
    z: Array

    def further_weights(self, unbalanced: Array) -> Array:
        """Return each outcome's weight in the sum of everyone's predictions, so weighted."""
        total = unbalanced.sum()
        imbalance = (unbalanced @ self.x - total * self.whiten.centre) @ self.whiten.rotation
        return (total + imbalance @ self.z) / self.z.shape[1]


class ResidualTerms:
    """The terms for one fit. `population` has each row's share of the population."""

    def __init__(self, fit: Nuisances, estimator: str) -> None:
        study = fit.study
        self.population = population(fit, estimator).weights
        self.rows = [np.flatnonzero(study.treatment == arm) for arm in range(len(study.arms))]
        own_chance = fit.pi[np.arange(study.n), study.treatment]
        self.weights = (fit.q if estimator == "acw" else 1 / study.n) / own_chance
        self.regressions = _outcome_regressions(fit, self.rows)
        self.k = fit.k.copy()
        if fit.folds.count == 1:  # cross-fitted residuals are out of sample already
            for arm, regression in self.regressions.items():
                self.k[self.rows[arm]] /= _shortfall(regression.z)
        self.propensity = _propensity_gradients(fit)
        self.shortfall = _shortfall(self.propensity)

    def __call__(self, scale: Array, arm: int, over: int) -> Array:
        """Return the terms of one arm's effect over another, summed over rows with this `scale`."""
        terms = np.zeros(len(self.k))
        for own, sign in ((over, -1), (arm, 1)):
            rows = self.rows[own]
            weight = scale[rows] * self.weights[rows]
            if own in self.regressions:
                unbalanced = scale * self.population
                unbalanced[rows] -= weight
                weight += self.regressions[own].further_weights(unbalanced)
            terms[rows] = sign * weight * self.k[rows]
        explained = self.propensity @ terms @ self.propensity / len(terms)
        return (terms - explained) / self.shortfall


def _outcome_regressions(fit: Nuisances, rows: list[Array]) -> dict[int, _Regression]:
    """Return one for each arm, or none if the outcome's learner is no regression."""
    regressions = {}
    if isinstance(fit.models.survival_learner("outcome"), Cox):
        for arm, own in enumerate(rows):
            x = fit.study.features(fit.models.formula("outcome", arm)).pooled
            whiten = Whitener.fit(x[own])
            regressions[arm] = _Regression(x, whiten, whiten(x[own]))
    return regressions


def _propensity_gradients(fit: Nuisances) -> Array:
    """Return each patient's whitened gradient of a logistic propensity model's likelihood."""
    study, formula = fit.study, fit.models.propensity
    is_logistic = isinstance(fit.models.treatment_learner(), Logistic)
    if not (is_logistic and isinstance(formula, str | None)):
        return np.empty((0, study.n))
    x = np.column_stack([np.ones(study.n), study.features(formula).source])
    residuals = (study.treatment[:, None] == np.arange(len(study.arms))) - fit.chances
    gradients = np.hstack([own[:, None] * x for own in residuals.T[1:]])
    return Whitener.fit(gradients)(gradients)


def _shortfall(z: Array) -> Array:
    """Return √(1 − leverage): how far a regression on whitened features shrinks each residual."""
    return np.sqrt(1 - ((1 + (z**2).sum(axis=0)) / z.shape[1]).clip(max=MOST_LEVERAGE))
