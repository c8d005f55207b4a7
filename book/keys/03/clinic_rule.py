"""Mark the two rows that follow the rule. For how many patients must each of them speak?"""

import numpy as np

TOLERANCE = 0.011

# The rows are severe and mild, and the columns are no drug and drug.
PATIENTS = np.array([[10, 40], [90, 60]])
MONTHS = np.array([[4, 7], [10, 8]])
FOLLOWS = np.array([[0, 1], [1, 0]])
CHANCE = PATIENTS / PATIENTS.sum(axis=1, keepdims=True)


def _value(follows):
    return np.sum(follows * PATIENTS * MONTHS / CHANCE) / PATIENTS.sum()


def reference():
    return {
        "followers_mean": np.average(MONTHS, weights=FOLLOWS * PATIENTS),
        "mild_weight": 1 / CHANCE[1, 0],
        "value": _value(FOLLOWS),
        "gain": _value(FOLLOWS) - _value(np.array([0, 1])),
    }


def wrong_only_the_treated():
    """A patient who went without the drug can follow a rule too."""
    return {"followers_mean": 7}


def wrong_rows_count_equally():
    """You gave two rows an equal say. Do they stand for equally many patients?"""
    return {"followers_mean": 8.5, "value": 8.5, "gain": 1}


def wrong_chance_of_the_drug():
    """That weight comes from the chance of the drug. Which arm did a mild follower get?"""
    return {"mild_weight": 1 / CHANCE[1, 1], "value": (50 * 7 + 900 / CHANCE[1, 1]) / 200}


def wrong_chance_as_weight():
    """That is a chance. A follower stands for themselves and for others too."""
    return {"mild_weight": CHANCE[1, 0]}


def wrong_coin():
    """That would be the weight if a fair coin had chosen the arms. Here doctors chose."""
    return {"mild_weight": 2}


def wrong_followers_mix():
    """That is for the followers' mix of severe and mild. Is it the whole clinic's mix?"""
    return {"value": reference()["followers_mean"]}


def wrong_treated_as_treat_all():
    """You valued "treat all" by the plain mean of the treated. Were they typical of the clinic?"""
    return {"gain": _value(FOLLOWS) - np.average(MONTHS[:, 1], weights=PATIENTS[:, 1])}


def wrong_against_none():
    """That is the gain over treating nobody. What does the question compare the rule with?"""
    return {"gain": _value(FOLLOWS) - _value(np.array([1, 0]))}


def wrong_rounded_weight():
    """Nearly there. Did you round a weight before using it? Keep it as a fraction."""
    value = (50 * 7 + 1.67 * 90 * 10) / 200
    return {"value": value, "gain": value - _value(np.array([0, 1]))}
