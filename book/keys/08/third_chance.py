"""For each grade, which arm does the rule give, and what is that arm's error?"""

import numpy as np

TOLERANCE = 0.006
X, R = np.arange(3), np.array([1.3, 0.4, 1.3])
ERRORS = {"bias_all": 1 + 2 * X, "bias_rule": np.where(X == 2, 1 + 2 * X, -X)}


def reference():
    return {name: np.mean((1 - R) * error) for name, error in ERRORS.items()}


def wrong_uncorrected():
    """That is the bias of predicting alone. What does the correction remove?"""
    return {name: error.mean() for name, error in ERRORS.items()}


def wrong_still_linear():
    """Write down the three errors under this rule. Do they lie on a straight line?"""
    return {"bias_rule": 0}


def wrong_sign():
    """Check your sign. The bias is the estimate minus the truth."""
    return {"bias_rule": -reference()["bias_rule"]}


def wrong_total():
    """That is a total over the three grades. Each is only a part of the target."""
    return {"bias_rule": 3 * reference()["bias_rule"]}
