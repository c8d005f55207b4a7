import numpy as np
import pandas as pd
import pytest
from helpers import frames, quick_fit, study_of, value

import itrlab
from itrlab import InputError


def notes(study):
    return " ".join(study.notes)


@pytest.mark.parametrize(
    "codes", [(False, True), ("no", "yes"), (" FALSE", "True "), ("0", "1.0"), ("N", "Y")]
)
@pytest.mark.parametrize("column", ["event", "treatment"])
def test_certain_codings_are_read_and_explained(source, column, codes):
    study = study_of(source.assign(**{column: source[column].map(dict(enumerate(codes)))}))
    assert (getattr(study, column) == source[column]).all()
    assert f"In {column!r}, {str(codes[1]).strip()} means" in notes(study)


@pytest.mark.parametrize(
    ("column", "option", "codes"),
    [
        ("event", "event", (1, 2)),
        ("event", "event", ("alive", "dead")),
        ("treatment", "treated", (2, 1)),
        ("treatment", "treated", ("placebo", "drug")),
    ],
)
def test_uncertain_codings_need_a_value(source, column, option, codes):
    coded = source.assign(**{column: source[column].map(dict(enumerate(codes)))})
    with pytest.raises(InputError, match=f"{min(codes)}, {max(codes)}.*{option}_value="):
        study_of(coded)
    study = study_of(coded, **{f"{option}_value": str(codes[1]).upper()})
    assert (getattr(study, column) == source[column]).all()
    with pytest.raises(InputError, match="No row.*'other'"):
        study_of(coded, **{f"{option}_value": "other"})


@pytest.mark.parametrize("name", ["CNSR", "censored", "is_cens", "alive"])
def test_a_censoring_column_needs_a_value(source, name):
    source[name] = 1 - source["event"]
    with pytest.raises(InputError, match="event_value"):
        study_of(source, event=name)
    assert (study_of(source, event=name, event_value=0).event == source["event"]).all()


def test_three_codes(source):
    with pytest.raises(InputError, match="3 arms.*arms='0,1,2'"):
        study_of(source.assign(treatment=source.index % 3), treated_value=1)
    source["event"] = source.index % 3
    with pytest.raises(InputError, match="0, 1, 2.*event_value"):
        study_of(source)
    study = study_of(source, event_value=2)
    assert (study.event == (source["event"] == 2)).all()
    assert "competing risk" in notes(study)


def test_text_is_dummy_coded_alike_in_both_samples(source, target):
    def dummies(frame):
        return frame.assign(two=frame["stage"] == "II", three=frame["stage"] == "III")

    by_hand = study_of(dummies(source), dummies(target), ["age", "marker", "two", "three"])
    untidy = target.assign(stage=" " + target["stage"].str.lower()).rename(columns=str.upper)
    assert value(study_of(source, untidy)) == pytest.approx(value(by_hand))
    categorical = source.astype({"stage": pd.CategoricalDtype(["III", "unused", "II", "I"])})
    assert value(study_of(categorical, target)) == pytest.approx(value(by_hand))


@pytest.mark.slow
@pytest.mark.parametrize("level", ["I", "III"])
def test_a_level_only_in_the_source_gets_no_weight(source, target, level):
    result = quick_fit(study_of(source, target[target["stage"] != level]), bootstrap=10)
    assert ((result.fits[0].q < 1e-9) == (source["stage"] == level)).all()
    assert "no calibration weight" in notes(result)


def test_a_level_only_in_the_target_is_counted(source, target):
    target.loc[:6, "stage"] = "IV"
    with pytest.raises(InputError, match="'IV'.*7 patients"):
        study_of(source, target)


@pytest.mark.slow
@pytest.mark.parametrize(
    "extra", [lambda f: 0.1, lambda f: "same", lambda f: f.age * 12 - f.marker]
)
def test_a_redundant_covariate_is_dropped(source, target, extra):
    names = ["age", "marker", "stage", "extra"]
    study = study_of(source.assign(extra=extra), target.assign(extra=extra), names)
    assert value(study) == pytest.approx(value(study_of(source, target)))
    assert "so it is dropped" in notes(study)
    assert not any("extra" in name for name in quick_fit(study).rule.coefficients)


def test_a_covariate_constant_only_in_the_source_is_an_error(source, target):
    with pytest.raises(InputError, match="'age' is constant in the source but not in the target"):
        study_of(source.assign(age=60), target)


@pytest.mark.parametrize("folds", [None, 5])
def test_a_rare_covariate_with_no_events_gets_a_penalised_fit(source, target, folds):
    carriers = source[source["event"] == 0].groupby("treatment").head(2).index[:3]
    rare = source.assign(rare=source.index.isin(carriers)), target.assign(rare=target.index < 2)
    result = quick_fit(study_of(*rare, ["marker", "rare"]), models=itrlab.Models(folds=folds))
    assert 0 < result.value.estimate < 5
    assert np.abs(result.fits[0].survival_model("outcome", 0).coefficients).max() < 10
    assert "penalised fit" in notes(result)


def test_time_zero_is_accepted(source):
    source.loc[:9, "time"] = 0
    expected = value(study_of(source.replace({"time": {0: 1e-12}})))
    assert value(study_of(source)) == pytest.approx(expected)


