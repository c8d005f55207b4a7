"""Whose mean does the residual use, and who should get zero?"""

import numpy as np


def cases(rng):
    yield np.array([1.0, 7, 4, 12, 10]), np.array([True, False, True, False, True])
    for n, share in (4, 0.5), (7, 0.3), (12, 0.8), (25, 0.1), (40, 0.6):
        member = rng.permutation(n) < max(2, n * share)
        yield rng.normal(1, 4, n) + 3 * member, member
    yield np.array([0.0, 3, 3, 9, 0, -2]), np.array([True, True, True, True, False, False])
    yield np.array([2.0, 5, 11]), np.array([True, True, True])
    yield np.array([2.0, 5, 11]), np.array([False, True, False])
    yield np.array([2, 8, 10, 4, 9]), np.array([True, False, True, True, False])  # integers


def reference(y, member):
    # The definition itself. An imaginary nudge finds a slope with no rounding error.
    n, nudge = len(y), 1e-20j
    weights = ((1 - nudge) / n + nudge * np.eye(n)) * member
    return (weights @ y / weights.sum(axis=1)).imag / nudge.imag


def right_by_loop(y, member):
    inside = [value for value, kept in zip(y, member, strict=True) if kept]
    mean, rarity = sum(inside) / len(inside), len(y) / len(inside)
    return [rarity * (value - mean) if kept else 0 for value, kept in zip(y, member, strict=True)]


def wrong_residuals(y, member):
    """Those are the members' residuals. Does it matter how rare the group is?"""
    return member * (y - y[member].mean())


def wrong_outsiders(y, member):
    """Can a patient outside the group move its mean?"""
    return (y - y[member].mean()) / member.mean()


def wrong_overall_mean(y, member):
    """You measured each residual from the mean of everyone. Which mean is being moved?"""
    return member * (y - y.mean()) / member.mean()


def wrong_count(y, member):
    """You used the number of patients in the group. Is that what E[Z] means?"""
    return member * (y - y[member].mean()) / member.sum()


def wrong_zeros_averaged(y, member):
    """Your group's mean counts each outsider as an outcome of zero."""
    return member * (y - np.mean(member * y)) / member.mean()


def wrong_members_only(y, member):
    """You returned the members alone. Every patient needs an entry."""
    return (y[member] - y[member].mean()) / member.mean()


def wrong_integers(y, member):
    """Your influences lose their decimals when `y` holds integers. Is your array of floats?"""
    return reference(y, member).astype(y.dtype)
