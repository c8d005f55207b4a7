"""Try your function on the chapter's 15, 16 and 17, and compare each step with the text."""

import numpy as np

from itrlab.inference import pool


def cases(rng):
    yield np.array([15.0, 19, 14]), np.array([1.0, 2, 2])
    for splits in (2, 3, 4, 7, 10, 25):
        yield rng.normal(rng.normal(0, 5), 2, splits), rng.uniform(0.2, 3, splits)
    yield np.full(4, -1.5), np.array([0.5, 1, 1, 2])  # splits that agree
    yield np.array([-3.0, -1, -1]), np.full(3, 0.1)


def reference(estimates, errors):
    (pooled,) = pool(estimates[:, None], errors[:, None] ** 2)
    return pooled.estimate, pooled.se


def right_by_sums(estimates, errors):
    count = len(estimates)
    centre = sum(estimates) / count
    squares = sum((estimate - centre) ** 2 for estimate in estimates)
    return [centre, ((errors @ errors + squares * (count + 1) / (count - 1)) / count) ** 0.5]


def _pooled(estimates, within, times, ddof=1):
    return estimates.mean(), np.sqrt(within + times * estimates.var(ddof=ddof))


def wrong_variance(estimates, errors):
    """Your second number is the variance, and not the standard error."""
    return estimates.mean(), reference(estimates, errors)[1] ** 2


def wrong_within_only(estimates, errors):
    """Your error would be the same however much the splits disagreed."""
    return _pooled(estimates, np.mean(errors**2), 0)


def wrong_mean_error(estimates, errors):
    """You averaged the standard errors before you squared them. Does the order matter?"""
    return _pooled(estimates, errors.mean() ** 2, 1 + 1 / len(errors))


def wrong_errors_as_variances(estimates, errors):
    """You used `errors` as if it held variances."""
    return _pooled(estimates, errors.mean(), 1 + 1 / len(errors))


def wrong_ddof(estimates, errors):
    """Your variance between the splits is too small. What does NumPy divide by, unless told?"""
    return _pooled(estimates, np.mean(errors**2), 1 + 1 / len(errors), 0)


def wrong_margin_only(estimates, errors):
    """You added the margin. The mean of a few splits has some noise of its own as well."""
    return _pooled(estimates, np.mean(errors**2), 1)


def wrong_no_margin(estimates, errors):
    """You allowed for the noise in the splits' mean. Where is the margin for linked errors?"""
    return _pooled(estimates, np.mean(errors**2), 1 / len(errors))


def wrong_order(estimates, errors):
    """Both numbers are right. Which was to come first?"""
    return reference(estimates, errors)[::-1]
