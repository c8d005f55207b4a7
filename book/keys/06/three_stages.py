"""Work stage by stage. What share of the weight must each hold, and how many patients share it?"""

import numpy as np

from itrlab.calibration import effective_sample_size, entropy_balance

TOLERANCE = {"heaviest": 0.00006, "ess": 0.9, "months": 0.06}
COUNTS, SHARES = np.array([100, 60, 40]), np.array([0.3, 0.2, 0.5])
MEANS = np.array([40, 30, 14])


def reference():
    stage = np.repeat([1, 2, 3], COUNTS)
    q = entropy_balance(np.column_stack([stage == 2, stage == 3]), SHARES[1:])
    by_mean = entropy_balance(stage[:, None], np.array([SHARES @ [1, 2, 3]]))
    return {
        "heaviest": q[-1],
        "ess": effective_sample_size(q),
        "months": q @ MEANS[stage - 1],
        "same": "yes" if np.allclose(q, by_mean) else "no",
    }


def wrong_ratio_of_shares():
    """That is the hospital's share over the trial's. The 200 weights must add up to 1."""
    return {"heaviest": 2.5}


def wrong_whole_stage():
    """You used the weight of a whole stage. Its patients share that between them."""
    return {"heaviest": 0.5, "ess": 1 / np.sum(SHARES**2)}


def wrong_one_square_each():
    """The sum of squares has a term for every patient, and you have only three terms."""
    return {"ess": 1 / np.sum((SHARES / COUNTS) ** 2)}


def wrong_trial_mix():
    """That is the mean for the trial's own mix of stages."""
    return {"months": np.average(MEANS, weights=COUNTS)}


def wrong_one_feature_suffices():
    """With the stage as one feature, how would the logarithm of a weight change at each step?"""
    return {"same": "yes"}
