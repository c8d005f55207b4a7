"""Draw the effects along a line, and shade those who are treated. What is their mean effect?"""

from scipy.stats import uniform

TOLERANCE = {"kappa": 0.05, "gain_30": 0.0006, "gain_90": 0.0006}

EFFECT = uniform(-1, 4)


def _gain(low, high=3):
    return (EFFECT.cdf(high) - EFFECT.cdf(low)) * (low + high) / 2


def reference():
    kappa = EFFECT.isf(0.3)
    return {"kappa": kappa, "gain_30": _gain(kappa), "gain_90": _gain(max(EFFECT.isf(0.9), 0))}


def wrong_end_of_the_queue():
    """Should 30% of the patients lie below the threshold, or above it?"""
    return {"kappa": EFFECT.ppf(0.3), "gain_30": _gain(EFFECT.ppf(0.3))}


def wrong_per_treated_patient():
    """That is the mean gain of the treated. The value is a mean over all the patients."""
    return {"gain_30": _gain(EFFECT.isf(0.3)) / 0.3, "gain_90": _gain(0) / EFFECT.sf(0)}


def wrong_all_gain_kappa():
    """Only the last patient to be treated gains as little as the threshold."""
    return {"gain_30": 0.3 * EFFECT.isf(0.3)}


def wrong_spends_it_all():
    """You used every place. What does the drug do for the last patients whom you treat?"""
    return {"gain_90": _gain(EFFECT.isf(0.9))}
