import json

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, quick_fit, study_of, value

from itrlab import InputError, LinearRule, load_rule

PATIENTS = pd.DataFrame({"Age ": [50, 70, 70], "stage": ["ii", "I", " III"]}, index=list("abc"))


@pytest.mark.parametrize(
    ("kind", "text", "decisions"),
    [
        ("linear", "Treat if −60 + 1 × age − 20 × [stage=III] ≥ 0.", [0, 1, 0]),
        (
            "tree",
            "If age ≤ 60, treat.\nIf age > 60 and stage is not III, do not treat.\n"
            "If age > 60 and stage is III, treat.",
            [1, 0, 1],
        ),
    ],
)
def test_version_1_files_load_print_and_predict(kind, text, decisions):
    rule = load_rule(DATA / f"rule_v1_{kind}.json")
    assert str(rule) == text
    assert rule.predict(PATIENTS).to_dict() == dict(zip("abc", decisions, strict=True))


@pytest.mark.parametrize("kind", ["linear", "tree"])
def test_a_learned_rule_survives_saving(source, target, tmp_path, kind):
    result = quick_fit(study_of(source, target), rule_class=kind)
    result.rule.save(tmp_path / "rule.json")
    loaded = load_rule(tmp_path / "rule.json")
    assert loaded == result.rule
    assert loaded.predict(target).mean() == pytest.approx(result.treated_share)


def test_a_rule_does_not_depend_on_the_studys_reference_level(source, target):
    rule = LinearRule(-0.5, {"stage=I": 1}, {"stage": ("III", "I", "II")})
    same = LinearRule(0.5, {"stage=II": -1, "stage=III": -1}, {"stage": ("I", "II", "III")})
    assert value(study_of(source, target), rule) == value(study_of(source, target), same)


def test_predictions_are_never_guessed():
    rule = load_rule(DATA / "rule_v1_linear.json")
    with pytest.raises(InputError, match="'IV'.*1 patients"):
        rule.predict(PATIENTS.assign(stage=["I", "IV", "I"]))
    gap = PATIENTS.assign(**{"Age ": [np.nan, 70, 70]})
    with pytest.raises(InputError, match="missing.*rows a"):
        rule.predict(gap)
    assert rule.predict(gap, missing="skip").tolist() == [pd.NA, 1, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 4}, "Upgrade"),
        ({"format_version": 2}, "'evidence' is missing"),
        ({"intercept": float("nan")}, "finite"),
        ({"intercept": "one"}, "not a saved rule"),
        ({"kind": "spline"}, "spline"),
        ({"coefficients": []}, "not a saved rule"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, change, message):
    path = tmp_path / "rule.json"
    path.write_text(json.dumps(json.loads((DATA / "rule_v1_linear.json").read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_rule(path)
