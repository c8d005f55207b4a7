"""What a clinician reads: the question, the advice, its size, and what could undermine it."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from itrlab.document.blocks import bullets, side_by_side, tag
from itrlab.errors import joined, listing
from itrlab.estimands import CAUSES
from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.answer import best_arm, has_failed
from itrlab.inference.standard_errors import Estimate, Z
from itrlab.inputs.covariates import owners
from itrlab.inputs.names import EVENT
from itrlab.report.advice import instruction
from itrlab.report.causes import caution
from itrlab.report.doubts import failure, first_sentence
from itrlab.report.policies import is_usable, policies, rival, worded_rule
from itrlab.report.scale import POINTS, Scale, capital
from itrlab.report.words import shares
from itrlab.result import Result
from itrlab.terms import in_users_terms


def first_screen(result: Result, figure: str = "", against: Iterable[str] = ()) -> str:
    """Return the page that must stand alone. It never shows a rule that is not to be used."""
    doubts = [*against, *_doubts(result), *_left_out(result), *_assumptions(result)]
    beside = tag("h3", "What could undermine this") + bullets(dict.fromkeys(map(_plain, doubts)))
    question = f"<p><strong>The question.</strong> {tag('span', _question(result))}</p>"
    return (
        f'<div class="first-screen">{question}<div class="advice">{"".join(_advice(result))}</div>'
        + side_by_side(figure, f'<div class="doubts" style="flex: 5 1 16rem">{beside}</div>')
        + f"{tag('p', _unnamed(result), 'aside')}</div>"
    )


def _plain(text: str) -> str:
    """Spell out the one abbreviation, and call the source what a clinician calls it."""
    text = text.replace("(95% CI ", "(95% confidence interval ")
    return re.sub(r"(\b[Tt]he|\d) source\b", r"\1 trial", text)


def _transfers(result: Result) -> bool:
    return result.study.has_target and result.estimator not in SOURCE_ONLY


def _question(result: Result) -> str:
    study, scale, horizon = result.study, Scale.of(result), result.estimand.horizon
    names, most = study.names, len(study.arms) > 2 or result.rule_class is not None
    more = "the most" if most else "more"
    if scale.unit in (POINTS, ""):
        more = "the highest" if most else "the higher"
    exact = names.duration(horizon)
    exact = f" ({exact})" * (names.span(horizon).split()[-1] == "years" != names.time_unit)
    choices = [*names.arms, *["a choice made for each patient"] * bool(result.rule_class)]
    choices += ["the given rule"] * is_usable(result) * (result.rule_class is None)
    limit = (
        "" if result.budget is None else f" At most {result.budget:.0%} can get {names.arms[1]}."
    )
    who = "patients like them"
    if _transfers(result):
        known = f"{study.m:,} of its patients" if study.m else "a summary of its patients"
        who = f"the target population, which is known from {known}"
    events = np.sum((study.event == 1) & (study.time <= horizon))
    noun = ("death" if names.is_death else "event") + "s" * int(events != 1)
    return (
        f"Which gives {more} {scale.measure}{exact}: {', '.join(choices[:-1])}"
        f"{',' * (len(choices) > 2)} or {choices[-1]}?{limit} The evidence is a trial of "
        f"{study.n:,} patients, with {events:,} {noun} in that time."
        f" The answer is for {who}."
    )


def _advice(result: Result) -> Iterator[str]:
    def line(text: str, style: str = "") -> str:
        return tag("p", _plain(text), style)

    if has_failed(result):
        lead, rest = first_sentence(failure(result), result.study)
        yield line(lead, "action") + line(rest)
        return
    scale, advice = Scale.of(result), result.advice
    yield line(caution(result).strip(), "caution")
    if advice:
        action, size = instruction(result)
    elif is_usable(result):
        action = "No advice: this report only measures a rule that was given in advance."
        name, gain = min(result.gains.items(), key=lambda pair: pair[1].estimate)
        size = (
            f"{capital(scale.adds('it', gain))}, compared with {rival(result, name)}. That is fair "
            "only if the rule was chosen without looking at these data."
        )
    else:
        action = "No advice: this report did not test a choice made for each patient."
        best, closest = map(result.study.names.of, pair := best_arm(result))
        size = f"On average, {scale.adds(best, result.difference(*pair))}, compared with {closest}."
    if advice and advice.kind == "personalise":
        action = "Choose for each patient by this rule."
    yield line(action, "action")
    if is_usable(result):
        rule = worded_rule(result)
        yield tag("p", rule, "rule") if advice else tag("p", f"That rule says: {rule}")
        size += f" {shares(result).removesuffix('.')}. {_range(result)}"
    if advice and advice.open_gain is not None:
        size += (
            " Choosing for each patient is not shown to do better, though the data leave room for "
            f"it to add up to a further {scale.amount(advice.open_gain)}."
        )
    yield line(size) + line(" ".join([_levels(result), *_causes(result)]).strip())


def _range(result: Result) -> str:
    evidence = result.evidence
    used = [name for name in evidence.measured if name in result.rule.columns] if evidence else []
    spans = [
        f"{name} from {evidence.ranges[name][0]:.4g} to {evidence.ranges[name][1]:.4g}"
        for name in used
        if evidence
    ]
    return f"The trial's patients had {listing(spans, 3)}.".replace(" -", " −") if spans else ""


def _levels(result: Result) -> str:
    """Give the outcome under each arm, so that the gain has something to be measured against."""
    if result.honest and not result.value.ci:  # the gain then came from another estimator
        return ""
    scale, timed = Scale.of(result), Scale.of(result).unit not in (POINTS, "")
    values = zip(result.study.names.arms, result.arm_values.values(), strict=True)
    each = joined(f"{scale.level(value.estimate)} with {name}" for name, value in values)
    return f"If all got the same arm, the {'average' if timed else scale.measure} would be {each}."


def _causes(result: Result) -> Iterator[str]:
    if not result.incidence:
        return
    names, table = result.study.names, result.incidence.table
    shown = {k: v.removesuffix(" for all") for k, v in policies(result).items()}
    shown["the rule"] += " (an optimistic figure)" * bool(result.rule_class)
    if not is_usable(result):
        del shown["the rule"]
    for cause, name in zip(CAUSES, (names.event, names.competing), strict=True):
        each = joined(f"{table[cause][k].estimate:z.1%} with {v}" for k, v in shown.items())
        yield f"The chance of {name}{' first' * (cause != CAUSES[0])} would be {each}."


def _doubts(result: Result) -> Iterator[str]:
    said = caution(result) + (failure(result) if has_failed(result) else "")
    for warning in result.warnings:
        if warning not in said:
            yield first_sentence(warning, result.study)[0]


def in_the_trial(result: Result, averages: pd.DataFrame) -> Iterator[str]:
    """Point to an effect that is shown in the trial's own patients, but not for the target."""
    scale, name = Scale.of(result), result.study.names.of
    for row in averages[averages["population"] == "source"].itertuples():
        better, worse = (row.arm, row.over) if row.estimate > 0 else (row.over, row.arm)
        gain = Estimate(abs(row.estimate), (row.high - row.estimate) / Z)
        if _transfers(result) and gain.above_zero > result.difference(better, worse).above_zero:
            yield (
                f"In the trial's own patients, {name(better)} did beat {name(worse)}, by "
                f"{scale.amount(gain)}. That is not shown to hold for the target."
            )


