"""If one candidate were right, how likely would one t-statistic be? And all of them together?"""

from itertools import product

import numpy as np
from scipy.stats import norm


def cases(rng):
    yield np.array([1.0, 4]), np.array([0.25, 0.75]), 4.0
    yield np.array([1.0, -4, 0]), np.array([0.25]), 4.0
    yield np.array([-2.5]), np.array([0.5, 0.1, 0.8]), 2.0
    for n, candidates in ((2, 5), (3, 3), (4, 2), (5, 4), (7, 3), (8, 6)):
        t = rng.normal(0, rng.choice([1, 3], n)).clip(-7, 7)
        yield t, rng.uniform(0.02, 0.95, candidates), rng.uniform(0.5, 6)


def _stories(t, chances, slab_sd):
    """The chance that each slope is real, and the density of its t: a row for each candidate."""
    slab = np.outer(chances, np.exp(-((t / slab_sd) ** 2) / 2) / slab_sd)
    density = slab + np.outer(1 - chances, np.exp(-(t**2) / 2))
    return slab / density, density


def _shrunken(t, s, real, weights):
    return np.average(real, axis=0, weights=weights) * s**2 / (s**2 + 1) * t


def reference(t, chances, s):
    real, density = _stories(t, chances, np.hypot(s, 1))
    return _shrunken(t, s, real, density.prod(axis=1))


def right_by_listing_the_real_slopes(t, chances, s):
    real = np.array(list(product([False, True], repeat=len(t))))
    prior = sum(np.where(real, p, 1 - p).prod(axis=1) for p in chances)
    belief = prior * norm.pdf(t, scale=np.sqrt(1 + real * s * s)).prod(axis=1)
    return belief @ real / belief.sum() * t / (1 + 1 / s**2)


def wrong_equal_say(t, chances, s):
    """Your candidates still have an equal say after the data are seen."""
    return _shrunken(t, s, _stories(t, chances, np.hypot(s, 1))[0], None)


def wrong_best_only(t, chances, s):
    """You keep only the best candidate. The others are less likely, but not ruled out."""
    real, density = _stories(t, chances, np.hypot(s, 1))
    return _shrunken(t, s, real, np.arange(len(chances)) == density.prod(axis=1).argmax())


def wrong_added_densities(t, chances, s):
    """You add the densities of the t-statistics. How do independent pieces of evidence combine?"""
    real, density = _stories(t, chances, np.hypot(s, 1))
    return _shrunken(t, s, real, density.sum(axis=1))


def wrong_each_slope_alone(t, chances, s):
    """Each slope weighs the candidates by itself, so it learns nothing from the other slopes."""
    real, density = _stories(t, chances, np.hypot(s, 1))
    return _shrunken(t, s, real, density)


def wrong_average_chance(t, chances, s):
    """You average the candidates, and then shrink once. Average their answers instead."""
    density = _stories(t, chances, np.hypot(s, 1))[1]
    return reference(t, np.array([np.average(chances, weights=density.prod(axis=1))]), s)


def wrong_slab_without_noise(t, chances, s):
    """The t-statistic of a real slope has noise in it, as well as signal."""
    real, density = _stories(t, chances, s)
    return _shrunken(t, s, real, density.prod(axis=1))


def wrong_keeps_all_of_a_real_slope(t, chances, s):
    """You keep the whole of a slope that is surely real. Even that one is partly noise."""
    return reference(t, chances, s) * (s**2 + 1) / s**2
