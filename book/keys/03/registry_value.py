"""Take one follower on each arm. What is each predicted, and for how many does each stand?"""

import numpy as np


def cases(rng):
    y, a = np.array([2.0, 8, 3, 9]), np.array([0, 0, 1, 1])
    mu, p = np.array([[4.0, 6], [5, 7], [6, 4], [7, 8]]), np.array([0.2, 0.5, 0.25, 0.8])
    yield y, a, np.array([0, 1, 1, 0]), mu, p
    for n in (2, 3, 8, 15, 40, 90):
        chance = rng.uniform(0.05, 0.95, n)
        arms, d = rng.binomial(1, chance), rng.integers(2, size=n)
        yield rng.normal(4, 5, n), arms, d, rng.normal(4, 4, (n, 2)), chance
    for d in (0 * a, 0 * a + 1, a, 1 - a):  # none, all, everyone follows, nobody does
        yield y, a, d, mu, p
    yield y, a, a, mu, np.array([0.995, 0.002, 0.004, 0.999])


def _parts(y, a, d, mu):
    """Return the predictions under the rule, and the residuals of its followers."""
    predicted = np.choose(d, mu.T)
    return predicted, (a == d) * (y - predicted)


def _chance(d, propensity):
    return np.where(d == 1, propensity, 1 - propensity)


def reference(y, a, d, mu, propensity):
    predicted, residual = _parts(y, a, d, mu)
    return np.mean(predicted + residual / _chance(d, propensity))


def right_by_table(y, a, d, mu, propensity):
    control = mu[:, 0] + (1 - a) * (y - mu[:, 0]) / (1 - propensity)
    treated = mu[:, 1] + a * (y - mu[:, 1]) / propensity
    return (control.sum() + d @ (treated - control)) / len(y)


def wrong_propensity_for_all(y, a, d, mu, propensity):
    """Take an untreated follower with a propensity of 0.1. For how many should they speak?"""
    predicted, residual = _parts(y, a, d, mu)
    return np.mean(predicted + residual / propensity)


def wrong_flipped_for_all(y, a, d, mu, propensity):
    """Your untreated followers are right. What about the treated ones?"""
    return wrong_propensity_for_all(y, a, d, mu, 1 - propensity)


def wrong_other_arm(y, a, d, mu, propensity):
    """Each follower is weighted by the chance of the arm that they did not get."""
    return reference(y, a, d, mu, 1 - propensity)


def wrong_only_treated(y, a, d, mu, propensity):
    """Only the treated correct your predictions. Can an untreated patient follow the rule?"""
    predicted, residual = _parts(y, a, d, mu)
    return np.mean(predicted + a * residual / propensity)


def wrong_no_correction(y, a, d, mu, propensity):
    """That is prediction alone. What protects it if the outcome model is wrong?"""
    return _parts(y, a, d, mu)[0].mean()


def wrong_everyone_corrects(y, a, d, mu, propensity):
    """All your patients have a residual. Whose outcome shows what happens under the rule?"""
    predicted, _ = _parts(y, a, d, mu)
    return np.mean(predicted + (y - predicted) / _chance(a, propensity))


def wrong_normalised(y, a, d, mu, propensity):
    """Your chances are right, but you scaled the weights to sum to 1. The equation does not."""
    predicted, residual = _parts(y, a, d, mu)
    weight = (a == d) / _chance(d, propensity)
    return predicted.mean() + weight @ residual / weight.sum()


def wrong_predicted_as_treated(y, a, d, mu, propensity):
    """You predict under the arm that each patient got. Which arm does the rule give them?"""
    predicted = np.choose(a, mu.T)
    return np.mean(predicted + (a == d) * (y - predicted) / _chance(d, propensity))
