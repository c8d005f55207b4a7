"""Find the hazard first. How low must the true curve be when the estimate reaches one half?"""

import numpy as np

TOLERANCE = 0.007

HAZARD = np.log(2) / 4


def _delays(hazard, error=0.05):
    return {"approximate": 2 * error / hazard, "exact": -np.log(1 - 2 * error) / hazard}


def reference():
    return _delays(HAZARD)


def wrong_mean_for_median():
    """You used the hazard that gives a mean of 4 years. Here 4 is the median."""
    return _delays(1 / 4)


def wrong_common_logarithm():
    """Use natural logarithms."""
    return {"approximate": _delays(np.log10(2) / 4)["approximate"]}


def wrong_lost_the_two():
    """A factor is missing. The error is added to a curve at one half, and not at 1."""
    return _delays(HAZARD, 0.025)


def wrong_curve_too_low():
    """That is how far the median moves when the estimated curve is too low."""
    return {"exact": np.log(1.1) / HAZARD}


def wrong_the_median_itself():
    """That is the estimated median. By how much is it late?"""
    return {name: 4 + delay for name, delay in reference().items()}
