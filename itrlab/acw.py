"""The augmented calibration weighting (ACW) estimator (Section 3.2).

Setting the sum of the efficient influence function to zero gives the estimator, equation (6). It
is doubly robust: consistent if the outcome model is right, or else the models of treatment,
censoring and sampling are.

The estimate is linear in the rule. So all the work goes into one table of *scores* Γ, with a row
for each patient and a column for each arm, and any rule's value is Σ Γ[row, d(x)].

The paper writes equation (6) for survival past a time t. Here it serves any y(T), and follows the
influence function: everyone who is followed past t counts as complete, and the integral stops at t.

Examples
--------
A synthetic trial, in which the drug helps where x > 0, and a target with a higher x. Any model's
predictions will do. Here they are the true ones, for the restricted mean survival time to 3.

>>> from itrlab import acw, calibration, eif, genetic, identification
>>> rng = np.random.default_rng(0)
>>> n, m, horizon = 2000, 1000, 3.0
>>> x = np.vstack([rng.normal(0, 1, (n, 1)), rng.normal(0.5, 1, (m, 1))])  # source, then target
>>> rate = 0.4 * np.exp(-x * [0, 1])  # of the event, in each arm
>>> arm = rng.integers(2, size=n)
>>> death, loss = rng.exponential(1 / rate[range(n), arm]), rng.exponential(1 / 0.1, n)
>>> time = np.minimum(np.minimum(death, loss), horizon)

The nuisance values, on a grid of times:

>>> grid = np.linspace(0, horizon, 301)[1:]
>>> y = np.append(grid, horizon)
>>> steps = np.diff(grid, prepend=0)
>>> expected = np.array([identification.expected_outcome(np.outer(r, steps), y) for r in rate.T])
>>> own, censoring = expected[arm, range(n)], np.tile(0.1 * grid, (n, 1))
>>> k = eif.residual_from_curves(time, time < loss, time, grid, own, censoring)
>>> mu, pi, e = expected[:, n:, 0].T, np.full((n, 2), 0.5), np.full(m, 1 / m)
>>> q = calibration.entropy_balance(x[:n], x[n:])

The rule, its value and its standard error:

>>> table = acw.scores(arm, pi, q, k, mu, e)
>>> eta = genetic.search(table, x).eta
>>> print(f"Treat if x > {-eta[0] / eta[1]:z.1f}")
Treat if x > 0.1
>>> treat = genetic.decide(eta, x)
>>> se = acw.standard_error(acw.terms(table, treat), e)
>>> print(f"{acw.value(table, treat):.2f} ± {se:.2f}")
2.15 ± 0.04

References
----------
Zhao, P., Josse, J. and Yang, S. (2023). Efficient and robust transfer learning of optimal
individualized treatment regimes with right-censored survival data. arXiv:2301.05491.
Equations (1) and (6), and Theorem 2 for the standard error.
"""

import numpy as np

from itrlab._support.arrays import Array
from itrlab.eif import contributions, efficient_influence_function
from itrlab.errors import FitError, InputError

__all__ = ["aipw_scores", "scores", "standard_error", "terms", "value"]


def scores(arm: Array, pi: Array, q: Array, k: Array, mu: Array, e: Array) -> Array:
    """Return ACW's scores, equation (6): predict for the target, and correct by the source.

    Parameters
    ----------
    arm : ndarray of shape (n,)
        Each source patient's arm, numbered from 0.
    pi : ndarray of shape (n, arms)
        Their propensity score for each arm.
    q : ndarray of shape (n,)
        Their weights from `itrlab.calibration.entropy_balance`, which sum to 1.
    k : ndarray of shape (n,)
        Their residuals, from `itrlab.eif.residual_from_curves`.
    mu : ndarray of shape (m, arms)
        Each target patient's expected outcome under each arm.
    e : ndarray of shape (m,)
        Their design weights, which sum to 1.

    Returns
    -------
    ndarray of shape (n + m, arms)
        Γ: the source's rows, and then the target's.
    """
    _require_unit_sum("q", q)
    _require_unit_sum("e", e)
    return _table(arm, pi, q, k, mu, e)


def aipw_scores(arm: Array, pi: Array, k: Array, mu: Array) -> Array:
    """Return the scores of equation (1): augmented inverse probability weighting, or AIPW.

    This is ACW with the source as its own target. The paper calls it DR.

    Parameters
    ----------
    arm, pi, k : ndarray
        As in `scores`.
    mu : ndarray of shape (n, arms)
        Each *source* patient's expected outcome under each arm.

    Returns
    -------
    ndarray of shape (n, arms)
        Γ. The difference of two columns, times n, is the pseudo-outcome whose mean given X is the
        conditional average treatment effect (CATE).
    """
    n = len(arm)
    table = _table(arm, pi, np.ones(n), k, mu, np.ones(n))
    return (table[:n] + table[n:]) / n


