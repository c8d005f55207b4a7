from dataclasses import replace

import numpy as np
import pytest
from helpers import RULE, codes, frames, quick_fit, study_of, value, warning, warnings_of

import itrlab
from itrlab import InputError, datasets
from itrlab.inference import Estimate


def checked(study, **options):
    return quick_fit(study, rule="all", **options)


def test_clean_data_give_no_warning(source):
    assert codes(checked(study_of(source, source))) == []


def test_calibration_can_converge_without_overlap():
    columns = {"time": "rfstime", "event": "status", "treatment": "hormon"}
    study = itrlab.Study(datasets.gbsg(), datasets.rotterdam(), covariates=["nodes"], **columns)
    found = warning(checked(study, horizon=1826), "sampling_positivity")
    assert found.figures == {"outside": 1436, "share": 1436 / 2982, "columns": ["nodes"]}


def test_a_small_effective_sample_size_is_reported(source, target):
    result = quick_fit(study_of(source, target.assign(marker=1.5)), rule="all")
    assert result.diagnostics.ess < 75
    found = warning(result, "low_effective_sample_size")
    assert found.figures == {"ess": result.diagnostics.ess, "patients": 300}


def test_the_balance_table_shows_what_was_not_calibrated(source, target):
    models = itrlab.Models(calibration="marker")
    table = quick_fit(study_of(source, target), rule="all", models=models).diagnostics.balance
    assert table.loc["marker", "weighted source"] == pytest.approx(target["marker"].mean())
    assert table.loc["age", "difference after"] < -0.1


def test_a_horizon_beyond_follow_up_gives_the_longest_supported(source):
    source.loc[source["treatment"] == 1, "time"] *= 0.75
    with pytest.raises(
        InputError, match="treated arm.*longest horizon that the data support is 9\\."
    ):
        quick_fit(study_of(source), horizon=10)
    assert quick_fit(study_of(source), horizon=9, rule="all").value.estimate > 0


def test_it_is_only_a_warning_if_nearly_all_have_died(source):
    result = checked(study_of(source.assign(event=1)), horizon=20)
    found = [one for one in warnings_of(result) if one.code == "horizon_beyond_follow_up"]
    assert [(one.figures["arm"], one.fatal) for one in found] == [("0", False), ("1", False)]


def test_a_horizon_after_the_last_event_works(source):
    source.loc[source["time"] > 6, "event"] = 0
    study = study_of(source)
    alive = itrlab.score(itrlab.Nuisances(study, itrlab.SurvivalProbability(7))).value(RULE)
    assert value(study, horizon=10) - value(study, horizon=7) == pytest.approx(3 * alive)


def test_an_arm_without_events_is_flat(source, target):
    source.loc[source["treatment"] == 1, "event"] = 0
    result = quick_fit(study_of(source, target), rule="all", bootstrap=10)
    assert result.value.estimate == pytest.approx(5)
    assert warning(result, "no_events").figures == {"arm": "1"}


def test_floored_rows_are_counted(source):
    study, models = study_of(source), itrlab.Models(propensity=0.05, floor=0.1)
    result = quick_fit(study, rule="all", models=models)
    assert result.to_dict()["floored_rows"] == {"treatment": study.treatment.sum(), "censoring": 0}
    capped = {"weight": "treatment", "floored_rows": study.treatment.sum(), "largest": 10}
    assert warning(result, "floored_weights").figures == capped


def test_hazards_that_cross_are_reported():
    source, _ = frames(n=600)
    shape = np.where(source["marker"] > 0, 4, 0.7)
    source = source.assign(time=5 * np.random.default_rng(0).weibull(shape), event=1)
    assert warning(checked(study_of(source)), "proportional_hazards").figures["terms"] == ["marker"]


def test_a_slight_chance_of_one_arm_is_reported_with_its_large_weights(source):
    result = checked(study_of(source), models=itrlab.Models(propensity=0.04))
    assert warning(result, "treatment_positivity").figures == {"share": 1, "chance": 0.05}
    large = {"weight": "treatment", "floored_rows": 0, "largest": 25}
    assert warning(result, "large_weights").figures == large


def test_an_arm_with_few_at_the_horizon_is_named(source):
    late = source.index[(source["treatment"] == 1) & (source["time"] >= 5)]
    source.loc[late[9:], "time"] = 4.9
    assert warning(checked(study_of(source)), "few_at_risk").figures == {"arm": "1", "at_risk": 9}


def test_an_estimator_that_ignores_the_target_says_so_and_survives_a_failed_calibration(
    source, target
):
    near, far = (
        checked(study_of(source, cohort), estimator="dr")
        for cohort in (target, target.assign(marker=target["marker"] + 10))
    )
    assert codes(near) == ["target_ignored"]
    assert warning(far, "target_ignored").figures == {"estimator": "dr"}
    assert not warning(far, "calibration_failed").fatal
    assert far.value == near.value


@pytest.mark.parametrize(("folds", "warned"), [(1, True), (2, False)])
def test_a_forest_needs_cross_fitting(folds, warned):
    models = itrlab.Models(learner="forest", folds=folds)
    result = checked(study_of(frames(n=100)[0], covariates=["marker"]), models=models)
    assert ("no_cross_fitting" in codes(result)) == warned


@pytest.fixture(scope="module")
def learned():
    return quick_fit(study_of(*frames()), honest_folds=2, honest_repeats=2)


def test_a_verdict_that_other_splits_could_change_is_borderline(learned):
    margin = abs(min(gain.ci[0] for gain in learned.honest.gains.values()))
    steady, shaky = (
        replace(learned, honest=replace(learned.honest, split_error=error))
        for error in (margin / 4, margin / 2)
    )
    assert "borderline_verdict" not in codes(steady)
    assert warning(shaky, "borderline_verdict").figures == {"repeats": 2}


@pytest.mark.parametrize(("se", "code"), [(0.2, "overfitted_rule"), (0.01, "impossible_value")])
def test_a_learned_rules_value_may_overshoot_by_its_interval_and_no_more(learned, se, code):
    result = replace(learned, estimates=learned.estimates | {"value": Estimate(5.1, se)})
    assert set(codes(result)) - set(codes(learned)) == {code}
    assert warning(result, code).figures == {"value": 5.1, "possible": [0, 5]}
    assert warning(result, code).fatal == result.decision.failed == (code == "impossible_value")
