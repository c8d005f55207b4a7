"""Think of the rows that the rule leaves untreated. Where do they lie, once x is sorted?"""

import numpy as np
import pandas as pd


def cases(rng):
    x, gain = np.array([4.0, 1, 2, 2, 3, 5]), np.array([1.0, 3, 4, -9, 2, -2])
    yield x, gain
    yield x, np.abs(gain)  # treat everyone
    yield x, -np.abs(gain)  # treat nobody
    for side in (1, -1):  # one end only
        yield side * np.array([1.0, 2, 3]), np.array([2.0, -1, -3])
    yield np.array([0.0, 0, 0]), np.array([5.0, -8, 5])
    yield np.array([-2.0]), np.array([0.25])
    yield np.array([0.5, 0.501, -1, 2]), np.array([-3.0, 0.5, 1, 1])  # close, but not tied
    for n in (7, 12, 25, 40):
        yield rng.integers(-4, 5, n) / 2, rng.normal(0.2, 2, n)
        x = rng.normal(size=n)
        yield x, rng.normal(x**2 - 0.6, 1.5)


def _merged(x, gain):
    return pd.Series(gain).groupby(x).sum().to_numpy()


def _one_end(totals):
    return max(totals.cumsum().max(), 0)


def _worst_run(totals):
    running = np.append(0, totals.cumsum())
    return (running - np.maximum.accumulate(running)).min()


def reference(x, gain):
    cuts = [-np.inf, *np.unique(x), np.inf]
    return max(gain[(x <= a) | (x >= b)].sum() for a in cuts for b in cuts)


def right_by_one_pass(x, gain):
    worst = ending_here = 0
    for level in sorted(set(x)):
        ending_here = min(ending_here, 0) + gain[x == level].sum()
        worst = min(worst, ending_here)
    return gain.sum() - worst


def wrong_ends_overlap(x, gain):
    """You chose each end on its own. If the two overlap, some rows are counted twice."""
    return _one_end(_merged(x, gain)) + _one_end(_merged(x, gain)[::-1])


def wrong_one_end(x, gain):
    """You took the better of the two ends. A rule may treat both."""
    return max(_one_end(_merged(x, gain)), _one_end(_merged(x, gain)[::-1]))


def wrong_parts_ties(x, gain):
    """One of your cut-offs parts rows with equal x."""
    return gain.sum() - _worst_run(gain[np.argsort(x)])


def wrong_middle(x, gain):
    """You found the best middle to treat. These rules treat the ends."""
    return -_worst_run(-_merged(x, gain))


def wrong_both_ends_forced(x, gain):
    """Your rules always treat the lowest x and the highest. Either end may be empty."""
    return gain.sum() - _worst_run(_merged(x, gain)[1:-1])


def wrong_any_groups(x, gain):
    """You took every value of x whose total is positive. The untreated must lie together."""
    return _merged(x, gain).clip(0).sum()
