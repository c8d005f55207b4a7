"""Calibration weights by entropy balancing (Section 3.3).

By equation (2), the inverse of the sampling score gives the source the target's mean of any
function g(X). Calibration turns that round, and fits no sampling model. Among the weights that
match the target's means of some chosen features, equation (8), it takes the most even: those with
the least Σ q log q, equation (7). They have the form q ∝ exp(λ·g(X)), so only λ must be found.

References
----------
Zhao, P., Josse, J. and Yang, S. (2023). Efficient and robust transfer learning of optimal
individualized treatment regimes with right-censored survival data. arXiv:2301.05491.
Equations (7) and (8).

Hainmueller, J. (2012). Political Analysis 20(1):25, for entropy balancing.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

from itrlab._support.arrays import Array
from itrlab._support.newton import Whitener, minimise
from itrlab.errors import FitError, InputError, listing

__all__ = ["effective_sample_size", "entropy_balance"]

REMEDY = (
    "Check that both samples use the same units, restrict the target to patients like those in "
    "the source, or calibrate on fewer features."
)


def entropy_balance(
    features: Array, target: Array, weights: Array | None = None, names: Sequence[str] = ()
) -> Array:
    """Find the most even weights that give the source the target's feature means: (7) and (8).

    Parameters
    ----------
    features : ndarray of shape (n, k)
        The features g(X) of the source patients.
    target : ndarray of shape (m, k) or (k,)
        The same features of the target patients, or only their means.
    weights : ndarray of shape (m,), optional
        The target's design weights.
    names : sequence of str, optional
        The features' names, for error messages.

    Returns
    -------
    ndarray of shape (n,)
        Weights q that sum to 1, with ``q @ features`` equal to the target's means.

    Raises
    ------
    FitError
        If no such weights exist. Unconverged weights are never returned.
    """
    features, target = np.asfortranarray(features, dtype=float), np.asarray(target, dtype=float)
    if features.ndim != 2 or target.shape[-1:] != features.shape[1:]:
        raise InputError("Give the features as a matrix, and the same columns for the target.")
    target = np.atleast_2d(target)
    weights = np.ones(len(target)) if weights is None else np.asarray(weights)
    means = weights @ target / weights.sum()
    if not np.isfinite(features.sum() + target.sum()):
        raise FitError("Some features are missing or infinite. Fill them in.")
    names = list(names) or [f"feature {j + 1}" for j in range(len(means))]
    low, high = features.min(axis=0), features.max(axis=0)
    slack = 1e-9 * (high - low) + 1e-12 * np.abs(means)

    def describe(j: int) -> str:
        span = ""
        if len(target) > 1:
            span = f" (range {target[:, j].min():.4g} to {target[:, j].max():.4g})"
        return (
            f"the target's mean of {names[j]!r} is {means[j]:.4g}{span}, "
            f"and the source ranges from {low[j]:.4g} to {high[j]:.4g}"
        )

    beyond = (means < low - slack) | (means > high + slack)
    if beyond.any():
        raise FitError(f"Calibration is impossible: {describe(int(beyond.argmax()))}. {REMEDY}")

    # A mean at the very end of the range, such as a level that the target lacks, leaves no
    # weight for any other row.
    excluded = (means <= low + slack) & (features > low + slack)
    excluded |= (means >= high - slack) & (features < high - slack)
    rows = ~excluded.any(axis=1)
    q = np.zeros(len(features))
    if rows.any():
        q[rows] = _solve_dual(features[rows], means)

    unmet = ~(np.abs(q @ features - means) <= 100 * slack)
    if unmet.any() or not rows.any():
        raise FitError(
            "Calibration is impossible: no weighting of the source has all the target's means of "
            f"{listing(np.array(names)[unmet])} at once. For one, {describe(int(unmet.argmax()))}. "
            f"{REMEDY}"
        )
    return q


def _solve_dual(features: Array, means: Array) -> Array:
    """Minimise log Σ exp(λ·(g − means)). Its gradient is the imbalance that remains."""
    whiten = Whitener.fit(features)
    g = whiten(features) - whiten(means[None])

    def dual(multiplier: Array) -> tuple[float, Array, Array]:
        exponent = multiplier @ g
        top = exponent.max()
        tilt = np.exp(exponent - top)
        total = tilt.sum()
        imbalance = g @ tilt / total
        covariance = (g * tilt) @ g.T / total - np.outer(imbalance, imbalance)
        return top + np.log(total), imbalance, covariance

    multiplier, _ = minimise(dual, len(g), 1e-6)  # the caller checks the balance itself
    return softmax(multiplier @ g)


def effective_sample_size(weights: Array) -> float:
    """Return Kish's effective sample size, (Σw)² / Σw².

    Parameters
    ----------
    weights : ndarray
        Weights on any scale.

    Returns
    -------
    float
        The number of equally weighted patients whose mean would be as precise.
    """
    return float(np.sum(weights) ** 2 / np.sum(np.square(weights)))
