"""The honest value, which is the cross-validated value: each rule is scored on unseen patients."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, child_seed
from itrlab._support.parallel import Workers
from itrlab.errors import FitError
from itrlab.estimators import judge, score
from itrlab.genetic import MOST_ROWS, Effort
from itrlab.inference.comparators import gain_name, reported_terms, rivals, totals
from itrlab.inference.cross_validation import CrossValidation
from itrlab.inference.standard_errors import Estimate, influence_variances, pool_by_name
from itrlab.nuisance import Nuisances
from itrlab.nuisance.folds import require_rows
from itrlab.rules import Rule
from itrlab.search.rule_class import RuleClass

# Dozens of rules are learned, and the last decimals of a maximum do not carry to new patients.
FOLD_EFFORT = Effort(population=50, generations=3, starts=1, patience=2)
AUTO_ROWS = 2000  # of the target: shrunken scores are smooth, so a sample of them is enough


@dataclass(frozen=True)
class Honest:
    """How well the rule-learning procedure does on held-out patients.

    Attributes
    ----------
    value : Estimate
        The held-out value.
    gain_over_all : Estimate or None
        Its gain over treating everyone. With several arms, see `gains`.
    gain_over_none : Estimate or None
        Its gain over treating nobody, likewise.
    gain_over_random : Estimate or None
        Under a budget, the gain over spending that budget at random.
    treated_share : float
        The share of held-out patients whom the rules give any arm but the reference.
    folds : int
        The folds of one split.
    repeats : int
        The number of splits.
    split_error : float
        The standard error with which the weakest gain would change under another seed.
    estimates : dict of str to Estimate
        Every quantity of `Result.estimates`, by the same held-out scores.
    arms : tuple of str
        The arms' labels, if there are more than two.
    """

    value: Estimate
    gain_over_all: Estimate | None
    gain_over_none: Estimate | None
    gain_over_random: Estimate | None
    treated_share: float
    folds: int
    repeats: int
    split_error: float
    estimates: Mapping[str, Estimate] | None = None
    arms: tuple[str, ...] = ()

    @property
    def gains(self) -> dict[str, Estimate]:
        """The gains that the verdict rests on: over each arm, or under a budget over a lottery."""
        if self.arms:
            return {label: self.gain_over(self.arms, arm) for arm, label in enumerate(self.arms)}
        names = "random" if self.gain_over_random else "all", "none"
        return {name: getattr(self, f"gain_over_{name}") for name in names}

    def gain_over(self, arms: Sequence[str], arm: int) -> Estimate:
        """Return the gain over giving everyone the arm at this position."""
        return (self.estimates or vars(self))[gain_name(arms, arm)]  # a pickle may have none

    @property
    def personalising_helps(self) -> bool:
        """Whether the intervals of all the gains lie above zero."""
        return all(gain.above_zero for gain in self.gains.values())

    @property
    def borderline(self) -> bool:
        """Whether another seed could plausibly change the verdict."""
        margin = min(gain.ci[0] for gain in self.gains.values() if gain.ci)
        return abs(margin) < 3 * self.split_error

    def to_dict(self) -> dict[str, Any]:
        """Return the honest results as JSON data."""
        return {
            "value": self.value.to_dict(),
            "gain_over_all": self.gain_over_all and self.gain_over_all.to_dict(),
            "gain_over_none": self.gain_over_none and self.gain_over_none.to_dict(),
            "gain_over_random": self.gain_over_random and self.gain_over_random.to_dict(),
            "personalising_helps": self.personalising_helps,
            "borderline": self.borderline,
            "folds": self.folds,
            "repeats": self.repeats,
        }


def fold_rules(split: CrossValidation, estimator: str, rule_class: RuleClass) -> list[Rule]:
    """Learn a rule for each fold. Every model that touches an outcome is refitted without it."""
    folds, seed, m = split.folds, split.blind.seed, split.blind.study.m
    rules, most = [], AUTO_ROWS if rule_class.kind == "auto" else MOST_ROWS
    for fold in range(folds.count):
        rng = np.random.default_rng(child_seed(seed, fold, 0))
        target = np.flatnonzero((folds.target != fold) | (m < 2 * folds.count))
        if len(target) > most:
            target = rng.choice(target, most, replace=False)
        rest = split.training(fold, target, child_seed(seed, fold, 1), child_seed(seed, fold, 3))
        try:
            table = rule_class.table([rest], estimator)
        except FitError:  # the rest cannot be calibrated alone, so it learns a rule for itself
            table = rule_class.table([rest], "dr")
        rules.append(rule_class.learn(table, child_seed(seed, fold, 2), FOLD_EFFORT)[0])
    return rules


def _one_repeat(
    fits: Sequence[Nuisances],
    estimator: str,
    rule_class: RuleClass,
    folds: int,
    missing: Array | None,
    seed: int,
    repeat: int,
) -> tuple[dict[str, float], dict[str, float], float]:
    """Return one split's estimates, their variances, and the share that its rules treat."""
    fit, seed = fits[repeat % len(fits)], child_seed(seed, repeat)
    study = fit.study
    split = CrossValidation.draw(study, fit.estimand, fit.models, folds, seed, missing)
    held_out = split.held_out(child_seed(seed, folds))
    if rule_class.shrunk:  # a little more power; the plain searches keep their released results
        held_out.pool_propensity()
    # Whatever learned the rule, a doubly robust estimator judges it: outcome regression alone
    # would never look at the held-out outcomes.
    robust = judge(estimator)
    scores = score(held_out, robust)

    decisions = np.empty(len(study.x), int)
    for fold, rule in enumerate(fold_rules(split, estimator, rule_class)):
        rows = split.rows(fold)
        decisions[rows] = rule.decide(study.x[rows], study.covariates)
    terms = reported_terms(scores, decisions, rule_class.budget)
    variances = influence_variances(held_out, terms, robust)
    return totals(terms), variances, float(scores.weights @ (decisions > 0))


