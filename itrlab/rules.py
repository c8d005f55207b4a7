"""Treatment rules, in the user's own units: they print, predict, save and load."""

import copy
import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab._support.splits import Questions, binding, merged, paths
from itrlab._support.splits import Split as Split
from itrlab._support.storage import write_text
from itrlab.advice import Evidence, for_patients
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import key, match, table_name
from itrlab.inputs.covariates import Covariate, encode

FORMAT, FORMAT_VERSION = "itrlab-rule", 2
Levels = Mapping[str, Sequence[str]]
_MALFORMED = (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError)


class Rule(ABC):
    """A map from a patient's covariates to 1 (treat) or 0 (do not treat).

    A rule reads numeric columns. A text covariate has one for each level, called
    ``covariate=level``, and `levels` lists the levels that the rule knows. A rule that
    `itrlab.fit` learned also carries its `evidence`.
    """

    levels: Levels
    evidence: Evidence | None = None

    @property
    @abstractmethod
    def columns(self) -> list[str]:
        """The numeric columns that the decision depends on."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the rule as JSON data."""

    @abstractmethod
    def _decide(self, x: Array) -> Array:
        """Decide from a matrix whose columns are `self.columns`."""

    def decide(self, x: Array, covariates: Sequence[Covariate]) -> Array:
        """Return the decisions for covariates that a study has already coded."""
        wanted = [_coded(name, self.levels, x, covariates) for name in self.columns]
        return self._decide(np.reshape(wanted, (len(wanted), len(x))).T).astype(int)

    def predict(self, patients: pd.DataFrame, missing: str = "error") -> pd.Series:
        """Recommend a treatment for each patient.

        Parameters
        ----------
        patients : DataFrame
            A row for each patient, with the covariates that the rule uses.
        missing : {"error", "skip"}
            Whether a missing covariate is an error, or leaves that recommendation missing.

        Returns
        -------
        Series
            1 to treat and 0 not to, with the index of `patients`.
        """
        table = table_name(patients, "the patients")
        names = dict.fromkeys(split_column(column, self.levels)[0] for column in self.columns)
        covariates = [Covariate(name, tuple(self.levels.get(name, ()))) for name in names]
        x = encode(covariates, patients, "the patients")
        unknown = np.isnan(x).any(axis=1)
        decisions = pd.Series(self.decide(x, covariates), patients.index, name="recommendation")
        if not unknown.any():
            return decisions
        if missing != "skip":
            raise InputError(
                f"The rule needs {listing(names)}, but values are missing in {table}, in rows "
                f"{listing(patients.index[unknown], 5)}. Fill them in, or use --missing skip to "
                "leave those patients without a recommendation."
            )
        return decisions.astype("Int64").mask(unknown)

    def advise(self, patients: pd.DataFrame, missing: str = "error") -> pd.DataFrame:
        """Give each patient the advice that the evidence supports, beside the rule's own choice.

        Parameters
        ----------
        patients, missing
            As in `predict`.

        Returns
        -------
        DataFrame
            ``recommendation``, from `predict`; ``advice``, the arm to give, if the data decide;
            ``advice_basis``; and ``outside_evidence``, for a patient beyond the source's range in
            any covariate that `patients` has.
        """
        decisions = self.predict(patients, missing)
        outside = self.evidence.outside(patients)[0] if self.evidence else None
        advice = for_patients(self.evidence, decisions, outside)
        advice.insert(0, "recommendation", decisions.array)
        return advice

    def with_evidence(self, evidence: Evidence | None) -> Self:
        """Return an equal rule that carries this evidence."""
        other = copy.copy(self)
        object.__setattr__(other, "evidence", evidence)  # it is no part of what a rule decides
        return other

    def save(self, path: str | Path) -> None:
        """Write the rule and its evidence to a JSON file, for `load_rule` and ``itrlab apply``."""
        # Version 1 is a bare rule. A reader of that version must refuse one whose advice it
        # would ignore.
        stored = {"format": FORMAT, "format_version": 1, **self.to_dict()}
        if self.evidence:
            stored |= {"format_version": FORMAT_VERSION, "evidence": self.evidence.to_dict()}
        write_text(path, json.dumps(stored, indent=2, ensure_ascii=False) + "\n")

    def __repr__(self) -> str:
        return str(self)

    def _levels_entry(self) -> dict[str, Any]:
        return {"levels": {k: list(v) for k, v in self.levels.items()}} if self.levels else {}


