"""Whole analyses with several arms, a competing event or a good one."""

import json
import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import DATA, codes, quick_fit, several, several_study, warning
from hypothesis import given
from hypothesis import strategies as st

import itrlab
from itrbook.experiments.several_arms import relapse_design
from itrlab import RMST, InputError, Models, Nuisances, ScoreRule, TreeRule, load_rule, plots
from itrlab.estimators import ESTIMATORS
from itrlab.inference import Estimate
from itrlab.report.advice import advise

pytestmark = pytest.mark.slow

QUICK = {"bootstrap": 0, "honest_repeats": 2}
FIT = ["fit", "arms.csv", "cohort.csv", "--time=time", "--event=event", "--treatment=treatment"]
FIT += ["--covariates=age,marker,stage", "--horizon=5", "--bootstrap=0", "--honest-repeats=2"]
FIT += ["--event-value=relapse", "--competing-value=death", "--arms"]


@cache
def analysed(kind="auto"):
    study = several_study(*several(n=1200))
    return itrlab.fit(study, RMST(5), rule_class=kind, **QUICK)


@pytest.fixture
def run(command):
    for frame, name in zip(several(n=1200), ("arms.csv", "cohort.csv"), strict=True):
        frame.to_csv(name, index=False)
    return command


@given(st.integers(0, 10**6), st.permutations("ABC"))
def test_reordering_the_arms_changes_no_estimators_value(seed, order):
    fits = [Nuisances(several_study(*several(seed), arms=a), RMST(5)) for a in ("A,B,C", order)]
    for name in ESTIMATORS:
        first, other = (itrlab.score(fit, name).gamma for fit in fits)
        assert other[:, np.argsort(order)] == pytest.approx(first, abs=1e-12)


@pytest.mark.parametrize(
    "options",
    [
        {"rule_class": "linear", "bootstrap": 4},
        {"rule_class": "tree"},
        {"rule_class": "auto", "imputations": 2},
        {"rule_class": "auto", "models": Models(learner="forest", folds=2), "honest_folds": 0},
    ],
    ids=["linear", "tree", "imputed", "forest"],
)
def test_reordering_the_arms_changes_no_result(options):
    source, target = several()
    if "imputations" in options:
        source.loc[::9, "marker"] = np.nan
    options = {"bootstrap": 0, "honest_folds": 2, "honest_repeats": 1} | options
    first, other = (
        itrlab.fit(several_study(source, target, arms=arms, missing="impute"), RMST(5), **options)
        for arms in ("A,B,C", "C,A,B")
    )

    def numbers(result):
        found = [
            result.value,
            *(result.arm_values[a] for a in "ABC"),
            *map(result.gain_over, "ABC"),
        ]
        return [number for e in found for number in (e.estimate, e.se)]

    def given_arms(result):
        return np.array(result.study.arms)[result.recommendations()["recommendation"]].tolist()

    assert numbers(other) == pytest.approx(numbers(first), abs=1e-9)
    assert given_arms(other) == given_arms(first)


def test_a_supported_rule_gives_each_patient_an_arm_by_name():
    result, cohort = analysed(), several(n=1200)[1]
    rows = result.recommendations()
    assert result.advice.kind == "personalise"
    assert list(result.gains) == ["A", "B", "C"]
    assert set(rows["advice"][cohort["marker"] > 1]) == {"B"}
    assert set(rows["advice"][cohort["marker"] < -1]) == {"C"}
    assert rows["advice"].tolist() == ["ABC"[arm] for arm in rows["recommendation"]]
    assert result.arm_shares["B"] == pytest.approx((rows["advice"] == "B").mean())
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def with_arm_values(values, se=1.0):
    """The analysis, had it found these arm values, and no gain from personalising."""
    result = analysed()
    differences = {
        f"arm_{b}_over_{a}": Estimate(values[b] - values[a], se)
        for a, b in [(0, 1), (0, 2), (1, 2)]
    }
    held_out = result.honest.estimates | {"gain_over_B": Estimate(0.0, 1.0)}
    honest = replace(result.honest, estimates=held_out)
    return replace(result, estimates=result.estimates | differences, honest=honest)


