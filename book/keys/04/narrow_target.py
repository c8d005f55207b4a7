"""For which of the hospital's patients can the trial speak? What is the mix among those alone?"""

import numpy as np

TOLERANCE = {"weight": 0.00005, "gain": 0.0051, "tipping": 0.051}

TRIAL, HOSPITAL, EFFECT = np.array([300, 100]), np.array([100, 300]), np.array([3, 1])
OLDEST = 100
SHARE = HOSPITAL / HOSPITAL.sum()


def reference():
    return {
        "weight": SHARE[1] / TRIAL[1],
        "gain": SHARE @ EFFECT,
        "tipping": -(HOSPITAL @ EFFECT) / OLDEST,
        "whole_hospital": "unknown",
    }


def wrong_not_narrowed():
    """Your shares are of the whole hospital. Do your weights sum to 1 without the oldest?"""
    share = HOSPITAL / (HOSPITAL.sum() + OLDEST)
    return {"weight": share[1] / TRIAL[1], "gain": share @ EFFECT}


def wrong_trials_mix():
    """That follows from the trial's own mix of ages. Is it the hospital's?"""
    gain = np.average(EFFECT, weights=TRIAL)
    return {"weight": 1 / TRIAL.sum(), "gain": gain, "tipping": -gain * HOSPITAL.sum() / OLDEST}


def wrong_whole_stratum():
    """That is the weight of the whole age group. How many trial patients divide it?"""
    return {"weight": SHARE[1]}


def wrong_ratio():
    """That is a ratio of the two samples. The weights of all the trial's patients must sum to 1."""
    return {"weight": HOSPITAL[1] / TRIAL[1]}


def wrong_equal_groups():
    """That would cancel the gain if the oldest were as many as the rest. Are they?"""
    return {"tipping": -(SHARE @ EFFECT)}


def wrong_sign():
    """An effect that cancels a gain is a harm. Which sign does it have?"""
    return {"tipping": -reference()["tipping"]}


def wrong_extrapolated():
    """That may be so. But what in these data limits the effect in the oldest patients?"""
    return {"whole_hospital": "helps"}


def wrong_assumed_harm():
    """Part 3 asks what effect would cancel the gain. Do these data say that it is so?"""
    return {"whole_hospital": "harms"}
