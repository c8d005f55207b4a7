"""Find each sample's part of the variance first. Which part does each plan shrink, and how far?"""

import numpy as np

TOLERANCE = 0.006
TRIAL, HOSPITAL = 400 * 0.02**2, 100 * 0.03**2


def _answers(now, with_trial, with_records):
    return {"se_now": now, "se_trial": with_trial, "se_records": with_records}


def reference():
    errors = np.sqrt([TRIAL + HOSPITAL, TRIAL * 400 / 500 + HOSPITAL, TRIAL + HOSPITAL * 100 / 400])
    return _answers(*errors) | {"plan": "trial" if errors[1] < errors[2] else "records"}


def wrong_variance():
    """That is a variance. A standard error is in months."""
    return _answers(TRIAL + HOSPITAL, TRIAL * 0.8 + HOSPITAL, TRIAL + HOSPITAL / 4)


def wrong_added_errors():
    """You added the two samples' standard errors. What adds, for independent samples?"""
    return _answers(0.4 + 0.3, 0.4 * 0.8**0.5 + 0.3, 0.4 + 0.15)


def wrong_same_terms():
    """More patients made your error larger. Each term shrinks when its sample grows."""
    return {
        "se_trial": np.sqrt(500 * 0.02**2 + HOSPITAL),
        "se_records": np.sqrt(TRIAL + 400 * 0.03**2),
    }


def wrong_both_parts_shrink():
    """You shrank the whole variance. A plan helps only the sample that it enlarges."""
    return {"se_trial": 0.5 * 0.8**0.5, "se_records": 0.5 / 2}


def wrong_larger_part():
    """The trial's part is the larger. But how much of each part can the money remove?"""
    return {"plan": "trial"}
