"""Which class of rules to search: the one place that knows about all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from itrlab.errors import (
    InputError,
    require_choice,
    require_count,
    require_number,
    require_two_arms,
)
from itrlab.estimators import score
from itrlab.genetic import Effort
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule, ScoreRule
from itrlab.scores import Scores
from itrlab.search.budget import search_within_budget
from itrlab.search.linear import search_linear
from itrlab.search.shrinkage import Shrunken, shrink
from itrlab.search.simplest import simplest_rule
from itrlab.search.trees import search_tree

PATIENTS_PER_COEFFICIENT = 250


@dataclass(frozen=True)
class RuleClass:
    """The rules to choose among: their kind, covariates and budget, and any shrinking."""

    kind: str = "linear"
    covariates: Sequence[str] | None = None
    budget: float | None = None
    depth: int = 2
    min_leaf: int = 20
    shrink: bool = False

    def __post_init__(self) -> None:
        require_choice("rule_class", self.kind, ("linear", "tree", "auto"))
        if self.budget is not None:
            require_number("budget (a share: write 0.3 for 30%)", self.budget, 0, 1)
            if self.kind == "tree":
                raise InputError(
                    "A budget is not supported for trees. Use --rule-class auto or linear, or "
                    "leave out --budget."
                )

    @property
    def shrunk(self) -> bool:
        """Whether the scores are shrunk before the search."""
        return self.shrink or self.kind == "auto"

    def require_arms(self, arms: Sequence[str]) -> None:
        """Refuse a budget among several arms, where it would need a cost for each."""
        if self.budget is not None:
            require_two_arms("A budget", arms, "Leave out --budget")

    def require_patients(self, n: int) -> None:
        """Refuse leaves so large that no tree could split the source."""
        if self.kind != "linear":
            require_count("min_leaf", self.min_leaf)
        if self.kind == "tree" and 2 * self.min_leaf > n:
            raise InputError(
                f"With min_leaf={self.min_leaf}, no tree can split {n} source patients. Lower it."
            )

    def notes(self, scores: Scores, patients: float) -> list[str]:
        """Point to auto where the paper's search has too few patients to pin its coefficients."""
        count = (1 + scores.restrict(self.covariates).usable.sum()) * (len(scores.arms) - 1)
        if self.kind != "linear" or self.shrink or patients >= PATIENTS_PER_COEFFICIENT * count:
            return []
        return [
            f"The linear search fits {count} coefficients to effectively {patients:,.0f} patients, "
            "so it partly fits noise. Using --rule-class auto would probably find a better and "
            "simpler rule. Choose before you compare their verdicts."
        ]

    def table(self, fits: Sequence[Nuisances], estimator: str) -> Scores:
        """Return the table that the search reads, averaged over imputations."""
        if self.shrunk:
            return shrink(fits, estimator)
        return Scores.average([score(fit, estimator) for fit in fits])

    def learn(
        self, scores: Scores, seed: int, effort: Effort | None = None
    ) -> tuple[Rule, pd.DataFrame | None]:
        """Return the best rule of the class on a `table`, and the history of a genetic search."""
        rule, history = self._search(
            scores.restrict(self.covariates).in_label_order(), seed, effort
        )
        rule = rule.for_arms(scores.arms)
        if isinstance(rule, ScoreRule):  # put the user's reference back at 0
            rows = dict(zip(rule.intercepts, rule.matrix(), strict=True))
            rule = ScoreRule.from_matrix(rule.arms, rows, rule.columns, rule.levels)
        return rule, history

    def _search(
        self, scores: Scores, seed: int, effort: Effort | None
    ) -> tuple[Rule, pd.DataFrame | None]:
        if self.kind == "auto":
            if not isinstance(scores, Shrunken):
                raise InputError("auto searches shrunken scores. Get them from `shrink` first.")
            quick = effort is not None
            return simplest_rule(scores, self.depth, self.min_leaf, self.budget, quick), None
        if self.kind == "tree":
            return search_tree(scores, self.depth, self.min_leaf), None
        if self.budget is None:
            search = search_linear(scores, seed, effort)
        else:
            search = search_within_budget(scores, self.budget, seed, effort)
        return search.rule, search.history
