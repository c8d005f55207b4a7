"""At each month when something happens, list who is still at risk. Then multiply the chances.

For the area, add up width times height, with widths that total 12 months.
"""

from lifelines import KaplanMeierFitter
from lifelines.utils import restricted_mean_survival_time

from itrbook import tiny

TOLERANCE = {"alive": 0.006, "rmst": 0.02, "weight_b": 0.02}


def _answers(patients):
    curve = KaplanMeierFitter().fit(patients["months"], patients["died"])
    staying = KaplanMeierFitter().fit(patients["months"], 1 - patients["died"])
    return {
        "alive": curve.predict(12),
        "rmst": restricted_mean_survival_time(curve, 12),
        "weight_b": 1 / staying.predict(7.9),
    }


def reference():
    patients = tiny.trial()
    patients.loc["G", "died"] = 0
    return _answers(patients)


def wrong_unchanged():
    """That is the chapter's answer, in which G dies. What happens at month 6 now?"""
    return _answers(tiny.trial())


def wrong_dropped():
    """You left G out from the start. G was seen alive for six months, and that counts."""
    return _answers(tiny.trial().drop("G"))


def wrong_lost_stay_at_risk():
    """You kept the lost patients at risk to the end. Who is still being followed at month 8?"""
    return {"alive": 5 / 8, "rmst": 2 + 7 / 8 + 5 * 6 / 8 + 4 * 5 / 8}


def wrong_last_loss_only():
    """That allows only for the loss of G. Did B have to stay through an earlier one too?"""
    return {"weight_b": 4 / 3}


def wrong_chance():
    """That is B's chance of staying. What weight does it call for?"""
    return {"weight_b": 1 / 2}


def wrong_weighted_outcome():
    """That is B's weighted outcome, W. By what did you multiply B's 8 months?"""
    return {"weight_b": 16}
