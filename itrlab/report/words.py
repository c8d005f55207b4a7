"""The verdict and the summary of an analysis, in words."""

import textwrap
from typing import NamedTuple

import numpy as np

from itrlab.errors import joined, sentences
from itrlab.estimators import LABELS
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.standard_errors import Estimate
from itrlab.report.advice import advice_sentences
from itrlab.report.causes import incidence_heading, incidence_rows
from itrlab.report.policies import rival, transfers, worded_rule
from itrlab.report.scale import Scale
from itrlab.report.warnings import failure, warnings_of
from itrlab.search.trees import MOST_SPLITS


def number_format(result: Conclusions) -> str:
    """Return a format with about three digits on the scale of the estimand."""
    y = result.estimand(np.array([0, np.inf]))
    scale = abs(y[1] - y[0]) or 1.0
    return f".{int(np.clip(3 - np.floor(np.log10(scale)), 0, 9))}f"


def verdict(result: Conclusions) -> str:
    """Say what the data do and do not support."""
    return sentences(*_verdict_sentences(result))


def _verdict_sentences(result: Conclusions) -> list[str]:
    if result.decision.failed:
        return failure(result)
    scale, honest = Scale.of(result), result.honest
    gains = joined(
        f"{scale.amount(gain)} over {rival(result, name)}" for name, gain in result.gains.items()
    )
    held_out = f"On held-out patients, rules learned in this way gained {gains}."
    if result.rule_class is None:
        said = [
            f"The given rule gains {gains}.",
            "These figures are fair only if the rule was chosen without looking at these data.",
        ]
    elif honest is None:
        said = [
            "No verdict on personalising: the honest value is off, and the in-sample value is "
            "optimistic, because the same data chose the rule."
        ]
    elif honest.personalising_helps:
        said = ["The data support personalising treatment, if the assumptions hold.", held_out]
        if not result.rule.columns:
            said.append("Yet the rule learned from all the data treats everyone alike, so be wary.")
    else:
        said = [
            "The data do not show that personalising treatment helps.",
            held_out,
            "Every interval would have to lie above zero. That does not prove that everyone "
            "responds alike, but it is no ground for treating them differently.",
        ]
    return [*said, _average_effect(result)]


def _average_effect(result: Conclusions) -> str:
    (reference, *others), scale, name = result.study.arms, Scale.of(result), result.study.names.of
    effect = result.difference(others[0], reference)
    if effect.ci is None:
        return ""
    changes = [f"{scale.amount(result.difference(a, reference))} for {name(a)}" for a in others]
    reading = "" if len(others) > 1 else ", so neither is shown to be better"
    if len(others) == 1 and (effect.above_zero or effect.ci[1] < -1e-9):
        reading = f", which favours {name(others[0] if effect.above_zero else reference)}"
    return f"Against {name(reference)}, the average effect is {joined(changes)}{reading}."


def heading(result: Conclusions) -> str:
    """Name the estimator, the estimand and the samples."""
    study, ess = result.study, result.diagnostics.ess
    whose = "target" if transfers(result) else "source"
    target = "a summary of the target" if study.summary else f"{study.m:,} target patients"
    return (
        f"{LABELS[result.estimator]} estimates of the {whose}'s {Scale.of(result).measure}, from "
        f"{study.n:,} source patients"
        + ("" if ess is None else f" (effective sample size {ess:,.0f})")
        + (f" and {target}." if study.has_target else ".")
    )


class Row(NamedTuple):
    """An estimate that a summary shows. Its role is "honest", "gain", "in sample" or "arm"."""

    label: str
    role: str
    estimate: Estimate


def summary_rows(result: Conclusions) -> list[Row]:
    """Return the estimates that a summary shows."""
    rows = []
    if result.honest:
        rows.append(Row("The rule, honest value", "honest", result.honest.value))
        for name, gain in result.gains.items():
            rows.append(Row(f"Honest gain over {rival(result, name)}", "gain", gain))
    label = "The rule, in sample (optimistic)" if result.rule_class else "The rule"
    rows.append(Row(label, "in sample", result.value))
    values = zip(result.study.names.arms, result.arm_values.values(), strict=True)
    return rows + [Row(f"Give {name} to everyone", "arm", own) for name, own in values]


def value_rows(result: Conclusions) -> dict[str, Estimate]:
    """Return those estimates by their label."""
    return {row.label: row.estimate for row in summary_rows(result)}


def value_table(result: Conclusions) -> dict[str, tuple[str, str]]:
    """Return those estimates and their intervals as text, in the user's units."""
    scale, table = Scale.of(result), {}
    for label, role, own in summary_rows(result):
        point = scale.amount(own.estimate) if role == "gain" else scale.level(own.estimate)
        table[label] = point, scale.limits(*own.ci) if own.ci else ""
    return table


def shares(result: Conclusions) -> str:
    """Say how many patients the rule gives each arm."""
    whose, name = "target" if result.study.has_target else "source", result.study.names.of
    limit = "" if result.budget is None else f", within a budget of {result.budget:.1%}"
    given = [f"{name(arm)} to {share:.1%}" for arm, share in result.arm_shares.items() if share]
    return f"It gives {joined(given)} of the {whose}{limit}."


