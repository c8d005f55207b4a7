"""What a clinician reads: the question, the advice, its size, and what could undermine it."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from itrlab.errors import joined, listing, sentences
from itrlab.estimands import CAUSES
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.decision import TradeOff
from itrlab.inputs.names import EVENT, is_death
from itrlab.report.advice import instruction
from itrlab.report.blocks import bullets, side_by_side, tag
from itrlab.report.causes import caution, change, do_not
from itrlab.report.caveats import caveats
from itrlab.report.policies import choice, policies, rival, transfers, worded_rule
from itrlab.report.scale import CHANCES, POINTS, Scale, capital
from itrlab.report.warnings import failure
from itrlab.report.words import shares
from itrlab.study import Study
from itrlab.terms import in_users_terms


def first_screen(
    result: Conclusions, figure: str = "", against: Iterable[str] = (), in_trial: Iterable[str] = ()
) -> str:
    """Return the page that must stand alone. It never shows a rule that is not to be used."""
    advice, plain = "".join(_advice(result)), partial(_plain, result.study)
    if result.decision.kind == "undecided":  # or it would read as "no benefit"
        advice, in_trial = advice + tag("p", plain(" ".join(in_trial))), ()
    points = dict.fromkeys(map(plain, [*against, *in_trial, *caveats(result)]))
    beside = tag("h3", "What could undermine this") + bullets(points)
    question = f"<p><strong>The question.</strong> {tag('span', _question(result))}</p>"
    return (
        f'<div class="first-screen">{question}<div class="advice">{advice}</div>'
        + side_by_side(figure, f'<div class="caveats" style="flex: 5 1 16rem">{beside}</div>')
        + f"{tag('p', _unnamed(result), 'aside')}</div>"
    )


def _plain(study: Study, text: str) -> str:
    """Spell out the one abbreviation, and call the source what a clinician calls it."""
    found = re.finditer(r"(?<=\(95% )CI|(?:(?<=[Tt]he )|(?<=\d ))source\b", _masked(text, study))
    for word in reversed(list(found)):
        plain = "confidence interval" if word[0] == "CI" else "trial"
        text = text[: word.start()] + plain + text[word.end() :]
    return text


def _masked(text: str, study: Study) -> str:
    """Blot out the user's own words, letter for letter, so that a search passes over them."""
    names = study.names
    words = [*names.arms, names.event, names.competing, names.time_unit, *study.columns]
    for word in [*words, *(covariate.name for covariate in study.covariates)]:
        if re.search(r"[. ]", word):  # a short plain word may be part of any other
            text = text.replace(word, "_" * len(word))
    return text


def _question(result: Conclusions) -> str:
    study, scale, horizon = result.study, Scale.of(result), result.estimand.horizon
    names, most = study.names, len(study.arms) > 2 or result.rule_class is not None
    more = "the most" if most else "more"
    if scale.unit in (POINTS, ""):
        more = "the highest" if most else "the higher"
    exact = f" ({names.duration(horizon)})" if names.whole_years(horizon) else ""
    choices = list(names.arms)
    if result.rule_class:
        choices.append("a choice made for each patient")
    elif result.decision.use_rule:
        choices.append("the given rule")
    last = f", or {choices[-1]}" if len(choices) > 2 else f" or {choices[-1]}"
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
        f"Which gives {more} {scale.measure}{exact}: {', '.join(choices[:-1])}{last}?{limit} "
        f"The evidence is a trial of {study.n:,} patients, of whom {events:,} {had} in that time. "
        f"The answer is for {who}."
    )


