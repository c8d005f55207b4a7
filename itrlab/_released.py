"""Released functions that the library no longer has a use for. Only `old_paths` leads here."""

import numpy as np

from itrlab._support.arrays import Array
from itrlab.identification import inverse_probability_weighting, outcome_regression


def outcome_regression_formula(mu: Array, e: Array) -> float:
    """Return the sum of `outcome_regression`."""
    return float(np.sum(outcome_regression(mu, e)))


def ipw_formula(follows: Array, pi: Array, q: Array, outcome: Array, s_c: Array) -> float:
    """Return the sum of `inverse_probability_weighting`."""
    return float(np.sum(inverse_probability_weighting(follows, pi, q, outcome, s_c)))
