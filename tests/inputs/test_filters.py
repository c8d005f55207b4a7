import ast
import json
import re

import numpy as np
import pandas as pd
import pytest
from helpers import FIT, assert_twins, quick_fit, study_of
from hypothesis import given
from hypothesis import strategies as st

from itrlab import InputError
from itrlab.files.write import write_recommendations
from itrlab.inputs.filters import select

TABLE = pd.DataFrame(
    {
        "cd4": [50, 200, 201, np.nan, 1000],
        "PARAMCD": ["OS", "PFS", "os ", "OS", None],
        "site": ["Paris, France", "Lyon", "Paris", "<=20", "a and b"],
        "age>=65": ["yes", "no", "Y", "N", "yes"],
        "entered": ["2019-12-31", "2020-01-01", "2020-01-01 09:30", "", "2021-03-04"],
    }
)


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("PARAMCD=OS", [0, 2, 3]),
        ("paramcd == 'OS'", [0, 2, 3]),
        ("PARAMCD!=OS", [1]),
        ("PARAMCD=OS,PFS", [0, 1, 2, 3]),
        ("cd4<=200", [0, 1]),
        ("cd4 ≥ 200,5", [2, 4]),
        ("cd4=200.0,1e3", [1, 4]),
        ("cd4!=7", [0, 1, 2, 4]),
        ("cd4=NA", [3]),
        ("cd4!=", [0, 1, 2, 4]),
        (["cd4>50", "PARAMCD=OS"], [2]),
        ("cd4>50,PARAMCD=OS", [2]),
        ("cd4>50 and PARAMCD=OS,PFS", [1, 2]),
        ("site=Paris, France", [0]),
        ("site=Paris, France,Lyon", [0, 1]),
        ("site=<=20", [3]),
        ("site=a and b", [4]),
        ("age>=65=yes", [0, 2, 4]),
        ("entered<=2020-01-01", [0, 1, 2]),
    ],
)
def test_a_condition_keeps_its_rows(where, rows):
    assert np.flatnonzero(select(TABLE, where, "the source", [])).tolist() == rows


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("cd4", "Cannot read the condition"),
        ("cd5<3", "no column 'cd5'.*Did you mean 'cd4'"),
        ("PARAMCD=0S", "No row.*'0S'.*OS, PFS"),
        ("PARAMCD!=0S", "No row.*'0S'"),
        ("cd4<1,000", "one number"),
        ("cd4<5 or cd4>100", "one number"),
        ("cd4<__import__('os').getpid()", "one number"),
        ("site<3", "must hold finite numbers"),
        (["PARAMCD=OS", "PARAMCD=PFS"], "leaves no row"),
        (TABLE["cd4"] > 3, "as text"),
    ],
)
def test_a_bad_condition_is_explained(where, message):
    with pytest.raises(InputError, match=message):
        select(TABLE, where, "the source", [])


@given(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan), min_size=1, max_size=9), st.integers(-9, 9))
def test_a_comparison_agrees_with_pandas(values, limit):
    table = pd.DataFrame({"x": [*values, 10.1, -10.1, limit]})
    for sign in ("<", "<=", ">", ">=", "=="):
        expected = table.eval(f"x {sign} {limit}").to_numpy()
        assert (select(table, f"x{sign}{limit}", "", []) == expected).all()


def test_filters_give_the_twins_result_and_are_recorded(source, target):
    study = study_of(source, target, where="age<=75", target_where=["stage=I,II", "age<=75"])
    trial, cohort = source.query("age <= 75"), target.query("stage != 'III' and age <= 75")
    assert_twins(study, study_of(trial, cohort))
    result = quick_fit(study)
    step = f"age<=75 removed {300 - len(trial)} of 300 rows of the source, and kept {len(trial)}"
    assert step in result.methods and step in " ".join(result.notes)
    assert result.recommendations().index.equals(cohort.index)


def test_a_filtered_row_stays_in_the_file_without_advice(source, target, tmp_path):
    target = target.rename(columns={"marker": "mk"}).assign(no=range(1000, 1200))
    target.loc[[0, 1], "age"], target.loc[[0, 1], "stage"] = 999, "I"
    target.to_csv(tmp_path / "cohort.csv", index=False)
    options = {"target_where": "stage!=III", "target_columns": "marker=mk", "na_values": "age=999"}
    study = study_of(source.assign(no=range(300)), target, id="no", missing="drop", **options)
    result = quick_fit(study, rule_covariates=["marker"])
    assert result.recommendations()["no"].tolist() == target.query("stage != 'III'").no[2:].tolist()
    write_recommendations(result, tmp_path / "cohort.csv", tmp_path / "out.csv")
    out, removed = pd.read_csv(tmp_path / "out.csv"), target["stage"] == "III"
    pd.testing.assert_frame_equal(out[target.columns], target)
    assert out["recommendation"].isna().equals(removed.rename("recommendation"))
    assert set(out["advice_basis"][removed]) == {"removed by the filter"}
    assert (out["recommendation"] == result.rule.predict(target))[~removed].all()


def offered(error):
    where, kept = re.search(r"target_where=(.+?), which keeps (\d+) of", str(error.value)).groups()
    return ast.literal_eval(where), int(kept)


@pytest.mark.parametrize("earlier", [None, "stage!=I"])
def test_a_target_beyond_the_trial_is_offered_a_filter_that_works(source, target, earlier):
    target.loc[:139, "age"] += 45
    target = target.rename(columns={"age": "years"})
    options = {"target_columns": {"age": "years"}}
    with pytest.raises(InputError, match="Calibration is impossible") as error:
        quick_fit(study_of(source, target, target_where=earlier, **options))
    where, kept = offered(error)
    inside = target["years"].between(*source["age"].agg(["min", "max"]))
    inside &= (target["stage"] != "I") | (earlier is None)
    assert quick_fit(study_of(source, target, target_where=where, **options)).study.m == kept
    assert kept == inside.sum()


@pytest.mark.parametrize("beyond", ["level", "constant"])
def test_patients_that_the_trial_lacks_are_offered_a_filter_too(source, target, beyond):
    if beyond == "level":
        target.loc[:6, "stage"], target.loc[7:9, "stage"] = "IV", "V, late"
    else:
        source["age"], target["age"] = 60, np.where(target.index < 10, 61, 60)
        target["marker"] = target["marker"].clip(-2, 2)
    with pytest.raises(InputError) as error:
        study_of(source, target)
    where, kept = offered(error)
    assert study_of(source, target, target_where=where).m == kept == 190


def test_no_filter_is_offered_for_other_units(source, target):
    with pytest.raises(InputError, match="no filter can help"):
        quick_fit(study_of(source, target.assign(age=target["age"] * 12)))


def test_repeated_flags_add_up_or_say_which_won(command, source):
    source["event"] = np.where(source["event"], np.where(source.index % 2, "a, b", "c"), "alive")
    source.to_csv("trial.csv", index=False)
    filters = ["--where", "age>40", "--where", "age<80"]
    _, out, err = command("fit", "trial.csv", *FIT, *filters, "--event-value", "a, b,c")
    assert json.loads(out)["n_source"] == source["age"].between(41, 79).sum()
    assert "only the last" not in err
    twice = ["--event-value", "a, b", "--event-value", "c", "--seed", "3", "--seed", "0"]
    _, again, err = command("fit", "trial.csv", *FIT, *filters, *twice)
    assert again == out
    assert "--seed was given 2 times, and only the last, 0, counts" in err
