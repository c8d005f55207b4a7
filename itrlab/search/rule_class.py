"""Which class of rules to search: the one place that knows about all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from itrlab.errors import InputError, require_choice, require_count, require_number
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.budget import search_within_budget
from itrlab.search.genetic import Effort, search_linear
from itrlab.search.trees import search_tree


@dataclass(frozen=True)
class RuleClass:
    """The rules to choose among: their kind, their covariates and their budget."""

    kind: str = "linear"
    covariates: Sequence[str] | None = None
    budget: float | None = None
    depth: int = 2
    min_leaf: int = 20

    def __post_init__(self) -> None:
        require_choice("rule_class", self.kind, ("linear", "tree"))
        if self.budget is not None:
            require_number("budget (a share: write 0.3 for 30%)", self.budget, 0, 1)
            if self.kind == "tree":
                raise InputError(
                    "A budget is not supported for trees. Use --rule-class linear, or leave out "
                    "--budget."
                )

    def require_patients(self, n: int) -> None:
        """Refuse leaves so large that no tree could split the source."""
        if self.kind == "tree":
            require_count("min_leaf", self.min_leaf)
            if 2 * self.min_leaf > n:
                raise InputError(
                    f"With min_leaf={self.min_leaf}, no tree can split {n} source patients. "
                    "Lower it."
                )

    def learn(
        self, scores: Scores, seed: int, effort: Effort | None = None
    ) -> tuple[Rule, pd.DataFrame | None]:
        """Return the best rule of the class, and the history of a genetic search."""
        scores = scores.restrict(self.covariates)
        if self.kind == "tree":
            return search_tree(scores, self.depth, self.min_leaf), None
        if self.budget is None:
            search = search_linear(scores, seed, effort)
        else:
            search = search_within_budget(scores, self.budget, seed, effort)
        return search.rule, search.history