@pytest.mark.parametrize(
    ("values", "expected", "worse"),
    [
        ([0, 0, 0], ("undecided", None), []),
        ([0, 0, 2.1], ("one_arm", "C"), []),  # beating all needs no correction; naming losers does
        ([3, 0, 0.5], ("one_arm", "A"), ["B", "C"]),
        ([0, 2.2, 2.2], ("undecided", None), []),
        ([0, 4, 3], ("undecided", None), ["A"]),
    ],
)
def test_one_arm_must_beat_every_other(values, expected, worse):
    result = with_arm_values(values)
    assert (result.decision.kind, result.decision.arm) == expected
    assert list(result.decision.worse) == worse
    if values == [0, 4, 3]:
        assert "do not decide between B and C" in advise(result).sentence
        assert "A is shown to be worse" in advise(result).sentence


@pytest.mark.parametrize("kind", ["linear", "tree"])
def test_a_saved_rule_opens_and_serves_the_arms_in_any_order(tmp_path, kind):
    result, (source, cohort) = analysed(kind), several(n=1200)
    result.rule.save(tmp_path / "rule.json")
    rule = load_rule(tmp_path / "rule.json")
    assert json.loads((tmp_path / "rule.json").read_text("utf-8"))["format_version"] == 3
    assert (rule, rule.evidence) == (result.rule, result.evidence)
    again = quick_fit(several_study(source, cohort, arms="B,C,A"), rule=rule)
    assert again.value.estimate == pytest.approx(result.value.estimate)
    assert again.rule.advise(cohort)["advice"].equals(rule.advise(cohort)["advice"])
    with pytest.raises(InputError, match="chooses among A, B, C"):
        quick_fit(several_study(source, cohort, arms="A,B"), rule=rule)


@pytest.mark.parametrize(("kind", "arms"), [("scores", [2, 0, 1]), ("tree", [2, 1, 1])])
def test_a_rule_of_version_3_opens_whole(kind, arms):
    rule = load_rule(DATA / f"rule_v3_{kind}.json")
    stored = json.loads((DATA / f"rule_v3_{kind}.json").read_text("utf-8"))
    assert rule.predict(pd.DataFrame({"marker": [-2, 0, 2]})).tolist() == arms
    assert rule.to_dict().items() <= stored.items()
    assert (rule.evidence and rule.evidence.to_dict()) == stored["evidence"]


@pytest.mark.parametrize(
    "change",
    [
        {"arms": ["A", "B"]},
        {"arms": ["A", "B", "D"]},
        {"arms": ["B", "A", "C"]},
        {"root": {"treat": 1}},
    ],
)
def test_a_damaged_rule_is_refused(tmp_path, change):
    stored = json.loads((DATA / "rule_v3_tree.json").read_text("utf-8"))
    (tmp_path / "rule.json").write_text(json.dumps(stored | change))
    with pytest.raises(InputError, match="not a saved rule"):
        load_rule(tmp_path / "rule.json")


def test_a_rule_by_hand_must_make_sense():
    for make in (
        lambda: ScoreRule(["A", "B", "C"], {"D": 0}),
        lambda: ScoreRule(["A", "B", "C"], {"A": np.nan}),
        lambda: ScoreRule(["A", "B"], {"A": 0}),
        lambda: TreeRule(1, arms=[0, 1, 2]),
        lambda: Models(propensity={"A": 0.5, "B": 0.5}),
        lambda: TreeRule(3, arms=["A", "B", "C"]),
    ):
        with pytest.raises(InputError):
            make()


def test_a_two_arm_rule_is_not_applied_the_wrong_way_round():
    source = several()[0]
    rule = quick_fit(several_study(source, arms="A,B")).rule
    for arms in ("B,A", "B,C", "A,C"):
        with pytest.raises(InputError, match="arms='A,B'"):
            quick_fit(several_study(source, arms=arms), rule=rule)
    # Another file may code the same arms otherwise, as released programs could.
    other = several_study(source.query("treatment != 'A'"), arms=None, treated_value="C")
    found = warning(quick_fit(other, rule=rule), "rule_for_other_arms")
    assert found.figures == {"learned_for": ["A", "B"], "arms": ["B", "C"]}
    same = several_study(source, arms="A,B")
    assert "rule_for_other_arms" not in codes(quick_fit(same, rule=rule))


