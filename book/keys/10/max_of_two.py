"""Find the standard deviation of the difference first. The two estimates share their patients."""

import numpy as np

TOLERANCE = 0.008


def _bias(variance):
    return np.sqrt(variance / (2 * np.pi))


def reference():
    return {"bias": _bias(2 * 1.5**2 * (1 - 0.6))}


def wrong_independent():
    """That is the bias for independent estimates. These two are correlated."""
    return {"bias": _bias(2 * 1.5**2)}


def wrong_one_estimate():
    """You used the standard error of one estimate. What does s stand for?"""
    return {"bias": _bias(1.5**2)}


def wrong_sign():
    """Two slips give that number. Check the covariance's sign, and that you kept each half."""
    return {"bias": _bias(2 * 1.5**2 * (1 + 0.6))}


def wrong_covariance_once():
    """How many times does the covariance enter the variance of a difference?"""
    return {"bias": _bias(1.5**2 * (2 - 0.6))}


def wrong_variance_as_s():
    """You used the variance of the difference where its standard deviation belongs."""
    return {"bias": _bias((2 * 1.5**2 * (1 - 0.6)) ** 2)}
