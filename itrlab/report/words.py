"""The verdict, the warnings and the summary of an analysis, in words."""

import textwrap

import numpy as np

from itrlab.estimators import DOUBLY_ROBUST, LABELS, SOURCE_ONLY
from itrlab.inference.findings import Findings
from itrlab.inference.standard_errors import Estimate
from itrlab.search.trees import MOST_SPLITS


def number_format(result: Findings) -> str:
    """Return a format with about three digits on the scale of the estimand."""
    y = result.estimand(np.array([0, np.inf]))
    scale = abs(y[1] - y[0]) or 1.0
    return f".{int(np.clip(3 - np.floor(np.log10(scale)), 0, 9))}f"


def verdict(result: Findings) -> str:
    """Say what the data do and do not support."""
    spec, honest = number_format(result), result.honest
    gains = " and ".join(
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
            f"learned in this way gained {gains}. Both intervals would have to lie above zero. "
            "That does not prove that everyone responds alike, but it is no ground for using "
            "this rule."
        )
    if honest and honest.personalising_helps and not result.rule.columns:
        lead += " Yet the rule learned from all the data treats everyone alike, so be wary."
    return f"{lead} {_average_effect(result, spec)}".strip()


def _average_effect(result: Findings, spec: str) -> str:
    effect = result.estimates["all_over_none"]
    if effect.ci is None:
        return ""
    reading = "so neither is shown to be better"
    if effect.above_zero or effect.ci[1] < -1e-9:
        reading = f"which favours {'treatment' if effect.above_zero else 'control'} on average"
    return f"Treating everyone rather than nobody changes the value by {effect:{spec}}, {reading}."


def warnings(result: Findings) -> list[str]:
    """Return the reasons for doubt: those of the diagnostics, and those that arise later."""
    found, honest = list(result.diagnostics.warnings), result.honest
    if result.failed_resamples:
        found.append(
            f"{result.failed_resamples} of {result.resamples} bootstrap resamples could not be "
            "fitted and are left out, so the intervals may be too short. Merge rare levels, or "
            "calibrate on fewer features."
        )
    if honest and honest.borderline:
        found.append(
            "The verdict is borderline: another seed could change it. Read it as inconclusive, "
            "or raise --honest-repeats. Do not choose among seeds."
        )
    if result.estimator not in DOUBLY_ROBUST and result.value.se is None:
        found.append("This estimator has no standard error without resamples. Set --bootstrap 200.")
    if result.fits[0].models.flexible and result.fits[0].folds.count == 1:
        found.append(
            "Flexible learners overfit without cross-fitting, which makes the intervals too "
            "short. Use --folds 5."
        )
    y = result.estimand(np.append(np.linspace(0, result.estimand.horizon, 50), np.inf))
    values = [e.estimate for e in (result.value, result.treat_all, result.treat_none)]
    if min(values) < y.min() - 1e-6 or max(values) > y.max() + 1e-6:
        found.append(
            f"An estimate lies outside the possible range, {y.min():g} to {y.max():g}, which large "
            "weights or few events can cause. Look at the weights, and rely on the intervals."
        )
    return found


def heading(result: Findings) -> str:
    """Name the estimator, the estimand and the samples."""
    study, ess = result.study, result.diagnostics.ess
    whose = "source" if result.estimator in SOURCE_ONLY else "target"
    target = "a summary of the target" if study.summary else f"{study.m:,} target patients"
    return (
        f"{LABELS[result.estimator]} estimates of the {whose}'s {result.estimand.label}, from "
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
    return rows | {"Treat everyone": result.treat_all, "Treat nobody": result.treat_none}


def rule_remarks(result: Findings) -> list[str]:
    """Describe whom the rule treats, how stable it is, and how sensitive."""
    whose = "target" if result.study.has_target else "source"
    limit = "" if result.budget is None else f", within a budget of {result.budget:.1%}"
    remarks = [f"It treats {result.treated_share:.1%} of the {whose}{limit}."]
    if result.rule_class and result.rule_class.kind == "tree":
        remarks.append(
            f"A covariate with over {MOST_SPLITS} possible thresholds was split at quantiles only."
        )
    if stability := result.stability:
        remarks.append(
            f"Learned again on a resample, it changes {stability['mean_flip_rate']:.0%} of its "
            "recommendations on average."
        )
    if sensitivity := result.sensitivity:
        spec = number_format(result)
        spans = " and ".join(
            f"from {row.low:z{spec}} to {row.high:z{spec}} over {result.rivals[name].words}"
            for name, row in sensitivity.bounds().iterrows()
        )
        kind = "honest " if result.honest else "optimistic " if result.rule_class else ""
        remarks.append(
            f"If the treatment effect in the target differs by up to {sensitivity.delta:g}, its "
            f"{kind}gain ranges {spans}, before sampling error."
        )
        remarks.append(
            f"A difference of {sensitivity.tipping_point:{spec}} could erase its advantage."
            if sensitivity.tipping_point
            else "It has no estimated advantage to lose."
        )
    return remarks


def as_text(result: Findings, messages: bool = True) -> str:
    """Return the summary for a terminal."""
    spec, rows = number_format(result), value_rows(result)
    width = max(map(len, rows))
    parts = [
        textwrap.fill(verdict(result), 96),
        f"{result.rule}\n{textwrap.fill(' '.join(rule_remarks(result)), 96)}",
        textwrap.fill(heading(result), 96),
        "\n".join(f"  {label:{width}}  {estimate:{spec}}" for label, estimate in rows.items()),
    ]
    return "\n\n".join(filter(None, [*parts, messages_text(result) if messages else ""]))


def messages_text(result: Findings) -> str:
    """Return the warnings and the notes, for a terminal."""
    lines = [f"Warning: {text}" for text in warnings(result)] + [f"Note: {n}" for n in result.notes]
    return "\n".join(textwrap.fill(line, 96, subsequent_indent="  ") for line in lines)
