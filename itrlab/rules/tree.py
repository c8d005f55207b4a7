"""A rule that is a flow chart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.rules.base import Levels, Rule, require_several, split_column
from itrlab.rules.splits import Questions, Split, binding, merged, paths, relabelled
from itrlab.terms import printable


@dataclass(frozen=True, repr=False)
class TreeRule(Rule):
    """Treat according to a flow chart.

    Parameters
    ----------
    root : Split or int
        The first question, or the decision for everyone.
    levels : mapping of str to sequence of str, optional
        The levels of each text covariate.
    arms : sequence of str, optional
        The labels of three or more arms. Each leaf is then a position in them.
    """

    root: Split | int
    levels: Levels = field(default_factory=dict)
    arms: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.arms:
            require_several(self.arms)
        if not {arm for _, arm in self.leaves()} <= set(range(len(self.arms) or 2)):
            raise InputError("A leaf is 0 or 1, or with more arms a position in the rule's arms.")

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
            return f"{name} is not {level}" if left else f"{name} is {level}"
        if (pair := self._pairs.get(name)) and pair[0] <= split.threshold < pair[1]:
            return f"{name} = {pair[not left]:.12g}"
        return f"{name} {'≤' if left else '>'} {split.threshold:.12g}"

    def _decide(self, x: Array) -> Array:
        column, arm = dict(zip(self.columns, x.T, strict=True)), np.zeros(len(x), np.int8)
        for path, decision in self.leaves():
            here = np.full(len(x), bool(decision))
            for split, left in path:
                here &= (column[split.column] <= split.threshold) == left
            arm += here * np.int8(decision)
        return arm

    def _renumbered(self, arms: tuple[str, ...], position: list[int]) -> Self:
        return replace(self, root=relabelled(self.root, position), arms=arms)

    def to_dict(self) -> dict[str, Any]:
        """Return the rule as JSON data."""
        return {"kind": "tree", "root": _node_to_dict(self.root, self.arms), **self._known()}

    def __str__(self) -> str:
        root = merged(self.root)
        if not isinstance(root, Split):
            return self._for_everyone(root)
        lines = (
            f"If {' and '.join(self.condition(*step) for step in binding(path))}, "
            f"{self.action(decision)}."
            for path, decision in paths(root)
        )
        return printable("\n".join(lines))


def _node_to_dict(node: Split | int, arms: Sequence[str]) -> dict[str, Any]:
    if not isinstance(node, Split):
        return {"arm": arms[node]} if arms else {"treat": int(node)}
    sides = {"left": _node_to_dict(node.left, arms), "right": _node_to_dict(node.right, arms)}
    return {"column": node.column, "threshold": float(node.threshold), **sides}
