from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import frames, quick_fit, study_of

import itrlab
from itrlab import Models, plots
from itrlab.inference.sensitivity import analyse_sensitivity
from itrlab.inference.standard_errors import Estimate
from itrlab.simulation import Truth, linear_design

pytestmark = pytest.mark.slow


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


def spread_shift(n=6000):
    """A synthetic trial whose drug works best at middling severity, and a narrower cohort."""
    rng = np.random.default_rng(0)
    source = pd.DataFrame({"sev": rng.normal(size=n), "mark": rng.normal(size=n)})
    target = pd.DataFrame({"sev": rng.normal(0, 0.5, n), "mark": rng.normal(size=n)})
    arm = rng.integers(2, size=n)
    event = rng.exponential(4 * np.exp(arm * (1 - 0.7 * source.sev**2)))
    return source.assign(treatment=arm, time=event.clip(max=6), event=(event <= 6) * 1), target


@pytest.mark.parametrize(
    "models",
    [
        Models(calibration="sev + I(sev**2) + mark"),
        Models(calibration="mark + poly(sev, 2) + sev:mark"),
        Models(learner="forest", folds=2),
    ],
)
def test_the_benchmark_is_what_omitting_the_covariate_does(models):
    samples, options = spread_shift(), {"rule": "all", "sensitivity": 0.1}
    whole = quick_fit(study_of(*samples, ["sev", "mark"]), models=models, **options)
    omitted = quick_fit(study_of(*samples, ["mark"]), **options)
    move = omitted.gains["none"].estimate - whole.gains["none"].estimate
    assert move < -0.3
    benchmark = whole.sensitivity.benchmark["change_over_none"]
    assert benchmark["sev"] == pytest.approx(move, rel=0.1)
    assert abs(benchmark["mark"]) < 0.02


def test_a_summarys_second_moment_leaves_with_its_covariate():
    summary = pd.DataFrame({"covariate": ["sev"], "mean": [0], "sd": [0.5]})
    study = study_of(spread_shift()[0], None, ["mark", "sev"], target_summary=summary)
    benchmark = quick_fit(study, rule="all", sensitivity=0.1).sensitivity.benchmark
    assert list(benchmark.index) == ["sev"]
    assert benchmark.loc["sev", "change_over_none"] < -0.3


def benchmark_of(study, formula):
    result = quick_fit(study, rule="all", models=Models(calibration=formula), sensitivity=0.1)
    return result.sensitivity.benchmark.sort_index()


def test_a_covariate_that_is_not_calibrated_on_is_measured_by_adding_it(source, target):
    study = study_of(source, target)
    default = benchmark_of(study, None)
    pd.testing.assert_frame_equal(benchmark_of(study, "C(stage) + marker + age"), default)
    for name, others in (("marker", "age + stage"), ("stage", "age + marker")):
        assert benchmark_of(study, others).loc[name].tolist() == pytest.approx(
            default.loc[name].tolist(), abs=1e-6
        )


@pytest.mark.parametrize("formula", ["marker", "1"])
@pytest.mark.parametrize("covariates", [["age", "marker"], ["marker", "age", "stage"]])
def test_a_covariate_that_cannot_be_calibrated_on_has_no_row(source, target, formula, covariates):
    study = study_of(source, target.assign(age=target["age"] + 50), covariates)
    result = quick_fit(study, rule="all", models=Models(calibration=formula), sensitivity=0.1)
    assert set(result.to_dict()["sensitivity"]["benchmark"]) == set(covariates) - {"age"}
    assert "benchmark has no row for 'age'" in " ".join(result.notes)


def test_the_benchmark_may_be_empty(source, target):
    assert benchmark_of(study_of(source, target.assign(age=200), ["age"]), "1").empty


@pytest.fixture(scope="module")
def helps_all():
    """A drug so strong that the best rule, even in the sample, is to treat everyone."""
    source, target = frames()
    treated = source["treatment"]
    return study_of(source.assign(time=1 + 5 * treated + source["time"] / 12, event=1), target)


@pytest.mark.parametrize("options", [{"rule": "all"}, {"budget": 1}, {}])
def test_a_constant_rule_tips_against_the_other_arm(helps_all, options):
    result = quick_fit(helps_all, sensitivity=0.03, **options)
    analysis, gain = result.sensitivity, result.gains["none"]
    assert result.treated_share == pytest.approx(1)
    assert analysis.tipping_point == pytest.approx(gain.estimate)
    assert analysis.tipping_point_ci == pytest.approx(gain.ci[0])
    fig = plots.sensitivity(result)
    assert [ax.get_title() for ax in fig.axes] == ["Over treatment = 0 for all"]
    assert fig.axes[0].get_xlim()[1] > analysis.tipping_point
    plt.close(fig)


def test_treating_nobody_tips_against_treating_everyone(source, target):
    harmful = study_of(source.assign(time=source["time"] / (1 + source["treatment"])), target)
    result = quick_fit(harmful, rule="none", sensitivity=0.03)
    assert result.sensitivity.tipping_point == pytest.approx(result.gains["all"].estimate)


@pytest.mark.parametrize("options", [{"rule": "none"}, {"budget": 0}])
def test_a_rule_with_no_advantage_has_none_to_lose(helps_all, options):
    result = quick_fit(helps_all, sensitivity=0.03, **options)
    assert result.sensitivity.tipping_point == result.sensitivity.tipping_point_ci == 0
    plt.close(plots.sensitivity(result))


def test_a_learned_rule_is_constant_even_if_the_folds_rules_were_not(helps_all):
    fits, honest_share = [itrlab.Nuisances(helps_all, itrlab.RMST(5))], 0.9
    gains = {"all": Estimate(-0.1, 0.1), "none": Estimate(1.2, 0.1)}
    analysis = analyse_sensitivity(fits, itrlab.TREAT_ALL, gains, honest_share, None, 0.03)
    assert analysis.tipping_point == pytest.approx(1.2 / honest_share)
