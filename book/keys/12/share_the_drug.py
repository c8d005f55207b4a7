"""What does one patient in each group gain? Fill the places from the front of that queue."""

import numpy as np

TOLERANCE = 0.006

GAIN = np.array([0.5, 1.2, -0.7])
HOSPITAL, TRIAL = np.array([0.1, 0.5, 0.4]), np.array([0.5, 0.2, 0.3])


def _queue(share, order):
    ahead = share[order].cumsum() - share[order]
    chance = np.zeros(3)
    chance[order] = np.clip((0.3 - ahead) / share[order], 0, 1)
    kappa = np.max((GAIN / share)[chance < 1])
    return {"chance_b": chance[1], "value": 6 + chance @ GAIN, "kappa": kappa}


def reference():
    return _queue(HOSPITAL, np.argsort(-GAIN / HOSPITAL)) | {"lottery": 6 + 0.3 * GAIN.sum()}


def wrong_largest_total_first():
    """Group B has the largest total gain. Does it gain the most from each place?"""
    return {"chance_b": 0.3 / HOSPITAL[1], "value": 6 + 0.3 / HOSPITAL[1] * GAIN[1]}


def wrong_trial_shares():
    """Whose patients use up the places: the trial's, or the hospital's?"""
    return _queue(TRIAL, np.argsort(-GAIN / TRIAL))


def wrong_share_of_hospital():
    """That is a share of the whole hospital. What share of group B is it?"""
    return {"chance_b": 0.2}


def wrong_no_lots():
    """You left some places empty, though there are patients who would benefit."""
    return {"chance_b": 0, "value": 6 + GAIN[0]}


def wrong_total_as_kappa():
    """That is what a whole group adds to the hospital's mean. What does one patient gain?"""
    return {"kappa": GAIN[1]}


def wrong_lottery_spares_the_harmed():
    """This lottery ignores the groups, so it also treats some patients who are harmed."""
    return {"lottery": 6 + 0.3 * GAIN.clip(0).sum()}


def wrong_gain_only():
    """That is the gain over treating nobody. The question asks for the value."""
    return {name: reference()[name] - 6 for name in ("value", "lottery")}
