"""The advice follows the verdict, and goes wherever the rule goes."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, codes, fatal_codes, frames, quick_fit, study_of, warning

import itrlab
from itrbook.experiments.small_trials import small_design
from itrlab.inference import Estimate
from itrlab.simulation import linear_design
from itrlab.simulation.scenarios import scenario

pytestmark = pytest.mark.slow

HONEST = {"honest_folds": 5, "honest_repeats": 2}


@cache
def analysed(truth, **options):
    """Treatment helps some and harms others, helps all, harms all, or does nothing."""
    source, target = frames(n=1500)
    if truth in ("helps", "harms"):
        source, target = source.query("marker > 0.3").copy(), target.query("marker > 0.3")
    if truth == "nothing":
        source = source.head(300).assign(treatment=np.arange(300) % 2)
    arms = ["drug", "placebo"] if truth == "harms" else ["placebo", "drug"]
    source["treatment"] = np.take(arms, source["treatment"])
    return quick_fit(study_of(source, target, treated_value="drug"), **HONEST | options)


@pytest.mark.parametrize("rule_class", ["auto", "linear"])
@pytest.mark.parametrize(
    ("truth", "kind", "arm", "opening"),
    [
        ("varies", "personalise", None, "Use this rule"),
        ("helps", "one_arm", "drug", "Give drug to everyone."),
        ("harms", "one_arm", "placebo", "Give placebo to everyone."),
        ("nothing", "undecided", None, "The data do not decide"),
    ],
)
def test_each_truth_gets_its_answer(truth, kind, arm, opening, rule_class):
    result = analysed(truth, rule_class=rule_class)
    advice, rows = result.advice, result.recommendations()
    assert result.to_dict()["advice"] == {"kind": kind, "arm": arm, "sentence": advice.sentence}
    assert repr(result).startswith(opening)
    assert ("leave open a gain" in advice.sentence) == (kind != "personalise")
    if kind == "personalise":
        assert ((rows["advice"] == "drug") == (rows["recommendation"] == 1)).all()
    else:
        assert set(rows["advice"].fillna("")) == {arm or ""}
        assert advice.open_gain >= 0
        assert "The rule:" not in repr(result) + result._repr_html_()


def test_a_rejected_rule_withholds_a_helpful_drug_from_nobody(command):
    result = analysed("helps").rule.evidence
    rule = itrlab.LinearRule(-60.0, {"age": 1.0}).with_evidence(result)
    rule.save("rule.json")
    status, _, err = command("apply", "rule.json", "cohort.csv", "--out", "out.csv")
    rows = pd.read_csv("out.csv")
    assert status == 0
    assert set(rows["advice"]) == {"drug"}
    assert "Warning: Personalising was not supported" in err
    assert f"differs from it for {(rows['age'] < 60).sum()} patients" in " ".join(err.split())


def test_a_supported_rule_is_applied_without_a_warning_about_it(command):
    result = analysed("varies", rule_class="auto")
    result.rule.save("rule.json")
    _, _, err = command("apply", "rule.json", "cohort.csv")
    assert err.startswith("Use this rule")
    assert err.count("Warning:") == len(result.warnings)  # only those of the analysis


def test_a_budget_never_advises_treating_everyone():
    advice = analysed("helps", rule_class="auto", budget=0.9).advice
    assert advice.kind == "undecided"
    assert "by lot" in advice.sentence


def test_the_open_gain_is_not_zero_just_because_the_learner_was_cautious():
    source, target = frames(n=60)
    result = quick_fit(study_of(source, target), rule_class="auto", **HONEST)
    large = analysed("varies", rule_class="auto")
    assert result.advice.kind != "personalise"
    assert result.advice.open_gain > min(gain.estimate for gain in large.gains.values())


def test_a_useless_interval_is_warned_of_and_leaves_no_impossible_gain_open():
    study = replace(small_design("sparse"), dimension=50).draw(0)
    result = quick_fit(study, 4, rule_class="auto", honest_folds=5)
    assert min(gain.ci[1] for gain in result.gains.values()) > 4
    assert result.advice.open_gain == 4
    assert result.advice.sentence.count("up to 4.00 ") == 2
    figures = warning(result, "uninformative_interval").figures
    assert figures == {"interval": list(result.honest.value.ci), "possible": [0, 4]}


def test_no_verdict_means_no_advice(source):
    result = quick_fit(study_of(source))
    assert result.advice is None
    assert result.recommendations()["advice"].isna().all()
    assert "has not been tested" in repr(result)


def test_the_evidence_survives_saving(tmp_path):
    result = analysed("varies", rule_class="auto")
    result.rule.save(tmp_path / "rule.json")
    evidence, source = itrlab.load_rule(tmp_path / "rule.json").evidence, frames(n=1500)[0]
    assert evidence == result.rule.evidence
    assert evidence.ranges["age"] == [source["age"].min(), source["age"].max()]
    assert evidence.honest_gains["all"] == result.to_dict()["honest"]["gain_over_all"]
    assert (evidence.estimand["name"], evidence.estimand["horizon"]) == ("rmst", 5)


def test_patients_outside_the_evidence_are_flagged_in_covariates_that_the_rule_ignores():
    rule = itrlab.LinearRule(0, {"marker": 1}).with_evidence(analysed("varies").rule.evidence)
    new = pd.DataFrame({"age": [60, 130, 60, 60], "marker": [0, 0, 9, 0], "stage": "II"})
    new.loc[3, "stage"] = "IV"
    rows = rule.advise(new)
    assert rows["outside_evidence"].tolist() == [False, True, True, True]
    assert rows["advice_basis"].str.contains("extrapolated").tolist() == [False, True, True, True]


@pytest.mark.parametrize(("in_folds", "explained"), [(0.0, False), (0.1, True)])
def test_the_summary_explains_how_one_arm_can_lose_to_itself(in_folds, explained):
    result = analysed("helps", rule_class="auto")
    assert not result.rule.columns
    estimates = result.honest.estimates | {"gain_over_all": Estimate(-in_folds, in_folds)}
    result = replace(result, honest=replace(result.honest, estimates=estimates))
    assert ("other rules in some folds" in " ".join(repr(result).split())) == explained


def test_a_rule_of_version_2_opens_whole():
    saved = json.loads((DATA / "rule_v2_tree.json").read_text(encoding="utf-8"))
    rule = itrlab.load_rule(DATA / "rule_v2_tree.json")
    assert saved["format_version"] == 2
    assert rule.evidence.to_dict() == saved["evidence"]
    new = pd.DataFrame({"severity": [1.0, 1.0], "marker": [1.0, -1.0]})
    assert rule.advise(new)["advice"].tolist() == ["1", "0"]


def test_a_rule_of_version_1_gives_no_advice_and_says_why(command):
    itrlab.LinearRule(0, {"marker": 1}).save("rule.json")
    assert json.loads(Path("rule.json").read_text())["format_version"] == 1
    status, _, err = command("apply", "rule.json", "cohort.csv", "--out", "out.csv")
    assert status == 0
    assert "No evidence was saved" in err
    assert pd.read_csv("out.csv")["advice"].isna().all()


@pytest.mark.parametrize(
    "change", [{"kind": "maybe"}, {"kind": "one_arm", "arm": "aspirin"}, {"colour": "red"}]
)
def test_advice_that_makes_no_sense_is_refused(tmp_path, change):
    saved = json.loads((DATA / "rule_v2_tree.json").read_text(encoding="utf-8"))
    saved["evidence"]["advice"] |= change
    (tmp_path / "rule.json").write_text(json.dumps(saved))
    with pytest.raises(itrlab.InputError, match="not a saved rule"):
        itrlab.load_rule(tmp_path / "rule.json")


def test_an_impossible_survival_fails_the_analysis():
    # The Cox model carries x far beyond the source, and the weights then add to a survival of 1.
    rng = np.random.default_rng(0)
    x, z = rng.standard_normal((2, 2000))
    death = rng.exponential(np.exp(2 + x + 9 * (np.abs(z - 1) < 0.6) - 2 * (z > 1.6)))
    source = pd.DataFrame({"x": x, "z": z, "time": death.clip(max=6), "event": (death < 6) * 1})
    target = pd.DataFrame({"x": rng.normal(4, 0.2, 300), "z": rng.normal(1, 0.3, 300)})
    result = itrlab.fit(
        study_of(source.assign(treatment=np.arange(2000) % 2), target, ["x", "z"]),
        itrlab.SurvivalProbability(5),
        models=itrlab.Models(calibration="z + I(z**2)"),
        bootstrap=0,
        **HONEST,
    )
    assert result.treat_all.ci[0] > 1
    assert fatal_codes(result) == ["impossible_value"]
    assert warning(result, "impossible_value").figures["value"] > 1
    assert repr(result).startswith("The analysis has failed, so it gives no advice")
    assert result.advice.kind == "undecided"
    assert result.recommendations()["advice"].isna().all()


def test_weights_that_leave_an_imbalance_are_warned_of():
    design = linear_design(20_000)

    wrong, right = (
        quick_fit(design.draw(0), models=models, rule_class="auto", **HONEST)
        for models in (replace(scenario(design, "outcome_right"), floor=0.01), itrlab.Models())
    )
    assert "X1" in warning(wrong, "weighted_imbalance").figures["features"]
    assert "weighted_imbalance" not in codes(right)


def test_folds_that_all_chose_one_arm_put_no_limit_on_what_a_search_could_gain():
    cautious, free = analysed("helps", rule_class="auto"), analysed("helps", rule_class="linear")
    assert cautious.gains["all"].se == 0 < free.gains["all"].se
    assert cautious.advice.sentence.endswith("for the best rule.")
    assert "for one that this search learns" in free.advice.sentence
