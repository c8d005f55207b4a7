"""To relapse at a time, what must a patient have escaped until then? Integrate over the times."""

import numpy as np
from scipy.integrate import quad

TOLERANCE = 0.0012
A, L = 0.2, 5
DEATH = {"placebo": 0.05, "drug": 0.25}


def _incidence(b):
    return quad(lambda t: A * np.exp(-(A + b) * t), 0, L)[0]


def reference():
    return {arm: _incidence(b) for arm, b in DEATH.items()} | {"mistaken": _incidence(0)}


def wrong_either_event():
    """That is the chance of either event. Only some of those events are relapses."""
    return {arm: 1 - np.exp(-(A + b) * L) for arm, b in DEATH.items()}


def wrong_no_horizon():
    """That is the chance of ever relapsing. Stop at the horizon."""
    return {arm: A / (A + b) for arm, b in DEATH.items()}


def wrong_no_deaths():
    """In your answer the dead can still relapse."""
    return dict.fromkeys(DEATH, _incidence(0))


def wrong_other_cause():
    """That is the cumulative incidence of death."""
    return {arm: _incidence(b) * b / A for arm, b in DEATH.items()}


def wrong_curve_itself():
    """That is the height of the Kaplan-Meier curve. We want its chance of a relapse."""
    return {"mistaken": np.exp(-A * L)}
