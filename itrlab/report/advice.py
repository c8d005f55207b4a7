"""The advice in words, and the evidence that is saved with the rule."""

import numpy as np

from itrlab.advice import Advice, Evidence, called
from itrlab.errors import joined
from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.answer import (
    answer,
    best_arm,
    has_failed,
    learned_gain_limit,
    open_gain,
    worse_arms,
)
from itrlab.inference.findings import Findings
from itrlab.inputs.covariates import decode
from itrlab.report.causes import caution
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
    first = caution(result)
    but = "; mind the competing events" * bool(first)
    if kind == "personalise":
        sentence = first + _use_the_rule(result, spec) + caveat
        return Advice(kind, None, sentence, f"the rule is supported{but}")

    limit = open_gain(result)
    lead = _undecided(result, spec) if arm is None else _one_arm(result, spec)
    sentence = (
        f"{first}{lead} The data leave open a gain from personalising of up to {limit:{spec}} "
        f"for the best rule, and up to {learned_gain_limit(result):{spec}} for one that this "
        f"search learns from a study of this size.{caveat}"
    )
    if arm is None:
        return Advice(kind, None, sentence, f"the data do not decide{but}", limit)
    return Advice(kind, result.study.arms[arm], sentence, f"better on average{but}", limit)


def _use_the_rule(result: Findings, spec: str) -> str:
    name, gain = min(result.gains.items(), key=lambda pair: pair[1].estimate)
    doubt = " The evidence is only just enough." * bool(result.honest and result.honest.borderline)
    return (
        "Use this rule, for patients within the source's range. It adds about "
        f"{gain:{spec}} to the {result.outcome}, compared with the next best choice, which "
        f"is {result.rivals[name].words}.{doubt}"
    )


def _one_arm(result: Findings, spec: str) -> str:
    study, (best, closest) = result.study, best_arm(result)
    what, beside = f"the {'control' if best == study.arms[0] else 'treatment'}", ""
    if len(study.arms) > 2:
        what, beside = called(best), f", compared with {called(closest)}, its closest rival"
    return (
        f"Give everyone {what} ({study.treatment_name} = {best}). On average it adds "
        f"{result.difference(best, closest):{spec}} to the {result.outcome}{beside}, and no rule "
        "is shown to do better."
    )


def _undecided(result: Findings, spec: str) -> str:
    arms, outcome = result.study.arms, result.outcome
    if len(arms) > 2:
        return _undecided_among_several(result, spec)
    effect = result.difference(arms[1], arms[0])
    if effect.above_zero:
        return (
            f"The data do not decide who should be treated. Treatment adds {effect:{spec}} to the "
            f"{outcome} on average, but the budget does not cover everyone, and no rule is shown "
            "to beat a lottery. Share it out by lot, or on other fair grounds."
        )
    return (
        "The data do not decide. Keep to present practice, or choose on other grounds, such as "
        f"harms, cost and the patient's wishes. The average effect of treatment "
        f"({result.study.treatment_name} = {arms[1]}, against {arms[0]}) on the {outcome} "
        f"is {effect:{spec}}, and no rule is shown to do better than one arm for all."
    )


def _undecided_among_several(result: Findings, spec: str) -> str:
    arms, (best, closest), worse = result.study.arms, best_arm(result), worse_arms(result)
    left = [arm for arm in arms if arm not in worse]
    shown = "no arm is"
    if worse:
        shown = f"{joined(map(called, worse))} {'is' if len(worse) == 1 else 'are'}"
    return (
        f"The data do not decide among {joined(map(called, left if len(left) > 1 else arms))}. "
        "Choose on other grounds, such as harms, cost and the patient's wishes. Allowing for every "
        f"comparison, {shown} shown to be worse than another arm on average. The highest estimate "
        f"of the {result.outcome} is that of {called(best)}, which leads {called(closest)} by "
        f"{result.difference(best, closest):{spec}}. No rule is shown to do better than one arm "
        "for all."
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
            "label": result.outcome,
            **({"competing_weight": float(estimand.competing_weight)} if study.competing else {}),
            **({"good_event": True} if estimand.good_event else {}),
        },
        honest_gains={k: g.to_dict() for k, g in result.gains.items()} if result.honest else None,
        ranges={k: [float(np.nanmin(source[k])), float(np.nanmax(source[k]))] for k in numeric},
        levels={c.name: list(c.levels) for c in study.covariates if c.levels},
        budget=None if result.budget is None else float(result.budget),
        warnings=warnings(result),
        na_values=study.origin.na_values,
        target_columns=study.origin.target_columns,
        filters=study.origin.filters if any(study.origin.filters.values()) else {},
    )
