"""Only the lost patients' outcomes are open. What could they be, given what was seen of them?"""

import numpy as np

TOLERANCE = 0.0051

SHARE, PLACEBO = np.array([0.2, 0.3, 0.2, 0.3]), 7.7


def _mean(lost):
    return SHARE @ [2, lost, 8, 12]


def reference():
    stayed = np.average([8, 12], weights=SHARE[2:])
    return {
        "usual": _mean(stayed),
        "lowest": _mean(4),
        "highest": _mean(12),
        "tipping": (PLACEBO - _mean(0)) / SHARE[1],
    }


def wrong_complete_cases():
    """You dropped the lost patients. Could any of them have died as early as month 2?"""
    return {"usual": _mean(0) / (1 - SHARE[1])}


def wrong_lost_as_dead():
    """That counts each loss as a death. Whom do the lost resemble, if leaving is uninformative?"""
    return {"usual": _mean(4)}


def wrong_no_months():
    """You gave the lost patients no time at all. For how long were they seen alive?"""
    return {"lowest": _mean(0)}


def wrong_only_seen_deaths():
    """Must a lost patient live as long as those who stayed? Nothing now says so."""
    return {"lowest": _mean(8)}


def wrong_beyond_horizon():
    """You gave the lost patients more months than the outcome counts."""
    return {"highest": _mean(16)}


def wrong_from_leaving():
    """That counts from the day on which they left. Count from the start of the trial."""
    return {"tipping": reference()["tipping"] - 4}


def wrong_lost_patients_alone():
    """That is a bound for the lost patients alone. The question asks about the whole arm."""
    return {"lowest": 4, "highest": 12}


def wrong_one_decimal():
    """Very close. Give two decimals."""
    return {"usual": round(reference()["usual"], 1)}
