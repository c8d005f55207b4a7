"""Draw the curve for a few patients. After each death, what share of the weight is alive?"""

import numpy as np


def cases(rng):
    # Where the curve rests on one half, the weights sum to a power of 2, so nothing is rounded.
    yield np.array([9.0, 3, 10, 14]), np.array([3.0, 3, 1, 1])
    yield np.array([9.0, 3, 6, 14]), np.array([3.0, 3, 1, 1])
    yield np.array([9.0, 2, 14, 5, 7, 2, 11]), np.array([1.0, 3, 2, 3, 1, 2, 4])
    yield np.array([4.0, 1, 3, 2]), np.full(4, 0.25)
    yield np.array([5.0, 5, 5, 1, 8]), np.array([1.0, 1, 1, 3, 3])
    yield np.array([2.0, 7, 4]), np.array([0.1, 0.9, 0.2])
    yield np.array([6.0, 0.5, 4]), np.array([1.0, 9, 2])
    yield np.array([3.0, 1]), np.array([1001.0, 1000])
    yield np.array([3.0, 1]), np.array([1000.0, 1001])
    yield np.array([3.5]), np.array([0.2])
    for n in (2, 5, 12, 31, 60):
        yield rng.exponential(6, n), rng.exponential(3, n)
        yield rng.integers(1, 9, n).astype(float), rng.exponential(0.01, n)


def reference(time, weight):
    return np.quantile(time, 0.5, weights=weight, method="inverted_cdf")


def right_by_running_total(time, weight):
    order = np.argsort(time)
    dead = np.cumsum(weight[order]) / weight.sum()
    return time[order][np.searchsorted(dead, 0.5)]


def _alive(time, weight):
    return (time > time[:, None]) @ weight


def wrong_unweighted(time, weight):
    """Does every patient stand for the same share of the target?"""
    return np.median(time)


def wrong_strictly_below(time, weight):
    """What should happen when the curve is at exactly one half?"""
    return time[_alive(time, weight) < weight.sum() / 2].min()


def wrong_middle_of_the_stretch(time, weight):
    """When the curve rests on one half, you take the middle of that stretch. We do not."""
    return (reference(time, weight) + wrong_strictly_below(time, weight)) / 2


def wrong_unscaled(time, weight):
    """You compare a sum of weights with one half. What do these weights add up to?"""
    return np.sort(time)[np.argmax(weight[np.argsort(time)].cumsum() >= 0.5)]


def wrong_unsorted(time, weight):
    """You go through the patients as they are listed. They are in no order."""
    return time[np.argmax(weight.cumsum() >= weight.sum() / 2)]


def wrong_weights_left_behind(time, weight):
    """You sorted the times. Did each weight move with its patient?"""
    return reference(np.sort(time), weight)


def wrong_mean(time, weight):
    """That is the weighted mean. When does the curve reach one half?"""
    return np.average(time, weights=weight)


def wrong_counts_heads(time, weight):
    """Your curve falls by the same step at every death. Where do the weights come in?"""
    return reference(time, np.ones(len(time)))


def wrong_unscaled_survivors(time, weight):
    """You add up the weight of those still alive. Is that a share of the total?"""
    return time[_alive(time, weight) <= 0.5].min()


def wrong_first_listed(time, weight):
    """The curve is low enough at the time that you return. Is it the earliest such time?"""
    return time[np.argmax(_alive(time, weight) <= weight.sum() / 2)]
