"""Print the target's means beside the weighted trial's. Are they the right ones, and equal?"""

import numpy as np

from itrlab import identification
from itrlab.calibration import effective_sample_size, entropy_balance

TOLERANCE = {"calibrated_size": 0.15, "best_value": 1e-3}
RULES = {"nobody": [0, 0], "everybody": [1, 1], "with diabetes": [0, 1], "without diabetes": [1, 0]}


def _weights(trial, survey, powers=(1, 2)):
    target = survey[survey["age"].between(50, 79)]
    ours, theirs = (
        np.column_stack([t["diabetes"], *(t["age"] ** k for k in powers)]) for t in (trial, target)
    )
    return entropy_balance(ours, theirs, 1 / target["drawn"].to_numpy())


def _choose(trial, chance, q):
    complete = (trial["died"] == 1) | (trial["months"] >= 24)
    outcome, values = complete * np.minimum(trial["months"], 24), {}
    for name, arms in RULES.items():
        d = np.take(arms, trial["diabetes"])
        pi = np.where(d, chance, 1 - chance)
        values[name] = identification.inverse_probability_weighting(
            trial["drug"] == d, pi, q, outcome, trial["staying"]
        ).sum()
    best = max(values, key=values.get)
    size = effective_sample_size(q)
    return {"calibrated_size": size, "best_value": values[best], "best_rule": best}


def reference(trial, survey, chance):
    return _choose(trial, chance, _weights(trial, survey))


def wrong_means_only(trial, survey, chance):
    """Your weights match the mean age. Which feature would make them match its spread too?"""
    return _choose(trial, chance, _weights(trial, survey, powers=[1]))


def wrong_no_design_weights(trial, survey, chance):
    """You calibrated to the plain means of the survey's rows, which are not the target's."""
    return _choose(trial, chance, _weights(trial, survey.assign(drawn=1.0)))


def wrong_fair_coin(trial, survey, chance):
    """You took each arm's chance to be one half. This trial's coin was not fair."""
    return _choose(trial, 0.5, _weights(trial, survey))


def wrong_no_censoring_weights(trial, survey, chance):
    """Calibration undoes only one filter. Nobody stands in for the patients who were lost."""
    return _choose(trial.assign(staying=1.0), chance, _weights(trial, survey))
