"""All that one analysis found, before any of it is put into words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.advice import Advice, Evidence, for_patients
from itrlab.errors import require_choice, require_two_arms
from itrlab.estimands import Estimand
from itrlab.estimators import judge, score
from itrlab.inference.agreement import Gap
from itrlab.inference.comparators import difference_name, gain_name, rivals, value_name
from itrlab.inference.diagnostics import Diagnostics
from itrlab.inference.honest import Honest
from itrlab.inference.incidence import Incidences, incidence
from itrlab.inference.sensitivity import Sensitivity
from itrlab.inference.standard_errors import Estimate
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.rule_class import RuleClass
from itrlab.study import Study
from itrlab.terms import in_users_terms


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Findings:
    """The numbers of a `Result`, which describes each field. A report reads only these."""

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
    evidence: Evidence | None = None
    gaps: Sequence[Gap] = ()

    @property
    def advice(self) -> Advice | None:
        """What to do. None if there is no verdict: the honest value is off, or the rule given."""
        return self.evidence.advice if self.evidence else None

    @property
    def estimand(self) -> Estimand:
        """What the values measure."""
        return self.fits[0].estimand

    @property
    def outcome(self) -> str:
        """The estimand in words."""
        return self.estimand.label_with(self.study.competing)

    @property
    def value(self) -> Estimate:
        """The rule's value on all the data. If these data chose the rule, it is optimistic."""
        return self.estimates["value"]

    @property
    def treat_all(self) -> Estimate:
        """The value of treating everyone, when there are two arms."""
        require_two_arms("treat_all", self.study.arms, "Use arm_values")
        return self.estimates["treat_all"]

    @property
    def treat_none(self) -> Estimate:
        """The value of treating nobody, when there are two arms."""
        require_two_arms("treat_none", self.study.arms, "Use arm_values")
        return self.estimates["treat_none"]

    @property
    def arm_values(self) -> dict[str, Estimate]:
        """The value of giving each arm to everyone, by its label."""
        arms = self.study.arms
        return {label: self.estimates[value_name(arms, arm)] for arm, label in enumerate(arms)}

    def gain_over(self, arm: str) -> Estimate:
        """Return the rule's gain over one arm for all: the honest one, if there is one."""
        arms = self.study.arms
        require_choice("An arm", str(arm), arms)
        if self.honest:
            return self.honest.gain_over(arms, arms.index(str(arm)))
        return self.estimates[gain_name(arms, arms.index(str(arm)))]

    def difference(self, arm: str, other: str) -> Estimate:
        """Return the value of one arm for all, minus another's. Give their labels.

        If the estimator has no interval, this is the honest value's held-out estimate.
        """
        arms = self.study.arms
        for label in (arm, other):
            require_choice("An arm", str(label), arms)
        a, b = arms.index(str(arm)), arms.index(str(other))
        if a == b:
            return Estimate(0.0, 0.0)
        effect = self.estimates[name := difference_name(arms, max(a, b), min(a, b))]
        if not effect.ci and self.honest and self.honest.estimates:
            effect = self.honest.estimates[name]
        return effect if a > b else Estimate(-effect.estimate, effect.se)

    @property
    def treated_share(self) -> float:
        """The share of the target that the rule gives any arm but the reference."""
        return self.scores.treated_share(self.rule)

    @property
    def arm_shares(self) -> dict[str, float]:
        """The share of the target that the rule gives each arm, by design weight."""
        shares = self.scores.arm_shares(self.rule).values()
        return dict(zip(self.study.arms, shares, strict=True))

    @cached_property
    def incidence(self) -> Incidences | None:
        """Each cause's cumulative incidence by the horizon. None without a competing event."""
        if not self.study.competing:
            return None
        return incidence(self.fits, judge(self.estimator), self.rule)

    @property
    def budget(self) -> float | None:
        """The largest share that the rule was allowed to treat."""
        return self.rule_class.budget if self.rule_class else None

    @property
    def rivals(self) -> Mapping[str, tuple[float, ...]]:
        """The comparators that the rule must beat, as every patient's chance of each arm."""
        return rivals(self.study.arms, self.budget)

    @property
    def gains(self) -> Mapping[str, Estimate]:
        """The gain over each comparator: the honest ones where there are any."""
        if self.honest:
            return self.honest.gains
        return {name: self.estimates[f"gain_over_{name}"] for name in self.rivals}

    @property
    def notes(self) -> list[str]:
        """How the data were read, and what the fits had to work around."""
        notes = self.study.notes + [note for fit in self.fits for note in fit.notes]
        if self.rule_class:
            size = self.diagnostics.ess or self.study.n
            notes += self.rule_class.notes(self.scores, size)
        return list(dict.fromkeys(map(in_users_terms, notes)))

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
