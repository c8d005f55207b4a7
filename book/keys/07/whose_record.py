"""Which sample is the patient in? If the trial, did they get the arm that the rule chooses?"""

import numpy as np

from itrlab import eif

TOLERANCE = 0.0006


def reference():
    source, target = eif.efficient_influence_function(
        follows=np.array([True, True, False]),
        pi=np.array([2, 1, 2]) / 3,
        q=np.array([0.004, 0.003, 0.02]),
        k=np.array([4 - 9, 11 - 7, 1 - 7]),
        mu=np.array([5]),
        e=np.array([1 / 200]),
        value=8,
    )
    return {"first": source[0], "second": source[1], "third": source[2], "registry": target[0]}


def wrong_fair_coin():
    """This trial did not toss a fair coin."""
    return {"first": -0.04, "second": 0.024}


def wrong_other_arm():
    """You used the chance of the other arm. Which arm does the rule give this patient?"""
    return {"first": -0.06, "second": 0.018}


def wrong_no_chance():
    """A follower also speaks for similar patients who got the other arm."""
    return {"first": -0.02, "second": 0.012}


def wrong_not_a_follower():
    """Did this patient get the arm that the rule chooses?"""
    return {"third": -0.18}


def wrong_own_arm():
    """Can an outcome on placebo tell us how such patients fare under this rule?"""
    return {"third": -0.36}


def wrong_not_centred():
    """Would a patient whose prediction equalled the value move the value at all?"""
    return {"registry": 0.025}


def wrong_no_share():
    """That is the gap from the value. How much of the registry is this one patient?"""
    return {"registry": -3}
