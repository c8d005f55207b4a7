import numpy as np
import pytest
from helpers import RULE, frames, quick_fit, study_of, value

import itrlab
from itrlab import InputError, datasets


def warnings_of(study, **options):
    return " ".join(quick_fit(study, rule="all", **options).warnings)


def test_clean_data_give_no_warning(source):
    assert warnings_of(study_of(source, source)) == ""


def test_calibration_can_converge_without_overlap():
    columns = {"time": "rfstime", "event": "status", "treatment": "hormon"}
    study = itrlab.Study(datasets.gbsg(), datasets.rotterdam(), covariates=["nodes"], **columns)
    assert "1,436 of the 2,982 target patients" in warnings_of(study, horizon=1826)


def test_a_small_effective_sample_size_is_reported(source, target):
    result = quick_fit(study_of(source, target.assign(marker=1.5)), rule="all")
    assert result.diagnostics.ess < 75
    assert f"like a trial of only {result.diagnostics.ess:.0f}." in " ".join(result.warnings)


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
    assert "Nobody in the control arm" in warnings_of(study_of(source.assign(event=1)), horizon=20)


def test_a_horizon_after_the_last_event_works(source):
    source.loc[source["time"] > 6, "event"] = 0
    study = study_of(source)
    alive = itrlab.score(itrlab.Nuisances(study, itrlab.SurvivalProbability(7))).value(RULE)
    assert value(study, horizon=10) - value(study, horizon=7) == pytest.approx(3 * alive)


def test_an_arm_without_events_is_flat(source, target):
    source.loc[source["treatment"] == 1, "event"] = 0
    result = quick_fit(study_of(source, target), rule="all", bootstrap=10)
    assert result.value.estimate == pytest.approx(5)
    assert "no events by the horizon in the treated arm" in " ".join(result.warnings)


def test_floored_rows_are_counted(source):
    study, models = study_of(source), itrlab.Models(propensity=0.05, floor=0.1)
    result = quick_fit(study, rule="all", models=models)
    assert result.to_dict()["floored_rows"] == {"treatment": study.treatment.sum(), "censoring": 0}
    assert "floor of 0.1 capped the treatment weight" in " ".join(result.warnings)


def test_hazards_that_cross_are_reported():
    source, _ = frames(n=600)
    shape = np.where(source["marker"] > 0, 4, 0.7)
    source = source.assign(time=5 * np.random.default_rng(0).weibull(shape), event=1)
    assert "not be proportional in marker" in warnings_of(study_of(source))