def honest_value(
    fits: Sequence[Nuisances],
    estimator: str,
    rule_class: RuleClass,
    folds: int = 5,
    repeats: int = 10,
    seed: int = 0,
    workers: Workers | None = None,
    missing: Array | None = None,
) -> Honest:
    """Estimate what a learned rule is worth, without the optimism of having chosen it.

    The interval of one split tends to be too short: each patient also helped to learn the rules
    that score the others. So the split is repeated, and the variance between splits is added.

    Parameters
    ----------
    fits : sequence of Nuisances
        One fit, or one for each imputation made without outcomes. The repeats take them in turn.
    estimator : str
        The estimator whose scores the rules are learned from.
    rule_class : RuleClass
        The rules to choose among.
    folds, repeats : int
        The folds of one split, and the number of splits.
    seed : int
        Seeds the splits and the searches.
    workers : Workers, optional
        Where the work runs.
    missing : ndarray of shape (n, p), optional
        Flags the source's covariates that were imputed.

    Returns
    -------
    Honest
        The value, its gains and the verdict.
    """
    require_rows("honest_folds", folds, fits[0].study)
    work = partial(_one_repeat, fits, estimator, rule_class, folds, missing, seed)
    splits = (workers or Workers()).map(work, range(repeats), "Honest value")
    estimates, variances, shares = map(pd.DataFrame, zip(*splits, strict=True))
    pooled = pool_by_name(estimates, variances)

    # The verdict turns on the gain whose lower limit is least.
    arms = fits[0].study.arms
    gains = [f"gain_over_{name}" for name in rivals(arms, rule_class.budget)]
    limits = estimates[gains] - 1.96 * np.sqrt(variances[gains])
    weakest = limits[limits.mean().idxmin()]
    return Honest(
        value=pooled["value"],
        gain_over_all=pooled["gain_over_all"] if len(arms) == 2 else None,
        gain_over_none=pooled["gain_over_none"] if len(arms) == 2 else None,
        gain_over_random=None if rule_class.budget is None else pooled["gain_over_random"],
        treated_share=float(np.mean(shares)),
        folds=folds,
        repeats=repeats,
        split_error=float(weakest.sem()) if repeats > 1 else np.inf,
        estimates=pooled,
        arms=arms if len(arms) > 2 else (),
    )
