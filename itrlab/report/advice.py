"""The decision in words, and the evidence that is saved with the rule."""

import numpy as np

from itrlab._support.diagnostic import messages
from itrlab.errors import joined, sentences
from itrlab.inference.conclusions import Conclusions
from itrlab.inputs.covariates import decode
from itrlab.report.causes import caution
from itrlab.report.policies import rival, transfers
from itrlab.report.scale import Scale, capital
from itrlab.report.warnings import failure, warnings_of
from itrlab.rules import Advice, Evidence

OTHER_GROUNDS = "on other grounds, such as harms, cost and the patient's wishes"
_BASES = {
    "personalise": "the rule is supported",
    "one_arm": "better on average",
    "undecided": "the data do not decide",
}


def advise(result: Conclusions) -> Advice | None:
    """Put the decision into words. With no verdict there is no advice."""
    decision = result.decision
    if decision.kind is None:
        return None
    basis = "the analysis failed" if decision.failed else _BASES[decision.kind]
    if decision.harms:
        basis += "; DO NOT FOLLOW if the competing event is a harm"
    elif decision.trade_offs:
        basis += "; mind the competing events"
    sentence = sentences(*advice_sentences(result))
    return Advice(decision.kind, decision.arm, sentence, basis, decision.open_gain)


def advice_sentences(result: Conclusions) -> list[str]:
    """Return what there is to say, with the one sentence that matters most first."""
    decision, scale = result.decision, Scale.of(result)
    if decision.failed:
        return failure(result)
    said = [caution(result), *instruction(result)]
    if decision.open_gain is not None:
        limits = f"up to {scale.amount(decision.open_gain)} for the best rule"
        if decision.learned_gain is not None:
            limits += (
                f", and up to {scale.amount(decision.learned_gain)} for one that this search "
                "learns from a study of this size"
            )
        alike = "a lottery" if decision.rationed else "one arm for all"
        said.append(f"No rule is shown to do better than {alike}.")
        said.append(f"The data leave open a gain from personalising of {limits}.")
    if result.study.has_target and not transfers(result):
        said.append("This is advice for patients like the source's, not the target's.")
    return [one for one in said if one]


def instruction(result: Conclusions) -> tuple[str, str]:
    """Return what to do, in one sentence, and then how much is at stake."""
    decision, scale, names = result.decision, Scale.of(result), result.study.names
    if decision.kind == "personalise":
        name, gain = min(result.gains.items(), key=lambda pair: pair[1].estimate)
        stake = (
            f"{capital(scale.adds('it', gain))}, compared with the next best choice, which is "
            f"{rival(result, name)}."
        )
        if result.honest and result.honest.borderline:
            stake += " The evidence is only just enough."
        return "Use this rule, for patients within the source's range.", stake

    arms, best = result.study.arms, names.of(decision.best)
    lead = result.difference(decision.best, decision.closest)
    against = f"compared with {names.of(decision.closest)}"
    if len(arms) > 2:
        against += ", the next best"
    if decision.kind == "one_arm":
        stake = f"{capital(scale.adds('it', lead))}, on average, {against}."
        return f"Give {best} to everyone.", stake
    size = f"{scale.adds(best, lead)}, {against}"
    if decision.rationed:
        if result.budget == 0:
            return f"The budget allows {best} for nobody.", f"On average, {size}."
        return f"The data do not decide who should get {best}.", (
            f"On average, {size}. But the budget does not cover everyone. Share it out by lot, or "
            "on other fair grounds."
        )
    unsure = f"The best estimate is that {size}, but it may be no better, or worse."
    if len(arms) == 2:
        return f"The data do not decide between {joined(names.arms)}.", (
            f"Keep to present practice, or choose {OTHER_GROUNDS}. {unsure}"
        )
    worse, shown = decision.worse, "no arm is"
    if worse:
        shown = f"{joined(map(names.of, worse))} {'is' if len(worse) == 1 else 'are'}"
    left = [arm for arm in arms if arm not in worse]
    left = left if left[1:] else list(arms)
    which = f"{'among' if left[2:] else 'between'} {joined(map(names.of, left))}"
    return f"The data do not decide {which}.", (
        f"Choose {OTHER_GROUNDS}. Allowing for every comparison, {shown} shown to be worse than "
        f"another arm on average. {unsure}"
    )


def evidence(result: Conclusions) -> Evidence:
    """Gather what someone who applies the rule must know."""
    study, estimand, warnings = result.study, result.estimand, warnings_of(result)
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
            **({"time_unit": study.names.time_unit} if study.names.time_unit else {}),
            **({"good_event": True} if estimand.good_event else {}),
        },
        honest_gains={k: g.to_dict() for k, g in result.gains.items()} if result.honest else None,
        ranges={k: [float(np.nanmin(source[k])), float(np.nanmax(source[k]))] for k in numeric},
        levels={c.name: list(c.levels) for c in study.covariates if c.levels},
        budget=None if result.budget is None else float(result.budget),
        warnings=messages(warnings),
        na_values=study.origin.na_values,
        target_columns=study.origin.target_columns,
        filters=study.origin.filters if any(study.origin.filters.values()) else {},
        arm_names=study.names.given,
        diagnostics=tuple(warning.to_dict() for warning in warnings),
    )
