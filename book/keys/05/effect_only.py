"""Write down the hospital's own four means first. Then value each rule with the hospital's mix."""

import numpy as np

TOLERANCE = 0.0051

# The rows are severe and mild, and the columns are placebo and drug.
MEANS, SHARE = np.array([[5, 6], [11, 9]]), np.array([0.75, 0.25])
LOWER = MEANS - np.array([[2], [1]])


def _value(means, share=SHARE):
    return share @ means[[0, 1], [1, 0]]


def _gain(means, share=SHARE):
    return _value(means, share) - share @ means[:, 0]


def reference():
    return {"value": _value(LOWER), "gain": _gain(LOWER), "scaled_gain": _gain(0.8 * MEANS)}


def wrong_trials_means():
    """That is what the trial's means would give. Do they hold in this hospital?"""
    return {"value": _value(MEANS), "scaled_gain": _gain(MEANS)}


def wrong_trials_mix():
    """You counted severe and mild patients equally. What is the hospital's mix?"""
    half = np.array([0.5, 0.5])
    return {
        "value": _value(LOWER, half),
        "gain": _gain(LOWER, half),
        "scaled_gain": _gain(0.8 * MEANS, half),
    }


def wrong_one_rule_lowered():
    """You lowered the value of one rule only. Does treating nobody escape the change?"""
    none = SHARE @ MEANS[:, 0]
    return {"gain": _value(LOWER) - none, "scaled_gain": _value(0.8 * MEANS) - none}


def wrong_per_treated():
    """That is the gain for a patient who is treated. A value averages over everyone."""
    return {"gain": 1, "scaled_gain": 0.8}
