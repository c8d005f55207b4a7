"""The winner's curse as an experiment: the in-sample value and the honest one, against truth."""

from dataclasses import dataclass
from typing import Any

from itrlab._support.arrays import child_seed
from itrlab.estimands import RMST
from itrlab.estimators import score
from itrlab.inference.comparators import reported_terms
from itrlab.inference.honest import honest_value
from itrlab.inference.standard_errors import Estimate, influence_se
from itrlab.nuisance import Nuisances
from itrlab.rules import TREAT_ALL, TREAT_NONE
from itrlab.search.rule_class import RuleClass
from itrlab.simulation.design import Design
from itrlab.simulation.experiments import describe_design
from itrlab.simulation.runner import Row
from itrlab.simulation.truth import shared_truth

METHODS = ("in_sample", "one_split", "honest")
GAINS = {"gain_over_all": TREAT_ALL, "gain_over_none": TREAT_NONE}


@dataclass(frozen=True)
class Honesty:
    """Learn ACW's rule, and value it in the sample, by one split, and by repeated splits.

    Parameters
    ----------
    design : Design
        Draws the studies.
    folds, repeats : int
        As `honest_folds` and `honest_repeats` in `itrlab.fit`.
    """

    design: Design
    folds: int = 5
    repeats: int = 10

    def settings(self) -> dict[str, Any]:
        """Return all that the results depend on besides the seed."""
        return vars(self) | {"design": describe_design(self.design)}

    def cells(self) -> list[Row]:
        """Return the method of each row."""
        return [{"method": method} for method in METHODS]

    def replicate(self, seed: int) -> list[Row]:
        """Draw one study. Every method is judged against the rule learned from all of it."""
        estimand, rules = RMST(self.design.horizon), RuleClass()
        truth = shared_truth(self.design, estimand)
        fit = Nuisances(self.design.draw(child_seed(seed, 0)), estimand, self.design.right)
        scores = score(fit)
        rule, _ = rules.learn(scores, child_seed(seed, 1))
        terms = reported_terms(scores, scores.decisions(rule), rules.budget)
        results: list[dict[str, Estimate]] = [{}]
        for name, own in terms.items():
            results[0][name] = Estimate(float(own.sum()), influence_se(fit, own))
        for repeats in (1, self.repeats):
            honest = honest_value([fit], "acw", rules, self.folds, repeats, child_seed(seed, 2))
            results.append(vars(honest))
        rows, true_value = self.cells(), truth.value(rule)
        for row, found in zip(rows, results, strict=True):
            row |= vars(found["value"]) | {"true_value": true_value}
            for name, rival in GAINS.items():
                row[name], row[f"{name}_se"] = found[name].estimate, found[name].se
                row[f"true_{name}"] = true_value - truth.value(rival)
            row["helps"] = int(all(found[name].above_zero for name in GAINS))
        return rows
