"""The verdict, the warnings and the summary of an analysis, in words."""

import textwrap

import numpy as np

from itrlab.advice import called
from itrlab.errors import joined, listing
from itrlab.estimators import DOUBLY_ROBUST, LABELS, SOURCE_ONLY
from itrlab.inference.answer import (
    best_arm,
    has_failed,
    impossible,
    possible_range,
    unbalanced,
)
from itrlab.inference.findings import Findings
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.columns import key
from itrlab.report.causes import bought, incidence_heading, incidence_rows
from itrlab.search.trees import MOST_SPLITS
from itrlab.terms import in_users_terms


def number_format(result: Findings) -> str:
    """Return a format with about three digits on the scale of the estimand."""
    y = result.estimand(np.array([0, np.inf]))
    scale = abs(y[1] - y[0]) or 1.0
    return f".{int(np.clip(3 - np.floor(np.log10(scale)), 0, 9))}f"


def verdict(result: Findings) -> str:
    """Say what the data do and do not support."""
    if has_failed(result):
        return failure(result)
    spec, honest = number_format(result), result.honest
    gains = joined(
        f"{gain:{spec}} over {result.rivals[name].words}" for name, gain in result.gains.items()
    )
    if result.rule_class is None:
        lead = (
            f"The given rule gains {gains}. These figures are fair only if the rule was chosen "
            "without looking at these data."
        )
    elif honest is None:
        lead = (
            "No verdict on personalising: the honest value is off, and the in-sample value is "
            "optimistic, because the same data chose the rule."
        )
    elif honest.personalising_helps:
        lead = (
            "The data support personalising treatment, if the assumptions hold. On held-out "
            f"patients, rules learned in this way gained {gains}."
        )
    else:
        lead = (
            "The data do not show that personalising treatment helps. On held-out patients, rules "
            f"learned in this way gained {gains}. Every interval would have to lie above zero. "
            "That does not prove that everyone responds alike, but it is no ground for "
            "treating them differently."
        )
    if honest and honest.personalising_helps and not result.rule.columns:
        lead += " Yet the rule learned from all the data treats everyone alike, so be wary."
    return f"{lead} {_average_effect(result, spec)}".strip()


def failure(result: Findings) -> str:
    """Say that the analysis has failed, why, and what to do next."""
    reasons = [*result.diagnostics.failures, *_out_of_range(result)]
    return (
        f"The analysis has failed, so it gives no advice. Do not act on its figures. {reasons[0]}"
    )


def _out_of_range(result: Findings) -> list[str]:
    low, high = possible_range(result)
    return [
        f"A value is estimated as {estimate:{number_format(result)}}, outside the possible range "
        f"of {low:g} to {high:g}. The models extrapolate, or a few patients carry huge weights. "
        "Restrict the target to patients like the source's, simplify the models, or change the "
        "horizon."
        for estimate in impossible(result)[:1]
    ]


def _average_effect(result: Findings, spec: str) -> str:
    reference, *others = result.study.arms
    effect = result.difference(others[0], reference)
    if effect.ci is None:
        return ""
    if len(others) > 1:
        changes = [f"{result.difference(a, reference):{spec}} with {called(a)}" for a in others]
        return f"Against {called(reference)} for all, the value changes by {joined(changes)}."
    reading = "so neither is shown to be better"
    if effect.above_zero or effect.ci[1] < -1e-9:
        reading = f"which favours {'treatment' if effect.above_zero else 'control'} on average"
    return f"Treating everyone rather than nobody changes the value by {effect:{spec}}, {reading}."