def test_an_arm_called_none_is_never_taken_for_the_other():
    source = several()[0].replace({"treatment": {"A": "none"}})
    assert quick_fit(several_study(source, arms="none,B"), rule="none").arm_shares["none"] == 1
    assert quick_fit(several_study(source, arms="B,C,none"), rule="none").arm_shares["none"] == 1
    with pytest.raises(InputError, match="either arm"):
        quick_fit(several_study(source, arms="B,none"), rule="none")


def test_from_the_command_to_each_patients_advice(run):
    status, out, _ = run(*FIT, "C,A,B", "--rule-class", "auto", "--json", "--save-rule", "r.json")
    data, expected = json.loads(out), analysed()
    assert (status, data["arms"], data["treat_all"]) == (0, ["C", "A", "B"], None)
    for arm in "ABC":
        assert data["arm_values"][arm]["estimate"] == pytest.approx(
            expected.arm_values[arm].estimate
        )
        assert data["honest"]["gains_over_arms"][arm]["se"] == pytest.approx(expected.gains[arm].se)
        assert sum(e["estimate"] for e in data["incidence"]["arms"][arm].values()) == pytest.approx(
            1
        )
    status, _, err = run("apply", "r.json", "cohort.csv", "--out", "advice.csv")
    rows = pd.read_csv("advice.csv")
    assert rows["advice"].tolist() == ["CAB"[arm] for arm in rows["recommendation"]]
    assert f"B to {(rows['advice'] == 'B').sum()} of 200" in " ".join(err.split())


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (["--budget", "0.3"], "A budget is not supported with 3 arms"),
        (["--sensitivity", "0.3"], "sensitivity analysis is not supported with 3 arms"),
        (["--rule", "all"], "rule must be 'A', 'B', 'C'"),
        (["--rule", "1 2 3 4 5"], "row of numbers is not supported with 3 arms"),
        (["--good-event", "--competing-weight", "1"], "not supported with --good-event"),
    ],
)
def test_what_is_not_supported_is_refused(run, extra, message):
    status, _, err = run(*FIT, "A,B,C", *extra)
    assert status == 2
    assert message in err


def test_the_notebook_takes_lists(run):
    Path("study.yaml").write_text(
        "source: arms.csv\ntime: time\nevent: event\ntreatment: treatment\narms: [B, A, C]\n"
        "covariates: [marker]\nhorizon: 5\nevent_value: [relapse]\ncompeting_value: [death]\n"
        "propensity_model: [0.33, 0.33, 0.33]\ngood_event: true\nrule_class: tree\n"
        "bootstrap: 3\nrelearn: true\nhonest_repeats: 1\n"
    )
    status, _, err = run("run", "analysis", "-f", "study.yaml")
    assert status == 0, err
    assert load_rule("reports/rule.json").evidence.estimand["good_event"] is True
    rows = pd.read_csv("reports/recommendations.csv")
    assert set(rows["advice"][rows["marker"] > 1]) == {"C"}  # it brings the event soonest
    assert "cumulative incidence" in Path("reports/analysis.html").read_text("utf-8")


def test_labels_stay_text_in_every_figure_and_in_html():
    names = {"A": "$\\bad{$", "B": "<b>all</b>", "C": "none"}
    source, target = several()
    study = several_study(source.replace({"treatment": names}), target, arms=names.values())
    result = quick_fit(study, rule_class="tree")
    assert "<b>" not in result._repr_html_()
    draw = [plots.values, plots.estimators, plots.recommendations, plots.curves]
    figures = [figure(result) for figure in draw] + [plots.flow_chart(result.rule)]
    for figure in [*figures, plots.observed_curves(study, 5), plots.kaplan_meier(study)]:
        figure.canvas.draw()
    assert len(figures[3].axes[1].lines) == 3  # an untested rule is not drawn
    plt.close("all")


