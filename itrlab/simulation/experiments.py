"""The paper's kind of experiment: learn a rule with each estimator, and compare with the truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from itrlab._support.arrays import Array, child_seed
from itrlab.errors import InputError, require_choice, require_count
from itrlab.estimands import RMST, Estimand
from itrlab.estimators import DOUBLY_ROBUST, ESTIMATORS, PAPER_ESTIMATORS, score
from itrlab.inference.standard_errors import bootstrap, influence_se
from itrlab.nuisance import Models, Nuisances
from itrlab.rules import LinearRule, ScoreRule
from itrlab.search.linear import search_linear
from itrlab.simulation.design import Design
from itrlab.simulation.runner import Experiment, Row, rows_or_failure
from itrlab.simulation.scenarios import scenario
from itrlab.simulation.truth import outcomes_by_cause, shared_truth


class Simulation:
    """Estimators and scenarios that all see the same synthetic studies.

    Parameters
    ----------
    design : Design
        Draws the studies.
    scenarios : sequence of str, or mapping of str to Models
        Names as in `scenario`, or models of your own. Scenarios share each fit that they can.
    estimators : sequence of str
        The default is the paper's six.
    estimand : Estimand, optional
        The default is RMST to the design's horizon.
    bootstrap : int
        Resamples. With 0, ACW and DR get influence-function standard errors, and the others none.
    relearn : bool
        Also learn the rule again in each resample, for the column ``se_relearned``.
    rule : LinearRule or ScoreRule, optional
        Evaluate this rule, and search for none.
    """

    def __init__(
        self,
        design: Design,
        scenarios: Sequence[str] | Mapping[str, Models] = ("all_right",),
        estimators: Sequence[str] = PAPER_ESTIMATORS,
        *,
        estimand: Estimand | None = None,
        bootstrap: int = 0,
        relearn: bool = False,
        rule: LinearRule | ScoreRule | None = None,
    ) -> None:
        if not isinstance(scenarios, Mapping):
            scenarios = {name: scenario(design, name) for name in scenarios}
        if not scenarios or not estimators:
            raise InputError("Name at least one scenario and one estimator.")
        for estimator in estimators:
            require_choice("estimator", estimator, ESTIMATORS)
        require_count("bootstrap (or 0 for none)", bootstrap, 2 if bootstrap or relearn else 0)
        self.design, self.scenarios = design, dict(scenarios)
        self.estimators, self.estimand = list(estimators), estimand or RMST(design.horizon)
        self.bootstrap, self.relearn, self.rule = bootstrap, relearn, rule

    def settings(self) -> dict[str, Any]:
        """Return all that the results depend on besides the seed."""
        times = np.linspace(0, 1.25 * self.estimand.horizon, 6)
        y = np.ravel(outcomes_by_cause(self.design, self.estimand, times))
        return {
            "design": describe_design(self.design),
            "estimand": self.estimand.name,
            "horizon": float(self.estimand.horizon),
            "outcome_values": " ".join(f"{value:.6g}" for value in y),
            "scenarios": {name: describe_models(m) for name, m in self.scenarios.items()},
            "estimators": self.estimators,
            "bootstrap": self.bootstrap,
            "relearn": self.relearn,
            "rule": self.rule and _text(self.rule),
        }

    def cells(self) -> list[Row]:
        """Return the scenario and estimator of each row."""
        return [{"scenario": s, "estimator": e} for s in self.scenarios for e in self.estimators]

    def replicate(self, seed: int) -> list[Row]:
        """Draw one study, and analyse it in every way."""
        truth, rows = shared_truth(self.design, self.estimand), self.cells()
        study, learned = self.design.draw(child_seed(seed, 0)), {}
        fits: dict[int, Nuisances] = {}  # scenarios with the same folds share one store of fits
        found: dict[bytes, LinearRule | ScoreRule] = {}  # and equal tables share one search
        for i, row in enumerate(rows):
            models, estimator = self.scenarios[row["scenario"]], row["estimator"]
            try:
                if models.fold_count not in fits:
                    fits[models.fold_count] = Nuisances(
                        study, self.estimand, models, child_seed(seed, 1)
                    )
                fit = fits[models.fold_count].using(models)
                scores = score(fit, estimator)
            except InputError as error:
                row["error"] = str(error)
                continue
            if (table := scores.gamma.tobytes()) not in found:
                found[table] = self.rule or search_linear(scores, child_seed(seed, 2)).rule
            rule = found[table]
            decisions = scores.decisions(rule)
            terms, robust = scores.terms(decisions), estimator in DOUBLY_ROBUST
            learned[i] = models, estimator, decisions
            row |= {
                "estimate": float(terms.sum()),
                "se": influence_se(fit, terms, estimator) if robust else np.nan,
                "true_value": truth.value(rule),
                "pcd": truth.pcd(rule),
                "best_value": truth.best_value,
                "angle": truth.angle(rule),
                "n_source": study.n,
                "rule": _text(rule),
            }
        for folds, fit in fits.items() if self.bootstrap else ():
            own = {i: cell for i, cell in learned.items() if cell[0].fold_count == folds}
            statistic = partial(_resampled_values, list(own.values()), self.relearn)
            draws = bootstrap([fit], statistic, self.bootstrap, child_seed(seed, 3))
            kept = [draw for draw in draws if draw is not None]
            for i, ses in zip(own, np.std(kept, axis=0, ddof=1).tolist(), strict=True):
                rows[i] |= dict(zip(("se", "se_relearned"), ses, strict=False))
                rows[i]["failed_resamples"] = len(draws) - len(kept)
        return rows


def _resampled_values(
    cells: list[tuple[Models, str, Array]], relearn: bool, fit: Nuisances, seed: int
) -> list[list[float]]:
    values = []
    for models, estimator, decisions in cells:
        scores = score(fit.using(models), estimator)
        given = decisions.take(fit.study.rows)
        gains = (gain @ (given == arm) for arm, gain in enumerate(scores.contrasts, 1))
        fixed = scores.gamma[:, 0].sum() + sum(gains)
        values.append([fixed, search_linear(scores, seed).value] if relearn else [fixed])
    return values


@dataclass(frozen=True)
class Grid:
    """Several experiments in one run, each with its own data and its own labels.

    Parameters
    ----------
    parts : sequence of (dict, Experiment)
        Such as ``[({"population": 50_000}, small), ({"population": 800_000}, large)]``.
    """

    parts: Sequence[tuple[Row, Experiment]]

    def settings(self) -> dict[str, Any]:
        """Return the settings of every part."""
        return {_name(labels): part.settings() for labels, part in self.parts}

    def cells(self) -> list[Row]:
        """Return the labels of every part's rows."""
        return [labels | cell for labels, part in self.parts for cell in part.cells()]

    def replicate(self, seed: int) -> list[Row]:
        """Run each part once. Its stream follows its labels, whatever the other parts are."""
        return [
            labels | row
            for labels, part in self.parts
            for row in rows_or_failure(part, child_seed(seed, *_name(labels).encode()))
        ]


def _name(labels: Row) -> str:
    return ", ".join(f"{name}={value}" for name, value in labels.items())


def _text(rule: LinearRule | ScoreRule) -> str:
    if isinstance(rule, ScoreRule):
        sums = [" ".join(f"{c:.10g}" for c in row) for row in rule.matrix()]
        return "; ".join([" ".join(rule.columns), *map("{}: {}".format, rule.intercepts, sums)])
    return " ".join(f"{c:.10g}" for c in [rule.intercept, *rule.coefficients.values()])


def describe_design(design: Design) -> dict[str, Any]:
    """Return a design's name, sizes and fingerprint."""
    sizes = {"population": design.population, "target_size": design.target_size}
    return {"name": design.name, **sizes, "fingerprint": design.fingerprint()}


def describe_models(models: Models) -> dict[str, Any]:
    """Return the fields of `models` that are set."""
    return {name: value for name, value in vars(models).items() if value is not None}
