"""A trial patient needs a weight for each of three filters. Check that your q add up to 1."""

import numpy as np

TOLERANCE = 3e-4


def _gains(trial, target, chance):
    """Find the effect in each stratum, and average it over each population's patients."""
    complete = (trial["died"] == 1) | (trial["months"] >= 24)
    w = complete * np.minimum(trial["months"], 24) / trial["staying"]
    ours, theirs = (((t["age"] >= 65) + 2 * t["diabetes"]).to_numpy() for t in (trial, target))
    treated, control = (np.bincount(ours, w * (trial["drug"] == arm)) for arm in (1, 0))
    effect = (treated / chance - control / (1 - chance)) / np.bincount(ours)
    return {
        "trial_gain": effect[ours].mean(),
        "target_gain": np.average(effect[theirs], weights=1 / target["drawn"]),
    }


def _target(survey):
    return survey[survey["age"].between(50, 79)]


def reference(trial, survey, chance):
    gains = _gains(trial, _target(survey), chance)
    return gains | {"policy": "all" if gains["target_gain"] > 0 else "none"}


def wrong_fair_coin(trial, survey, chance):
    """You took each arm's chance to be one half. This trial's coin was not fair."""
    return _gains(trial, _target(survey), 0.5)


def wrong_observed_share(trial, survey, chance):
    """You used the share who got the drug. The instructions ask for its known chance."""
    return _gains(trial, _target(survey), trial["drug"].mean())


def wrong_no_censoring_weights(trial, survey, chance):
    """Nobody stands in for the patients who were lost."""
    return _gains(trial.assign(staying=1.0), _target(survey), chance)


def wrong_no_design_weights(trial, survey, chance):
    """Your strata have their shares of the survey's rows. Those are not the target's shares."""
    return _gains(trial, _target(survey).assign(drawn=1.0), chance)


def wrong_whole_region(trial, survey, chance):
    """Your strata include patients of ages that the trial never admitted."""
    return _gains(trial, survey, chance)
