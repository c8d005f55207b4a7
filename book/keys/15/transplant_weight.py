"""For each arm, add up the years lost to death, and then those lost to a transplant."""

import numpy as np

import itrlab

TOLERANCE = {"standard": 0.006, "drug": 0.006, "break_even": 0.006}
# Each patient's time and cause. The cause does not matter after the horizon.
STANDARD = [(1, 1), (2, 1), (4, 2), (6, 1), (7, 1)]
DRUG = [(1, 2), (2, 2), (3, 2), (3, 1), (8, 1)]


def _mean(patients, w):
    outcome = itrlab.RMST(5, competing_weight=w)
    return np.mean([outcome(np.array([time]), cause) for time, cause in patients])


def reference():
    first, last = (_mean(DRUG, w) - _mean(STANDARD, w) for w in (0, 1))
    return {
        "standard": _mean(STANDARD, 0.25),
        "drug": _mean(DRUG, 0.25),
        "break_even": first / (first - last),
        "better": "drug" if first + 0.75 * (last - first) > 0 else "standard",
    }


def wrong_weight_reversed():
    """Is the weight the share of the remaining years that is lost, or the share that is kept?"""
    return {"standard": _mean(STANDARD, 0.75), "drug": _mean(DRUG, 0.75), "break_even": 0.375}


def wrong_transplant_as_death():
    """You counted a transplant as being as bad as a death."""
    return {"standard": _mean(STANDARD, 1), "drug": _mean(DRUG, 1)}


def wrong_transplant_free():
    """In your answer a transplant costs nothing."""
    return {"standard": _mean(STANDARD, 0), "drug": _mean(DRUG, 0)}


def wrong_years_lost():
    """Those are the years lost. The outcome is what is left."""
    return {"standard": 5 - _mean(STANDARD, 0.25), "drug": 5 - _mean(DRUG, 0.25)}


def wrong_past_the_horizon():
    """Can any patient's outcome be larger than the horizon?"""
    return {"standard": 3.75, "drug": 4.75}


def wrong_one_arm_fixed():
    """As the weight changes, so does the mean of each arm that has a transplant."""
    return {"break_even": 5 / 9}


def wrong_fewer_deaths():
    """Fewer deaths need not settle it. On which side of the tie does this weight lie?"""
    return {"better": "drug"}


def wrong_all_follow_up():
    """You counted years of follow-up that came after the horizon."""
    return {"standard": 4.15}
