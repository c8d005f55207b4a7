"""Reading a saved rule, of any format version so far."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from itrlab.errors import InputError
from itrlab.rules.base import FORMAT, FORMAT_VERSION, Rule
from itrlab.rules.evidence import Evidence
from itrlab.rules.linear import LinearRule, ScoreRule
from itrlab.rules.splits import Split
from itrlab.rules.tree import TreeRule

_MALFORMED = (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError)


def load_rule(path: str | Path) -> Rule:
    """Read a rule that `Rule.save` wrote.

    Parameters
    ----------
    path : str or Path
        A JSON file.

    Returns
    -------
    Rule
        A `LinearRule`, a `ScoreRule` or a `TreeRule`, with any evidence that was saved.
    """
    try:
        data = json.loads(Path(path).read_bytes())
        if data["format"] != FORMAT:
            raise ValueError(f"its format is {data['format']!r}")
        if data["format_version"] <= FORMAT_VERSION:
            rule, version = _rule_from_dict(data), data["format_version"]
            if version == 1 or (version > 2 and data["evidence"] is None):
                return rule
            evidence = Evidence.from_dict(data["evidence"])
            if list(rule.arms) != (evidence.arms if len(evidence.arms) > 2 else []):
                raise ValueError("its evidence is about other arms")
            return rule.with_evidence(evidence)
    except OSError as error:
        raise InputError(
            f"Cannot read the rule {path}: {error.strerror}. Check the path."
        ) from None
    except _MALFORMED as error:
        reason = f"{error} is missing or wrong" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path} is not a saved rule: {reason}. Write one with itrlab fit --save-rule."
        ) from None
    raise InputError(
        f"{path} has format version {data['format_version']}, and this itrlab reads up to "
        f"{FORMAT_VERSION}. Upgrade itrlab."
    )


def _node_from_dict(node: dict[str, Any], arms: Sequence[str]) -> Split | int:
    if "arm" in node and arms:
        return {label: position for position, label in enumerate(arms)}[node["arm"]]
    if "treat" in node and not arms:
        return {0: 0, 1: 1}[node["treat"]]
    sides = _node_from_dict(node["left"], arms), _node_from_dict(node["right"], arms)
    return Split(str(node["column"]), _finite(node["threshold"]), *sides)


def _rule_from_dict(data: dict[str, Any]) -> Rule:
    levels = {k: tuple(map(str, v)) for k, v in data.get("levels", {}).items()}
    arms = tuple(map(str, data.get("arms", ())))

    def weights(score: dict[str, Any]) -> dict[str, float]:
        return {name: _finite(weight) for name, weight in score["coefficients"].items()}

    if data["kind"] == "tree":
        return TreeRule(_node_from_dict(data["root"], arms), levels, arms)
    if data["kind"] == "scores":
        intercepts = {arm: _finite(own["intercept"]) for arm, own in data["scores"].items()}
        slopes = {arm: weights(own) for arm, own in data["scores"].items() if own["coefficients"]}
        return ScoreRule(arms, intercepts, slopes, levels)
    if data["kind"] != "linear":
        raise ValueError(f"its kind is {data['kind']!r}")
    return LinearRule(_finite(data["intercept"]), weights(data), levels)


def _finite(number: Any) -> float:
    if not math.isfinite(number):
        raise ValueError(f"{number} is not a finite number")
    return float(number)