def test_the_curves_sum_to_one_and_end_at_the_table():
    result = analysed()
    causes = result.incidence_curves([1, 5]).set_index(["rule", "time"])
    total = causes.groupby(level=[0, 1], sort=False)["estimate"].sum().to_numpy()
    assert total + result.survival_curves([1, 5])["estimate"].to_numpy() == pytest.approx(1)
    last = causes.query("time == 5 and cause == 'competing event'")["estimate"]
    assert last.tolist() == pytest.approx(
        [e.estimate for e in result.incidence.table["competing event"]]
    )


@pytest.mark.parametrize(
    "options", [{"rule_class": "auto"}, {"honest_folds": 0}, {"rule": "all"}, {"rule": "none"}]
)
def test_a_drug_that_prevents_relapse_by_killing_is_warned_of(options):
    result = itrlab.fit(relapse_design(3000).draw(0), RMST(5), **QUICK | options)
    assert result.difference("1", "0").above_zero
    assert codes(result)[0] == "competing_events"
    figures = result.typed_warnings[0].figures
    assert (figures["over"], figures["harmful"]) == ("0", True)
    assert figures["event"] < 0 < figures["competing"]
    if result.advice:
        assert result.advice.sentence.startswith("If the competing event is a harm, do not follow")
        assert result.recommendations()["advice_basis"].str.contains("DO NOT FOLLOW").all()


def test_a_real_benefit_with_more_deaths_gets_the_milder_caution():
    design = replace(relapse_design(6000, 0.5), log_hazard=lambda x, arm: -1.2 - 1.2 * arm)
    result = itrlab.fit(design.draw(0), RMST(5), rule_class="auto", **QUICK)
    assert result.advice.sentence.startswith("Weigh the competing event before you act")
    assert codes(result)[0] == "competing_events"
    found = warning(result, "competing_events")
    assert not found.figures["harmful"]
    assert "Some rise is natural" in found.detail  # the milder words are the point


def test_an_arm_that_kills_is_warned_of_though_it_does_not_lead():
    design = replace(
        relapse_design(3000),
        arms=3,
        log_hazard=lambda x, arm: -1.5 - 0.5 * (arm == 1),
        log_competing=lambda x, arm: -3.5 + 2.3 * (arm == 2),
    )
    result = itrlab.fit(design.draw(0), RMST(5), rule_class="auto", **QUICK)
    for lead in (0.01, -0.01):
        close = replace(result, estimates=result.estimates | {"arm_2_over_1": Estimate(lead, 0.1)})
        advice = advise(close)
        assert (advice.kind, close.decision.worse) == ("undecided", ("0",))
        assert "the competing event is more common with arm 2 for all" in advice.sentence
        assert "competing" in advice.basis


def test_a_lottery_for_a_drug_that_kills_is_warned_of():
    study = relapse_design(3000).draw(0)
    advice = itrlab.fit(study, RMST(5), rule_class="auto", budget=0.3, **QUICK).advice
    assert advice.sentence.startswith("If the competing event is a harm, do not follow")


def test_counting_the_deaths_reverses_that_advice():
    study = relapse_design(3000).draw(0)
    result = itrlab.fit(study, RMST(5, competing_weight=1), rule_class="auto", **QUICK)
    assert (result.advice.kind, result.advice.arm) == ("one_arm", "0")
    assert not {"competing_events", "no_competing_event"} & set(codes(result))


def test_a_good_event_is_hastened_and_a_death_never_helps_it():
    design = replace(relapse_design(3000, 0), log_hazard=lambda x, arm: -1.5 + 0.6 * arm)
    for design_, arm in ((design, "1"), (relapse_design(3000), "0")):
        result = itrlab.fit(design_.draw(0), RMST(5, good_event=True), rule_class="auto", **QUICK)
        assert result.advice.arm == arm
    careless = design.study(*design.draw_frames(0), competing_value=None)
    result = itrlab.fit(careless, RMST(5, good_event=True), rule="all", bootstrap=0)
    assert "no_competing_event" in codes(result)