def _advice(result: Conclusions) -> Iterator[str]:
    def line(text: str, style: str = "") -> str:
        return tag("p", _plain(result.study, text), style)

    decision = result.decision
    if decision.failed:
        lead, *rest = failure(result)
        yield line(lead, "action") + line(sentences(*rest))
        return
    action, size = _action(result)
    if decision.harms:  # the warning is then the answer, and the gain a footnote
        for pair in decision.harms:
            ban, why = _harm(result, pair)
            yield line(ban, "action caution") + line(why)
        if decision.kind == "undecided":  # it would offer a choice among harmful arms
            size = "Count both events in the question before choosing among the arms."
        size = f"The question's own measure hides that harm, and so misleads here. {size}"
    else:
        yield line(caution(result), "caution") + line(action, "action")
    if kept := joined(dict.fromkeys(chain(*result.study.origin.filters.values()))):
        yield line(f"This holds only for those analysed: {kept}.")
    if decision.use_rule and not decision.harms:
        rule = worded_rule(result)
        yield tag("p", rule, "rule") if decision.kind else tag("p", f"That rule says: {rule}")
        same_patients = transfers(result) or not result.study.has_target
        size = sentences(size, shares(result) if same_patients else "", _range(result))
    if decision.open_gain is not None and not decision.harms:
        size += (
            " No way of choosing for each patient was shown to do better, though a larger trial "
            "might find one."
        )
    yield line(size) + line(sentences(_levels(result), *_causes(result)))


def _action(result: Conclusions) -> tuple[str, str]:
    """Return what to do, or that there is no advice, and then how much is at stake."""
    decision, scale, name = result.decision, Scale.of(result), result.study.names.of
    if decision.kind == "personalise":
        return "Choose for each patient by this rule.", (
            f"{instruction(result)[1]} That average includes the patients whose treatment the rule "
            "does not change."
        )
    if decision.kind:
        return instruction(result)
    if decision.use_rule:
        other, gain = min(result.gains.items(), key=lambda pair: pair[1].estimate)
        return "No advice: this report only measures a rule that was given in advance.", (
            f"{capital(scale.adds('it', gain))}, compared with {rival(result, other)}. That is "
            "fair only if the rule was chosen without looking at these data."
        )
    lead = scale.adds(name(decision.best), result.difference(decision.best, decision.closest))
    return "No advice: this report did not test a choice made for each patient.", (
        f"On average, {lead}, compared with {name(decision.closest)}."
    )


def _harm(result: Conclusions, pair: TradeOff) -> tuple[str, str]:
    names = result.study.names
    what = "use the rule" if pair.arm is None else f"give {names.of(pair.arm)}"
    more = change(result, CAUSES[1], pair.arm, pair.over)
    fewer = change(result, "neither", pair.over, pair.arm)
    return f"{do_not(names.competing)} {what} on this evidence.", (
        f"Compared with {choice(result, pair.over)}, it raises the chance of {names.competing} "
        f"before {names.event} by {CHANCES.amount(more)}, and lowers that of escaping both by "
        f"{CHANCES.amount(fewer)}."
    )


def _range(result: Conclusions) -> str:
    assert result.evidence is not None
    ranges = {name: result.evidence.ranges[name] for name in result.evidence.measured}
    spans = [
        f"{k} from {a:.4g} to {b:.4g}" for k, (a, b) in ranges.items() if k in result.rule.columns
    ]
    return f"It was tried only for {listing(spans, 3)}.".replace(" -", " −") if spans else ""


def _levels(result: Conclusions) -> str:
    """Give the outcome under each arm, so that the gain has something to be measured against."""
    scale = Scale.of(result)
    # The causes say it better, or else the gain came from another estimator.
    if (result.incidence and scale.unit == POINTS) or (result.honest and not result.value.ci):
        return ""
    values = zip(result.study.names.arms, result.arm_values.values(), strict=True)
    each = joined(f"{scale.level(value.estimate)} with {name}" for name, value in values)
    what = scale.measure if scale.unit in (POINTS, "") else f"average {scale.time}"
    return f"If all had the same treatment, the {what} would be {each}."


def _causes(result: Conclusions) -> Iterator[str]:
    if not result.incidence:
        return
    names, shown = result.study.names, policies(result)
    if not result.decision.use_rule:
        del shown["the rule"]
    elif result.rule_class:
        shown["the rule"] += " (optimistic)"
    for policy, name in shown.items():
        event, competing, neither = (
            f"{e.estimate:z.0%}" for e in result.incidence.table.loc[policy]
        )
        yield (
            f"With {name}, {event} would have {names.event} first, {competing} {names.competing} "
            f"first, and {neither} neither."
        )


def _unnamed(result: Conclusions) -> str:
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
