import hashlib
import re
from dataclasses import replace
from functools import cache
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from helpers import codes, fatal_codes, frames, several, several_study, study_of, warning

import itrlab
from itrbook.experiments.several_arms import relapse_design
from itrlab import RMST, SurvivalProbability
from itrlab.files.read import checksums
from itrlab.report import Report
from itrlab.report.caveats import caveats, exceptions, in_the_trial

pytestmark = pytest.mark.slow

SECTIONS = "first_screen patients average_effect who_benefits verdict rule diagnostics estimators"
SECTIONS = [*SECTIONS.split(), "methods"]
WORDS = {"arm_names": "0=aspirin,1=warfarin", "time_unit": "years", "event_name": "stroke"}
QUICK = {"bootstrap": 0, "honest_folds": 3, "honest_repeats": 2}


@cache
def analysis(kind):
    """A result with this kind of advice. The paper's search always has a rule to reject."""
    source, target = frames(n=900)
    target["marker"] -= 0.5  # so that each arm is the better one for many
    if kind != "personalise":
        rng = np.random.default_rng(0)
        source["treatment"] = rng.integers(2, size=len(source))
        source["time"] *= 1 + source["treatment"] * (kind == "one_arm")
    rules = "auto" if kind == "personalise" else "linear"
    result = itrlab.fit(study_of(source, target, **WORDS), RMST(5), rule_class=rules, **QUICK)
    assert result.advice.kind == kind
    return result


