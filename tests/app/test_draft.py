import re
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import assert_twins, quick_fit, study_of

from itrlab import InputError, datasets
from itrlab._support.project import project_root
from itrlab.app.options import Options
from itrlab.app.parameters import collect

pytestmark = pytest.mark.slow

NOTEBOOK = nbformat.read(project_root() / "notebooks/analysis.ipynb", as_version=4)


def fill(file="study.yaml", **values):
    """Complete a draft as its user would, and return the study that it describes."""
    text = Path(file).read_text(encoding="utf-8")
    assert set(re.findall(r"(?m)^(\w+): +# FILL IN", text)) == set(values)
    for name, value in values.items():
        text = text.replace(f"\n{name}: ", f"\n{name}: {value}")
    Path(file).write_text(text, encoding="utf-8")
    options = Options.pick(collect(NOTEBOOK, "analysis", file, []))
    return options, options.study(*options.read())


def test_plain_files_need_no_edit(command, source, target):
    assert command("init", "trial.csv", "cohort.csv", "--out", "plans/a.yaml")[0] == 0
    options, study = fill("plans/a.yaml")
    assert_twins(study, study_of(source, target))
    assert options.rule_class == "auto"
    assert 8 < options.horizon <= 12
    assert not quick_fit(study, options.horizon).warnings
    text = Path("plans/a.yaml").read_text(encoding="utf-8")
    assert f"age - number: {source.age.min():g} to {source.age.max():g}" in text
    assert f"stage - text: I ({(source.stage == 'I').sum()}), II" in text


def test_a_draft_overwrites_nothing(command):
    Path("study.yaml").write_text("precious")
    for out in ("study.yaml", "trial.csv"):
        before = Path(out).read_bytes()
        assert "never overwritten" in command("init", "trial.csv", "--out", out)[2]
        assert Path(out).read_bytes() == before


def test_cdisc(command, source, target):
    first = pd.Timestamp("2020-01-01") + pd.to_timedelta(source.index, "D")
    names = {"age": "AGE", "marker": "MARKER", "stage": "STAGE", "time": "AVAL"}
    one = source.rename(columns=names).assign(
        STUDYID="S1",
        USUBJID=[f"S1-{i}" for i in source.index],
        SUBJID=source.index % 30,
        SITEID=source.index // 30,
        STAGEN=source["stage"].str.len(),
        TRT01P=np.where(source["treatment"], "Drug, 5 mg", "Placebo"),
        TRT01PN=source["treatment"],
        CNSR=1 - source["event"],
        EVNTDESC=np.where(source["event"], "Death", "Alive"),
        STARTDT=first,
        ADT=first + pd.to_timedelta(source["time"], "D"),
        ITTFL="Y",
    )
    both = pd.concat([one.assign(PARAMCD="OS"), one.assign(PARAMCD="PFS", AVAL=one["AVAL"] / 2)])
    both.drop(columns=["event", "treatment"]).to_excel("adtte.xlsx", index=False)
    assert command("init", "adtte.xlsx")[0] == 0
    assert "S1-" not in Path("study.yaml").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="There are 3 problems.*\n.*Fill in `where`"):
        collect(NOTEBOOK, "analysis", "study.yaml", [])
    options, study = fill(where="PARAMCD=OS", event_value=0, treated_value="Drug, 5 mg")
    assert_twins(study, study_of(source))
    assert options.id == "USUBJID"


def test_dates_odd_names_and_what_could_reverse_the_answer(command, source):
    odd = {"age": "[Na]", "marker": "null", "stage": "a: #b\nc", "event": "discharged"}
    first = pd.Timestamp("2020-01-01") + pd.to_timedelta(source.index, "D")
    source["time"] = (100 * source["time"]).round()
    last = first + pd.to_timedelta(source["time"], "D")
    dated = source.drop(columns="time").assign(date_randomised=first, last_seen=last)
    dated.rename(columns=odd).to_csv("odd.csv", sep=";", decimal=",", index=False)
    assert command("init", "odd.csv", "--event", "discharged")[0] == 0
    options, study = fill(event_value=1, good_event="true")
    assert_twins(study, study_of(source))
    assert options.good_event and 800 < options.horizon <= 1200


