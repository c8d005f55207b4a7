"""Under each policy, how long does each kind of patient live? Then average over the hospital."""

import numpy as np

TOLERANCE = 0.051
MONTHS = np.array([[4, 7], [10, 9]])  # severe and mild, on placebo and on the drug


def _answers(severe):
    shares = np.array([severe, 1 - severe])
    arms, rule = shares @ MONTHS, shares @ MONTHS.max(axis=1)
    better = ("placebo", "drug")[arms.argmax()]
    return {"better_arm": better, "rule_value": rule, "rule_gain": rule - arms.max()}


def reference():
    return _answers(0.6)


def wrong_trial_mix():
    """That is right for the trial's patients. Whose patients is the committee deciding for?"""
    return _answers(0.2)


def wrong_equal_shares():
    """You counted the severe and the mild equally. Are they equally common in this hospital?"""
    return {name: _answers(0.5)[name] for name in ("rule_value", "rule_gain")}


def wrong_severe_only():
    """That covers the severe alone. A rule's value also counts those it leaves untreated."""
    return {"rule_value": 0.6 * 7}


def wrong_weaker_rival():
    """That is the gain over treating nobody. Is that the rule's stronger rival here?"""
    return {"rule_gain": 0.6 * 3}


def wrong_spelling():
    """Give the arm as one word, spelt as in the cell's comment."""
    return {"better_arm": "the drug"}