@pytest.mark.parametrize("bad", [-1, np.inf, "soon"])
def test_a_bad_time_names_its_row(source, bad):
    source["time"] = source["time"].astype(object).mask(source.index == 17, bad)
    with pytest.raises(InputError, match="'time' of the source.*row 17 "):
        study_of(source)


@pytest.mark.parametrize("arms", [[0], [0, 1]])
@pytest.mark.parametrize("at_horizon", [False, True])
def test_without_censoring_before_the_horizon_no_weights_are_needed(source, arms, at_horizon):
    rows = source["treatment"].isin(arms)
    source.loc[rows, "event"] = (source["time"] < 5) * 1 if at_horizon else 1
    if at_horizon:
        source.loc[rows, "time"] = source["time"].clip(upper=5)
    fit = itrlab.Nuisances(study_of(source), itrlab.RMST(5))
    mu = fit.mu[np.arange(300), source["treatment"]]
    assert (fit.s_c[rows] == 1).all()
    assert fit.k[rows] == pytest.approx((source["time"].clip(upper=5) - mu)[rows].to_numpy())


def test_twelve_distinct_times_with_a_tie_at_the_last():
    source, target = frames(ties=True)
    assert source["time"].nunique() == 12
    assert set(source.query("time == 12")["event"]) == {0, 1}
    assert 0 < quick_fit(study_of(source, target), horizon=12, bootstrap=20).value.se < 1


def test_an_empty_arm_is_an_error(source):
    with pytest.raises(InputError, match="arm is empty"):
        study_of(source.assign(treatment=1))
    source.loc[source["treatment"] == 1, "age"] = np.nan
    with pytest.raises(InputError, match="treated arm is empty"):
        study_of(source, missing="drop")


def test_missing_covariates(source, target):
    source.loc[[3, 4], "age"], source.loc[5, "stage"], target.loc[0, "marker"] = (
        np.nan,
        "N/A",
        np.nan,
    )
    with pytest.raises(InputError, match="age: 2, stage: 1.*missing='drop'.*missing='impute'"):
        study_of(source, target)
    study = study_of(source, target, missing="drop")
    assert value(study) == pytest.approx(value(study_of(source.drop([3, 4, 5]), target.drop(0))))
    assert "Dropped 3 of the 300 rows" in notes(study)
    assert "rows 3, 4, 5" in notes(study)


@pytest.mark.parametrize("column", ["time", "event", "treatment"])
def test_outcomes_are_never_imputed(source, column):
    source[column] = source[column].mask(source.index == 8)
    with pytest.raises(InputError, match="rows 8.*never imputed"):
        study_of(source, missing="impute")
    assert study_of(source, missing="drop").n == 299


@pytest.mark.parametrize("weights", [[-1, 1], [np.nan, 1], [0, 0]])
def test_bad_design_weights(source, target, weights):
    with pytest.raises(InputError, match="design weights in column 'w'"):
        study_of(source, target.assign(w=weights * 100), target_weight="w")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("row", range(300)),
        ("patient_id", range(0, 2100, 7)),
        ("code", [f"P{i}" for i in range(300)]),
    ],
)
def test_an_id_is_no_covariate(source, name, values):
    with pytest.raises(InputError, match="looks like an ID.*limit"):
        study_of(source.assign(**{name: values}), covariates=[name])


def test_limits_are_named(source):
    with pytest.raises(InputError, match="limit is 200"):
        study_of(source, covariates=[f"x{j}" for j in range(201)])
    with pytest.raises(InputError, match="limit is 1,000,000"):
        study_of(pd.DataFrame(index=range(1_000_001)))
    with pytest.raises(InputError, match="limit is 10,000,000"):
        study_of(source, pd.DataFrame(index=range(10_000_001)))


def test_a_word_among_numbers_is_not_a_level(source):
    source["age"] = source["age"].astype(object).mask(source.index == 4, "<18")
    with pytest.raises(InputError, match=r"row 4 \(<18\)"):
        study_of(source)


def test_columns_are_checked(source, target):
    with pytest.raises(InputError, match="no column 'age' in the target. Did you mean 'ages'"):
        study_of(source, target.rename(columns={"age": "ages"}))
    with pytest.raises(InputError, match="named twice"):
        study_of(source, covariates=["age", "Time"])


def test_the_columns_do_not_depend_on_the_targets_levels(source, target):
    assert study_of(source, target.query("stage != 'I'")).columns == study_of(source).columns


def test_yes_and_no_match_one_and_zero(source, target):
    old = (
        source.assign(old=np.where(source["age"] > 60, "Yes", "No")),
        target.assign(old=(target["age"] > 60) * 1),
    )
    assert (study_of(*old, ["old"]).x[300:, 0] == old[1]["old"]).all()


def test_a_tick_box_is_not_imputed(source, target):
    ticks = (
        f.assign(old=np.where(f["age"] > 60, 1, blank))
        for f, blank in ((source, 0), (target, np.nan))
    )
    with pytest.raises(InputError, match="'old' cannot be imputed.*blank means 'no'"):
        study_of(*ticks, ["old"], missing="impute")


def test_an_arm_called_control_needs_a_value(source):
    with pytest.raises(InputError, match="treated_value"):
        study_of(source.rename(columns={"treatment": "control_group"}), treatment="control_group")
