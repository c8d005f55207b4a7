"""Write the gap in terms of two means that have no patients in common."""

import numpy as np


def cases(rng):
    yield np.array([1.0, 5, -2, 0, 2]), np.array([True, True, False, False, False])
    yield np.array([4.0, -1, 0, 3]), np.array([False, True, True, False])
    for n, size in ((6, 4), (9, 2), (12, 10), (25, 8), (40, 20), (90, 70), (200, 31)):
        member = rng.permutation(n) < size
        means, sds = rng.normal(0, 3, 2), rng.uniform(1, 9, 2)
        yield rng.normal(means[1 * member], sds[1 * member]), member


def _gap(phi, member):
    return phi[member].mean() - phi.mean()


def _variance(readings, ddof=1):
    return readings.var(ddof=ddof) / len(readings)


def _between(phi, member, ddof=1):
    return np.sqrt(_variance(phi[member], ddof) + _variance(phi[~member], ddof))


def reference(phi, member):
    return _gap(phi, member), np.mean(~member) * _between(phi, member)


def right_as_a_weighted_sum(phi, member):
    weight = member / member.sum() - 1 / len(phi)
    variance = np.where(member, np.var(phi[member], ddof=1), np.var(phi[~member], ddof=1))
    return weight @ phi, np.sqrt(weight**2 @ variance)


def wrong_independent(phi, member):
    """The gap is right. When may the variances of two means be added?"""
    return _gap(phi, member), np.sqrt(_variance(phi[member]) + _variance(phi))


def wrong_whole_trial_known(phi, member):
    """You treat the whole trial's mean as a known number. It moves with the subgroup's."""
    return _gap(phi, member), np.sqrt(_variance(phi[member]))


def wrong_other_question(phi, member):
    """That compares the subgroup with everyone else. It is sound, but a different gap."""
    return phi[member].mean() - phi[~member].mean(), _between(phi, member)


def wrong_error_of_another_gap(phi, member):
    """Your standard error is that of the gap to everyone else. Is your gap as large as that one?"""
    return _gap(phi, member), _between(phi, member)


def wrong_share(phi, member):
    """Try a subgroup that holds nearly the whole trial. Can its gap vary as much as you say?"""
    return _gap(phi, member), member.mean() * _between(phi, member)


def wrong_one_variance(phi, member):
    """You use one variance for all the readings. The two groups may have different ones."""
    return _gap(phi, member), np.sqrt(phi.var(ddof=1) * (1 / member.sum() - 1 / len(phi)))


def wrong_whole_variance(phi, member):
    """You allow for the overlap. Now build the whole mean's variance from the two groups' own."""
    own = _variance(phi[member])
    return _gap(phi, member), np.sqrt(own + _variance(phi) - 2 * member.mean() * own)


def wrong_divisor(phi, member):
    """Nearly. Look at what your variances divide by."""
    return _gap(phi, member), np.mean(~member) * _between(phi, member, ddof=0)
