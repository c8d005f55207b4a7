"""Newton's method with step halving. It fits the Cox, logistic and calibration models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from itrlab._support.arrays import Array
from itrlab.errors import FitError

HUGE = 4.0  # a log hazard ratio, for one standard deviation
Objective = Callable[[Array], tuple[float, Array, Array]]
"""A convex function, returning its value, gradient and Hessian."""


@dataclass(frozen=True)
class Whitener:
    """A linear map to uncorrelated features of unit variance, one feature in each row.

    It frees a fit from the covariates' units, and drops constant and collinear directions.
    """

    centre: Array
    rotation: Array

    @classmethod
    def fit(cls, x: Array) -> "Whitener":
        """Learn the map from a patients × features matrix."""
        columns = np.ascontiguousarray(x.T)
        centre = columns.sum(axis=1) / len(x)
        centred = columns - centre[:, None]
        covariance = centred @ centred.T / len(x)
        sd = np.sqrt(covariance.diagonal())
        sd = np.where(sd > 1e-12 * np.abs(centre), sd, np.inf)
        variance, axes = np.linalg.eigh(covariance / (sd[:, None] * sd))
        keep = variance > 1e-11
        return cls(centre, axes[:, keep] / np.sqrt(variance[keep]) / sd[:, None])

    def __call__(self, x: Array) -> Array:
        """Return the whitened features × patients matrix."""
        return self.rotation.T @ (np.ascontiguousarray(x.T) - self.centre[:, None])


def minimise(
    objective: Objective, size: int, tolerance: float = 1e-4, start: Array | None = None
) -> tuple[Array, bool]:
    """Minimise a convex function. Return the point, and whether it is a minimum."""
    theta = np.zeros(size) if start is None else start
    value, gradient, hessian = objective(theta)
    if start is not None and np.linalg.eigvalsh(hessian).min(initial=1) < 1e-3:
        return theta, False  # along a flat direction, the start would pass for an answer
    for _ in range(100):
        try:
            step = np.linalg.solve(hessian, gradient)
        except np.linalg.LinAlgError:
            break
        if step @ step < tolerance**2:  # the error after this last step is about its square
            return theta - step, True
        if abs(gradient @ step) < 1e-11:  # a long step that gains nothing: no finite minimum
            return theta - step, False
        for _ in range(40):
            with np.errstate(all="ignore"):  # an overshoot may overflow, and is then halved
                trial = objective(theta - step)
            if -np.inf < trial[0] <= value + 1e-13 * abs(value) and np.isfinite(trial[2]).all():
                break
            step = step / 2
        else:
            break
        theta, (value, gradient, hessian) = theta - step, trial
    return theta, False


def minimise_or_penalise(
    objective: Objective, size: int, start: Array | None = None
) -> tuple[Array, bool]:
    """Minimise a negative log-likelihood, with a ridge penalty if it has no finite minimum.

    The penalty is a standard normal prior on each whitened coefficient. The second value
    returned says whether it was needed.
    """
    # Among huge coefficients, the start can decide whether Newton's method ends. So it is zero.
    if start is not None and np.linalg.norm(start) < HUGE:
        theta, converged = minimise(objective, size, start=start)
        if converged and np.linalg.norm(theta) < HUGE:
            return theta, False
    theta, converged = minimise(objective, size)
    if converged:
        return theta, False

    def ridge(theta: Array) -> tuple[float, Array, Array]:
        value, gradient, hessian = objective(theta)
        return value + theta @ theta / 2, gradient + theta, hessian + np.eye(size)

    theta, converged = minimise(ridge, size)
    if not converged:
        raise FitError("A model did not converge. Simplify its formula, or look for outliers.")
    return theta, True


def logistic_regression(x: Array, label: Array, w: Array) -> tuple[float, Array, bool]:
    """Return the intercept and slopes for rows with weights `w`, and whether it was penalised."""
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
    return offset + beta[0] - whiten.centre @ slopes, slopes, penalised
