"""What follows from the findings: the decision, each patient's advice, and further estimates."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any, Self

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.estimators import LABELS, available, judge, score
from itrlab.inference import bands, curves, subgroups, thirds
from itrlab.inference.averages import average_effects
from itrlab.inference.comparators import policy_name, single_arms
from itrlab.inference.decision import Decision, decide
from itrlab.inference.findings import Findings
from itrlab.inference.specification import WEIGHTING, normalised_value
from itrlab.rules import Rule, everyone
from itrlab.rules.evidence import Advice, Evidence, for_patients


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Conclusions(Findings):
    """A `Result` without its words. A report reads only this."""

    evidence: Evidence | None = None

    @cached_property
    def decision(self) -> Decision:
        """What the findings support. Every output reads this one object."""
        return decide(self)

    @property
    def advice(self) -> Advice | None:
        """What to do. None if there is no verdict: the honest value is off, or the rule given."""
        return self.evidence.advice if self.evidence else None

    def with_evidence(self, evidence: Evidence) -> Self:
        """Return the same conclusions with their evidence, which a learned rule carries too."""
        other = copy.copy(self)  # keeps the decision, where `replace` would make it again
        rule = self.rule.with_evidence(evidence) if self.rule_class else self.rule
        vars(other).update(evidence=evidence, rule=rule)
        return other

    def recommendations(self) -> pd.DataFrame:
        """Return the advice for each target patient, or source patient without a target.

        ``advice`` is the arm to give, and is missing where the data do not decide. It follows the
        verdict, whereas ``recommendation`` is the learned rule's choice even if that was rejected.
        ``outside_evidence`` marks a patient beyond the source's range.

        The index is the row's position in its table, so a dropped row is absent. ``imputed`` marks
        a patient with an imputed covariate, who gets the decision of most imputations, as far as
        a budget allows. With `relearn`, ``flip_rate`` is the share of resamples whose rule decides
        otherwise. If the study has an `id`, that column comes first.
        """
        study, x = self.study, self.study.x[self._patients]
        table = pd.DataFrame(
            {"recommendation": (votes := self._votes()), "imputed": np.isnan(x).any(axis=1)},
            index=np.flatnonzero(study.kept_target if study.m else study.kept_source),
        )
        if self.relearned:
            others = np.arange(len(study.arms))[:, None] != votes
            table["flip_rate"] = (others * self._relearned_shares).sum(axis=0)
        source = study.x[: study.n]
        outside = ((x < np.nanmin(source, axis=0)) | (x > np.nanmax(source, axis=0))).any(axis=1)
        table = table.join(for_patients(self.evidence, table["recommendation"], outside))
        if (ids := study.origin.ids) is not None:
            table.insert(0, ids.name, ids.array, allow_duplicates=True)
        return table

    def _votes(self) -> Array:
        """Return the arm that most imputations give. Under a budget, the surest go first."""
        shares = self._shares([self.rule])
        last_first = np.argsort(-self.study.arm_ranks)  # of two arms, a tie goes to treatment
        votes = last_first[shares[last_first].argmax(axis=0)]
        if self.budget is not None and len(self.fits) > 1:
            tables = [score(fit, self.estimator) for fit in self.fits]
            weights = np.mean([table.weights[self._patients] for table in tables], axis=0)
            order = np.argsort(-shares[1], kind="stable")
            votes[order[weights[order].cumsum() > self.budget + 1e-12]] = 0
        return votes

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

    @property
    def _rules(self) -> dict[str, Rule]:
        return {"the rule": self.rule} | single_arms(self.study.arms)

    @property
    def _patients(self) -> slice:
        return slice(self.study.n if self.study.m else 0, None)

    @cached_property
    def _relearned_shares(self) -> Array:
        return self._shares(self.relearned)

    def _shares(self, rules: Sequence[Rule]) -> Array:
        """Return how often these rules, over the imputations, give each arm to each patient."""
        tables = [fit.study.x[self._patients] for fit in self.fits]
        arms = np.arange(len(self.study.arms))[:, None]
        total = np.zeros((len(arms), len(tables[0])))
        for rule in rules:
            for x in tables:
                total += rule.decide(x, self.study.covariates) == arms
        return total / (len(rules) * len(tables))