@dataclass(frozen=True, repr=False)
class LinearRule(Rule):
    """Treat when the intercept plus a weighted sum of the covariates is at least 0.

    Parameters
    ----------
    intercept : float
        Alone, a positive intercept treats everyone and a negative one nobody.
    coefficients : mapping of str to float
        The weight of each column, in that column's own units.
    levels : mapping of str to sequence of str, optional
        The levels of each text covariate.
    """

    intercept: float
    coefficients: Mapping[str, float] = field(default_factory=dict)
    levels: Levels = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, [self.intercept, *self.coefficients.values()])):
            raise InputError("A rule's intercept and coefficients must be finite numbers.")

    @property
    def columns(self) -> list[str]:
        """The columns whose coefficient is not zero."""
        return [name for name, weight in self.coefficients.items() if weight != 0]

    def _decide(self, x: Array) -> Array:
        return self.intercept + x @ np.array([self.coefficients[c] for c in self.columns]) >= 0

    def to_dict(self) -> dict[str, Any]:
        """Return the rule as JSON data."""
        return {
            "kind": "linear",
            "intercept": float(self.intercept),
            "coefficients": {name: float(weight) for name, weight in self.coefficients.items()},
            **self._levels_entry(),
        }

    def __str__(self) -> str:
        if not self.columns:
            return "Treat everyone." if self.intercept >= 0 else "Treat nobody."
        text = _number(self.intercept).replace("-", "−", self.intercept < 0)
        for name in self.columns:
            weight = self.coefficients[name]
            shown = name if split_column(name, self.levels)[1] is None else f"[{name}]"
            text += f" {'−' if weight < 0 else '+'} {_number(abs(weight))} × {shown}"
        return f"Treat if {text} ≥ 0."


@dataclass(frozen=True, repr=False)
class TreeRule(Rule):
    """Treat according to a flow chart.

    Parameters
    ----------
    root : Split or int
        The first question, or the decision for everyone.
    levels : mapping of str to sequence of str, optional
        The levels of each text covariate.
    """

    root: Split | int
    levels: Levels = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        """The columns that the tree asks about."""
        return list(dict.fromkeys(split.column for path, _ in self.leaves() for split, _ in path))

    def leaves(self) -> Iterator[tuple[Questions, int]]:
        """Yield each leaf's questions, with whether it lies to their left, and its decision."""
        return paths(self.root)

    def condition(self, split: Split, left: bool) -> str:
        """Put one side of a question into words."""
        name, level = split_column(split.column, self.levels)
        if level is not None:
            return f"{name} is {'not ' * left}{level}"
        return f"{name} {'≤' if left else '>'} {split.threshold:.12g}"

    def _decide(self, x: Array) -> Array:
        column, treat = dict(zip(self.columns, x.T, strict=True)), np.zeros(len(x), bool)
        for path, decision in self.leaves():
            here = np.full(len(x), bool(decision))
            for split, left in path:
                here &= (column[split.column] <= split.threshold) == left
            treat |= here
        return treat

    def to_dict(self) -> dict[str, Any]:
        """Return the rule as JSON data."""
        return {"kind": "tree", "root": _node_to_dict(self.root), **self._levels_entry()}

    def __str__(self) -> str:
        root = merged(self.root)
        if not isinstance(root, Split):
            return str(LinearRule(1 if root else -1))
        return "\n".join(
            f"If {' and '.join(self.condition(*step) for step in binding(path))}, "
            f"{'treat' if decision else 'do not treat'}."
            for path, decision in paths(root)
        )


