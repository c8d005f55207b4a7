"""The check of whether the arms were alike at the start."""

import numpy as np
import pytest
from helpers import frames, several, several_study, study_of
from scipy.stats import binom

from itrlab.diagnostics.imbalance import LEVEL, baseline_imbalance


@pytest.mark.slow
@pytest.mark.parametrize("arms", [2, 3])
def test_randomised_arms_seldom_give_a_warning(arms):
    study = study_of(frames()[0]) if arms == 2 else several_study(several()[0])
    rng, trials, alarms = np.random.default_rng(0), 1000, 0
    for _ in range(trials):
        alarms += len(list(baseline_imbalance(study.with_covariates(rng.permutation(study.x)))))
    assert alarms <= binom.ppf(0.999, trials, LEVEL) == 5  # at most 1 is expected


@pytest.mark.parametrize("seed", range(3))
def test_a_covariate_that_chose_the_arm_is_named_with_its_difference(seed):
    source = frames(seed)[0]
    chance = 1 / (1 + np.exp(-source["marker"]))
    source["treatment"] = 1 * (np.random.default_rng([seed, 1]).random(300) < chance)
    (found,) = baseline_imbalance(study_of(source))
    means = source.groupby("treatment")["marker"].mean()
    apart = (means[1] - means[0]) / source["marker"].std(ddof=0)
    assert (found.code, found.fatal) == ("baseline_imbalance", False)
    assert found.figures == {"covariates": ["marker"], "largest_difference": pytest.approx(apart)}


def test_a_level_that_one_of_three_arms_lacks_is_named_by_its_covariate():
    source = several()[0].query("treatment != 'C' or stage != 'III'")
    (found,) = baseline_imbalance(several_study(source))
    assert found.figures["covariates"] == ["stage"]
