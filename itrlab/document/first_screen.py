"""What a clinician reads: the question, the advice, its size, and what could undermine it."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from itrlab.document.blocks import bullets, side_by_side, tag
from itrlab.errors import joined, listing
from itrlab.estimands import CAUSES
from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.answer import best_arm, has_failed
from itrlab.inference.comparators import value_name
from itrlab.inputs.names import EVENT
from itrlab.report.advice import instruction
from itrlab.report.causes import caution
from itrlab.report.doubts import failure, first_sentence
from itrlab.report.policies import is_usable, policies, rival, worded_rule
from itrlab.report.scale import POINTS, Scale, capital
from itrlab.report.words import shares
from itrlab.result import Result
from itrlab.terms import in_users_terms


def first_screen(result: Result, figure: str, subgroups: pd.DataFrame | None) -> str:
    """Return the page that must stand alone. It never shows a rule that is not to be used."""
    doubts = [*_doubts(result), *_exceptions(result, subgroups), *_left_out(result)]
    doubts = [*dict.fromkeys(map(_plain, doubts)), *_assumptions(result)]
    beside = tag("h3", "What could undermine this") + bullets(doubts)
    return (
        f'<div class="first-screen"><p><strong>The question.</strong> {tag("span", _question(result))}'
        f'</p><div class="advice">{"".join(_advice(result))}</div>'
        + side_by_side(figure, f'<div class="doubts" style="flex: 5 1 16rem">{beside}</div>')
        + tag("p", _unnamed(result), "aside")
        + "</div>"
    )


def _plain(text: str) -> str:
    """Spell out the one abbreviation, and call the source what a clinician calls it."""
    text = text.replace("(95% CI ", "(95% confidence interval ")
    return re.sub(r"\b([Tt]he|\d) source\b", r"\1 trial", text)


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
    return (
        f"Which gives {more} {scale.measure}{exact}: {', '.join(choices[:-1])}"
        f"{',' * (len(choices) > 2)} or {choices[-1]}?{limit} The evidence is a trial of "
        f"{study.n:,} patients, with {events:,} events in that time. The answer is for {who}."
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
        yield tag("p", worded_rule(result), "rule")
        size += f" {shares(result).removesuffix('.')}. {_range(result)}"
    if advice and advice.open_gain is not None:
        size += (
            " Choosing for each patient is not shown to do better, though the data leave room for "
            f"it to add up to {scale.amount(advice.open_gain)}."
        )
    yield line(size) + line(" ".join([_levels(result), *_causes(result)]))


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
    """Give the outcome under each choice, from the estimates whose difference was just stated."""
    scale, study = Scale.of(result), result.study
    held_out = result.honest and result.honest.estimates
    own = held_out if held_out and (is_usable(result) or not result.value.ci) else result.estimates
    values = {"the rule": own["value"]} if is_usable(result) else {}
    values |= {name: own[value_name(study.arms, a)] for a, name in enumerate(study.names.arms)}
    write = scale.level if scale.unit == POINTS else scale.number
    each = joined(f"{write(value.estimate)} with {name}" for name, value in values.items())
    return f"{capital(scale.measure)}{', on average' * (scale.unit != POINTS)}: {each}."


def _causes(result: Result) -> Iterator[str]:
    if not result.incidence:
        return
    names, table = result.study.names, result.incidence.table
    shown = {k: v.removesuffix(" for all") for k, v in policies(result).items()}
    shown = {k: v for k, v in shown.items() if k != "the rule" or is_usable(result)}
    for cause, name in zip(CAUSES, (names.event, names.competing), strict=True):
        each = joined(f"{table[cause][k].estimate:z.1%} with {v}" for k, v in shown.items())
        yield f"Chance of {name} by then: {each}."


def _doubts(result: Result) -> Iterator[str]:
    said = caution(result) + (failure(result) if has_failed(result) else "")
    for warning in result.warnings:
        if warning not in said:
            yield first_sentence(warning, result.study)[0]


def _exceptions(result: Result, table: pd.DataFrame | None) -> Iterator[str]:
    """Point to subgroups that go against advice which is the same for everyone."""
    if table is None or not result.advice or result.advice.kind == "personalise":
        return
    names, arm = result.study.names, result.advice.arm
    ahead = table["arm"].where(table["low"] > 0, table["over"].where(table["high"] < 0))
    behind = table["over"].where(table["low"] > 0, table["arm"])
    against = table[ahead.notna() & (behind == arm)]
    if len(against):
        groups = listing((f"{r.covariate} {r.subgroup}" for r in against.itertuples()), 3)
        yield f"Despite this advice, {names.of(arm or '')} is shown to be worse for: {groups}."
    elif (table["p_varies"] < 0.05).any():
        yield "The size of the effect differs between subgroups. See 'Who benefits', below."


def _left_out(result: Result) -> Iterator[str]:
    study = result.study
    for role, counts in study.origin.flow.items():
        if lost := counts["dropped"]:
            total = lost + counts["analysed"]
            yield f"{lost:,} of the {total:,} {role} patients were left out for missing values."
    if filled := np.isnan(study.x).any(axis=1).sum():
        yield f"Missing baseline values were filled in, by estimates, for {filled:,} patients."


def _assumptions(result: Result) -> Iterator[str]:
    alike = ", and that similar patients fare alike in the trial and the target"
    yield (
        "The data cannot show that the arms were assigned fairly, as by randomisation, or that "
        f"those lost to follow-up were like the rest. The answer assumes both{alike * _transfers(result)}."
    )
    yield "Side effects, costs and what happens later are not counted."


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
