from dataclasses import replace

import numpy as np
import pytest
from helpers import frames, quick_fit, study_of

import itrlab
from itrlab.simulation import Truth, linear_design


@pytest.fixture(scope="module")
def result():
    return quick_fit(study_of(*frames(n=1500)), honest_folds=5, honest_repeats=2, sensitivity=0.2)


def test_at_zero_the_bounds_are_the_honest_estimate(result):
    bounds = result.sensitivity.bounds(0)
    for name, gain in result.honest.gains.items():
        assert bounds.loc[name].tolist() == pytest.approx([gain.estimate] * 3 + list(gain.ci))


def test_at_the_tipping_point_the_weaker_gain_is_gone(result):
    analysis = result.sensitivity
    assert 0 < analysis.tipping_point_ci < analysis.tipping_point
    assert analysis.bounds(analysis.tipping_point)["low"].min() == pytest.approx(0)
    assert analysis.bounds(analysis.tipping_point_ci)["ci_low"].min() == pytest.approx(0)


def test_the_benchmark_singles_out_the_shifted_effect_modifier(result):
    assert result.sensitivity.benchmark.index[0] == "marker"


@pytest.mark.parametrize("log_ratio", [-0.5, 0.5])
def test_the_bounds_contain_the_truth_under_a_planted_violation(log_ratio):
    design = linear_design(400_000)
    violated = replace(design, log_hazard=lambda x, a: design.log_hazard(x, a) + a * log_ratio)
    assumed, real = Truth(design), Truth(violated)
    delta = np.abs((real.scores.gain - assumed.scores.gain) / real.scores.weights).max()
    rule = assumed.best_rule
    analysis = quick_fit(design.draw(0), rule=rule, sensitivity=delta).sensitivity
    for name, other in (("all", itrlab.TREAT_ALL), ("none", itrlab.TREAT_NONE)):
        gain = real.value(rule) - real.value(other)
        wide, narrow = analysis.bounds().loc[name], analysis.bounds(0).loc[name]
        assert wide["low"] < gain < wide["high"]
        assert not narrow["ci_low"] < gain < narrow["ci_high"]


def test_a_constant_effect_gives_no_benchmark():
    design = replace(linear_design(600_000), log_hazard=lambda x, arm: -1.0 - arm + 0 * x.X1)
    analysis = quick_fit(
        design.draw(0), rule=itrlab.LinearRule(0, {"X1": 1}), sensitivity=1
    ).sensitivity
    assert analysis.benchmark["equivalent_delta"].max() < 0.2  # the effect itself is 1.3
