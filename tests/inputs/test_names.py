import json

import nbformat
import numpy as np
import pandas as pd
import pytest
from helpers import FIT, assert_twins, frames, quick_fit, several, several_study, study_of
from hypothesis import given
from hypothesis import strategies as st

from itrlab import InputError, LinearRule, TreeRule, load_rule
from itrlab.app.notebooks import find_notebook
from itrlab.app.options import convert
from itrlab.app.parameters import collect
from itrlab.inputs.names import Names
from itrlab.rules import Split


@pytest.mark.parametrize(
    "pairs",
    [
        "0=placebo,1=drug, 5 mg",
        " 1 = drug, 5 mg ; 0 = placebo ",
        "00=placebo,01=drug, 5 mg,",
        ["0=placebo", "1=drug, 5 mg"],
        {0: "placebo", 1.0: "drug,\n5 mg"},
        {False: "placebo", True: "drug, 5 mg"},
    ],
)
def test_arm_names_can_be_written_in_many_ways(source, pairs):
    study = study_of(source, arm_names=pairs)
    assert (study.arms, study.names.arms) == (("0", "1"), ("placebo", "drug, 5 mg"))
    assert_twins(study, study_of(source))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arm_names": "placebo,drug"}, "The arms are 0, 1. Write arm_names='0=NAME,1=NAME'"),
        ({"arm_names": "0=placebo,2=drug"}, "Cannot read '2=drug'"),
        ({"arm_names": "0="}, "Cannot read '0'"),
        ({"arm_names": "0=a,0=b"}, "two names"),
        ({"arm_names": "0=Drug,1=drug"}, "could mean two arms"),
        ({"arm_names": "0=1,1=0"}, "could mean two arms"),
        ({"arm_names": {0: ["a", "b"]}}, "`arm_names` takes plain text"),
        ({"time_unit": 7}, "`time_unit` takes plain text"),
        ({"event_name": "death\x00"}, "`event_name` takes plain text"),
    ],
)
def test_words_that_would_mislead_are_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        study_of(source, **options)


def test_names_default_to_the_files_own(source):
    assert study_of(source).names.arms == ("treatment = 0", "treatment = 1")
    source["treatment"] = source["treatment"].map({0: "Obs", 1: "Lev"})
    assert study_of(source, treated_value="Lev").names.arms == ("Obs", "Lev")
    names = several_study(several()[0], arms="C,A", arm_names="A=low,B=not compared").names
    assert (names.arms, names.event, names.competing) == (("C", "low"), "relapse", "death")


@pytest.mark.parametrize(
    ("column", "stated", "unit"),
    [
        ("time", None, ""),
        ("OS_months", None, "months"),
        ("days or years", None, ""),
        ("holidays", None, ""),
        ("fu_5_years", None, ""),
        ("years", "Day", "days"),
        ("time", "cycles", "cycles"),
    ],
)
def test_a_unit_is_only_taken_from_a_name_that_says_it(source, column, stated, unit):
    study = study_of(source.rename(columns={"time": column}), time=column, time_unit=stated)
    assert study.names.time_unit == unit


def test_dates_count_in_days_whatever_is_claimed(source):
    source["first"] = pd.Timestamp("2020-01-01")
    source["time"] = source["first"] + pd.to_timedelta((30 * source["time"]).round(), "D")
    assert study_of(source, start="first").names.time_unit == "days"
    with pytest.raises(InputError, match="count in days, and not in months"):
        study_of(source, start="first", time_unit="months")


@pytest.mark.parametrize(
    ("time", "unit", "said"),
    [
        (1826, "days", "five years"),
        (365, "days", "one year"),
        (1800, "days", "1800 days"),
        (28, "days", "28 days"),
        (24, "months", "two years"),
        (1, "weeks", "one week"),
        (2.5, "years", "2.5 years"),
        (5, "", "5 time units"),
    ],
)
def test_a_horizon_is_said_as_people_say_it(time, unit, said):
    assert {Names(time_unit=unit).span(kind(time)) for kind in (float, np.float64)} == {said}


@given(st.floats(-5, 5), st.floats(0.01, 5), st.booleans())
def test_a_worded_threshold_decides_as_the_rule_does(intercept, size, falls):
    rule = LinearRule(intercept, {"marker": -size if falls else size})
    _, _, _, _, sign, number, *_ = str(rule.worded(["old", "new"], {})).split()
    marker, cut = frames()[0]["marker"], float(number.rstrip("."))
    by_hand = marker >= cut if sign == "≥" else marker <= cut
    assert by_hand.equals(rule.predict(frames()[0]) == 1)


def test_a_question_of_two_values_names_them():
    rule = TreeRule(Split("sex", 1.0, 1, 0))
    said = "If sex = 1, give new.\nIf sex = 2, give old."
    assert str(rule.worded(["old", "new"], {"sex": [1, 2]})) == said
    assert str(rule) == "If sex ≤ 1, treat.\nIf sex > 1, do not treat."


def test_a_name_in_a_yaml_file_may_have_a_comma_and_an_equals_sign(source, tmp_path):
    (file := tmp_path / "study.yaml").write_text('arm_names: {0: no, 1: "drug, dose=10"}')
    notebook = nbformat.read(find_notebook("analysis"), 4)
    given = collect(notebook, "analysis", str(file), [])["arm_names"]
    study = study_of(source, arm_names=convert("arm_names", given, str))
    assert study.names.arms == ("no", "drug, dose=10")


@pytest.mark.slow
def test_a_rule_is_not_turned_round_by_a_study_that_codes_its_arms_the_other_way(source):
    rule = quick_fit(study_of(source, arm_names="0=placebo,1=drug"), rule_class="tree").rule
    other = {"source": source.assign(treatment=1 - source["treatment"]), "arm_names": "0=drug"}
    with pytest.raises(InputError, match="learned for drug against placebo.*turned round"):
        quick_fit(study_of(**other), rule=rule)
    swapped, same = study_of(**other, arms=[1, 0]), study_of(source)
    values = [quick_fit(study, rule=rule).value.estimate for study in (swapped, same)]
    assert values[0] == pytest.approx(values[1])


def test_the_names_reach_the_summary_the_json_and_a_saved_rule(command):
    frames(n=900)[0].to_csv("trial.csv", index=False)
    words = [
        "--arm-names",
        "0=aspirin,1=warfarin",
        "--time-unit",
        "years",
        "--event-name",
        "stroke",
    ]
    more = ["--honest-folds", 3, "--honest-repeats", 2, "--rule-class", "auto", *words]
    status, out, _ = command("fit", "trial.csv", *FIT, *more, "--save-rule", "rule.json")
    found = json.loads(out)
    assert (status, found["arms"], found["advice"]["kind"]) == (0, ["0", "1"], "personalise")
    assert found["arm_names"] == {"0": "aspirin", "1": "warfarin"}
    assert "Over five years it adds 0." in found["advice"]["sentence"]
    assert "years free of stroke (95% CI" in found["advice"]["sentence"]
    rule = load_rule("rule.json")
    assert "warfarin" in str(rule)
    assert "treat" not in str(rule).lower()
    _, _, err = command("apply", "rule.json", "cohort.csv", "--out", "advice.csv")
    advice = pd.read_csv("advice.csv")
    assert advice["advice"].equals(advice["recommendation"].map({0: "aspirin", 1: "warfarin"}))
    assert "The rule gives aspirin to" in " ".join(err.split())
