"""Logistic regression, for the propensity score and the sampling score.

It shares the Cox model's solver, because every resample refits it: see `benchmarks/`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, softmax

from itrlab._support.arrays import Array
from itrlab._support.newton import Whitener, logistic_regression, minimise_or_penalise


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
        return LogisticModel(*logistic_regression(x, label, w))


@dataclass(frozen=True)
class MultinomialModel:
    """A fitted multinomial regression: a column of log odds for each label, the first of zeros."""

    intercepts: Array
    coefficients: Array
    penalised: bool = False

    def probabilities(self, x: Array) -> Array:
        """Return each patient's probability of each label."""
        return softmax(self.intercepts + x @ self.coefficients, axis=1)


def multinomial(x: Array, counts: Array) -> MultinomialModel:
    """Fit a multinomial logistic regression. `counts` has a row's weight on each label."""
    whiten = Whitener.fit(x)
    z, y = np.vstack([np.ones(len(x)), whiten(x)]), np.ascontiguousarray(counts.T, float)
    w, offset = y.sum(axis=0), np.log(y.sum(axis=1) / y[0].sum())
    others = range(1, len(y))

    def with_reference(beta: Array) -> Array:
        return np.append(np.zeros(len(z)), beta).reshape(len(y), len(z))

    def loss(beta: Array) -> tuple[float, Array, Array]:
        log_odds = offset[:, None] + with_reference(beta) @ z
        log_odds -= log_odds.max(axis=0)
        odds = np.exp(log_odds)
        total = odds.sum(axis=0)
        p = odds / total
        hessian = [[(z * (w * p[a] * ((a == b) - p[b]))) @ z.T for b in others] for a in others]
        gradient = (w * p[1:] - y[1:]) @ z.T
        return w @ np.log(total) - np.sum(y * log_odds), gradient.ravel(), np.block(hessian)

    beta, penalised = minimise_or_penalise(loss, len(others) * len(z))
    beta = with_reference(beta).T
    slopes = whiten.rotation @ beta[1:]
    return MultinomialModel(offset + beta[0] - whiten.centre @ slopes, slopes, penalised)
