"""The efficient influence function (EIF) of a rule's value (Section 3.1).

With the notation of `itrlab.identification`, equation (5) has one part for each sample::

    a source patient    q · I(A = d(X)) / π_d(X) · K
    a target patient    e · (μ(d(X), X) − V(d))

K gathers all that the equation says about the outcome and its censoring. It has mean zero if the
outcome model is right, and otherwise the mean of that model's error, if the censoring model is.
The paper subtracts V(d) once from everyone. Here the target carries it, which gives the same sum.

References
----------
Zhao, P., Josse, J. and Yang, S. (2023). Efficient and robust transfer learning of optimal
individualized treatment regimes with right-censored survival data. arXiv:2301.05491.
Proposition 2, and equation (5).
"""

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.identification import outcome_regression

__all__ = ["contributions", "efficient_influence_function", "residual", "residual_from_curves"]


def residual(outcome: Array, mu: Array, inverse_s_c: Array, expected: Array) -> Array:
    """Compute K, the residual y(T) − μ(A, X) with censoring repaired.

    K is the IPCW outcome, plus the censoring martingale's integral, minus μ. The integral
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


def residual_from_curves(
    outcome: Array,
    complete: Array,
    time: Array,
    grid: Array,
    expected: Array,
    cumulative_hazard: Array,
    s_c: Array | None = None,
    expected_at_exit: Array | None = None,
) -> Array:
    """Follow each source patient along their own two curves, and return their `residual`.

    Parameters
    ----------
    outcome : ndarray of shape (n,)
        y(T). It is read only where it is complete.
    complete : ndarray of shape (n,)
        True for a patient who had the event or reached the horizon.
    time : ndarray of shape (n,)
        Ũ = min(U, L).
    grid : ndarray of shape (J,)
        The times at which the curves step, in rising order.
    expected : ndarray of shape (n, J + 1)
        μ and Q under the patient's own arm, from `itrlab.identification.expected_outcome`.
    cumulative_hazard : ndarray of shape (n, J)
        That of censoring, −log S_C, at each time and under the patient's own arm.
    s_c : ndarray of shape (n,), optional
        S_C(Ũ−), if you floor it or know it better than the grid shows it.
    expected_at_exit : ndarray, optional
        Likewise Q(U), for each patient who is not complete.

    Returns
    -------
    ndarray of shape (n,)
        K.
    """
    complete, time, grid, expected, cumulative_hazard = map(
        np.asarray, (complete, time, grid, expected, cumulative_hazard)
    )
    _require_curves(outcome, complete, time, grid, expected, cumulative_hazard)
    n, lost = len(time), np.flatnonzero(complete == 0)
    hazard = np.hstack([np.zeros((n, 1)), cumulative_hazard])
    if s_c is None:
        # An event comes before a censoring at the same time, so S_C is read just before Ũ.
        s_c = np.exp(-hazard[np.arange(n), np.searchsorted(grid, time, side="left")])
    if expected_at_exit is None:
        expected_at_exit = expected[lost, np.searchsorted(grid, time[lost], side="right")]

    filled = np.array(outcome, dtype=float)
    filled[lost] = expected_at_exit
    # The hazard only grows, so capping it at the patient's own value both ends their follow-up
    # and applies any floor.
    np.minimum(hazard, -np.log(np.asarray(s_c))[:, None], out=hazard)
    return residual(filled, expected[:, 0], np.exp(hazard, out=hazard), expected[:, 1:])


def efficient_influence_function(
    follows: Array, pi: Array, q: Array, k: Array, mu: Array, e: Array, value: float
) -> tuple[Array, Array]:
    """Evaluate the efficient influence function of V(d), equation (5), divided by N.

    Parameters
    ----------
    follows, pi, q : ndarray of shape (n,)
        As in `itrlab.identification.inverse_probability_weighting`.
    k : ndarray of shape (n,)
        The result of `residual`.
    mu, e : ndarray of shape (m,)
        As in `itrlab.identification.outcome_regression`.
    value : float
        A candidate for V(d). The ACW estimate is the one at which all terms sum to zero.

    Returns
    -------
    source, target : ndarray
        The term of each source patient, and of each target patient.
    """
    return follows * (k * q) / pi, outcome_regression(mu - value, e)


def contributions(terms: Array, e: Array) -> Array:
    """Centre the influence function within each sample, as the two are drawn independently.

    Parameters
    ----------
    terms : ndarray of shape (n + m,)
        The source's terms and then the target's, at any `value`.
    e : ndarray of shape (m,)
        Design weights. Give an empty array if the terms are the source's alone.

    Returns
    -------
    ndarray of shape (n + m,)
        Each patient's share of the error. Their squares sum to the variance, and the products of
        two such arrays to a covariance.
    """
    terms, e = np.asarray(terms), np.asarray(e)
    n = len(terms) - len(e)
    source, target = terms[:n], terms[n:]
    return np.append(_centred(source), _centred(target - e * target.sum()))


def _centred(terms: Array) -> Array:
    """Subtract the mean, and make up for the degree of freedom that this costs."""
    count = len(terms)
    return (terms - terms.mean()) * np.sqrt(count / (count - 1)) if count > 1 else 0 * terms


def _require_curves(
    outcome: Array, complete: Array, time: Array, grid: Array, expected: Array, hazard: Array
) -> None:
    n, steps = len(time), len(grid)
    if {np.shape(outcome), complete.shape, time.shape} != {(n,)} or (complete > 1).any():
        raise InputError("Give each patient one outcome, one time, and True or False for complete.")
    if expected.shape != (n, steps + 1) or hazard.shape != (n, steps):
        raise InputError(
            f"For {n} patients and {steps} times, give the expected outcomes the shape "
            f"{(n, steps + 1)} and the cumulative hazard {(n, steps)}, not {expected.shape} and "
            f"{hazard.shape}."
        )
    if (grid[1:] < grid[:-1]).any() or (hazard[:, -1:] < hazard[:, :1] - 1e-6).any():
        raise InputError(
            "The times must rise, and a cumulative hazard cannot fall. Sort the times, and give "
            "−log S_C, not S_C or its steps."
        )
