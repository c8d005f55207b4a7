"""List every group that a threshold can treat in a small case, and add up the gains of each."""

import numpy as np
import pandas as pd


def cases(rng):
    x, gain = np.array([3.0, 1, 2, 2, 4, 2, 0]), np.array([2.0, -3, 4, -9, 1, 4, 1])
    yield x, gain
    yield x, -np.abs(gain)  # treat nobody
    yield x, np.abs(gain)  # treat everyone
    yield np.array([1.0, 1, 1]), np.array([5.0, -8, 5])
    yield np.array([-2.0]), np.array([0.25])
    yield np.array([0.5, 0.501, -1]), np.array([-3.0, 0.5, 1])  # close, but not tied
    for n in (6, 11, 20, 40, 75):
        yield rng.integers(-3, 4, n) / 2, rng.normal(0.2, 2, n)
        yield rng.normal(size=n), rng.normal(0, 2, n)


def _merged(x, gain):
    return pd.Series(gain).groupby(x).sum().to_numpy()


def reference(x, gain):
    return max(gain[x >= c].sum() for c in [*x, np.inf])


def right_by_sorting(x, gain):
    order = np.argsort(x)
    left_out = np.append(0, gain[order].cumsum())
    may_stop = np.diff(x[order], prepend=-np.inf, append=np.inf) > 0
    return gain.sum() - left_out[may_stop].min()


def wrong_parts_ties(x, gain):
    """Your threshold parts rows with equal x."""
    return max(gain[np.argsort(-x)].cumsum().max(), 0)


def wrong_parts_ties_reversed(x, gain):
    """Your running total may stop between two rows with equal x. Can a threshold?"""
    return max(gain[np.argsort(x)[::-1]].cumsum().max(), 0)


def wrong_must_treat(x, gain):
    """Your answer can be negative. Which rule have you left out?"""
    return _merged(x, gain)[::-1].cumsum().max()


def wrong_cannot_treat_all(x, gain):
    """Your rules always leave the lowest x untreated. Must they?"""
    return max(gain[x > c].sum() for c in x)


def wrong_from_below(x, gain):
    """You treat the rows with a low x. Which end should the running total start from?"""
    return max(_merged(x, gain).cumsum().max(), 0)


def wrong_any_groups(x, gain):
    """You took every value of x whose total is positive. A threshold cannot skip a value."""
    return _merged(x, gain).clip(0).sum()
