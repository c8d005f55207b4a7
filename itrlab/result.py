"""What `fit` returns."""

from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import pandas as pd

from itrlab.estimators import LABELS, available, judge
from itrlab.inference import bands, curves, subgroups, thirds
from itrlab.inference.agreement import WEIGHTING, normalised_value
from itrlab.inference.averages import average_effects
from itrlab.inference.comparators import gain_name, policy_name, single_arms
from itrlab.inference.findings import Findings
from itrlab.inputs.names import EVENT
from itrlab.report import doubts, html, methods, patients, words
from itrlab.rules import Rule, everyone
from itrlab.terms import printable

JSON_VERSION = 1


class Result(Findings):
    """A rule and the evidence on it. It prints as a summary, in a notebook or a terminal.

    Attributes
    ----------
    advice : Advice or None
        What to do. None if there is no verdict: the honest value is off, or the rule was given.
    rule : Rule
        The rule learned from all the data, which carries its evidence, or the one that was given.
        Use it only if the advice says so.
    honest : Honest or None
        Its held-out value and gains. None if that is off, or the rule was given.
    estimates : dict of str to Estimate
        Computed on all the data: "value", "treat_all", "treat_none", "all_over_none",
        "gain_over_all", "gain_over_none" and "gain_over_random". With several arms, read them
        through `arm_values`, `difference` and `gains`.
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
    gaps : list of Gap
        How far the other estimators lie from the doubly robust one, and if chance explains it.
    """

    @property
    def verdict(self) -> str:
        """What the data do and do not support, in plain words."""
        return words.verdict(self)

    @property
    def methods(self) -> str:
        """A methods paragraph, with versions and the seed."""
        return methods.paragraph(self)

    @property
    def warnings(self) -> list[str]:
        """Reasons for doubt, each with what to do next."""
        return doubts.warnings(self)

    def survival_curves(self, times: Sequence[float] | None = None) -> pd.DataFrame:
        """Return the survival curves under the rule and under each arm: free of any event."""
        return curves.survival_curves(self.fits, self._rules, times, self.estimator)

    def incidence_curves(self, times: Sequence[float] | None = None) -> pd.DataFrame:
        """Return each cause's doubly robust cumulative incidence, under the rule and each arm."""
        return curves.incidence_curves(self.fits, self._rules, times, judge(self.estimator))

    def budget_curve(self, budgets: Sequence[float] | None = None) -> pd.DataFrame:
        """Return the in-sample value of the best linear rule at each budget."""
        covariates = self.rule_class.covariates if self.rule_class else None
        return curves.budget_curve(self.fits, budgets, self.estimator, covariates, self.seed)

    def compare_estimators(self, normalised: bool = False) -> pd.DataFrame:
        """Return each estimator's value of this rule, and of each arm for all.

        With `normalised`, Naive, IPSW and CW-IPW are divided by the sum of their own weights.
        Without it they are the paper's, which can hide a clear effect when few have the event.
        """

        def values(name: str) -> list[float]:
            if normalised and name in WEIGHTING:
                return [fmean(normalised_value(f, name, rule) for f in self.fits) for rule in rules]
            return [e.estimate for e in curves.evaluate(self.fits, name, rules)]

        calibrated, rules = self.diagnostics.ess is not None, list(self._rules.values())
        rows = {
            LABELS[name]: values(name)
            for name in available(self.study)
            if calibrated or "cw" not in name
        }
        return pd.DataFrame(rows, index=list(self._rules)).T

    def baseline_table(self) -> pd.DataFrame:
        """Return the covariates of each arm, the weighted source and the target, as text."""
        return patients.baseline(self)

    def average_effects(self) -> pd.DataFrame:
        """Return each ``arm``'s effect ``over`` the reference, for each ``population``.

        These are the "source, unadjusted", as by Kaplan-Meier or Aalen-Johansen; the "source";
        and any "target". ``value`` and ``reference`` are the two arms' values, and ``estimate`` is
        their difference, with the 95% interval ``low`` to ``high``.
        """
        return average_effects(self)

    def subgroup_effects(self, over: str | None = None) -> pd.DataFrame:
        """Return each arm's effect over the reference, or another arm, in subgroups of patients.

        The intervals hold all at once, and ``p_varies`` is one test that the effect varies.
        `itrlab.inference.subgroups.subgroup_effects` describes the columns.
        """
        return subgroups.subgroup_effects(self.fits, self.estimator, self.study, self.seed, over)

    def benefit_by_thirds(self) -> pd.DataFrame:
        """Return the effect on held-out patients, in each third of their predicted benefit.

        `itrlab.inference.thirds.benefit_by_thirds` describes the columns.
        """
        arguments = self.study, self.estimand, self.fits[0].models, self.estimator
        return thirds.benefit_by_thirds(*arguments, seed=self.seed)

    def survival_bands(self, times: Sequence[float] | None = None) -> pd.DataFrame:
        """Return survival curves that never rise, and their differences, with simultaneous bands.

        A learned rule's curve is optimistic, so it has no band.
        `itrlab.inference.bands.survival_bands` describes the columns.
        """
        return self._banded(bands.survival_bands, times)

    def incidence_bands(self, times: Sequence[float] | None = None) -> pd.DataFrame:
        """Return the same for each cause's cumulative incidence, which never falls."""
        return self._banded(bands.incidence_bands, times)

    def _banded(self, bands_of: Callable[..., pd.DataFrame], times: Any) -> pd.DataFrame:
        arms = self.study.arms  # the reference comes first, so that it is what is subtracted
        rules = {policy_name(arms, arm): everyone(arm, arms) for arm in range(len(arms))}
        table = bands_of(
            self.fits, rules | {"the rule": self.rule}, times, self.estimator, self.seed
        )
        if self.rule_class and self.rule.columns:
            table.loc[table["rule"] == "the rule", ["low", "high"]] = float("nan")
        return table

    def to_dict(self) -> dict[str, Any]:
        """Return the object that ``itrlab fit --json`` prints."""
        summary, arms, honest = self.study.summary, self.study.arms, self.honest
        names = self.study.names
        of_two = ["treat_all", "treat_none", "all_over_none", "gain_over_all", "gain_over_none"]
        of_two += ["gain_over_random"] * (self.budget is not None)
        gains = {k: self.estimates[gain_name(arms, a)].to_dict() for a, k in enumerate(arms)}
        held_out = honest and {k: honest.gain_over(arms, a).to_dict() for a, k in enumerate(arms)}
        return {
            "format_version": JSON_VERSION,
            "estimator": self.estimator,
            "estimand": self.estimand.name,
            "horizon": float(self.estimand.horizon),
            "competing_weight": float(self.estimand.competing_weight),
            "good_event": bool(self.estimand.good_event),
            "arms": list(arms),
            "arm_names": dict(zip(arms, names.written, strict=True)),
            "time_unit": names.time_unit or None,
            "event_name": None if names.event == EVENT else names.event,
            "n_source": self.study.n,
            "n_target": summary.size if summary else self.study.m,
            "ess": self.diagnostics.ess,
            "rule": self.rule.to_dict(),
            "treated_share": self.treated_share,
            "arm_shares": self.arm_shares,
            "budget": self.budget,
            "value": self.value.to_dict(),
            **{k: self.estimates[k].to_dict() if len(arms) == 2 else None for k in of_two},
            "arm_values": {arm: value.to_dict() for arm, value in self.arm_values.items()},
            "arm_differences": [
                {"arm": b, "over": a} | self.difference(b, a).to_dict()
                for a, b in combinations(arms, 2)
            ],
            "gains_over_arms": gains,
            "honest": honest and honest.to_dict() | {"gains_over_arms": held_out},
            "incidence": self.incidence and self.incidence.to_dict(arms),
            "advice": self.advice and self.advice.to_dict(),
            "open_gain": self.advice and self.advice.open_gain,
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

    @property
    def _rules(self) -> dict[str, Rule]:
        return {"the rule": self.rule} | single_arms(self.study.arms)

    def __repr__(self) -> str:
        return printable(words.as_text(self))

    def _repr_html_(self) -> str:
        return html.as_html(self)
