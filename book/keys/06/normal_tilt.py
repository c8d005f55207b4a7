"""The formula is for a standard normal. How many standard deviations apart are the two means?"""

import numpy as np

TOLERANCE = {"ess": 1.5, "mean_age": 0.06}


def reference():
    return {"ess": 400 * np.exp(-((6 / 8) ** 2)), "mean_age": 60 + 8 * np.sqrt(np.log(4))}


def wrong_not_squared():
    """Look at the exponent. Does the shift enter it as it stands?"""
    return {"ess": 400 * np.exp(-6 / 8), "mean_age": 60 + 8 * np.log(4)}


def wrong_halved():
    """Your exponent is too small. The sum needs the mean of the weight's square."""
    return {"ess": 400 * np.exp(-((6 / 8) ** 2) / 2), "mean_age": 60 + 8 * np.sqrt(2 * np.log(4))}


def wrong_years():
    """The shift is counted in standard deviations, and you have taken it for years."""
    return {"ess": 400 * np.exp(-36), "mean_age": 60 + np.sqrt(np.log(4))}


def wrong_gap():
    """That is how far the mean can move. Give the age that it reaches."""
    return {"mean_age": 8 * np.sqrt(np.log(4))}
