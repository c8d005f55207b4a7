"""How follow-up ends under a rule and under each arm: by the event, a competing one, or neither."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from itrlab.estimands import CAUSES, Estimand, Incidence, SurvivalProbability
from itrlab.inference.comparators import policy_name, single_arms
from itrlab.inference.curves import evaluate
from itrlab.inference.standard_errors import Estimate
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule


@dataclass(frozen=True, repr=False)
class Incidences:
    """Doubly robust estimates of the chance of each ending by the horizon, which sum to 1.

    Their intervals come from the influence function. A learned rule's are in sample.

    Attributes
    ----------
    table : DataFrame
        An `Estimate` for "the rule" and for each arm given to all, in the columns "event",
        "competing event" and "neither".
    """

    table: pd.DataFrame
    differences: dict[tuple[str, str, str], Estimate]

    def difference(self, cause: str, policy: str, other: str) -> Estimate:
        """Return one row of `table` minus another, in one column, with its own interval."""
        return self.differences[cause, policy, other]

    def to_dict(self, arms: Sequence[str]) -> dict[str, Any]:
        """Return the table as JSON data, with each arm under its label."""
        rows = self.table.rename(columns={CAUSES[1]: "competing"}).map(Estimate.to_dict)
        by_arm = {label: dict(rows.loc[policy_name(arms, a)]) for a, label in enumerate(arms)}
        return {"rule": dict(rows.loc["the rule"]), "arms": by_arm}

    def __repr__(self) -> str:
        return self.table.map("{:.1%}".format).to_string()


def incidence(fits: Sequence[Nuisances], estimator: str, rule: Rule) -> Incidences:
    """Estimate each ending's probability, and every difference between two policies."""
    rules, horizon = {"the rule": rule} | single_arms(fits[0].study.arms), fits[0].estimand.horizon
    names, own = list(rules), np.eye(len(rules))
    contrasts = np.vstack([own, (own[:, None] - own).reshape(-1, len(own))])
    pairs = [(policy, other) for policy in names for other in names]
    endings: dict[str, Estimand] = {c: Incidence(horizon, j) for j, c in enumerate(CAUSES, 1)}
    endings["neither"] = SurvivalProbability(horizon, competing_weight=1)
    columns, differences = {}, dict[tuple[str, str, str], Estimate]()
    for cause, y in endings.items():
        refitted = [fit.using(estimand=y) for fit in fits]
        estimates = evaluate(refitted, estimator, list(rules.values()), contrasts)
        columns[cause] = estimates[: len(own)]
        differences |= {(cause, *p): e for p, e in zip(pairs, estimates[len(own) :], strict=True)}
    return Incidences(pd.DataFrame(columns, index=names), differences)
