"""Which of the terms are independent of one another, and which come from the same patient?"""

import numpy as np


def cases(rng):
    yield np.array([1.0, -2, 1]), np.array([1.0, 0, -1]), np.array([2.0, -2]), np.array([1.0, -1])
    for n, m in (2, 5), (6, 3), (10, 10), (40, 15), (25, 80), (100, 30):
        # Where the rule gives placebo the two source terms agree. Elsewhere one of them is zero.
        noise, arm, d = rng.normal(1, 9, n) / n, np.arange(n) % 2, rng.random(n) < 0.6
        none = rng.normal(0, 3, m) / m
        rule = none + (rng.random(m) < 0.6) * rng.normal(2, 2, m) / m
        yield noise * (arm == d), noise * (arm == 0), rule - rule.mean(), none - none.mean()
    same = np.array([0.5, 0, -0.25, 1]), np.array([0.25, 0.5, -0.75])  # a rule that treats nobody
    yield same[0], same[0].copy(), same[1], same[1].copy()


def _variance(*samples, ddof=1):
    return sum(len(terms) * terms.var(ddof=ddof) for terms in samples)


def reference(s_rule, s_none, r_rule, r_none):
    return np.sqrt(_variance(s_rule - s_none, r_rule - r_none))


def right_by_covariance(s_rule, s_none, r_rule, r_none):
    total = len(s_rule) * np.cov(s_rule, s_none) + len(r_rule) * np.cov(r_rule, r_none)
    return (total[0, 0] + total[1, 1] - 2 * total[0, 1]) ** 0.5


def wrong_independent(s_rule, s_none, r_rule, r_none):
    """Variances add for independent estimates. Which patients does each of the values use?"""
    return np.sqrt(_variance(s_rule, s_none, r_rule, r_none))


def wrong_variances_subtracted(s_rule, s_none, r_rule, r_none):
    """The variance of a difference is not the difference of the variances."""
    return np.sqrt(_variance(s_rule, r_rule) - _variance(s_none, r_none))


def wrong_source_paired(s_rule, s_none, r_rule, r_none):
    """The trial's part is mended. Do the two values share the target's patients too?"""
    return np.sqrt(_variance(s_rule - s_none, r_rule, r_none))


def wrong_source_only(s_rule, s_none, r_rule, r_none):
    """You left out the target. Another target sample would give another gain."""
    return np.sqrt(_variance(s_rule - s_none))


def wrong_one_sample(s_rule, s_none, r_rule, r_none):
    """You pooled the trial and the target. They are separate samples, each of its own size."""
    return np.sqrt(_variance(np.append(s_rule - s_none, r_rule - r_none)))


def wrong_errors_added(s_rule, s_none, r_rule, r_none):
    """You added the two samples' standard errors. What is it that adds?"""
    return np.sqrt(_variance(s_rule - s_none)) + np.sqrt(_variance(r_rule - r_none))


def wrong_ddof(s_rule, s_none, r_rule, r_none):
    """Nearly. The question asks for sample variances, which are not NumPy's default."""
    return np.sqrt(_variance(s_rule - s_none, r_rule - r_none, ddof=0))


def wrong_variance(s_rule, s_none, r_rule, r_none):
    """That is the gain's variance. The question asks for its standard error."""
    return _variance(s_rule - s_none, r_rule - r_none)


def wrong_one_size(s_rule, s_none, r_rule, r_none):
    """You used the trial's size twice. How many terms does the target have?"""
    return np.sqrt(len(s_rule) * ((s_rule - s_none).var(ddof=1) + (r_rule - r_none).var(ddof=1)))
