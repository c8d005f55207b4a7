"""Find each group's r first. Then average over the target, with the target's own shares."""

import numpy as np

TOLERANCE = 0.006
TARGET, WEIGHTED = np.array([0.6, 0.4]), np.array([0.4, 0.6])
ERRORS = {"old": np.array([2, 0.5]), "new": np.array([1, -1.5])}


def _ort(shares):
    return {f"ort_{model}": shares @ error for model, error in ERRORS.items()}


def _acw(shares, r):
    return {f"acw_{model}": shares @ ((1 - r) * error) for model, error in ERRORS.items()}


def reference():
    return _ort(TARGET) | _acw(TARGET, WEIGHTED / TARGET)


def wrong_shares():
    """Over which population does ORt average its predictions?"""
    return _ort(WEIGHTED)


def wrong_equal_shares():
    """The two groups are not equally common in the target."""
    return _ort(np.full(2, 0.5)) | _acw(np.full(2, 0.5), WEIGHTED / TARGET)


def wrong_r_inverted():
    """Your r is upside down. Do the frail get too much weight, or too little?"""
    return _acw(TARGET, TARGET / WEIGHTED)


def wrong_sign():
    """Check your sign. The bias is the estimate minus the truth."""
    return {"acw_old": -reference()["acw_old"]}  # for the new model, an inverted r gives the same


def wrong_no_bias():
    """ACW has no bias if the weights are right, or the model is right in every group. Is it so?"""
    return {"acw_old": 0, "acw_new": 0}