def warnings(result: Findings) -> list[str]:
    """Return the reasons for doubt: those of the diagnostics, and those that arise later."""
    found, honest = [*bought(result), *result.diagnostics.warnings], result.honest
    if result.failed_resamples:
        found.append(
            f"{result.failed_resamples} of {result.resamples} bootstrap resamples could not be "
            "fitted and are left out, so the intervals may be too short. Merge rare levels, or "
            "calibrate on fewer features."
        )
    if honest and honest.borderline:
        found.append(
            "The verdict is borderline: another seed could change it, and the advice with it. "
            "Raise --honest-repeats before you act. Do not choose among seeds."
        )
    if honest and (names := unbalanced(result)):
        found.append(
            f"The weights leave {listing(names)} out of balance, so the answer leans on the "
            "outcome model, and the honest intervals may be too short. Add what is out of balance "
            "to --calibrate-on and --propensity-model, or leave those options out."
        )
    learned = result.rule.evidence.arms if result.rule.evidence and not result.rule.arms else ()
    if learned and list(map(key, learned)) != list(map(key, result.study.arms)):
        found.append(
            f"The rule was learned for {learned[1]} against {learned[0]}, and is valued here for "
            f"{result.study.arms[1]} against {result.study.arms[0]}. Check that these are the same."
        )
    if result.estimator not in DOUBLY_ROBUST and result.value.se is None:
        found.append("This estimator has no standard error without resamples. Set --bootstrap 200.")
    if result.fits[0].models.flexible and result.fits[0].folds.count == 1:
        found.append(
            "Flexible learners overfit without cross-fitting, which makes the intervals too "
            "short. Use --folds 5."
        )
    low, high = possible_range(result)
    if honest and honest.value.ci and honest.value.ci[1] - honest.value.ci[0] > high - low > 0:
        found.append(
            f"The honest value's interval is wider than the possible range, {low:g} to {high:g}, "
            "so it says nothing. There may be too few patients for the models, or a few may carry "
            "huge weights. Use fewer covariates, simpler models or a shorter horizon."
        )
    if not impossible(result) and not low - 1e-6 <= result.value.estimate <= high + 1e-6:
        found.append(
            f"The rule's in-sample value lies outside the possible range, {low:g} to {high:g}: the "
            "search has fitted noise. Go by the honest value."
        )
    return [in_users_terms(text) for text in found + _out_of_range(result)]


def heading(result: Findings) -> str:
    """Name the estimator, the estimand and the samples."""
    study, ess = result.study, result.diagnostics.ess
    whose = "source" if result.estimator in SOURCE_ONLY else "target"
    target = "a summary of the target" if study.summary else f"{study.m:,} target patients"
    return (
        f"{LABELS[result.estimator]} estimates of the {whose}'s {result.outcome}, from "
        f"{study.n:,} source patients"
        + ("" if ess is None else f" (effective sample size {ess:,.0f})")
        + (f" and {target}." if study.has_target else ".")
    )


def value_rows(result: Findings) -> dict[str, Estimate]:
    """Return the estimates that a summary shows, by their label."""
    rows = {}
    if result.honest:
        rows["The rule, honest value"] = result.honest.value
        for name, gain in result.gains.items():
            rows[f"Honest gain over {result.rivals[name].words}"] = gain
    rows["The rule, in sample (optimistic)" if result.rule_class else "The rule"] = result.value
    if len(result.study.arms) > 2:
        return rows | {f"Give everyone {called(a)}": own for a, own in result.arm_values.items()}
    return rows | {"Treat everyone": result.treat_all, "Treat nobody": result.treat_none}


def rule_remarks(result: Findings) -> list[str]:
    """Describe whom the rule treats, how stable it is, and how sensitive."""
    whose = "target" if result.study.has_target else "source"
    limit = "" if result.budget is None else f", within a budget of {result.budget:.1%}"
    remarks = [f"It treats {result.treated_share:.1%} of the {whose}{limit}."]
    if len(result.study.arms) > 2:
        shares = joined(
            f"{called(arm)} to {share:.1%}" for arm, share in result.arm_shares.items() if share
        )
        remarks = [f"It gives {shares} of the {whose}."]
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


