"""Take the two steps of S_C one at a time. Every forecast is 12."""

import numpy as np

S_C = np.array([1, 0.8, 0.5])
STEPS = -np.diff(np.log(S_C))
TOLERANCE = {"jump_sum": 0.05, "tempting_k": 0.06}


def _k(prices, s_c):
    return 12 / S_C[-1] - np.sum(12 * prices / s_c) - 12


def reference():
    return {"jump_sum": 12 * np.diff(1 / S_C).sum(), "tempting_k": _k(STEPS, S_C[1:])}


def wrong_jumps_of_the_curve():
    """Those are the steps of S_C. The sum needs the steps of the weight."""
    return {"jump_sum": 6}


def wrong_whole_weights():
    """You added the weights themselves. How much does the weight rise at each step?"""
    return {"jump_sum": 39}


def wrong_minus_sign():
    """Give the sum itself, without the minus sign that stands before it."""
    return {"jump_sum": -12}


def wrong_no_forecast():
    """That is the whole rise of the weight. What is each jump multiplied by?"""
    return {"jump_sum": 1}


def wrong_matching_hazard():
    """That is the right K. The tempting version uses the rises of −log S_C as its hazards."""
    return {"tempting_k": 0}


def wrong_stake_before():
    """In the censoring game, does the stake use S_C just before the step, or just after?"""
    return {"tempting_k": _k(STEPS, S_C[:-1])}


def wrong_cumulative():
    """At month 7 you used the whole cumulative hazard, and not its rise."""
    return {"tempting_k": _k(STEPS.cumsum(), S_C[1:])}
