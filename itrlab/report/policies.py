"""The rule and its comparators, in the study's own names for the arms."""

import numpy as np

from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.comparators import policy_name
from itrlab.inference.findings import Findings
from itrlab.rules import Rule


def policies(result: Findings) -> dict[str, str]:
    """Map the keys of a result's tables, such as "treat all", to what a reader is shown."""
    arms, names = result.study.arms, result.study.names.arms
    alike = {policy_name(arms, arm): f"{name} for all" for arm, name in enumerate(names)}
    return {"the rule": "the rule"} | alike


def rival(result: Findings, name: str) -> str:
    """Put one of the rule's comparators into words."""
    chances, names = result.rivals[name], result.study.names.arms
    if name == "random" and len(names) == 2:
        return f"a lottery that gives {names[1]} to {100 * chances[1]:g}%"
    return f"{names[np.argmax(chances)]} for all"


def worded_rule(result: Findings) -> Rule:
    """Return the rule, ready to be printed or drawn."""
    study, pairs = result.study, {}
    for name, column in zip(study.columns, study.x.T, strict=True):
        if name in result.rule.columns and len(own := np.unique(column[~np.isnan(column)])) == 2:
            pairs[name] = own.tolist()
    return result.rule.worded(study.names.arms, pairs)


def is_usable(result: Findings) -> bool:
    """Tell whether the rule was advised or given, and differs from one arm for all."""
    advised = bool(result.advice and result.advice.kind == "personalise")
    return bool(result.rule.columns) and (advised or result.rule_class is None)


def transfers(result: Findings) -> bool:
    """Tell whether the values describe a target, and not the source."""
    return result.estimator not in SOURCE_ONLY
