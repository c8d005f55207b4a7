"""Rules that add up points: one sum for two arms, or a sum for each of several."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, listing
from itrlab.rules.base import Levels, Rule, require_several, split_column
from itrlab.terms import printable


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
            **self._known(),
        }

    def __str__(self) -> str:
        if not self.columns:
            return self._for_everyone(int(self.intercept >= 0))
        test = f"{_sum(self.intercept, self.coefficients, self.levels)} ≥ 0"
        if not self.spoken:
            return printable(f"Treat if {test}.")
        name, *others = self.columns
        if not others and split_column(name, self.levels)[1] is None:  # a plain threshold
            weight = self.coefficients[name]
            test = f"{name} {'≥' if weight > 0 else '≤'} {_number(-self.intercept / weight + 0)}"
        return printable(f"Give {self.spoken[1]} if {test}. Otherwise {self.action(0)}.")


@dataclass(frozen=True, repr=False)
class ScoreRule(Rule):
    """Among several arms, give the one whose weighted sum of the covariates is highest.

    Parameters
    ----------
    arms : sequence of str
        The labels of three or more arms.
    intercepts : mapping of str to float
        Each arm's intercept. An arm that has none is never given, and a tie goes to the first.
    coefficients : mapping of str to mapping of str to float, optional
        For an arm, the weight of each column, in that column's own units.
    levels : mapping of str to sequence of str, optional
        The levels of each text covariate.
    """

    arms: Sequence[str] = field()
    intercepts: Mapping[str, float]
    coefficients: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    levels: Levels = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_several(self.arms)
        if not (self.intercepts and {*self.coefficients} <= {*self.intercepts} <= {*self.arms}):
            raise InputError(f"Give an intercept for each arm used, among {listing(self.arms)}.")
        if not np.isfinite(self.matrix()).all():
            raise InputError("A rule's intercepts and coefficients must be finite numbers.")

    @classmethod
    def from_matrix(
        cls, arms: Sequence[str], rows: Mapping[str, Array], columns: Sequence[str], levels: Levels
    ) -> "ScoreRule":
        """Build a rule from each arm's intercept and slopes, with the first arm's score at 0."""
        given = [arm for arm in arms if arm in rows]
        moved = {arm: list(map(_tidy, rows[arm] - rows[given[0]])) for arm in given}
        slopes = {a: dict(zip(columns, moved[a][1:], strict=True)) for a in given[1:]}
        return cls(tuple(arms), {a: moved[a][0] for a in given}, slopes, levels)

    @property
    def columns(self) -> list[str]:
        """The columns for which some arm's coefficient is not zero."""
        weights = (pair for own in self.coefficients.values() for pair in own.items())
        return list(dict.fromkeys(name for name, weight in weights if weight != 0))

    def matrix(self) -> Array:
        """Return a row for each arm that may be given: its intercept, then its `columns`."""
        columns, slopes = self.columns, [self.coefficients.get(a, {}) for a in self.intercepts]
        weights = np.array([[own.get(column, 0) for column in columns] for own in slopes], float)
        return np.column_stack([list(self.intercepts.values()), weights])

    def _decide(self, x: Array) -> Array:
        matrix, positions = self.matrix(), np.array([self.arms.index(a) for a in self.intercepts])
        return positions[(matrix[:, 0] + x @ matrix[:, 1:].T).argmax(axis=1)]

    def _renumbered(self, arms: tuple[str, ...], position: list[int]) -> Self:
        name = {old: arms[new] for old, new in zip(self.arms, position, strict=True)}
        intercepts = {name[arm]: own for arm, own in self.intercepts.items()}
        slopes = {name[arm]: own for arm, own in self.coefficients.items()}
        return replace(self, arms=arms, intercepts=intercepts, coefficients=slopes)

    def to_dict(self) -> dict[str, Any]:
        """Return the rule as JSON data."""
        scores = {
            arm: {
                "intercept": float(intercept),
                "coefficients": {c: float(w) for c, w in self.coefficients.get(arm, {}).items()},
            }
            for arm, intercept in self.intercepts.items()
        }
        return {"kind": "scores", "scores": scores, **self._known()}

    def __str__(self) -> str:
        if not self.columns:
            return self._for_everyone(self._decide(np.empty((1, 0)))[0])
        name = dict(zip(self.arms, self.spoken, strict=True))
        lines = [
            f"  {name[arm]}: {_sum(intercept, self.coefficients.get(arm, {}), self.levels)}"
            for arm, intercept in self.intercepts.items()
        ]
        never = [name[arm] for arm in self.arms if arm not in self.intercepts]
        unused = [f"Never give {' or '.join(never)}."] if never else []
        return printable("\n".join(["Give the arm with the highest score.", *lines, *unused]))


TREAT_ALL, TREAT_NONE = LinearRule(1.0), LinearRule(-1.0)


def everyone(arm: int, arms: Sequence[str]) -> LinearRule | ScoreRule:
    """Return the rule that gives everyone the arm at this position."""
    if len(arms) > 2:
        return ScoreRule(tuple(arms), {arms[arm]: 0.0})
    return TREAT_ALL if arm else TREAT_NONE


def _tidy(number: float) -> float:
    """Keep a difference of two round numbers round, and leave any other number alone."""
    short = float(f"{number:.7g}")
    return short + 0.0 if math.isclose(short, number, rel_tol=1e-12) else float(number)


def _sum(intercept: float, coefficients: Mapping[str, float], levels: Levels) -> str:
    text = _number(intercept).replace("-", "−", intercept < 0)
    for name, weight in coefficients.items():
        if weight != 0:
            shown = name if split_column(name, levels)[1] is None else f"[{name}]"
            text += f" {'−' if weight < 0 else '+'} {_number(abs(weight))} × {shown}"
    return text


def _number(value: float) -> str:
    """Print a rounded number whole, so that it is the one saved, and any other to five digits."""
    return f"{value:.12g}" if float(f"{value:.12g}") == value else f"{value:.5g}"