def text_of(html):
    return " ".join(unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", html)).split())


def whole(report):
    return "".join(getattr(report, name)() for name in SECTIONS)


@pytest.mark.parametrize(
    ("kind", "action"),
    [
        ("personalise", "Choose for each patient by this rule."),
        ("one_arm", "Give warfarin to everyone."),
        ("undecided", "The data do not decide between aspirin and warfarin."),
    ],
)
def test_the_first_screen_says_what_to_give_how_much_it_helps_and_how_surely(kind, action):
    result = analysis(kind)
    html = Report(result).first_screen()
    text, gain = text_of(html), result.difference("1", "0")
    if kind == "personalise":
        gain = min(result.gains.values(), key=lambda own: own.estimate)
    low, high = sorted(np.sign(gain.estimate) * np.array(gain.ci))
    size = f"{abs(gain.estimate):.2f} years free of stroke (95% confidence interval {low:.2f} to "
    assert action in text
    assert f"{size}{high:.2f})".replace("-", "−") in text
    assert html.count("<svg") == 1
    assert not re.search(r"\b[A-Z]{2,}\b|\bsource\b|honest|in sample", text)
    assert result.rule.columns
    assert ("marker" in text) == (kind == "personalise")


def test_a_whole_report_is_in_the_users_words_and_its_files_match_the_page(tmp_path):
    frames()[0].to_csv(file := tmp_path / "trial.csv")
    report = Report(analysis("personalise"), checksums({"Trial": file, "Target": None}))
    html = whole(report)
    report.save(tmp_path)
    text = text_of(html)
    assert not re.search(r"(?i)treat(ing)? (all|none|everyone|nobody)|do not treat|\bnan\b", text)
    assert hashlib.sha256(file.read_bytes()).hexdigest() in text
    assert str(tmp_path) not in text
    assert "http" not in html
    for element, ending in (("table", "csv"), ("svg", "svg")):
        named = re.findall(rf"<small>(\S+\.{ending})</small>", html)
        assert len(set(named)) == html.count(f"<{element} ")
        assert all((tmp_path / name).is_file() for name in named)
    effects = pd.read_csv(tmp_path / "tables/average_effect.csv").set_index("Where")
    gain = effects.loc["In the target", "Gain with warfarin (years)"]
    assert gain == pytest.approx(report.result.difference("1", "0").estimate)
    curves = pd.read_csv(tmp_path / "tables/curves.csv").query("Minus.isna()").groupby("Choice")
    assert len(curves) == 3
    assert all(own.iloc[:, 3].is_monotonic_decreasing for _, own in curves)


def test_no_name_is_rewritten_for_the_clinician(source):
    study = study_of(source, arm_names={1: "day 1 source control", 0: "the source (95% CI x)"})
    text = text_of(Report(itrlab.fit(study, RMST(5), rule="all", bootstrap=0)).first_screen())
    assert "with the source (95% CI x) and" in text
    assert "trial control" not in text


def test_names_are_only_ever_text(tmp_path):
    source, target = (frame.rename(columns={"age": "<i>$a$"}) for frame in several())
    arms = {"A": "<script>x</script>", "B": "=1+$B$1", "C": "_対照 & co"}
    words = {"time_unit": "<b>d</b>", "event_name": '"><img src=x>', "competing_name": "@{x}"}
    study = several_study(source, target, covariates=["<i>$a$", "marker"], arm_names=arms, **words)
    report = Report(itrlab.fit(study, SurvivalProbability(5), rule_class="tree", **QUICK))
    page = BeautifulSoup(whole(report), "html.parser")
    report.save(tmp_path)
    assert not page.find_all(["script", "img", "b", "i"])
    assert all(word in page.get_text() for word in [*arms.values(), *words.values()])
    drawn = {path.stem: ElementTree.parse(path) for path in tmp_path.glob("figures/*")}
    labels = [node.text for node in drawn["observed"].iter() if node.tag.endswith("}text")]
    labels = [label.lstrip("\N{ZERO WIDTH SPACE}") for label in labels]
    assert all(labels.count(name) == 2 for name in arms.values())  # the legend, and those at risk
    assert "Time (<b>d</b>)" in labels
    for path in tmp_path.glob("tables/*"):
        cells = pd.read_csv(path, header=None, dtype=str).stack()
        assert not cells.str.match(r"\s*[=@+]").any(), path
    assert "Gain over <script>x</script> (percentage points)" in pd.read_csv(
        tmp_path / "tables/subgroups.csv"
    )


def test_a_failed_analysis_shows_no_estimate(source):
    source.loc[source["stage"] == "III", "event"] *= source["time"] < 1
    source.loc[source["stage"] == "III", "time"] = source["time"].clip(upper=1)
    report = Report(itrlab.fit(study_of(source), RMST(5), **QUICK))
    html = whole(report)
    assert fatal_codes(report.result) == ["censoring_positivity"]
    assert "The analysis has failed" in report.first_screen()
    assert re.findall("<h2>(.*?)</h2>", html) == ["The patients", "Diagnostics", "Methods"]
    assert "95% confidence" not in html


@pytest.mark.parametrize("rule", [None, "all", itrlab.LinearRule(0, {"marker": 1})])
def test_without_a_verdict_there_is_no_advice(source, rule):
    result = itrlab.fit(study_of(source), RMST(5), rule=rule, bootstrap=0, honest_folds=0)
    text = text_of(Report(result).first_screen())
    assert "No advice" in text
    assert ("Give treatment = 1 if marker ≥ 0." in text) == (rule not in (None, "all"))
    assert "Time is in the units of the column 'time'" in text


def test_evidence_against_the_advice_reaches_the_first_screen():
    result = analysis("one_arm")
    row = {"covariate": "age", "subgroup": "> 70", "arm": "1", "over": "0", "p_varies": 0.01}
    harmed, helped = (pd.DataFrame([row | {"low": low, "high": low + 1}]) for low in (-2, 1))
    assert "aspirin is shown to be the better choice for patients with: age > 70." in next(
        exceptions(result, harmed)
    )
    assert "The size of the effect differs" in next(exceptions(result, helped))
    trial = harmed.assign(population="source", estimate=-1.5)
    assert "aspirin did beat warfarin, by 1.50 years" in next(in_the_trial(result, trial))
    assert not list(in_the_trial(result, result.average_effects()))


def test_arms_that_were_not_randomised_are_pointed_out(source):
    randomised, chosen = (
        itrlab.fit(study_of(frame), RMST(5), rule="all", bootstrap=0)
        for frame in (source, source.assign(age=source["age"] + 8 * source["treatment"]))
    )
    found = warning(chosen, "baseline_imbalance")
    assert found.figures["covariates"] == ["age"]
    assert found.lead in " ".join(caveats(chosen))
    assert "baseline_imbalance" not in codes(randomised)
    assert found.lead not in " ".join(caveats(randomised))


def test_a_drug_that_wins_by_killing_is_not_the_headline():
    design = relapse_design(patients=1500)
    study = design.study(*design.draw_frames(0), competing_name="death", arm_names="1=the drug")
    result = itrlab.fit(study, RMST(5), rule_class="auto", **QUICK)
    html = Report(result).first_screen()
    (headline,) = BeautifulSoup(html, "html.parser").select(".action")
    assert result.advice.arm == "1"
    assert headline.text == "Do not give the drug on this evidence."
    assert "Give the drug" not in html
    assert text_of(Report(result).rule()).startswith("The rule Do not follow this advice")
    excess = result.incidence.difference("competing event", "treat all", "treat none").estimate
    assert f"death before the event by {100 * excess:.1f} percentage points" in html


def test_every_arm_that_kills_is_forbidden_and_none_is_offered():
    design = replace(
        relapse_design(3000),
        arms=3,
        log_hazard=lambda x, arm: -1.5,
        log_competing=lambda x, arm: -3.5 + 2.6 * (arm > 0),
    )
    study = design.study(*design.draw_frames(0), competing_name="death")
    result = itrlab.fit(study, RMST(5), rule_class="auto", **QUICK)
    page = BeautifulSoup(Report(result).first_screen(), "html.parser")
    assert result.advice.kind == "undecided"
    bans = [f"Do not give arm {arm} on this evidence." for arm in (1, 2)]
    assert sorted(line.text for line in page.select(".action")) == bans
    assert not re.search("do not decide|shown to be worse", page.text)


def test_no_file_of_an_earlier_report_stays_and_none_of_the_users_goes(tmp_path):
    first, second = Report(analysis("one_arm"), synthetic=True), Report(analysis("undecided"))
    first.patients()
    first.save(tmp_path)
    assert "Synthetic patients" in (tmp_path / "figures/observed.svg").read_text(encoding="utf-8")
    assert "synthetic" in (tmp_path / "tables/baseline.csv").read_text(encoding="utf-8")
    (tmp_path / "tables/mine.csv").touch()
    second.methods()
    second.save(tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*/*")) == ["estimand.csv", "mine.csv"]
