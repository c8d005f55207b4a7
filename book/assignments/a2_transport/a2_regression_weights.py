"""Compare the weighted mean age with the target's. Which population do the weights rebuild?"""

import numpy as np
from scipy.special import logit, softmax

from itrlab import identification
from itrlab.calibration import effective_sample_size

TOLERANCE = {"weighted_age": 2e-3, "effective_size": 0.1, "treat_all": 1e-3}


def _figures(trial, chance, log_weights):
    q = softmax(np.asarray(log_weights))
    complete = (trial["died"] == 1) | (trial["months"] >= 24)
    outcome = complete * np.minimum(trial["months"], 24)
    return {
        "weighted_age": np.average(trial["age"], weights=q),
        "effective_size": effective_sample_size(q),
        "treat_all": identification.inverse_probability_weighting(
            trial["drug"], chance, q, outcome, trial["staying"]
        ).sum(),
    }


def reference(trial, survey, chance):
    return _figures(trial, chance, -logit(trial["p_trial"]))


def wrong_unmended(trial, survey, chance):
    """Those are your colleague's weights. They rebuild the two samples stacked together."""
    return _figures(trial, chance, -np.log(trial["p_trial"]))


def wrong_upside_down(trial, survey, chance):
    """Your weights favour the kinds of patient of whom the trial already has too many."""
    return _figures(trial, chance, logit(trial["p_trial"]))


def wrong_other_probability(trial, survey, chance):
    """Your weights allow for how common a patient is in the target, but not in the trial."""
    return _figures(trial, chance, np.log1p(-trial["p_trial"]))


def wrong_one_over_the_other(trial, survey, chance):
    """Those weights would carry the survey's rows to the stack. It is the trial that must move."""
    return _figures(trial, chance, -np.log1p(-trial["p_trial"]))