TREAT_ALL, TREAT_NONE = LinearRule(1.0), LinearRule(-1.0)


def levels_of(covariates: Sequence[Covariate]) -> Levels:
    """Return the levels that a rule over these covariates must remember."""
    return {covariate.name: covariate.levels for covariate in covariates if covariate.levels}


def split_column(column: str, levels: Levels) -> tuple[str, str | None]:
    """Return the covariate behind a numeric column, and the level if it is a dummy."""
    pairs = ((name, level) for name in levels for level in levels[name])
    return next((pair for pair in pairs if "=".join(pair) == column), (column, None))


def _coded(column: str, levels: Levels, x: Array, covariates: Sequence[Covariate]) -> Array:
    """Find a rule's column in a study's matrix, whose reference levels may be other ones."""
    name, level = split_column(column, {**levels_of(covariates), **levels})
    j = match(name, [covariate.name for covariate in covariates], "the covariates")
    covariate, start = covariates[j], sum(len(c.columns) for c in covariates[:j])
    values = covariate.decode(x[:, start : start + len(covariate.columns)])
    if level is None and not covariate.levels:
        return np.asarray(values)
    known = {key(v) for v in levels.get(name, covariate.levels)}
    if level is None or not covariate.levels or not known >= set(map(key, covariate.levels)):
        raise InputError(
            f"The rule and the data code {name!r} differently: as "
            f"{listing(levels.get(name, ())) or 'a number'} in the rule, and as "
            f"{listing(covariate.levels) or 'a number'} in the data. Recode the data to match."
        )
    return np.isin(values, [v for v in covariate.levels if key(v) == key(level)]).astype(float)


def _number(value: float) -> str:
    """Print a rounded number whole, so that it is the one saved, and any other to five digits."""
    return f"{value:.12g}" if float(f"{value:.12g}") == value else f"{value:.5g}"


def _node_to_dict(node: Split | int) -> dict[str, Any]:
    if not isinstance(node, Split):
        return {"treat": int(node)}
    sides = {"left": _node_to_dict(node.left), "right": _node_to_dict(node.right)}
    return {"column": node.column, "threshold": float(node.threshold), **sides}


def _node_from_dict(node: dict[str, Any]) -> Split | int:
    if "treat" in node:
        return {0: 0, 1: 1}[node["treat"]]
    sides = _node_from_dict(node["left"]), _node_from_dict(node["right"])
    return Split(str(node["column"]), _finite(node["threshold"]), *sides)


def _rule_from_dict(data: dict[str, Any]) -> Rule:
    levels = {k: tuple(map(str, v)) for k, v in data.get("levels", {}).items()}
    if data["kind"] == "tree":
        return TreeRule(_node_from_dict(data["root"]), levels)
    if data["kind"] != "linear":
        raise ValueError(f"its kind is {data['kind']!r}")
    weights = {name: _finite(weight) for name, weight in data["coefficients"].items()}
    return LinearRule(_finite(data["intercept"]), weights, levels)


def _finite(number: Any) -> float:
    if not math.isfinite(number):
        raise ValueError(f"{number} is not a finite number")
    return float(number)


def load_rule(path: str | Path) -> Rule:
    """Read a rule that `Rule.save` wrote.

    Parameters
    ----------
    path : str or Path
        A JSON file.

    Returns
    -------
    Rule
        A `LinearRule` or a `TreeRule`, with any evidence that was saved.
    """
    try:
        data = json.loads(Path(path).read_bytes())
        if data["format"] != FORMAT:
            raise ValueError(f"its format is {data['format']!r}")
        if data["format_version"] <= FORMAT_VERSION:
            evidence = Evidence.from_dict(data["evidence"]) if data["format_version"] > 1 else None
            return _rule_from_dict(data).with_evidence(evidence)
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
