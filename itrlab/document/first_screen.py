"""What a clinician reads: the question, the advice, its size, and what could undermine it."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from itrlab.document.blocks import bullets, side_by_side, tag
from itrlab.document.caveats import caveats
from itrlab.errors import joined, listing
from itrlab.estimands import CAUSES
from itrlab.inference.answer import best_arm, has_failed
from itrlab.inputs.names import EVENT, is_death
from itrlab.report.advice import instruction
from itrlab.report.causes import caution, do_not, harms
from itrlab.report.doubts import failure, first_sentence, masked
from itrlab.report.policies import is_usable, policies, rival, transfers, worded_rule
from itrlab.report.scale import CHANCES, POINTS, Scale, capital
from itrlab.report.words import shares
from itrlab.result import Result
from itrlab.study import Study
from itrlab.terms import in_users_terms


def first_screen(
    result: Result, figure: str = "", against: Iterable[str] = (), in_trial: Iterable[str] = ()
) -> str:
    """Return the page that must stand alone. It never shows a rule that is not to be used."""
    advice, plain = "".join(_advice(result)), partial(_plain, result.study)
    if result.advice and result.advice.kind == "undecided":  # or it would read as "no benefit"
        advice, in_trial = advice + tag("p", plain(" ".join(in_trial))), ()
    doubts = dict.fromkeys(map(plain, [*against, *in_trial, *caveats(result)]))
    beside = tag("h3", "What could undermine this") + bullets(doubts)
    question = f"<p><strong>The question.</strong> {tag('span', _question(result))}</p>"
    return (
        f'<div class="first-screen">{question}<div class="advice">{advice}</div>'
        + side_by_side(figure, f'<div class="doubts" style="flex: 5 1 16rem">{beside}</div>')
        + f"{tag('p', _unnamed(result), 'aside')}</div>"
    )


def _plain(study: Study, text: str) -> str:
    """Spell out the one abbreviation, and call the source what a clinician calls it."""
    found = re.finditer(r"(?<=\(95% )CI|(?:(?<=[Tt]he )|(?<=\d ))source\b", masked(text, study))
    for word in reversed(list(found)):
        plain = "confidence interval" if word[0] == "CI" else "trial"
        text = text[: word.start()] + plain + text[word.end() :]
    return text


def _question(result: Result) -> str:
    study, scale, horizon = result.study, Scale.of(result), result.estimand.horizon
    names, most = study.names, len(study.arms) > 2 or result.rule_class is not None
    more = "the most" if most else "more"
    if scale.unit in (POINTS, ""):
        more = "the highest" if most else "the higher"
    in_years = "year" in names.span(horizon) and "year" not in names.time_unit
    exact = f" ({names.duration(horizon)})" * in_years
    choices = [*names.arms, *["a choice made for each patient"] * bool(result.rule_class)]
    choices += ["the given rule"] * is_usable(result) * (result.rule_class is None)
    limit = ""
    if result.budget is not None:
        limit = f" At most {100 * result.budget:g}% can get {names.arms[1]}."
    who = "patients like them"
    if transfers(result):
        known = f"a sample of {study.m:,}" if study.m else "a summary"
        who = f"your own patients (the target), as described by {known}"
    events = np.sum((study.event == 1) & (study.time <= horizon))
    had = "died" if is_death(names.event) else f"had {names.event}"
    return (
        f"Which gives {more} {scale.measure}{exact}: {', '.join(choices[:-1])}"
        f"{',' * (len(choices) > 2)} or {choices[-1]}?{limit} The evidence is a trial of "
        f"{study.n:,} patients, of whom {events:,} {had} in that time. The answer is for {who}."
    )


def _advice(result: Result) -> Iterator[str]:
    def line(text: str, style: str = "") -> str:
        return tag("p", _plain(result.study, text), style)

    if has_failed(result):
        lead, rest = first_sentence(failure(result), result.study)
        yield line(lead, "action") + line(rest)
        return
    scale, advice = Scale.of(result), result.advice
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
        size += " That average includes the patients whose treatment the rule does not change."
    if harmful := harms(result):  # the warning is then the answer, and the gain a footnote
        for pair in harmful:
            ban, why = _harm(result, *pair)
            yield line(ban, "action caution") + line(why)
        if advice and advice.kind == "undecided":  # it would offer a choice among harmful arms
            size = "Count both events in the question before choosing among the arms."
        size = f"The question's own measure hides that harm, and so misleads here. {size}"
    else:
        yield line(caution(result).strip(), "caution") + line(action, "action")
    if kept := joined(dict.fromkeys(chain(*result.study.origin.filters.values()))):
        yield line(f"This holds only for those analysed: {kept}.")
    if is_usable(result) and not harmful:
        rule = worded_rule(result)
        yield tag("p", rule, "rule") if advice else tag("p", f"That rule says: {rule}")
        same_patients = transfers(result) or not result.study.has_target
        size += f" {shares(result) * same_patients} {_range(result)}"
    if advice and advice.open_gain is not None and not harmful:
        size += (
            " No way of choosing for each patient was shown to do better, though a larger trial "
            "might find one."
        )
    yield line(size) + line(" ".join([_levels(result), *_causes(result)]).strip())


def _harm(result: Result, policy: str, other: str) -> tuple[str, str]:
    assert result.incidence is not None
    names, name = result.study.names, policies(result)
    what = (
        "use the rule" if policy == "the rule" else f"give {name[policy].removesuffix(' for all')}"
    )
    more = result.incidence.difference(CAUSES[1], policy, other)
    fewer = result.incidence.difference("neither", other, policy)
    return f"{do_not(names.competing)} {what} on this evidence.", (
        f"Compared with {name[other]}, it raises the chance of {names.competing} before "
        f"{names.event} by {CHANCES.amount(more)}, and lowers that of escaping both by "
        f"{CHANCES.amount(fewer)}."
    )


def _range(result: Result) -> str:
    assert result.evidence is not None
    ranges = {name: result.evidence.ranges[name] for name in result.evidence.measured}
    spans = [
        f"{k} from {a:.4g} to {b:.4g}" for k, (a, b) in ranges.items() if k in result.rule.columns
    ]
    return f"It was tried only for {listing(spans, 3)}.".replace(" -", " −") if spans else ""


def _levels(result: Result) -> str:
    """Give the outcome under each arm, so that the gain has something to be measured against."""
    scale = Scale.of(result)
    # The causes say it better, or else the gain came from another estimator.
    if (result.incidence and scale.unit == POINTS) or (result.honest and not result.value.ci):
        return ""
    values = zip(result.study.names.arms, result.arm_values.values(), strict=True)
    each = joined(f"{scale.level(value.estimate)} with {name}" for name, value in values)
    what = scale.measure if scale.unit in (POINTS, "") else f"average {scale.time}"
    return f"If all had the same treatment, the {what} would be {each}."


def _causes(result: Result) -> Iterator[str]:
    if not result.incidence:
        return
    names, shown = result.study.names, policies(result)
    shown["the rule"] += " (optimistic)" * bool(result.rule_class)
    for policy, name in list(shown.items())[not is_usable(result) :]:
        event, competing, neither = (
            f"{e.estimate:z.0%}" for e in result.incidence.table.loc[policy]
        )
        yield (
            f"With {name}, {event} would have {names.event} first, {competing} {names.competing} "
            f"first, and {neither} neither."
        )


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
