import hashlib
import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from helpers import frames
from nbformat import v4

from itrbook import build
from itrlab import InputError, load_rule
from itrlab.app.parameters import collect

pytestmark = pytest.mark.slow

QUICK = ["-p", "bootstrap", "4", "-p", "honest_folds", "2"]


def test_the_breast_cancer_report_follows_its_horizon(command):
    assert command("run", "breast_cancer", "-p", "horizon", "1095", *QUICK)[0] == 0
    report = Path("reports/breast_cancer.html").read_text(encoding="utf-8")
    assert "to 1095 days, which is 3.0 years" in report
    assert "1826" not in re.sub(r'src="[^"]*"', "", report)
    assert any(
        cell.get("outputs") for cell in nbformat.read("reports/breast_cancer.ipynb", 4).cells
    )


def test_two_european_spreadsheets_give_a_report(command):
    source, target = (f.rename(columns={"marker": "<b>Größe $x$"}) for f in frames())
    source["treatment"] = source["treatment"].map({0: "Placebo", 1: "Verum"})
    target.loc[3, "age"] = None
    Path("data").mkdir()
    for frame, name in ((source, "Studie"), (target, "Klinik")):
        frame.to_csv(f"data/{name}.csv", sep=";", decimal=",", encoding="cp1252", index=False)
    Path("data/study.yaml").write_text(
        "source: Studie.csv\ntarget: Klinik.csv\ntime: time\nevent: event\ntreatment: treatment\n"
        "treated_value: verum\ncovariates: [age, '<b>Größe $x$', stage]\nhorizon: 5\n"
        "estimand: survival\nmissing: impute\nimputations: 2\nhonest_repeats: 2\nrelearn: yes\n"
        "rule_class: tree\nsensitivity: 0.05\n",
        encoding="utf-8",
    )
    assert command("run", "analysis", "-f", "data/study.yaml", *QUICK, "--out", "out")[0] == 0
    report = Path("out/analysis.html").read_text(encoding="utf-8")
    order = [report.index(part) for part in ("The verdict", ">The rule<", "Diagnostics", "Seed: 0")]
    assert order == sorted(order)
    assert not re.search(r'<b>Gr|<script|<link|src="(?!data:)|synthetic', report)
    assert hashlib.sha256(Path("data/Studie.csv").read_bytes()).hexdigest() in report
    assert "<b>Größe $x$, mean (SD)" in Path("out/tables/baseline.csv").read_text(encoding="utf-8")
    assert "Verum" in Path("out/figures/sensitivity.svg").read_text(encoding="utf-8")
    advice = pd.read_csv("out/recommendations.csv", sep=";", decimal=",")
    expected = load_rule("out/rule.json").predict(target.drop(3))
    assert advice["recommendation"].drop(3).equals(expected)
    assert advice["imputed"].tolist() == [i == 3 for i in range(200)]
    assert advice[["recommendation", "flip_rate"]].notna().all(axis=None)


def test_bad_input_ends_as_it_does_in_fit_and_damages_nothing(command):
    Path("reports").mkdir()
    Path("reports/analysis.html").write_text("precious")
    given = {
        "time": "days",
        "event": "event",
        "treatment": "treatment",
        "covariates": "age",
        "horizon": 5,
    }
    expected = command("fit", "trial.csv", *(f"--{k}={v}" for k, v in given.items()))[2]
    pairs = [part for pair in given.items() for part in ("-p", *pair)]
    status, _, err = command("run", "analysis", "-p", "source", "trial.csv", *pairs)
    assert (status, err.strip()) == (2, expected.strip())
    assert [path.read_text() for path in Path("reports").iterdir()] == ["precious"]


def test_a_misspelt_parameter_lists_the_valid_ones(command):
    status, _, err = command("run", "breast_cancer", "-p", "horizn", "1095")
    assert status == 2
    assert "Did you mean 'horizon'? Its parameters are: horizon, estimand" in err


CELL = (
    'flag = True  # x=1\nsizes = [1]\nnames = ["a"]\ncount = 3\nbudget = None\ntreated_value = None'
)
NOTEBOOK = v4.new_notebook(cells=[v4.new_code_cell(CELL, metadata={"tags": ["parameters"]})])


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("flag", "false", False),
        ("sizes", "5e4,100_000", [50_000, 100_000]),
        ("sizes", "7", [7]),
        ("names", '["no", 010]', ["no", "010"]),
        ("count", "10", 10),
        ("budget", "0.25", 0.25),
        ("budget", "null", None),
        ("treated_value", "01", "01"),
    ],
)
def test_values_arrive_with_the_right_type(name, text, expected):
    assert repr(collect(NOTEBOOK, "lab", None, [(name, text)])) == repr({name: expected})


@pytest.mark.parametrize(
    "content", ["count: many", "flag: perhaps", "count: [1", "- count", "count: [1]", "count: null"]
)
def test_a_bad_parameter_file_is_explained(tmp_path, content):
    (tmp_path / "bad.yaml").write_text(content)
    with pytest.raises(InputError, match="must|not valid YAML"):
        collect(NOTEBOOK, "lab", str(tmp_path / "bad.yaml"), [])


def test_the_book_replaces_only_its_own_files(command, tmp_path):
    assert "holds other files" in command("book", "--out", tmp_path)[2]
    site, out = tmp_path / "site", tmp_path / "out"
    site.mkdir()
    (site / "old.html").touch()
    build._publish(site, out)
    (out / "CNAME").touch()
    (site / "old.html").rename(site / "new.html")
    build._publish(site, out)
    assert sorted(path.name for path in out.glob("[!.]*")) == ["CNAME", "new.html"]


@pytest.mark.parametrize(
    ("lab", "parameters", "expected"),
    [
        ("colon", "arms Obs,Lev -p estimand survival", "The data do not decide"),
        ("liver", "horizon 1826 -p covariates age,sex,log_bili", "By day 1826"),
    ],
)
def test_the_labs_on_arms_and_causes_follow_their_parameters(command, lab, parameters, expected):
    status, _, err = command("run", lab, "-p", *parameters.split(), "-p", "bootstrap", "0")
    assert status == 0, err
    assert expected in Path(f"reports/{lab}.html").read_text(encoding="utf-8")
