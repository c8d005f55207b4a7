"""The rule and its comparators, in the study's own names for the arms."""

import numpy as np

from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.comparators import policy_name, policy_of
from itrlab.inference.conclusions import Conclusions
from itrlab.rules import Rule


def policies(result: Conclusions) -> dict[str, str]:
    """Map the keys of a result's tables, such as "treat all", to what a reader is shown."""
    arms, names = result.study.arms, result.study.names.arms
    alike = {policy_name(arms, arm): f"{name} for all" for arm, name in enumerate(names)}
    return {"the rule": "the rule"} | alike


def choice(result: Conclusions, arm: str | None) -> str:
    """Put an arm for all into words, or with None the rule."""
    return policies(result)[policy_of(result.study.arms, arm)]


def rival(result: Conclusions, name: str) -> str:
    """Put one of the rule's comparators into words."""
    chances, names = result.rivals[name], result.study.names.arms
    if name == "random" and len(names) == 2:
        return f"a lottery that gives {names[1]} to {100 * chances[1]:g}%"
    return f"{names[np.argmax(chances)]} for all"


def worded_rule(result: Conclusions) -> Rule:
    """Return the rule, ready to be printed or drawn."""
    study, pairs = result.study, {}
    for name, column in zip(study.columns, study.x.T, strict=True):
        if name in result.rule.columns and len(own := np.unique(column[~np.isnan(column)])) == 2:
            pairs[name] = own.tolist()
    return result.rule.worded(study.names.arms, pairs)


def transfers(result: Conclusions) -> bool:
    """Tell whether the values describe a target, and not the source."""
    return result.estimator not in SOURCE_ONLY
