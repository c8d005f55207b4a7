"""For each comparison, which patients do the two policies treat differently?"""

from itrlab.inference import Estimate
from itrlab.inference.sensitivity import Sensitivity

TOLERANCE = 0.006


def _tips(shares=(0.4, 0.6), widen=1.0):
    gains = {"none": Estimate(0.8, 0.1 * widen), "all": Estimate(1.5, 0.5 * widen)}
    analysis = Sensitivity(0, gains, dict(zip(gains, shares, strict=True)), None)
    return {"tip": analysis.tipping_point, "tip_with_error": analysis.tipping_point_ci}


def reference():
    tips = _tips()
    return tips | {"still_shown": "yes" if tips["tip_with_error"] > 1.2 else "no"}


def wrong_shares_swapped():
    """For whom does the rule differ from treating nobody: the treated, or the untreated?"""
    return _tips((0.6, 0.4))


def wrong_no_shares():
    """A violation moves a gain only through the patients whom the two policies treat apart."""
    return _tips((1, 1))


def wrong_larger():
    """That erases both gains. How many must go before the rule has lost its advantage?"""
    return {"tip": 1.5 / 0.6}


def wrong_same_comparison():
    """With sampling error, is it still the same comparison that gives way first?"""
    return {"tip_with_error": (0.8 - 1.96 * 0.1) / 0.4}


def wrong_one_standard_error():
    """How many standard errors does a 95% interval reach?"""
    return {"tip_with_error": _tips(widen=1 / 1.96)["tip_with_error"]}


def wrong_estimate_as_truth():
    """Which of your two tipping points says whether a gain is shown, and not only estimated?"""
    return {"still_shown": "yes"}
