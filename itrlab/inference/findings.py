"""The numbers of one analysis, before anything is decided or put into words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from itrlab.diagnostics.checks import Diagnostics
from itrlab.errors import require_choice, require_two_arms
from itrlab.estimands import Estimand
from itrlab.estimators import judge
from itrlab.inference.comparators import difference_name, gain_name, rivals, value_name
from itrlab.inference.honest import Honest
from itrlab.inference.incidence import Incidences, incidence
from itrlab.inference.sensitivity import Sensitivity
from itrlab.inference.specification import Difference
from itrlab.inference.standard_errors import Estimate
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.rule_class import RuleClass
from itrlab.study import Study
from itrlab.terms import in_users_terms


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Findings:
    """The numbers of a `Result`, which describes each field."""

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
    gaps: Sequence[Difference] = ()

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
    def possible_range(self) -> tuple[float, float]:
        """The least and the greatest value that the estimand can take."""
        y = self.estimand(np.append(np.linspace(0, self.estimand.horizon, 50), np.inf))
        return float(y.min()), float(y.max())

    @property
    def impossible_values(self) -> list[Estimate]:
        """The values that lie outside that range, which shows a failed analysis."""
        (low, high), own = self.possible_range, self.value
        honest = [self.honest.value] if self.honest else []
        spans = [(e, e.estimate, e.estimate) for e in (*self.arm_values.values(), *honest)]
        # A maximum is expected to overshoot, so a learned rule's value gets its interval's slack.
        spans.append((own, *(own.ci if self.rule_class and own.ci else (own.estimate,) * 2)))
        return [e for e, least, most in spans if most < low - 1e-6 or least > high + 1e-6]

    @property
    def notes(self) -> list[str]:
        """How the data were read, and what the fits had to work around."""
        notes = self.study.notes + [note for fit in self.fits for note in fit.notes]
        if self.rule_class:
            size = self.diagnostics.ess or self.study.n
            notes += self.rule_class.notes(self.scores, size)
        return list(dict.fromkeys(map(in_users_terms, notes)))
