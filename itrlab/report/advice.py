"""The advice in words, and the evidence that is saved with the rule."""

import numpy as np

from itrlab.advice import Advice, Evidence
from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.answer import (
    answer,
    average_effect,
    has_failed,
    learned_gain_limit,
    open_gain,
)
from itrlab.inference.findings import Findings
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.covariates import decode
from itrlab.report.words import failure, number_format, warnings


def advise(result: Findings) -> Advice | None:
    """Say what to do. Without an honest value there is no verdict, and so no advice."""
    if result.honest is None:
        return None
    if has_failed(result):
        return Advice("undecided", None, failure(result), "the analysis failed")
    (kind, arm), spec = answer(result), number_format(result)
    caveat = ""
    if result.study.has_target and result.estimator in SOURCE_ONLY:
        caveat = " This is advice for patients like the source's, not the target's."
    if kind == "personalise":
        return Advice(kind, None, _use_the_rule(result, spec) + caveat, "the rule is supported")

    limit = open_gain(result)
    lead = _undecided(result, spec) if arm is None else _one_arm(result, arm, spec)
    sentence = (
        f"{lead} The data leave open a gain from personalising of up to {limit:{spec}} for the "
        f"best rule, and up to {learned_gain_limit(result):{spec}} for one that this search "
        f"learns from a study of this size.{caveat}"
    )
    if arm is None:
        return Advice(kind, None, sentence, "the data do not decide", limit)
    return Advice(kind, result.study.arms[arm], sentence, "better on average", limit)


def _use_the_rule(result: Findings, spec: str) -> str:
    name, gain = min(result.gains.items(), key=lambda pair: pair[1].estimate)
    doubt = " The evidence is only just enough." * bool(result.honest and result.honest.borderline)
    return (
        "Use this rule, for patients within the source's range. It adds about "
        f"{gain:{spec}} to the {result.estimand.label}, compared with the next best choice, which "
        f"is {result.rivals[name].words}.{doubt}"
    )


def _one_arm(result: Findings, arm: int, spec: str) -> str:
    study, effect = result.study, average_effect(result)
    gain = effect if arm else Estimate(-effect.estimate, effect.se)
    return (
        f"Give everyone the {('control', 'treatment')[arm]} ({study.treatment_name} = "
        f"{study.arms[arm]}). On average it adds {gain:{spec}} to the {result.estimand.label}, "
        "and no rule is shown to do better."
    )


def _undecided(result: Findings, spec: str) -> str:
    effect, outcome = average_effect(result), result.estimand.label
    if effect.above_zero:
        return (
            f"The data do not decide who should be treated. Treatment adds {effect:{spec}} to the "
            f"{outcome} on average, but the budget does not cover everyone, and no rule is shown "
            "to beat a lottery. Share it out by lot, or on other fair grounds."
        )
    return (
        "The data do not decide. Keep to present practice, or choose on other grounds, such as "
        f"harms, cost and the patient's wishes. The average effect of treatment on the {outcome} "
        f"is {effect:{spec}}, and no rule is shown to do better than one arm for all."
    )


def evidence(result: Findings) -> Evidence:
    """Gather what someone who applies the rule must know."""
    study, estimand = result.study, result.estimand
    source = decode(study.covariates, study.x[: study.n])
    numeric = [covariate.name for covariate in study.covariates if not covariate.levels]
    return Evidence(
        advice=advise(result),
        arms=list(study.arms),
        estimand={
            "name": estimand.name,
            "horizon": float(estimand.horizon),
            "label": estimand.label,
        },
        honest_gains={k: g.to_dict() for k, g in result.gains.items()} if result.honest else None,
        ranges={k: [float(np.nanmin(source[k])), float(np.nanmax(source[k]))] for k in numeric},
        levels={c.name: list(c.levels) for c in study.covariates if c.levels},
        budget=None if result.budget is None else float(result.budget),
        warnings=warnings(result),
    )
