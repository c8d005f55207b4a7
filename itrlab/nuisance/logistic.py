"""Logistic regression, for the propensity score and the sampling score.

It shares the Cox model's solver, because every resample refits it: see `benchmarks/`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from itrlab._support.arrays import Array
from itrlab._support.newton import Whitener, minimise_or_penalise


@dataclass(frozen=True)
class LogisticModel:
    """A fitted logistic regression."""

    intercept: float
    coefficients: Array
    penalised: bool = False

    def log_odds(self, x: Array) -> Array:
        """Return each patient's log odds of label 1."""
        return self.intercept + x @ self.coefficients

    def probability(self, x: Array) -> Array:
        """Return each patient's probability of label 1."""
        return expit(self.log_odds(x))


class Logistic:
    """Logistic regression. Where a coefficient would be infinite, the fit is penalised."""

    def fit(
        self, x: Array, label: Array, seed: int = 0, weights: Array | None = None
    ) -> LogisticModel:
        """Fit the model.

        Parameters
        ----------
        x : ndarray of shape (n, k)
            Features, without an intercept.
        label : ndarray of shape (n,)
            0 or 1. Both must occur.
        seed : int
            Unused: the fit is deterministic.
        weights : ndarray of shape (n,), optional
            The number of patients that each row stands for.

        Returns
        -------
        LogisticModel
            Coefficients in the units of `x`.
        """
        w = np.ones(len(x)) if weights is None else weights
        whiten = Whitener.fit(x)
        z = np.vstack([np.ones(len(x)), whiten(x)])
        offset = logit(w @ label / w.sum())

        def loss(beta: Array) -> tuple[float, Array, Array]:
            log_odds = offset + beta @ z
            softplus = np.maximum(log_odds, 0) + np.log1p(np.exp(-np.abs(log_odds)))
            p = np.exp(log_odds - softplus)
            hessian = (z * (w * p * (1 - p))) @ z.T
            return w @ (softplus - label * log_odds), z @ (w * (p - label)), hessian

        beta, penalised = minimise_or_penalise(loss, len(z))
        slopes = whiten.rotation @ beta[1:]
        return LogisticModel(offset + beta[0] - whiten.centre @ slopes, slopes, penalised)
