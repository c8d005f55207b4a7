"""The question in the five attributes of ICH E9(R1), as a protocol or a paper states it."""

import numpy as np
import pandas as pd

from itrlab.errors import joined
from itrlab.estimands import RMST, SurvivalProbability
from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.findings import Findings
from itrlab.report.scale import Scale


def estimand_table(result: Findings) -> pd.DataFrame:
    """Return each attribute of the estimand, as far as the data and the options show it."""
    study, y = result.study, result.estimand
    names, kind = study.names, "the mean of a function of that time"
    if isinstance(y, RMST):
        kind = (
            "a restricted mean time"
            if study.competing or y.good_event
            else "the restricted mean survival time"
        )
    elif isinstance(y, SurvivalProbability):
        kind = "a probability"
    rows = {
        "Population": _population(result),
        "Treatments": f"{joined(names.arms)}, each assigned to everyone at baseline".join(
            ["The arms ", _rule(result)]
        ),
        "Variable": (
            f"The time from the start of follow-up to {names.event}, up to "
            f"{names.duration(y.horizon)}. {'Sooner' if y.good_event else 'Later'} is better."
        ),
        "Intercurrent events": _competing(result)
        + (
            "Patients are analysed in their recorded arm, whatever treatment they later stopped or "
            "started. If follow-up went on after such a change, this is the treatment policy "
            "strategy. If it was censored there, it is a hypothetical one. The data do not say "
            "which, so check the protocol."
        ),
        "Population-level summary": (
            f"The difference between treatments in the {Scale.of(result).measure}, which is {kind}."
        ),
    }
    return pd.DataFrame({"In this analysis": rows}).rename_axis("Attribute")


def _population(result: Findings) -> str:
    study, filters = result.study, result.study.origin.filters
    if result.estimator in SOURCE_ONLY or not study.has_target:
        who, role = f"Patients like the {study.n:,} who were analysed in the trial", "source"
    elif study.m:
        weighted = ", with their design weights" * bool(np.ptp(study.e))
        who, role = f"The target population, as sampled by {study.m:,} patients{weighted}", "target"
    else:
        who, role = "The target population, as its summary describes it", "source"
    return f"{who}." + f" Only those with {joined(filters.get(role, ()))} count." * bool(
        filters.get(role)
    )


def _rule(result: Findings) -> str:
    rules, study = result.rule_class, result.study
    if rules is None:
        return "; and a rule that was given in advance." if result.rule.columns else "."
    used = joined(rules.covariates or [covariate.name for covariate in study.covariates])
    limit = (
        ""
        if rules.budget is None
        else f", and gives {study.names.arms[1]} to at most {rules.budget:.1%}"
    )
    return f"; and a rule that assigns them by {used}{limit}."


def _competing(result: Findings) -> str:
    names, y = result.study.names, result.estimand
    if not result.study.competing:
        return ""
    if y.good_event:
        strategy = f"composite: such a patient counts as never reaching {names.event}"
    elif y.competing_weight:
        much = "as much" if y.competing_weight == 1 else f"{y.competing_weight:g} as much"
        strategy = f"composite: it counts {much} as {names.event}"
    else:
        strategy = (
            f"of the while-on-treatment kind: {names.event} counts only if it comes first, and "
            f"{names.competing} itself costs nothing"
        )
    return f"For {names.competing}, the strategy is {strategy}. "