def test_unknown_roles_are_left_blank(command):
    datasets.rotterdam().to_csv("r.csv", index=False)
    command("init", "r.csv")
    drafted = yaml.safe_load(Path("study.yaml").read_text(encoding="utf-8"))
    assert [drafted[name] for name in ("time", "event", "treatment", "horizon")] == [None] * 4
    assert not {"rtime", "dtime", "recur", "death", "pid"} & set(drafted["covariates"])


@pytest.mark.parametrize(
    ("name", "edits", "patients"),
    [
        ("colon", {"where": "etype=2", "event_value": 1}, 929),
        ("pbc", {"event_value": 2, "treated_value": 1}, 312),
    ],
)
def test_rs_tables_go_from_the_raw_file_to_a_report(command, name, edits, patients):
    shutil.copy(datasets.FOLDER / f"{name}.csv", ".")
    command("init", f"{name}.csv")
    assert not fill(**edits)[1].warnings
    quick = ["-p", "bootstrap", "0", "-p", "imputations", "2", "-p", "honest_repeats", "1"]
    status, _, err = command("run", "analysis", "-f", "study.yaml", *quick)
    assert status == 0, err
    assert f"from {patients} source patients" in Path("reports/analysis.html").read_text("utf-8")
    assert pd.read_csv("reports/recommendations.csv")["recommendation"].count() == patients


def read(tmp_path, text):
    (tmp_path / "a.yaml").write_text(text, encoding="utf-8")
    return collect(NOTEBOOK, "analysis", str(tmp_path / "a.yaml"), [])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("time: '[Na]'", "[Na]"),
        ('event_value: "null"', "null"),
        ("event_value: null", None),
        ("covariates: ['[Na]', 'null', No]", ["[Na]", "null", "No"]),
        ("na_values: [NA, null, -9]", ["NA", "null", "-9"]),
        ("na_values: ''", ""),
        ("na_values: {age: [300, 999]}", ["age=300", "age=999"]),
        ("target_columns:\n  age: AGE_Y", ["age=AGE_Y"]),
        ("where:  # FILL IN: which?\n  - cd4<=200", ["cd4<=200"]),
        ("horizon:\t'5'\t# years", 5),
    ],
)
def test_yaml_values_stay_as_they_were_written(tmp_path, line, expected):
    assert list(read(tmp_path, line).values()) == [expected]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("horizon: 5\ntime: t\nhorizon: 6", "`horizon` twice, in lines 1 and 3"),
        ("event-value: 1\nevent_value: 2", "`event_value` twice"),
        ("target_columns: {a: b, a: c}", "`a` twice"),
        ("time: t\ndecimal: ,", "line 2.*`decimal: ','`"),
        ('source: "C:\\data\\x.csv"', r"`source: 'C:\\data\\x.csv'`"),
        ("event_value: 1: dead", "`event_value: '1: dead'`"),
        ("horizn: 5\nseed: many", "There are 2 problems"),
    ],
)
def test_a_yaml_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_someone_who_wrote_yaml_is_told_the_line(command, source):
    source.assign(age=source["age"].mask(source.index == 3)).to_csv("trial.csv", index=False)
    command("init", "trial.csv")
    text = Path("study.yaml").read_text(encoding="utf-8")
    Path("study.yaml").write_text(text.replace("missing: impute", ""), encoding="utf-8")
    status, _, err = command("run", "analysis", "-f", "study.yaml")
    assert status == 2 and "the line `missing: drop`" in err and "--" not in err


def test_names_that_only_look_like_outcomes_or_arms(command, source):
    names = {"age": "Age (years)", "marker": "pack_years", "treatment": "Pembro"}
    source.assign(prior_treatment=source.index % 2).rename(columns=names).to_csv(
        "a.csv", index=False
    )
    command("init", "a.csv")
    drafted = yaml.safe_load(Path("study.yaml").read_text(encoding="utf-8"))
    assert drafted["treatment"] is None
    assert {"Age (years)", "pack_years", "prior_treatment"} <= set(drafted["covariates"])


def test_a_notebook_of_ones_own_keeps_its_kinds_of_value(tmp_path):
    cell = nbformat.v4.new_code_cell("grid = None\nstart = None", metadata={"tags": ["parameters"]})
    own = nbformat.v4.new_notebook(cells=[cell])
    for text, expected in [
        ("---", {}),
        ("grid: [{a: 1}]\nstart: 5", {"grid": [{"a": 1}], "start": 5}),
    ]:
        (tmp_path / "a.yaml").write_text(text)
        assert collect(own, "lab", str(tmp_path / "a.yaml"), []) == expected
