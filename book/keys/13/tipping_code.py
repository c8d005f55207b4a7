"""For each comparison, whom do the two policies treat differently? Is there anybody?"""

import numpy as np

from itrlab.inference import Estimate
from itrlab.inference.sensitivity import Sensitivity


def cases(rng):
    yield from [(0.3, 0.4, 0.2), (0.1, 0.9, 0.25), (0.3, -0.1, 0.5), (-0.2, 0.6, 0.7)]
    yield from [(-0.4, -0.1, 0.3), (0.0, 0.5, 0.4), (40.0, 0.2, 0.996), (0.01, 9.0, 0.004)]
    yield from [(0.7, 0.0, 1.0), (0.0, 250.0, 0.0), (-0.7, 0.0, 1.0), (0.0, -0.3, 0.0)]
    for _ in range(6):
        yield (*rng.uniform(0.1, 30, 2).round(1).tolist(), round(rng.uniform(0.05, 0.95), 2))


def _tip(gain_over_none, gain_over_all, *shares):
    gains = {"none": Estimate(gain_over_none), "all": Estimate(gain_over_all)}
    return Sensitivity(0, gains, dict(zip(gains, shares, strict=True)), None).tipping_point


def reference(gain_over_none, gain_over_all, treated_share):
    return _tip(gain_over_none, gain_over_all, treated_share, 1 - treated_share)


def right_by_bisection(gain_over_none, gain_over_all, treated_share):
    holds, fails = 0, 1e4
    while fails - holds > 1e-9:
        delta = (holds + fails) / 2
        if gain_over_none < delta * treated_share or gain_over_all < delta * (1 - treated_share):
            fails = delta
        else:
            holds = delta
    return holds


def _ratios(gain_over_none, gain_over_all, treated_share):
    pairs = (gain_over_none, treated_share), (gain_over_all, 1 - treated_share)
    return [gain / share for gain, share in pairs if share]


def wrong_negative(gain_over_none, gain_over_all, treated_share):
    """Your tipping point can be negative. Is there an advantage to lose in that case?"""
    return min(_ratios(gain_over_none, gain_over_all, treated_share))


def wrong_larger(gain_over_none, gain_over_all, treated_share):
    """That erases both gains. How many must go before the rule has lost its advantage?"""
    return max(0, *_ratios(gain_over_none, gain_over_all, treated_share))


def wrong_shares_swapped(gain_over_none, gain_over_all, treated_share):
    """For whom does the rule differ from treating nobody: the treated, or the untreated?"""
    return _tip(gain_over_none, gain_over_all, 1 - treated_share, treated_share)


def wrong_divides_by_zero(gain_over_none, gain_over_all, treated_share):
    """You divide by zero when the rule treats everyone, or nobody. Which comparison is left?"""
    return max(0, min(gain_over_none / treated_share, gain_over_all / (1 - treated_share)))


def wrong_zero_against_itself(gain_over_none, gain_over_all, treated_share):
    """You return 0 whenever the rule treats everyone, or nobody. It may still beat the other."""
    return reference(gain_over_none, gain_over_all, treated_share) * (0 < treated_share < 1)


def wrong_size_of_loss(gain_over_none, gain_over_all, treated_share):
    """You treated a loss as if it were a gain of the same size."""
    return np.abs(_ratios(gain_over_none, gain_over_all, treated_share)).min()


def wrong_swapped_in_the_formula(gain_over_none, gain_over_all, treated_share):
    """Your special cases are right. Otherwise, which share should divide which gain?"""
    share = 1 - treated_share if 0 < treated_share < 1 else treated_share
    return reference(gain_over_none, gain_over_all, share)


def wrong_larger_in_the_formula(gain_over_none, gain_over_all, treated_share):
    """Your special cases are right. Otherwise, must both gains go before the advantage is lost?"""
    ratios = _ratios(gain_over_none, gain_over_all, treated_share)
    return max(ratios) if min(ratios) >= 0 else 0


def wrong_negative_for_one_arm(gain_over_none, gain_over_all, treated_share):
    """A rule that treats everyone, or nobody, can have a negative gain too. What then?"""
    least = min(_ratios(gain_over_none, gain_over_all, treated_share))
    return max(least, 0) if 0 < treated_share < 1 else least