def _table(arm: Array, pi: Array, q: Array, k: Array, mu: Array, e: Array) -> Array:
    """Give each arm the influence function of "this arm for all", before V is subtracted."""
    arm, pi, q, k, mu, e = map(np.asarray, (arm, pi, q, k, mu, e))  # by position, never by label
    _require_nuisance_values(arm, pi, q, k, mu, e)
    n, arms = pi.shape
    table = np.empty((n + len(e), arms), order="F")
    for a in range(arms):
        table[:n, a], table[n:, a] = efficient_influence_function(
            arm == a, pi[:, a], q, k, mu[:, a], e, value=0
        )
    if not np.isfinite(table).all():
        raise FitError("Some nuisance values are missing or infinite. Check the models' output.")
    return table


def terms(scores: Array, decisions: Array | float) -> Array:
    """Pick from each row the score of the arm that a rule gives.

    Parameters
    ----------
    scores : ndarray of shape (rows, arms)
        Γ.
    decisions : ndarray of shape (rows,), or one number for everyone
        The arm of each row, source and target alike. Of two arms, a fraction treats at random.

    Returns
    -------
    ndarray of shape (rows,)
        Each row's term in the rule's value.
    """
    scores = np.asarray(scores)
    rows, arms = scores.shape
    if np.size(decisions) != 1 and np.shape(decisions)[-1:] != (rows,):
        raise InputError(
            f"The decisions have the shape {np.shape(decisions)}, and the scores {scores.shape}. "
            "Give a flat array with a decision for each row: the source's, and then the target's."
        )
    if arms == 2 and np.min(decisions) > -1e-9 and np.max(decisions) < 1 + 1e-9:
        return (1 - decisions) * scores[:, 0] + decisions * scores[:, 1]
    if not np.isin(decisions, range(arms)).all():
        raise InputError(f"A decision is an arm's position, from 0 to {arms - 1}.")
    return scores[np.arange(rows), np.asarray(decisions, int)]


def value(scores: Array, decisions: Array | float) -> float:
    """Estimate the value of a rule. It is optimistic if these same scores chose the rule.

    Parameters
    ----------
    scores, decisions
        As in `terms`.

    Returns
    -------
    float
        The estimate of V(d).
    """
    return float(terms(scores, decisions).sum())


def standard_error(terms: Array, e: Array) -> float:
    """Return the standard error of a value, or of a difference, from the influence function.

    It is valid when *every* nuisance model is consistent, and flexible ones are cross-fitted. If
    one may be wrong, the estimate can survive but this does not: bootstrap the whole analysis.

    Parameters
    ----------
    terms : ndarray of shape (n + m,)
        The result of `terms`, or one rule's minus another's.
    e : ndarray of shape (m,)
        The target's design weights, as in `scores`. With `aipw_scores`, give an empty array.

    Returns
    -------
    float
        The root of the two samples' variances, added.
    """
    if len(e):
        _require_unit_sum("e", e)
    return float(np.linalg.norm(contributions(terms, e)))


def _require_unit_sum(name: str, weights: Array) -> None:
    if not abs(np.sum(weights) - 1) < 1e-6:
        raise FitError(f"The weights {name} sum to {np.sum(weights):g}. Scale them to sum to 1.")


def _require_nuisance_values(
    arm: Array, pi: Array, q: Array, k: Array, mu: Array, e: Array
) -> None:
    """Refuse arrays that NumPy would broadcast into a wrong answer."""
    if pi.ndim != 2 or pi.shape[1] < 2:
        raise InputError("Give pi a column for each arm. Of two arms, they are 1 − p and p.")
    (n, arms), m = pi.shape, len(e)
    shapes = {"arm": (n,), "q": (n,), "k": (n,), "mu": (m, arms), "e": (m,)}
    for (name, shape), array in zip(shapes.items(), (arm, q, k, mu, e), strict=True):
        if array.shape != shape:
            raise InputError(
                f"For {n:,} source patients, {m:,} to predict for and {arms} arms, {name} must "
                f"have the shape {shape}, not {array.shape}."
            )
    if sum(np.count_nonzero(arm == a) for a in range(arms)) != n:
        raise InputError(f"Number the arms from 0 to {arms - 1}, as the columns of pi.")
    if not pi.max() < 1 + 1e-6:
        raise FitError(
            f"A propensity score is {pi.max():g}. Check that its model predicts probabilities."
        )
    if pi.min() <= 0:
        raise FitError(
            f"Positivity fails: a propensity score is {pi.min():g}. Floor them above 0, or leave "
            "out the patients who could not have had every arm."
        )
