import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from helpers import RULE, frames, study_of, value

from itrlab import load_rule

COLUMNS = ["--time", "time", "--event", "event", "--treatment", "treatment", "--horizon", "5"]
FIT = ["fit", "trial.csv", "cohort.csv", *COLUMNS, "--covariates", "age,marker,stage"]
QUICK = ["--bootstrap", "0", "--honest-repeats", "1", "--honest-folds", "2", "--json"]


@pytest.mark.slow
def test_fit_prints_one_json_object(command):
    process = subprocess.run(
        [sys.executable, "-m", "itrlab", *FIT, *QUICK], capture_output=True, text=True, check=True
    )
    result = json.loads(process.stdout)
    expected = {
        "estimator": "acw",
        "estimand": "rmst",
        "horizon": 5,
        "n_source": 300,
        "n_target": 200,
    }
    assert result.items() >= expected.items()
    assert result.keys() >= {"ess", "rule", "treated_share", "treat_all", "treat_none", "warnings"}
    assert result["rule"].keys() >= {"kind", "intercept", "coefficients"}
    assert result["value"].keys() == {"estimate", "se", "ci"}
    assert result["honest"].keys() >= {
        "value",
        "gain_over_all",
        "gain_over_none",
        "personalising_helps",
    }
    assert "1 means the event" in process.stderr


def test_a_given_rule_and_formulas(command):
    formulas = ["--outcome-model", "age + I(marker**2)", "--propensity-model", "0.5"]
    _, out, _ = command(*FIT, *QUICK, "--rule", "-30 0.5 2 0 0", *formulas)
    expected = value(study_of(*frames()), RULE, outcome="age + I(marker**2)", propensity=0.5)
    assert json.loads(out)["value"]["estimate"] == pytest.approx(expected)
    assert json.loads(out)["honest"] is None


@pytest.mark.slow
@pytest.mark.parametrize(
    "extra",
    [
        [],
        ["--rule-class", "tree"],
        ["--rule-class", "auto"],
        ["--budget", "0.2"],
        ["--budget", "0.2", "--shrink"],
        ["--learner", "forest", "--folds", "2"],
        ["--sensitivity", "0.1"],
    ],
)
def test_fit_save_and_apply(command, extra):
    status, out, _ = command(*FIT, *QUICK, *extra, "--save-rule", "rule.json")
    assert status == 0
    assert json.loads(out)["honest"]["value"]["se"] > 0
    assert command("apply", "rule.json", "cohort.csv", "--out", "advice.csv")[0] == 0
    advice = pd.read_csv("advice.csv")
    assert advice.iloc[:, :-4].equals(pd.read_csv("cohort.csv"))
    assert advice["recommendation"].mean() == pytest.approx(json.loads(out)["treated_share"])
    again = json.loads(command(*FIT, *QUICK, "--rule", "rule.json")[1])
    assert again["rule"] == load_rule("rule.json").to_dict()


@pytest.mark.slow
def test_a_summary_target_and_no_target(command):
    Path("table.csv").write_text("covariate;mean;sd;n\nage;62,5;8;150\nstage=II;0,4;;\n")
    alone = ["fit", "trial.csv", *FIT[3:], *QUICK]
    assert json.loads(command(*alone)[1])["estimator"] == "dr"
    result = json.loads(command(*alone, "--target-summary", "table.csv", "--budget", "0.3")[1])
    assert (result["estimator"], result["n_target"]) == ("acw", 150)
    assert result["treated_share"] <= 0.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "extra", "message"),
    [
        (lambda f: f.drop(columns="age"), [], "no column 'age' in trial.csv"),
        (lambda f: f.assign(time=f.time.mask(f.index == 3, -1)), [], "negative times, in row 5"),
        (lambda f: f.assign(treatment=0), [], "arm is empty"),
        (lambda f: f.assign(age=f.age / 10), [], "Calibration is impossible"),
        (None, ["--rule", "1 2"], "needs 5: the intercept, and then age, marker, stage=II"),
        (None, ["--rule", "missing.json"], "is no file"),
        (None, ["--rule", "all", "--budget", "0.5"], "cannot go with"),
        (None, ["--rule-class", "tree", "--budget", "0.5"], "not supported"),
        (None, ["--budget", "30"], "0.3 for 30%"),
        (None, ["--estimator", "best"], "Choose one of"),
        (None, ["--estimator", "dr", "--sensitivity", "1"], "needs a target"),
        (None, ["--relearn"], "bootstrap"),
        (None, ["--horizon", "nan"], "horizon"),
        (None, ["--honest-folds", "1"], "honest_folds"),
        (None, ["--seed", "-1"], "seed"),
        (None, ["--rule-covariates", "weight"], "no column 'weight'"),
        (None, ["--save-rule", "trial.csv"], "would be overwritten"),
    ],
)
def test_bad_input_is_explained_and_damages_nothing(command, change, extra, message):
    if change:
        change(frames()[0]).to_csv("trial.csv", index=False)
    Path("rule.json").write_text("precious")
    status, out, err = command(*FIT, *QUICK, "--save-rule", "rule.json", *extra)
    assert (status, out) == (2, "")
    assert message in err
    assert Path("rule.json").read_text() == "precious"


def test_apply_keeps_cells_as_written_and_writes_no_formula(command):
    RULE.save("rule.json")
    Path("new.csv").write_text("id;=cmd;age;marker\n007;=1+1;70;-0,5\n008;@x;40;0,25\n")
    _, out, _ = command("apply", "rule.json", "new.csv")
    assert out.splitlines() == [
        "id;'=cmd;age;marker;recommendation;advice;advice_basis;outside_evidence",
        "007;'=1+1;70;-0,5;1;;no evidence was saved with this rule;",
        "008;'@x;40;0,25;0;;no evidence was saved with this rule;",
    ]


@pytest.mark.parametrize("name", ["out.xlsx", "out.parquet", "out.tsv"])
def test_apply_writes_other_formats_and_overwrites_no_column(command, name):
    RULE.save("rule.json")
    assert command("apply", "rule.json", "cohort.csv", "--out", name)[0] == 0
    status, _, err = command("apply", "rule.json", name)
    assert status == 2
    assert "already has a column 'recommendation'" in err


def test_a_workbook_gets_numbers_and_keeps_its_codes(command):
    RULE.save("rule.json")
    Path("new.csv").write_text("id;age;marker\n007;70;-0,5\n008;40;0,25\n")
    command("apply", "rule.json", "new.csv", "--out", "advice.xlsx")
    assert pd.read_excel("advice.xlsx", dtype=object).iloc[0, :4].tolist() == ["007", 70, -0.5, 1]
