"""Test your formulas first. With a tiny hazard, the RMST and Q should both be close to L."""

import numpy as np
from scipy.integrate import quad

TOLERANCE = {"rmst": 0.011, "q_4": 0.011, "gain": 0.016}


def _area(hazard, start=0, end=12):
    return quad(lambda t: np.exp(-hazard * (t - start)), start, end)[0]


def reference():
    return {"rmst": _area(0.1), "q_4": 4 + _area(0.1, 4), "gain": _area(0.05) - _area(0.1)}


def wrong_no_horizon():
    """That counts the whole of life. The outcome stops at the horizon."""
    return {"rmst": 10, "q_4": 14, "gain": 10}


def wrong_time_left():
    """That is the time still to come. Q forecasts the whole outcome, from the start."""
    return {"q_4": _area(0.1, 4)}


def wrong_not_given_survival():
    """Your curve still allows for a death before month 4. This patient was alive then."""
    return {"q_4": 4 + _area(0.1) - _area(0.1, end=4)}


def wrong_horizon_moved():
    """You gave the patient a fresh 12 months. The horizon does not move."""
    return {"q_4": 4 + _area(0.1)}


def wrong_doubled():
    """Halving the hazard does not double the RMST. Find the area under the new curve."""
    return {"gain": _area(0.1)}


def wrong_new_rmst():
    """That is the RMST on the drug. How much of it is gain?"""
    return {"gain": _area(0.05)}
