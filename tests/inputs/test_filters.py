import ast
import json
import re

import numpy as np
import pandas as pd
import pytest
from helpers import FIT, assert_twins, fatal_codes, quick_fit, study_of
from hypothesis import given
from hypothesis import strategies as st

from itrlab import InputError
from itrlab.inputs.filters import conditions, select
from itrlab.report.recommendations import write_recommendations

TABLE = pd.DataFrame(
    {
        "cd4": [50, 200, 201, np.nan, 1000],
        "PARAMCD": ["OS", "PFS", "os ", "OS", None],
        "site": ["Paris, France", "Lyon", "Paris", "<=20", "a and b"],
        "age>=65": ["yes", "no", "Y", "N", "yes"],
        "entered": ["2019-12-31", "2020-01-01", "2020-01-01 09:30", "", "2021-03-04"],
    }
)


def kept(table, where):
    return select(table, conditions(where, table), "the source", [])[0]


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
        ("cd4<=200,NA", [0, 1, 3]),
        (["PARAMCD=OS", "PFS"], [0, 1, 2, 3]),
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
    assert np.flatnonzero(kept(TABLE, where)).tolist() == rows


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
        kept(TABLE, where)


@given(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan), min_size=1, max_size=9), st.integers(-9, 9))
def test_a_comparison_agrees_with_pandas(values, limit):
    table = pd.DataFrame({"x": [*values, 10.1, -10.1, limit]})
    for sign in ("<", "<=", ">", ">=", "=="):
        expected = table.eval(f"x {sign} {limit}").to_numpy()
        assert (kept(table, f"x{sign}{limit}") == expected).all()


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
    where, count = re.search(r"target_where=(.+?), which keeps (\d+) of", str(error.value)).groups()
    return ast.literal_eval(where), int(count)


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [None, "stage!=I"])
def test_a_target_beyond_the_trial_is_offered_a_filter_that_works(source, target, earlier):
    target.loc[:139, "age"] += 45
    target = target.rename(columns={"age": "years"})
    options = {"target_columns": {"age": "years"}}
    with pytest.raises(InputError, match="Calibration is impossible") as error:
        quick_fit(study_of(source, target, target_where=earlier, **options))
    where, count = offered(error)
    inside = target["years"].between(*source["age"].agg(["min", "max"]))
    inside &= (target["stage"] != "I") | (earlier is None)
    assert quick_fit(study_of(source, target, target_where=where, **options)).study.m == count
    assert count == inside.sum()


@pytest.mark.parametrize("beyond", ["level", "constant"])
def test_patients_that_the_trial_lacks_are_offered_a_filter_too(source, target, beyond):
    if beyond == "level":
        target.loc[:6, "stage"], target.loc[7:9, "stage"] = "IV", "V, late"
    else:
        source["age"], target["age"] = 60, np.where(target.index < 10, 61, 60)
        target["marker"] = target["marker"].clip(-2, 2)
    with pytest.raises(InputError) as error:
        study_of(source, target)
    where, count = offered(error)
    assert study_of(source, target, target_where=where).m == count == 190


def test_no_filter_is_offered_for_other_units(source, target):
    with pytest.raises(InputError, match="no filter can help"):
        quick_fit(study_of(source, target.assign(age=target["age"] * 12)))


@pytest.mark.slow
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


def test_codes_that_are_equal_as_numbers_are_told_apart(command, source):
    long = pd.DataFrame(
        {"no": [str(2**62 + i) for i in range(9)], "day": pd.date_range("2020", periods=9)}
    )
    assert kept(long, f"no!={2**62 + 5}").sum() == kept(long, "day!=2020-01-02").sum() == 8
    source.assign(icd=["250.1", "250.10", "250.2"] * 100).to_csv("trial.csv", index=False)
    assert (
        json.loads(command("fit", "trial.csv", *FIT, "--where", "icd=250.10")[1])["n_source"] == 100
    )


def test_a_filter_says_what_it_merges_and_can_keep_case(source, target):
    source["gene"], target["geno"] = ["AA", "Aa", "aa"] * 100, ["AA", "Aa", "aa", "aa"] * 50
    assert "It took AA = Aa = aa as one" in study_of(source, where="gene=Aa").notes[0]
    assert study_of(source, where="gene=Aa", keep_case="gene").n == 100
    options = {"target_columns": "gene=geno", "target_where": "geno=aa", "keep_case": True}
    assert study_of(source, target, ["gene"], **options).m == 100


@pytest.mark.parametrize(("name", "where"), [("time", "time>0"), ("event", "event!=NA")])
def test_a_filter_that_loses_the_living_to_blanks_is_as_bad_as_dropping_them(source, name, where):
    source[name] = source[name].where(source["event"] == 1)
    study = study_of(source, where=where)
    assert fatal_codes(study) == ["informative_missingness"]


def test_the_offered_filter_keeps_those_who_are_to_be_imputed(source, target):
    target.loc[:9, "stage"], target.loc[10:19, "stage"] = "IV", None
    target.loc[20:159, "age"], target.loc[160:169, "age"] = target["age"] + 60, np.nan
    with pytest.raises(InputError) as error:
        study_of(source, target, missing="impute")
    where, count = offered(error)
    assert count == 190
    with pytest.raises(InputError) as error:
        quick_fit(study_of(source, target, missing="impute", target_where=where))
    where, count = offered(error)
    study = study_of(source, target, missing="impute", target_where=where)
    assert study.m == count == 50 and np.isnan(study.x).any(axis=1).sum() == 20


def test_a_saved_rule_knows_whom_the_filters_left_out(command, target):
    flags = ["--covariates", "age,marker", "--where", "stage!=I", "--target-where", "stage=II,III"]
    flags += ["--na-values", "age=999", "--save-rule", "rule.json"]
    assert command("fit", "trial.csv", "cohort.csv", *FIT, *flags)[0] == 0
    target.assign(age=60, marker=0).to_csv("new.csv", index=False)
    _, _, err = command("apply", "rule.json", "new.csv", "--out", "out.csv")
    left_out = target["stage"] == "I"
    assert pd.read_csv("out.csv")["outside_evidence"].tolist() == left_out.tolist()
    assert f"{left_out.sum()} of these patients would have been left out" in " ".join(err.split())
    target.assign(age=999).to_csv("new.csv", index=False)
    assert (
        "values are missing"
        in command("apply", "rule.json", "new.csv", "--na-values", "marker=-9")[2]
    )


def test_a_filter_names_the_values_that_it_removes(source):
    source.loc[0, "stage"] = "II."
    assert "other values were 'II.', 'III'." in study_of(source, where="stage=I,II").notes[0]
