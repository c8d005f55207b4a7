"""The table of scores: all that search and standard errors need to know of an estimator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from itrlab._support.arrays import Array
from itrlab.inputs.covariates import Covariate, column_names, select
from itrlab.rules import Rule


@dataclass(frozen=True)
class Scores:
    """A table Γ with a row for each patient and a column for each arm.

    The estimated value of a rule d is the sum over rows of ``gamma[row, d(x[row])]``.

    Attributes
    ----------
    gamma : ndarray of shape (rows, 2)
        The scores: the source rows, and then the target's.
    x : ndarray of shape (rows, p)
        The coded covariates.
    covariates : tuple of Covariate
        What the columns of `x` stand for.
    weights : ndarray of shape (rows,)
        Each row's share of the population that the rule is meant for.
    counts : ndarray of shape (rows,)
        The number of source patients that each row stands for.
    usable : ndarray of shape (p,)
        True for the columns that a search may use.
    """

    gamma: Array
    x: Array
    covariates: tuple[Covariate, ...]
    weights: Array
    counts: Array
    usable: Array

    @property
    def gain(self) -> Array:
        """What treating each row adds to the estimated value."""
        return self.gamma[:, 1] - self.gamma[:, 0]

    @property
    def columns(self) -> list[str]:
        """The names of the columns of `x`."""
        return column_names(self.covariates)

    def decisions(self, rule: Rule) -> Array:
        """Return the rule's decision for each row."""
        return rule.decide(self.x, self.covariates)

    def terms(self, decisions: Array | float) -> Array:
        """Return each row's term in the value. A fraction stands for treating at random."""
        return (1 - decisions) * self.gamma[:, 0] + decisions * self.gamma[:, 1]

    def value(self, rule: Rule) -> float:
        """Return the estimated value of a rule."""
        return float(self.terms(self.decisions(rule)).sum())

    def treated_share(self, rule: Rule) -> float:
        """Return the share of the population that a rule treats."""
        return round(float(np.average(self.decisions(rule), weights=self.weights)), 12)

    def restrict(self, covariates: Sequence[str] | None) -> Self:
        """Let a search use only the named covariates. None allows all."""
        if covariates is None:
            return self
        return replace(self, usable=self.usable & select(self.covariates, covariates))

    @classmethod
    def average(cls, tables: Sequence[Self]) -> Self:
        """Stack the tables of several imputations, so that each value is the mean of theirs."""
        first = tables[0]
        if len(tables) == 1:
            return first
        # Rows whose covariates were all observed are the same in every table, and are merged.
        same = np.all([(table.x == first.x).all(axis=1) for table in tables], axis=0)

        def pooled(parts: list[Array]) -> Array:
            rows = [np.sum(parts, axis=0)[same], *(part[~same] for part in parts)]
            return np.concatenate(rows) / len(tables)

        return replace(
            first,
            x=np.concatenate([first.x[same], *(table.x[~same] for table in tables)]),
            gamma=pooled([table.gamma for table in tables]),
            weights=pooled([table.weights for table in tables]),
            counts=pooled([table.counts for table in tables]),
        )
