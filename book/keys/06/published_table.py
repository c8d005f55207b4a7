"""Work out the weighted mean and standard deviation that your weights give. Are both right?"""

import numpy as np
from scipy.optimize import root
from scipy.special import softmax

from itrlab.calibration import entropy_balance

TOLERANCE = 1e-4


def cases(rng):
    yield np.array([40.0, 50, 60, 70, 80]), 65.0, 10.0
    for n, shift, ratio in ((12, 0.3, 0.8), (30, -0.4, 0.7), (45, 0.2, 1.1), (80, 0.6, 0.9)):
        age = rng.normal(rng.uniform(45, 70), rng.uniform(6, 12), n).round()
        yield age, age.mean() + shift * age.std(), ratio * age.std()
    skewed = 30 + rng.gamma(3, 6, 60)
    yield skewed, 52.5, 11.0
    yield skewed, skewed.mean(), 7.5  # only the spread differs


def _balance(age, mean, second, goal):
    return entropy_balance(np.column_stack([age, second]), np.array([mean, goal]))


def reference(age, mean, sd):
    return _balance(age, mean, age**2, mean**2 + sd**2)


def right_by_equations(age, mean, sd):
    u = (age - mean) / sd
    z = np.column_stack([u, u**2 - 1])
    return softmax(z @ root(lambda lam: softmax(z @ lam) @ z, [0, 0]).x)


def wrong_about_the_trial(age, mean, sd):
    """The mean is right, but the weighted ages vary too little. A spread is about which centre?"""
    return _balance(age, mean, (age - age.mean()) ** 2, sd**2)


def wrong_mean_only(age, mean, sd):
    """Your weights match the mean, and make no use of `sd`."""
    return entropy_balance(age[:, None], np.array([mean]))


def wrong_sd_for_variance(age, mean, sd):
    """You asked a squared distance to average `sd`. Are the two in the same units?"""
    return _balance(age, mean, (age - mean) ** 2, sd)


def wrong_absolute_distance(age, mean, sd):
    """You balanced the mean absolute distance, which is not the standard deviation."""
    return _balance(age, mean, np.abs(age - mean), sd)


def wrong_shift_subtracted(age, mean, sd):
    """You allowed for the gap between the means, and the spread got worse. Check the sign."""
    return _balance(age, mean, (age - age.mean()) ** 2, sd**2 - (mean - age.mean()) ** 2)


def wrong_sample_variance(age, mean, sd):
    """Very close. The question's standard deviation has no correction for the sample's size."""
    return _balance(age, mean, (age - mean) ** 2, sd**2 * (len(age) - 1) / len(age))
