"""Write the residual as a sum of independent outcomes, each times a number. Then add variances."""

import numpy as np

TOLERANCE = 0.006


def reference():
    own, held_out = np.eye(5)[0] - 1 / 5, np.array([1, *[-1 / 4] * 4])  # each outcome's multiplier
    return {
        "ratio": own[0] / held_out[0],
        "own_sd": np.linalg.norm(own),
        "held_out_sd": np.linalg.norm(held_out),
    }


def wrong_upside_down():
    """Which residual is the smaller? Give the own one over the held-out one."""
    return {"ratio": 5 / 4}


def wrong_variances():
    """That is the variance. Give the standard deviation."""
    return {"own_sd": 4 / 5, "held_out_sd": 5 / 4}


def wrong_independent():
    """You took the outcome to be independent of the leaf's mean. It is part of that mean."""
    return {"own_sd": np.sqrt(6 / 5)}


def wrong_exact_prediction():
    """The held-out prediction is a mean of a few patients, so it has noise of its own."""
    return {"held_out_sd": 1}


def wrong_five_others():
    """How many patients are left in the leaf, once this one is held out? Keep two decimals."""
    return {"held_out_sd": np.sqrt(6 / 5), "ratio": 5 / 6}
