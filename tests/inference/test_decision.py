"""One decision and one list of warnings reach every output."""

import json
import pickle
import re
from dataclasses import replace
from html import escape
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from helpers import FIT, codes, frames, quick_fit, study_of, warning

from itrlab import load_rule
from itrlab._support.diagnostic import Code
from itrlab._support.project import project_root
from itrlab.inference import conclusions
from itrlab.report import Report
from itrlab.report.recommendations import write_recommendations


@pytest.mark.parametrize(
    ("changes", "words", "advice"),
    [
        (
            {"kind": "one_arm", "arm": "0", "best": "0", "closest": "1"},
            "Give old to everyone",
            {"old"},
        ),
        ({"kind": "undecided", "arm": None}, "do not decide between", {""}),
        ({"kind": "personalise", "arm": None, "use_rule": True}, "this rule", {"old", "new"}),
    ],
)
def test_every_output_follows_the_one_decision(monkeypatch, tmp_path, changes, words, advice):
    calls, decide = [], conclusions.decide

    def overruled(found):
        calls.append(found)
        return replace(decide(found), **changes)

    monkeypatch.setattr(conclusions, "decide", overruled)
    source, target = frames()
    study = study_of(source, target, arm_names="0=old,1=new")
    result = quick_fit(study, honest_folds=2, honest_repeats=2)
    result.rule.save(tmp_path / "rule.json")
    target.to_csv(tmp_path / "cohort.csv", index=False)
    write_recommendations(result, tmp_path / "cohort.csv", tmp_path / "out.csv")

    saved = load_rule(tmp_path / "rule.json")
    for one in (result.to_dict()["advice"], saved.evidence.advice.to_dict()):
        assert (one["kind"], one["arm"]) == (changes["kind"], changes["arm"])
        assert words in one["sentence"]
    for table in (pd.read_csv(tmp_path / "out.csv"), saved.advise(target)):
        assert set(table["advice"].fillna("")) == advice
    for page in (str(result), result._repr_html_(), Report(result).first_screen()):
        assert words in page
    assert len(calls) == 1


def doubtful():
    """A trial whose older patients were treated, with a code of 999 in its target."""
    source, target = frames()
    chosen = source["age"] + np.random.default_rng(0).normal(0, 15, len(source)) > 60
    return source.assign(treatment=1 * chosen), target.assign(
        age=target["age"].mask(target.index < 3, 999)
    )


def test_every_warning_reaches_every_output(tmp_path):
    result = quick_fit(study_of(*doubtful()), estimator="naive")
    assert {"outliers", "baseline_imbalance", "no_standard_error"} <= set(codes(result))
    assert warning(result, "baseline_imbalance").figures["covariates"] == ["age"]
    assert all(type(text) is str for text in result.warnings)

    result.rule.save(tmp_path / "rule.json")
    evidence, report = load_rule(tmp_path / "rule.json").evidence, Report(result)
    first_screen, section = report.first_screen(), report.diagnostics()
    report.save(tmp_path)
    pairs = [{"code": c, "message": m} for c, m in zip(codes(result), result.warnings, strict=True)]
    assert result.to_dict()["diagnostics"] == list(evidence.diagnostics) == pairs
    assert result.to_dict()["warnings"] == list(evidence.warnings) == result.warnings
    assert pd.read_csv(tmp_path / "tables/warnings.csv").to_dict("records") == pairs
    for one in result.typed_warnings:
        assert "".join(one.message.split()) in "".join(str(result).split())
        assert escape(one.message) in section
        assert escape(one.message) in result._repr_html_()
        assert escape(one.lead).replace("source", "trial") in first_screen.replace(
            "source", "trial"
        )
        json.dumps(dict(one.figures))


def test_the_commands_print_a_warning_of_unlike_arms(command):
    doubtful()[0].to_csv("trial.csv", index=False)
    status, out, err = command("fit", "trial.csv", *FIT, "--save-rule", "rule.json")
    (found,) = (
        one for one in json.loads(out)["diagnostics"] if one["code"] == "baseline_imbalance"
    )
    assert status == 0
    for printed in (err, command("apply", "rule.json", "cohort.csv")[2]):
        assert "".join(found["message"].split()) in "".join(printed.split())


def test_the_reference_explains_every_code():
    page = (project_root() / "book/reference/warnings.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"(?m)^\| `(\w+)` \|", page)) == sorted(get_args(Code))


def test_a_study_pickled_before_warnings_had_codes_still_fails(source):
    study = study_of(source)
    study.warnings = vars(study.origin)["failures"] = ["The living were dropped."]
    del study.typed_warnings
    result = quick_fit(pickle.loads(pickle.dumps(study)))
    assert result.decision.failed
    assert warning(result, "unclassified").message == "The living were dropped."