def _other_rules_in_folds(result: Findings) -> bool:
    """If every fold's rule were this constant one, the gain over its arm would be exactly 0."""
    arm = int(np.argmax(list(result.arm_shares.values())))
    return bool(result.honest and result.honest.gain_over(result.study.arms, arm).se)


def _sensitivity_remarks(result: Findings) -> list[str]:
    if not (sensitivity := result.sensitivity):
        return []
    spec, bounds = number_format(result), sensitivity.bounds()
    spans = " and ".join(
        f"from {row.low:z{spec}} to {row.high:z{spec}} over {result.rivals[name].words}"
        for name, row in bounds.iterrows()
        if name in (sensitivity.contested or sensitivity.gains)
    )
    kind = "honest " if result.honest else "optimistic " if result.rule_class else ""
    remarks = [
        f"If the treatment effect in the target differs by up to {sensitivity.delta:g}, its "
        f"{kind}gain ranges {spans}, before sampling error.",
        _tipping("its advantage", sensitivity.tipping_point, sensitivity.tipping_point_ci, spec),
    ]
    if result.advice and result.advice.kind == "one_arm":
        # Every patient changes arm, so the tipping point is the average effect itself.
        effect = result.difference(*best_arm(result))
        limit = min(map(abs, effect.ci or ()), default=None)
        remarks.append(_tipping("the advised arm's advantage", abs(effect.estimate), limit, spec))
    return remarks


def _tipping(what: str, point: float, with_error: float | None, spec: str) -> str:
    if not point:
        return "It has no estimated advantage to lose."
    allowing = "its sampling error is not known"
    if with_error is not None:
        allowing = f"allowing for sampling error, one of {with_error:{spec}} could"
    if with_error == 0:
        allowing = "sampling error alone could, at a difference of 0"
    return f"A difference of {point:{spec}} could erase {what}; {allowing}."


def rule_status(result: Findings) -> str:
    """Return the line that introduces the rule, so that a rejected one is never taken as advice."""
    advice = result.advice
    if result.rule_class is None:
        return "The given rule:"
    if advice is None:
        return "The learned rule, which has not been tested:"
    if advice.kind == "personalise":
        return "The rule:"
    if not result.rule.columns and result.arm_shares.get(advice.arm or "") == 1:
        return "The search also ended at this arm for everyone:"
    if not result.rule.columns and advice.arm is None and not has_failed(result):
        return "The search ended at one arm for everyone. That is a guess, and not the advice:"
    return "The learned rule is rejected, and is shown only for the record. Do not use it:"


def opening(result: Findings) -> list[str]:
    """Return the first paragraphs of a summary: the advice, and the verdict behind it."""
    advice = [result.advice.sentence] if result.advice else []
    return list(dict.fromkeys([*advice, verdict(result)]))


def as_text(result: Findings, messages: bool = True) -> str:
    """Return the summary for a terminal."""
    spec, rows = number_format(result), value_rows(result)
    width, remarks = max(map(len, rows)), textwrap.fill(" ".join(rule_remarks(result)), 96)
    parts = [
        *(textwrap.fill(paragraph, 96) for paragraph in opening(result)),
        f"{rule_status(result)}\n{textwrap.indent(str(result.rule), '  ')}\n{remarks}",
        textwrap.fill(heading(result), 96),
        "\n".join(f"  {label:{width}}  {estimate:{spec}}" for label, estimate in rows.items()),
    ]
    if result.incidence:
        table = textwrap.indent(incidence_rows(result).to_string(), "  ")
        parts += [textwrap.fill(incidence_heading(result), 96), table]
    return "\n\n".join(filter(None, [*parts, messages_text(result) if messages else ""]))


def messages_text(result: Findings) -> str:
    """Return the warnings and the notes, for a terminal."""
    lines = [f"Warning: {text}" for text in warnings(result)] + [f"Note: {n}" for n in result.notes]
    return "\n".join(textwrap.fill(line, 96, subsequent_indent="  ") for line in lines)
