"""Find the patient's influence on each of the two values, and then subtract."""

import numpy as np

from itrbook import tiny

TOLERANCE = 0.05


def reference():
    x, a, y = tiny.trial(traced=True)[["severe", "treated", "months"]].to_numpy().T

    def slope(patient):  # by an imaginary nudge, which has no rounding error
        weights = (1 - 1e-20j) / 8 + 1e-20j * (np.arange(8) == patient)
        drug, placebo = (np.average(y, weights=weights * x * (a == arm)) for arm in (1, 0))
        return (weights @ x * (drug - placebo)).imag / 1e-20

    return {"phi_a": slope(0), "phi_c": slope(2), "phi_e": slope(4)}


def wrong_one_value():
    """That is the influence on the rule's value. The gain has a second value in it."""
    return {"phi_a": -2.5, "phi_c": 0.5, "phi_e": -8.5}


def wrong_no_constant():
    """Influences average to zero. What became of the two constants V?"""
    return {"phi_a": 7, "phi_c": 0, "phi_e": -5}


def wrong_sign():
    """If a severe patient does badly on placebo, does the drug look better or worse?"""
    return {"phi_a": -5.5}


def wrong_no_chance():
    """Only half of the severe patients had each arm. Did you allow for that?"""
    return {"phi_a": 3.5, "phi_e": -2.5}
