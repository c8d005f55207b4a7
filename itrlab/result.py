"""What `fit` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from itrlab import curves, methods, report
from itrlab.arrays import Array
from itrlab.diagnostics import Diagnostics
from itrlab.estimands import Estimand
from itrlab.estimators import LABELS, available
from itrlab.honest import Honest
from itrlab.inference import Estimate
from itrlab.learning import RuleClass
from itrlab.nuisance import Nuisances
from itrlab.rules import TREAT_ALL, TREAT_NONE, Rule
from itrlab.scores import Scores
from itrlab.sensitivity import Sensitivity
from itrlab.study import Study

JSON_VERSION = 1


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """A rule and the evidence on it. It prints as a summary, in a notebook or a terminal.

    Attributes
    ----------
    rule : Rule
        The rule learned from all the data, or the one that was given.
    honest : Honest or None
        Its held-out value and gains. None if that is off, or the rule was given.
    estimates : dict of str to Estimate
        Computed on all the data: "value", "treat_all", "treat_none", "all_over_none",
        "gain_over_all", "gain_over_none" and "gain_over_random".
    diagnostics : Diagnostics
        With imputation, those of the first completed data set.
    sensitivity : Sensitivity or None
        If it was asked for.
    scores : Scores
        The estimator's table.
    fits : list of Nuisances
        The nuisance models: one fit, or one for each imputation.
    history : DataFrame or None
        The course of the genetic search.
    resamples : int
        The bootstrap resamples drawn.
    failed_resamples : int
        Those that could not be fitted.
    relearned : list of Rule
        With `relearn`, the rule of each resample.
    """

    study: Study
    estimator: str
    rule: Rule
    rule_class: RuleClass | None
    estimates: Mapping[str, Estimate]
    diagnostics: Diagnostics
    scores: Scores
    fits: Sequence[Nuisances]
    history: pd.DataFrame | None
    seed: int
    honest: Honest | None = None
    sensitivity: Sensitivity | None = None
    resamples: int = 0
    failed_resamples: int = 0
    relearned: Sequence[Rule] = field(default_factory=list)

    @property
    def estimand(self) -> Estimand:
        """What the values measure."""
        return self.fits[0].estimand

    @property
    def value(self) -> Estimate:
        """The rule's value on all the data. If these data chose the rule, it is optimistic."""
        return self.estimates["value"]

    @property
    def treat_all(self) -> Estimate:
        """The value of treating everyone."""
        return self.estimates["treat_all"]

    @property
    def treat_none(self) -> Estimate:
        """The value of treating nobody."""
        return self.estimates["treat_none"]

    @property
    def treated_share(self) -> float:
        """The share of the target that the rule treats, by design weight."""
        return self.scores.treated_share(self.rule)

    @property
    def budget(self) -> float | None:
        """The largest share that the rule was allowed to treat."""
        return self.rule_class.budget if self.rule_class else None

    @property
    def gains(self) -> Mapping[str, Estimate]:
        """The gain over each comparator: the honest ones where there are any."""
        if self.honest:
            return self.honest.gains
        names = ("all" if self.budget is None else "random", "none")
        return {name: self.estimates[f"gain_over_{name}"] for name in names}

    @property
    def verdict(self) -> str:
        """What the data do and do not support, in plain words."""
        return report.verdict(self)

    @property
    def methods(self) -> str:
        """A methods paragraph, with versions and the seed."""
        return methods.paragraph(self)

    @property
    def warnings(self) -> list[str]:
        """Reasons for doubt, each with what to do next."""
        return self.diagnostics.warnings + report.inference_warnings(self)

    @property
    def notes(self) -> list[str]:
        """How the data were read, and what the fits had to work around."""
        return list(dict.fromkeys(self.study.notes + [n for fit in self.fits for n in fit.notes]))

    def recommendations(self) -> pd.DataFrame:
        """Return the rule's decision for each target patient, or source patient without a target.

        The index is the row's position in its table, so a dropped row is absent. ``imputed`` marks
        a patient with an imputed covariate, who gets the decision of most imputations. With
        `relearn`, ``flip_rate`` is the share of resamples whose rule decides otherwise.
        """
        study = self.study
        table = pd.DataFrame(
            {
                "recommendation": (self._share_treating([self.rule]) >= 0.5).astype(int),
                "imputed": np.isnan(study.x[self._patients]).any(axis=1),
            },
            index=np.flatnonzero(study.kept_target if study.m else study.kept_source),
        )
        if self.relearned:
            table["flip_rate"] = np.abs(table["recommendation"] - self._relearned_share)
        return table

    @property
    def stability(self) -> dict[str, float] | None:
        """With `relearn`: the mean flip rate, and the share of patients who flip in over 20%."""
        if not self.relearned:
            return None
        flips = self.recommendations()["flip_rate"]
        weights = self.study.e if self.study.m else None
        return {
            "mean_flip_rate": float(np.average(flips, weights=weights)),
            "unstable_share": float(np.average(flips > 0.2, weights=weights)),
        }

    def survival_curves(self, times: Sequence[float] | None = None) -> pd.DataFrame:
        """Return the survival curves under the rule, treat-all and treat-none."""
        rules = {"the rule": self.rule, "treat all": TREAT_ALL, "treat none": TREAT_NONE}
        return curves.survival_curves(self.fits, rules, times, self.estimator)

    def budget_curve(self, budgets: Sequence[float] | None = None) -> pd.DataFrame:
        """Return the in-sample value of the best linear rule at each budget."""
        covariates = self.rule_class.covariates if self.rule_class else None
        return curves.budget_curve(self.fits, budgets, self.estimator, covariates, self.seed)

    def compare_estimators(self) -> pd.DataFrame:
        """Return each estimator's value of this rule, of treat-all and of treat-none."""
        calibrated = self.diagnostics.ess is not None
        rows = {
            LABELS[name]: [e.estimate for e in curves.evaluate(self.fits, name, [self.rule, 1, 0])]
            for name in available(self.study)
            if calibrated or "cw" not in name
        }
        return pd.DataFrame(rows, index=["the rule", "treat all", "treat none"]).T

    def to_dict(self) -> dict[str, Any]:
        """Return the object that ``itrlab fit --json`` prints."""
        shown = [k for k in self.estimates if k != "gain_over_random" or self.budget is not None]
        summary = self.study.summary
        return {
            "format_version": JSON_VERSION,
            "estimator": self.estimator,
            "estimand": self.estimand.name,
            "horizon": float(self.estimand.horizon),
            "n_source": self.study.n,
            "n_target": summary.size if summary else self.study.m,
            "ess": self.diagnostics.ess,
            "rule": self.rule.to_dict(),
            "treated_share": self.treated_share,
            "budget": self.budget,
            **{name: self.estimates[name].to_dict() for name in shown},
            "honest": self.honest and self.honest.to_dict(),
            "stability": self.stability,
            "sensitivity": self.sensitivity and self.sensitivity.to_dict(),
            "bootstrap": {"resamples": self.resamples, "failed": self.failed_resamples},
            "floored_rows": self.diagnostics.weights["floored rows"][
                ["treatment", "censoring"]
            ].to_dict(),
            "seed": self.seed,
            "verdict": self.verdict,
            "warnings": self.warnings,
            "notes": self.notes,
        }

    def __repr__(self) -> str:
        return report.as_text(self)

    def _repr_html_(self) -> str:
        return report.as_html(self)

    @property
    def _patients(self) -> slice:
        return slice(self.study.n if self.study.m else 0, None)

    @cached_property
    def _relearned_share(self) -> Array:
        return self._share_treating(self.relearned)

    def _share_treating(self, rules: Sequence[Rule]) -> Array:
        tables = [fit.study.x[self._patients] for fit in self.fits]
        total = np.zeros(len(tables[0]))
        for rule in rules:
            for x in tables:
                total += rule.decide(x, self.study.covariates)
        return total / (len(rules) * len(tables))