def rule_remarks(result: Conclusions) -> list[str]:
    """Describe whom the rule treats, how stable it is, and how sensitive."""
    remarks = [shares(result)]
    honest = result.honest
    if honest and not result.rule.columns:
        remarks.append(
            "The honest figures judge the search, which found other rules in some folds."
            if _other_rules_in_folds(result)
            else "Every fold's search ended there too, so the honest gain over it is exactly 0."
        )
    if result.rule_class and result.rule_class.kind == "tree":
        remarks.append(
            f"A covariate with over {MOST_SPLITS} possible thresholds was split at quantiles only."
        )
    if stability := result.stability:
        remarks.append(
            f"Learned again on a resample, it changes {stability['mean_flip_rate']:.0%} of its "
            "recommendations on average."
        )
    return remarks + _sensitivity_remarks(result)


def _other_rules_in_folds(result: Conclusions) -> bool:
    """If every fold's rule were this constant one, the gain over its arm would be exactly 0."""
    arm = int(np.argmax(list(result.arm_shares.values())))
    return bool(result.honest and result.honest.gain_over(result.study.arms, arm).se)


def _sensitivity_remarks(result: Conclusions) -> list[str]:
    if not (sensitivity := result.sensitivity):
        return []
    scale, bounds = Scale.of(result), sensitivity.bounds()
    spans = " and ".join(
        f"from {scale.number(row.low)} to {scale.amount(row.high)} over {rival(result, name)}"
        for name, row in bounds.iterrows()
        if name in (sensitivity.contested or sensitivity.gains)
    )
    kind = "honest " if result.honest else "optimistic " if result.rule_class else ""
    remarks = [
        f"If the treatment effect in the target differs by up to "
        f"{scale.amount(sensitivity.delta)}, its {kind}gain ranges {spans}, before sampling error.",
        _tipping("its advantage", sensitivity.tipping_point, sensitivity.tipping_point_ci, scale),
    ]
    if (decision := result.decision).kind == "one_arm":
        # Every patient changes arm, so the tipping point is the average effect itself.
        effect = result.difference(decision.best, decision.closest)
        limit = min(map(abs, effect.ci or ()), default=None)
        remarks.append(_tipping("the advised arm's advantage", abs(effect.estimate), limit, scale))
    return remarks


def _tipping(what: str, point: float, with_error: float | None, scale: Scale) -> str:
    if not point:
        return "It has no estimated advantage to lose."
    allowing = "its sampling error is not known"
    if with_error is not None:
        allowing = f"allowing for sampling error, one of {scale.amount(with_error)} could"
    if with_error == 0:
        allowing = "sampling error alone could, at a difference of 0"
    return f"A difference of {scale.amount(point)} could erase {what}; {allowing}."


def rule_status(result: Conclusions) -> str:
    """Return the line that introduces the rule, so that a rejected one is never taken as advice."""
    decision = result.decision
    if result.rule_class is None:
        return "The given rule:"
    if decision.kind is None:
        return "The learned rule, which has not been tested:"
    if decision.kind == "personalise":
        return "The rule:"
    if not result.rule.columns and result.arm_shares.get(decision.arm or "") == 1:
        return "The search also ended at this arm for everyone:"
    if not result.rule.columns and decision.arm is None and not decision.failed:
        return "The search ended at one arm for everyone. That is a guess, and not the advice:"
    return "The learned rule is rejected, and is shown only for the record. Do not use it:"


def headline(result: Conclusions) -> str:
    """Return the sentence with which the `opening` begins."""
    return (advice_sentences if result.advice else _verdict_sentences)(result)[0]


def opening(result: Conclusions) -> list[str]:
    """Return the first paragraphs of a summary: the advice, and the verdict behind it."""
    advice = [result.advice.sentence] if result.advice else []
    return list(dict.fromkeys([*advice, verdict(result)]))


def as_text(result: Conclusions, messages: bool = True) -> str:
    """Return the summary for a terminal."""
    rows = {
        label: f"{point} (95% CI {interval})" if interval else point
        for label, (point, interval) in value_table(result).items()
    }
    width, remarks = max(map(len, rows)), textwrap.fill(" ".join(rule_remarks(result)), 96)
    parts = [
        *(textwrap.fill(paragraph, 96) for paragraph in opening(result)),
        f"{rule_status(result)}\n{textwrap.indent(str(worded_rule(result)), '  ')}\n{remarks}",
        textwrap.fill(heading(result), 96),
        "\n".join(f"  {label:{width}}  {text}" for label, text in rows.items()),
    ]
    if result.incidence:
        table = textwrap.indent(incidence_rows(result).to_string(), "  ")
        parts += [textwrap.fill(incidence_heading(result), 96), table]
    return "\n\n".join(filter(None, [*parts, messages_text(result) if messages else ""]))


def messages_text(result: Conclusions) -> str:
    """Return the warnings and the notes, for a terminal."""
    lines = [f"Warning: {warning.message}" for warning in warnings_of(result)]
    lines += [f"Note: {note}" for note in result.notes]
    return "\n".join(textwrap.fill(line, 96, subsequent_indent="  ") for line in lines)
