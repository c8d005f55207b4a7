"""The paper's identification formulas and its efficient influence function, on plain arrays.

Source and target rows are given separately, and the weights of each sample sum to 1. So `q`
stands for the paper's 1 / (N π_S), `e` for its e / N, and its means over the population are sums.
"""

import numpy as np

from itrlab._support.arrays import Array


def outcome_regression_formula(mu: Array, e: Array) -> float:
    """Identify the value by predicting the outcome of each target patient (equation 3).

    Parameters
    ----------
    mu : ndarray of shape (m,)
        μ(d(X), X): the expected outcome under the treatment that the rule gives.
    e : ndarray of shape (m,)
        Design weights.

    Returns
    -------
    float
        The value V(d).
    """
    return float(np.sum(e * mu))


def ipw_formula(follows: Array, pi: Array, q: Array, outcome: Array, s_c: Array) -> float:
    """Identify the value by weighting the source patients who followed the rule (equation 4).

    Parameters
    ----------
    follows : ndarray of shape (n,)
        I(A = d(X)).
    pi : ndarray of shape (n,)
        The probability of the treatment that the rule gives.
    q : ndarray of shape (n,)
        Weights that carry the source to the target.
    outcome : ndarray of shape (n,)
        y(T) where it is complete, and 0 elsewhere.
    s_c : ndarray of shape (n,)
        S_C(Ũ−): the probability of staying uncensored for as long as the patient did.

    Returns
    -------
    float
        The value V(d).
    """
    return float(np.sum(q * follows / pi * outcome / s_c))


def residual(outcome: Array, mu: Array, inverse_s_c: Array, expected: Array) -> Array:
    """Compute K, the residual y(T) − μ(A, X) with censoring repaired.

    K is the weighted outcome, plus the censoring martingale's integral, minus μ. The integral
    uses increments of 1/S_C, since only these telescope: a constant y gives K = 0 exactly.

    Parameters
    ----------
    outcome : ndarray of shape (n,)
        y(T) where it is complete, and Q(U) elsewhere.
    mu : ndarray of shape (n,)
        μ(A, X).
    inverse_s_c : ndarray of shape (n, J + 1)
        1/S_C at the start, where it is 1, and after each of its J jumps. Each row is held at
        1/S_C(Ũ−) from the patient's own time Ũ = min(U, L) onwards.
    expected : ndarray of shape (n, J)
        Q(u) = E[y(T) | T > u, A, X] at each jump.

    Returns
    -------
    ndarray of shape (n,)
        The residual of each patient.
    """
    compensator = np.vecdot(inverse_s_c[:, 1:], expected) - np.vecdot(inverse_s_c[:, :-1], expected)
    return outcome * inverse_s_c[:, -1] - compensator - mu


def efficient_influence_function(
    follows: Array, pi: Array, q: Array, k: Array, mu: Array, e: Array, value: float
) -> tuple[Array, Array]:
    """Evaluate the efficient influence function of V(d) (equation 5), divided by N.

    Parameters
    ----------
    follows, pi, q : ndarray of shape (n,)
        As in `ipw_formula`.
    k : ndarray of shape (n,)
        The result of `residual`.
    mu, e : ndarray of shape (m,)
        As in `outcome_regression_formula`.
    value : float
        A candidate for V(d). The ACW estimate is the one at which all terms sum to zero.

    Returns
    -------
    source, target : ndarray
        The term of each source patient, and of each target patient.
    """
    return q * follows / pi * k, e * (mu - value)
