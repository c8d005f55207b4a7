"""The table of scores: all that search and standard errors need to know of an estimator."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from itrlab import acw
from itrlab._support.arrays import Array
from itrlab.errors import require_two_arms
from itrlab.inputs.covariates import Covariate, column_names, select
from itrlab.rules import Rule


@dataclass(frozen=True)
class Scores:
    """A table Γ with a row for each patient and a column for each arm.

    The estimated value of a rule d is the sum over rows of ``gamma[row, d(x[row])]``.

    Attributes
    ----------
    gamma : ndarray of shape (rows, arms)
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
    labels : tuple of str, optional
        What the arms are called.
    """

    gamma: Array
    x: Array
    covariates: tuple[Covariate, ...]
    weights: Array
    counts: Array
    usable: Array
    labels: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def arms(self) -> tuple[str, ...]:
        """The label of each column of `gamma`, or else its number."""
        return self.labels or tuple(map(str, range(self.gamma.shape[1])))

    @property
    def named_arms(self) -> tuple[str, ...]:
        """The labels that a rule must carry. A rule for two arms needs none: it treats or not."""
        return self.arms if len(self.arms) > 2 else ()

    @property
    def contrasts(self) -> Array:
        """What each row adds to the estimated value: a row for each arm but the reference."""
        return self.gamma.T[1:] - self.gamma.T[0]

    @property
    def gain(self) -> Array:
        """What treating each row adds to the estimated value, when there are two arms."""
        require_two_arms("One gain for each row", self.arms, "Use the table's contrasts")
        return self.gamma[:, 1] - self.gamma[:, 0]

    @property
    def columns(self) -> list[str]:
        """The names of the columns of `x`."""
        return column_names(self.covariates)

    def decisions(self, rule: Rule) -> Array:
        """Return the rule's decision for each row."""
        return rule.for_arms(self.arms).decide(self.x, self.covariates)

    def terms(self, decisions: Array | float) -> Array:
        """Return each row's term in the value. Of two arms, a fraction treats at random."""
        return acw.terms(self.gamma, decisions)

    def value(self, rule: Rule) -> float:
        """Return the estimated value of a rule."""
        return acw.value(self.gamma, self.decisions(rule))

    def treated_share(self, rule: Rule) -> float:
        """Return the share of the population that a rule gives any arm but the reference."""
        return round(float(np.average(self.decisions(rule) > 0, weights=self.weights)), 12)

    def arm_shares(self, rule: Rule) -> dict[str, float]:
        """Return the share of the population that a rule gives each arm."""
        shares = np.bincount(self.decisions(rule), self.weights, len(self.arms))
        return dict(zip(self.arms, (shares / shares.sum()).round(12).tolist(), strict=True))

    def in_label_order(self) -> Self:
        """Sort several arms by label, so that how they were listed cannot sway a search."""
        if not self.named_arms:
            return self
        gamma = self.gamma.T[np.argsort(self.arms)].T
        return replace(self, gamma=gamma, labels=tuple(sorted(self.arms)))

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
