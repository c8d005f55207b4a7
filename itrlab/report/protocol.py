"""The question in the five attributes of ICH E9(R1), as a protocol or a paper states it."""

import numpy as np
import pandas as pd

from itrlab.errors import joined
from itrlab.estimands import RMST, SurvivalProbability
from itrlab.inference.conclusions import Conclusions
from itrlab.report.policies import transfers
from itrlab.report.scale import Scale


def estimand_table(result: Conclusions) -> pd.DataFrame:
    """Return each attribute of the estimand, as far as the data and the options show it."""
    study, y, names = result.study, result.estimand, result.study.names
    kind = "a probability" if isinstance(y, SurvivalProbability) else "a mean"
    if isinstance(y, RMST):
        is_survival = not (study.competing or y.good_event)
        kind = "a restricted mean survival time" if is_survival else "a restricted mean time"
    rows = {
        "Population": _population(result),
        "Treatments": f"Each arm, given to all at baseline: {joined(names.arms)}.{_rule(result)}",
        "Variable": (
            f"The time from the start of follow-up to {names.event}, up to "
            f"{names.duration(y.horizon)}. {'Sooner' if y.good_event else 'Later'} is better."
        ),
        "Intercurrent events": (
            f"{_competing(result)}Patients are analysed in their recorded arm, whatever treatment "
            "they later stopped or started. If follow-up went on after such a change, this is the "
            "treatment policy strategy. If it was censored there, it is a hypothetical one. The "
            "data do not say which, so check the protocol."
        ),
        "Population-level summary": (
            f"The difference between treatments in {kind}: the {Scale.of(result).measure}."
        ),
    }
    return pd.DataFrame({"In this analysis": rows}).rename_axis("Attribute")


def _population(result: Conclusions) -> str:
    study, filters = result.study, result.study.origin.filters
    if not transfers(result):
        who = f"Patients like the {study.n:,} who were analysed in the trial."
    elif study.m:
        weighted = ", with their design weights" if np.ptp(study.e) else ""
        who = f"The target population, as sampled by {study.m:,} patients{weighted}."
    else:
        who = "The target population, as its summary describes it."
    kept = [
        f" The {k} was limited to rows with {joined(own)}." for k, own in filters.items() if own
    ]
    return who + "".join(kept)


def _rule(result: Conclusions) -> str:
    rules, study = result.rule_class, result.study
    if rules is None:
        return " Also a rule that was given in advance." if result.rule.columns else ""
    used = joined(rules.covariates or [covariate.name for covariate in study.covariates])
    limit = ""
    if rules.budget is not None:
        limit = f", and gives {study.names.arms[1]} to at most {rules.budget:.1%}"
    return f" Also a rule that may assign them by {used}{limit}."


def _competing(result: Conclusions) -> str:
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
            f"like while-on-treatment, or while-alive: {names.event} counts only if it comes "
            f"first, and {names.competing} itself costs nothing"
        )
    return f"For {names.competing}, the strategy is {strategy}. "
