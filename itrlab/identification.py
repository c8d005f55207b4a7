"""The identification formulas: the value of a rule, from what can be observed (Section 3.1).

The source has n patients, each with covariates X, an arm A and a follow-up time U. The target has
m patients, with covariates only. The value V(d) of a rule d is the mean outcome y(T) that the
target would have under it. Nothing counts after the horizon L, so a patient's outcome is
*complete* if they had the event or were followed to L. Write Ũ for min(U, L).

Each formula returns a term for each patient, and the terms add up to V(d). The weights of each
sample sum to 1: `q` stands for the paper's 1 / (N π_S), and `e` for its e / N. By equation (2),
either turns a sum over its own sample into a mean over the target population.

References
----------
Zhao, P., Josse, J. and Yang, S. (2023). Efficient and robust transfer learning of optimal
individualized treatment regimes with right-censored survival data. arXiv:2301.05491.
Proposition 1, and equations (2) to (4).
"""

import numpy as np
from scipy.linalg.blas import dtbsv

from itrlab._support.arrays import Array
from itrlab.errors import InputError

__all__ = ["expected_outcome", "inverse_probability_weighting", "ipcw", "outcome_regression"]

CERTAIN = 30.0  # a step of this much hazard is survived with probability 1e-13


def expected_outcome(hazard: Array, y: Array) -> Array:
    """Turn survival curves into μ = E[y(T) | A, X] and Q(u) = E[y(T) | T > u, A, X].

    Work backwards from the horizon. If p[j] is the chance of surviving time j once it is reached,
    then Q[j] = (1 − p[j]) y[j] + p[j] Q[j + 1]. Nothing is divided by S(u), which underflows for
    high-risk patients. The paper's Q is given T ≥ u, which differs only where times tie: here an
    event comes before a censoring at the same time.

    Parameters
    ----------
    hazard : ndarray of shape (patients, J)
        The *rise* of the cumulative hazard −log S at each of J times up to the horizon.
        From the cumulative hazard H itself, that is ``np.diff(H, prepend=0)``.
    y : ndarray of shape (J + 1,) or (patients, J + 1)
        The outcome of an event at each time, and last that of surviving them all.

    Returns
    -------
    ndarray of shape (patients, J + 1)
        μ in the first column, and then Q just after each time.

    Examples
    --------
    Half of the patients die at time 1, and the rest outlive the horizon 3:

    >>> expected_outcome(np.array([[np.log(2)]]), np.array([1.0, 3.0]))
    array([[2., 3.]])
    """
    hazard, y = np.asarray(hazard), np.asarray(y)
    if hazard.ndim != 2 or y.shape[-1] != hazard.shape[1] + 1:
        raise InputError(
            f"The hazard has the shape {hazard.shape}, and y has {y.shape}. Give the hazard a "
            "column for each time, and y one more value, for those who survive every time."
        )
    if hazard.min(initial=0) < -1e-6:
        raise InputError(
            "A cumulative hazard cannot fall. Give the rises of −log S, not those of S."
        )
    p = np.zeros((len(hazard), y.shape[-1]))
    p[:, :-1] = np.exp(-np.minimum(hazard, CERTAIN))
    # The recursion is a bidiagonal system, which BLAS solves without a loop in Python.
    band = np.empty((2, p.size), order="F")  # its unit diagonal is never read
    np.negative(p.ravel()[:-1], out=band[0, 1:])
    return dtbsv(1, band, ((1 - p) * y).ravel(), diag=1, overwrite_x=1).reshape(p.shape)


def outcome_regression(mu: Array, e: Array) -> Array:
    """Identify the value by predicting each target patient's outcome: equation (3), the g-formula.

    Parameters
    ----------
    mu : ndarray of shape (m,)
        μ(d(X), X): the expected outcome under the arm that the rule gives.
    e : ndarray of shape (m,)
        Design weights.

    Returns
    -------
    ndarray of shape (m,)
        Each target patient's term in V(d).
    """
    return e * mu


def ipcw(outcome: Array, s_c: Array) -> Array:
    """Let complete outcomes stand for censored ones: inverse probability of censoring weighting.

    Parameters
    ----------
    outcome : ndarray of shape (n,)
        y(T) where it is complete, and 0 elsewhere.
    s_c : ndarray of shape (n,)
        S_C(Ũ−): the probability of staying uncensored for as long as the patient did.

    Returns
    -------
    ndarray of shape (n,)
        W, which has the same mean as y(T) among patients with the same A and X.
    """
    return outcome / s_c


def inverse_probability_weighting(
    follows: Array, pi: Array, q: Array, outcome: Array, s_c: Array
) -> Array:
    """Identify the value by weighting the source patients who followed the rule: equation (4).

    Parameters
    ----------
    follows : ndarray of shape (n,)
        I(A = d(X)).
    pi : ndarray of shape (n,)
        The propensity score of the arm that the rule gives.
    q : ndarray of shape (n,)
        Weights that carry the source to the target.
    outcome, s_c : ndarray of shape (n,)
        As in `ipcw`.

    Returns
    -------
    ndarray of shape (n,)
        Each source patient's term in V(d).
    """
    return follows * (ipcw(outcome, s_c) * q) / pi
