"""Set the code beside the formula for ACW. What work has already been done inside K?"""

import numpy as np

from itrlab import eif


def cases(rng):
    follows, complete = np.array([True, True, False]), np.array([True, False, True])
    q, pi, k = np.array([0.5, 0.3, 0.2]), np.array([0.5, 0.25, 0.8]), np.array([-2.0, 1, 4])
    yield np.array([6.0, 9]), follows, q, pi, k, complete, np.array([0.5, 0.8, 0.4])
    for n, m in (4, 1), (6, 6), (9, 3), (20, 35), (50, 10), (80, 80):
        follows, complete = rng.permutation(n) < 0.6 * n, rng.permutation(n) < 0.7 * n
        q, pi, k = rng.dirichlet(np.ones(n)), rng.uniform(0.1, 0.9, n), rng.normal(0, 4, n)
        yield rng.uniform(2, 12, m), follows, q, pi, k, complete, rng.uniform(0.2, 1, n)


def reference(predicted, follows, q, pi, k, complete, s_c):
    e = np.full(len(predicted), 1 / len(predicted))
    # At a candidate value of zero, the fitted terms add up to the estimate.
    source, target = eif.efficient_influence_function(follows, pi, q, k, predicted, e, 0)
    return source.sum() + target.sum()


def right_by_loop(predicted, follows, q, pi, k, complete, s_c):
    value = sum(predicted) / len(predicted)
    for i in np.flatnonzero(follows):
        value += k[i] * q[i] / pi[i]
    return value


def wrong_colleague(predicted, follows, q, pi, k, complete, s_c):
    """That is how we repair an outcome for censoring. Does K need the same repair?"""
    return predicted.mean() + np.sum(follows * complete * q * k / pi / s_c)


def wrong_lost_dropped(predicted, follows, q, pi, k, complete, s_c):
    """The weights are mended. Has a lost patient really no K?"""
    return predicted.mean() + np.sum(follows * complete * q * k / pi)


def wrong_weighted_twice(predicted, follows, q, pi, k, complete, s_c):
    """The right patients are in. How many times does the censoring weight now enter?"""
    return predicted.mean() + np.sum(follows * q * k / pi / s_c)


def wrong_complete_weighted(predicted, follows, q, pi, k, complete, s_c):
    """The lost now speak for themselves. Must the others get a further weight for them?"""
    return predicted.mean() + np.sum(follows * q * k / pi / np.where(complete, s_c, 1))


def wrong_everyone(predicted, follows, q, pi, k, complete, s_c):
    """You let in too many. Whose residuals say how patients fare under this rule?"""
    return predicted.mean() + np.sum(q * k / pi)


def wrong_rescaled(predicted, follows, q, pi, k, complete, s_c):
    """You rescaled the followers' weights to add up to 1. The chapter's ACW does not."""
    return predicted.mean() + np.average(k, weights=follows * q / pi)
