"""Try your function on the tiny trial's terms, and compare each step with the chapter's."""

import numpy as np


def cases(rng):
    yield np.array([4.0, 0, -2, 6, 3, 5]), np.array([4.0, 2, 0, 0, 1, 5]), 4
    for n, m in ((2, 2), (3, 9), (8, 4), (40, 15), (25, 70), (200, 30)):
        first = np.append(rng.normal(0, 2, n), rng.normal(3, 1, m))
        other = np.append(rng.normal(0.5, 1, n), rng.normal(2, 2, m))
        yield first, np.where(rng.random(n + m) < 0.3, first, other), n
    yield first, first.copy(), n  # two policies that always agree


def _variances(terms, n, ddof=1):
    return np.array([len(part) * part.var(ddof=ddof) for part in (terms[:n], terms[n:])])


def reference(first, second, n):
    return np.sqrt(_variances(first - second, n).sum())


def right_by_covariance(first, second, n):
    total = 0
    for rows in (slice(n), slice(n, None)):
        c = np.cov(first[rows], second[rows])
        total += len(first[rows]) * (c[0, 0] + c[1, 1] - 2 * c[0, 1])
    return abs(total) ** 0.5


def wrong_unpaired(first, second, n):
    """The two values share their patients. Are their errors independent?"""
    return np.hypot(reference(first, 0, n), reference(second, 0, n))


def wrong_one_sample(first, second, n):
    """You treated all the rows as one sample. Do both samples' terms have the same mean?"""
    return np.sqrt(len(first)) * np.std(first - second, ddof=1)


def wrong_ddof(first, second, n):
    """Your answer is a little too small. What does NumPy's variance divide by, unless told?"""
    return np.sqrt(_variances(first - second, n, 0).sum())


def wrong_error_of_a_mean(first, second, n):
    """That would suit a mean of the terms. Is ACW's estimate their mean?"""
    return np.sqrt(np.sum(_variances(first - second, n) / np.array([n, len(first) - n]) ** 2))


def wrong_added_errors(first, second, n):
    """You added the two samples' standard errors. What adds, for independent samples?"""
    return np.sqrt(_variances(first - second, n)).sum()


def wrong_source_only(first, second, n):
    """You left out the target. It is a sample too, with luck of its own."""
    return np.sqrt(_variances(first - second, n)[0])


def wrong_variance(first, second, n):
    """That is the variance, and not the standard error."""
    return reference(first, second, n) ** 2
