"""How much would six such means vary by noise alone? And whose patients is the gain for?"""

import numpy as np

TOLERANCE = {"kept": 5e-5, "tablet_gain": 3e-4}


def _effects(trial, ddof=1):
    """Return the six effects, and the signal's share, from a one-way analysis of variance."""
    kind, reading = trial["type"].to_numpy() - 1, (trial["tablet"] - trial["usual"]).to_numpy()
    effects = np.bincount(kind, reading) / np.bincount(kind)
    between = np.sum((effects[kind] - reading.mean()) ** 2) / (6 - ddof)
    within = np.sum((reading - effects[kind]) ** 2) / (len(kind) - 6)
    return effects, 1 - within / between


def _figures(effects, kept, counts):
    shrunken = kept * effects + (1 - kept) * effects.mean()
    return {"kept": kept, "tablet_gain": np.average(np.maximum(shrunken, 0), weights=counts)}


def reference(trial, clinic, weight, budget):
    return _figures(*_effects(trial), clinic["patients"])


def wrong_noise_kept(trial, clinic, weight, budget):
    """You kept the share of the variance that is noise."""
    effects, kept = _effects(trial)
    return _figures(effects, 1 - kept, clinic["patients"])


def wrong_divided_by_six(trial, clinic, weight, budget):
    """Check what you divided by in the variance of the six effects."""
    return _figures(*_effects(trial, ddof=0), clinic["patients"])


def wrong_trials_mix(trial, clinic, weight, budget):
    """You counted the six types equally, as the trial does. The clinic has its own mix."""
    return _figures(*_effects(trial), np.ones(6))


def wrong_towards_zero(trial, clinic, weight, budget):
    """You shrank towards no effect. The common value is the types' mean effect."""
    effects, kept = _effects(trial)
    return {"tablet_gain": np.average(np.maximum(kept * effects, 0), weights=clinic["patients"])}


def wrong_unshrunken(trial, clinic, weight, budget):
    """Your gain uses the effects as they were before shrinking."""
    return {"tablet_gain": _figures(_effects(trial)[0], 1, clinic["patients"])["tablet_gain"]}
