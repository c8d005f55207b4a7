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
        return {
            "design": describe_design(self.design),
            "folds": self.folds,
            "repeats": self.repeats,
        }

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
        named = reported_terms(scores, scores.decisions(rule), rules.budget)
        terms = named["value"], named["gain_over_all"], named["gain_over_none"]
        results = [[Estimate(float(t.sum()), influence_se(fit, t)) for t in terms]]
        for repeats in (1, self.repeats):
            honest = honest_value([fit], "acw", rules, self.folds, repeats, child_seed(seed, 2))
            results.append([honest.value, honest.gain_over_all, honest.gain_over_none])
        true_value = truth.value(rule)
        return [
            {
                "method": method,
                "estimate": value.estimate,
                "se": value.se,
                "true_value": true_value,
                "gain_over_all": over_all.estimate,
                "gain_over_all_se": over_all.se,
                "true_gain_over_all": true_value - truth.value(TREAT_ALL),
                "gain_over_none": over_none.estimate,
                "gain_over_none_se": over_none.se,
                "true_gain_over_none": true_value - truth.value(TREAT_NONE),
                "helps": int(over_all.above_zero and over_none.above_zero),
            }
            for method, (value, over_all, over_none) in zip(METHODS, results, strict=True)
        ]