def exceptions(result: Result, subgroups: pd.DataFrame) -> Iterator[str]:
    """Point to subgroups that go against advice which is the same for everyone."""
    if not result.advice or result.advice.kind == "personalise":
        return
    arm, shown = result.advice.arm, subgroups[(subgroups["low"] > 0) | (subgroups["high"] < 0)]
    against = shown[shown["over"].where(shown["low"] > 0, shown["arm"]) == arm]
    if arm and len(against):
        groups = dict.fromkeys(
            f"{row.covariate} {'' if row.subgroup.startswith(('≤', '>', 'over ')) else '= '}"
            f"{row.subgroup}"
            for row in against.itertuples()
        )
        yield (
            f"Against this advice, {result.study.names.of(arm)} is shown to be the worse choice "
            f"for patients with: {listing(groups, 3)}."
        )
    elif (subgroups["p_varies"] < 0.05).any():
        yield "The size of the effect differs between subgroups: see 'Who benefits', below."


def _left_out(result: Result) -> Iterator[str]:
    study = result.study
    for role, counts in study.origin.flow.items():
        if lost := counts["dropped"]:
            total = lost + counts["analysed"]
            yield f"{lost:,} of the {total:,} {role} patients were left out for missing values."
    if filled := np.isnan(study.x).any(axis=1).sum():
        yield f"Missing baseline values were filled in, by estimates, for {filled:,} patients."


def _assumptions(result: Result) -> Iterator[str]:
    study, y = result.study, result.estimand
    if study.summary and _transfers(result):
        given = set(owners(study.covariates)[study.summary.columns])
        if silent := [c.name for j, c in enumerate(study.covariates) if j not in given]:
            yield f"The summary of the target says nothing of {listing(silent, 4)}."
    if study.competing and not (y.competing_weight or y.good_event):
        yield f"This comparison does not count {study.names.competing} as a bad outcome."
    alike = ", and that similar patients fare alike in the trial and the target"
    yield (
        "The answer assumes that the arms were assigned fairly, as by randomisation, "
        f"{'' if _transfers(result) else 'and '}that patients lost to follow-up were like those "
        f"who stayed{alike * _transfers(result)}. The data cannot confirm this."
    )
    yield "Side effects, costs and later events are not counted."


def _unnamed(result: Result) -> str:
    """Say where the words that nobody gave would have come from."""
    study, said = result.study, []
    if study.names.event == EVENT:
        said += [(f"The event is that of the column {study.event_column!r}.", "--event-name")]
    if not study.names.time_unit:
        said += [(f"Time is in the units of the column {study.time_name!r}.", "--time-unit")]
    if not said:
        return ""
    facts, options = zip(*said, strict=True)
    return f"{' '.join(facts)} {in_users_terms(f'For your own words, give {joined(options)}.')}"
