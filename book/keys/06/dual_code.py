"""Do your weights add up to 1, and does `weights @ features` give back `means`?"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from itrlab.calibration import entropy_balance

TOLERANCE = 5e-4  # room for an optimiser's default settings


def cases(rng):
    yield np.array([[1.0], [1], [0], [0], [0]]), np.array([0.7])
    yield np.array([[50.0], [70], [60], [60]]), np.array([56.0])
    for n, k in ((5, 1), (6, 2), (12, 2), (9, 3), (25, 3), (40, 4), (150, 2)):
        features = rng.normal(rng.normal(0, 2, k), rng.uniform(0.5, 2, k), (n, k))
        features[:, 1:] += 0.6 * features[:, :1]  # correlated, as covariates are
        tilt = softmax(features @ rng.normal(0, 0.6, k) + rng.normal(0, 0.5, n))
        yield features, tilt @ features  # so that weights exist
    patients = np.column_stack([rng.normal(62, 9, 20).round(), np.arange(20) % 3 == 0])
    yield patients, np.array([68.0, 0.6])
    yield patients, patients.mean(axis=0)  # balanced already


def _multipliers(z):
    return minimize(lambda lam: logsumexp(z @ lam), np.zeros(z.shape[1])).x


def reference(features, means):
    return entropy_balance(features, means)


def right_by_newton(features, means):
    z = (features - means) / features.std(axis=0)
    q = np.full(len(z), 1 / len(z))
    for _ in range(40):
        covariance = np.atleast_2d(np.cov(z.T, aweights=q, ddof=0))
        q = q * np.exp(-0.5 * z @ np.linalg.solve(covariance, q @ z))  # half a step
        q = q / q.sum()
    return q


def right_without_centring(features, means):
    def dual(lam):
        return np.log(np.exp(features @ lam).sum()) - means @ lam

    tilt = np.exp(features @ minimize(dual, np.zeros(len(means)), method="SLSQP", tol=1e-12).x)
    return tilt / tilt.sum()


def wrong_not_centred(features, means):
    """Your weights do not depend on `means`. Which mean are they trying to reach?"""
    return softmax(features @ _multipliers(features))


def wrong_centred_at_source(features, means):
    """Your weights are all equal. Whose means should the weighted source have?"""
    return np.full(len(features), 1 / len(features))


def wrong_multipliers(features, means):
    """Those are the multipliers, one for each feature. Each patient needs a weight."""
    return _multipliers(features - means)


def wrong_not_scaled(features, means):
    """Your weights are in the right proportions. What do they add up to?"""
    z = features - means
    return np.exp(z @ _multipliers(z))


def wrong_mean_one(features, means):
    """Your weights have a mean of 1. Each should be a share of the whole."""
    return len(features) * reference(features, means)


def wrong_sign(features, means):
    """Your weights lean away from the target. Compare the signs in your two exponents."""
    z = features - means
    return softmax(-z @ _multipliers(z))
