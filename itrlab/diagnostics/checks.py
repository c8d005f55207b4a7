"""What to look at before any estimate: follow-up, overlap, balance, weights and model fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.diagnostic import Diagnostic, messages, unclassified
from itrlab.calibration import effective_sample_size, entropy_balance
from itrlab.diagnostics.censoring_positivity import censoring_positivity, low_censoring_probability
from itrlab.diagnostics.follow_up import follow_up, require_early_ends
from itrlab.diagnostics.hazards import hazards_table, non_proportional_hazards
from itrlab.diagnostics.imbalance import balance_table, baseline_imbalance
from itrlab.diagnostics.overlap import overlap
from itrlab.diagnostics.weights import extreme_weights, treatment_positivity, weight_table
from itrlab.errors import FitError
from itrlab.estimators import SOURCE_ONLY, population
from itrlab.nuisance import Nuisances
from itrlab.study import Study


@dataclass(frozen=True)
class Diagnostics:
    """Tables that show whether the data can bear the analysis. Those without a target are None.

    Attributes
    ----------
    follow_up : DataFrame
        Each arm's size, events and follow-up, against the horizon.
    overlap : DataFrame or None
        Each covariate's range in both samples, and the target patients outside the source's.
    balance : DataFrame or None
        Each feature's means, and standardised differences before and after calibration.
    ess : float or None
        The calibration weights' effective sample size.
    weights : DataFrame
        Quantiles of each kind of weight, and the number of floored rows.
    proportional_hazards : DataFrame or None
        lifelines' test for each term of each arm's Cox model.
    warnings : list of str
        What looks wrong, and what to do next.
    failures : sequence of str
        Those warnings that are so grave that no advice should be given.
    typed_warnings : sequence of Diagnostic
        The warnings again, each with its code and its figures.
    """

    follow_up: pd.DataFrame
    overlap: pd.DataFrame | None
    balance: pd.DataFrame | None
    ess: float | None
    weights: pd.DataFrame
    proportional_hazards: pd.DataFrame | None
    warnings: list[str]
    failures: Sequence[str] = ()
    typed_warnings: Sequence[Diagnostic] = ()

    def __post_init__(self) -> None:
        if not self.typed_warnings:
            object.__setattr__(self, "typed_warnings", unclassified(self.warnings, self.failures))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # an earlier release may have pickled it


def diagnose(fit: Nuisances, estimator: str = "acw", recorded: Study | None = None) -> Diagnostics:
    """Check a study and its nuisance models.

    Parameters
    ----------
    fit : Nuisances
        The study and its models.
    estimator : str
        An estimator that ignores the target survives a failed calibration.
    recorded : Study, optional
        The study before imputation. A patient who was only imputed into a group is then no
        evidence that the group was followed.

    Returns
    -------
    Diagnostics
        The tables and the warnings.

    Raises
    ------
    InputError
        If the horizon lies beyond the follow-up, or calibration is impossible.
    """
    study, recorded, horizon = fit.study, recorded or fit.study, fit.estimand.horizon
    require_early_ends(study, horizon)
    times, of_follow_up = follow_up(study, fit.estimand)
    ranges, of_overlap = overlap(study, recorded) if study.m else (None, [])
    means, ess, of_calibration = _calibration(fit, estimator, recorded)
    who = population(fit, estimator)
    of_censoring = censoring_positivity(study, horizon, who, recorded)
    if not any(warning.fatal for warning in of_censoring):
        of_censoring += low_censoring_probability(fit, who)
    weights, hazards = weight_table(fit, ess is not None), hazards_table(fit)
    found = [
        *study.typed_warnings,
        *of_follow_up,
        *of_overlap,
        *of_calibration,
        *_no_competing_event(fit),
        *of_censoring,
        *extreme_weights(weights, fit.models.floor),
        *treatment_positivity(fit),
        *(() if hazards is None else non_proportional_hazards(hazards, study)),
        *baseline_imbalance(study),
    ]
    failures = tuple(warning.message for warning in found if warning.fatal)
    return Diagnostics(
        times, ranges, means, ess, weights, hazards, messages(found), failures, found
    )


def _calibration(
    fit: Nuisances, estimator: str, recorded: Study
) -> tuple[pd.DataFrame | None, float | None, list[Diagnostic]]:
    """Return the balance table, the effective sample size and the warnings about the transfer."""
    study, means, ess, found = fit.study, None, None, []
    if not study.has_target:
        return None, None, []
    try:
        means, ess = balance_table(fit), effective_sample_size(fit.q)
    except FitError as error:
        problem = f"{error.args[0]} {_restriction(fit, recorded)}".strip()
        if estimator not in SOURCE_ONLY:
            raise FitError(*study.warnings, problem) from None  # a 999 may be the cause
        lead = "The source cannot be weighted to resemble the target."
        found.append(Diagnostic("calibration_failed", lead, problem))
    if estimator in SOURCE_ONLY:
        lead = "The figures describe the source population, and not the target."
        detail = f"The estimator {estimator!r} ignores the target. Use 'acw' for its values."
        found.append(Diagnostic("target_ignored", lead, detail, {"estimator": estimator}))
    if ess is not None and ess < study.n / 4:
        found.append(
            Diagnostic(
                "low_effective_sample_size",
                f"The {study.n:,} source patients are so unlike the target's that, for the "
                f"target, it is like a trial of only {ess:,.0f}.",
                "That effective sample size is under a quarter, so a few patients carry the "
                "answer. Find the covariates that differ most in the balance table, and consider "
                "a narrower target.",
                {"ess": ess, "patients": study.n},
            )
        )
    return means, ess, found


def _no_competing_event(fit: Nuisances) -> Iterator[Diagnostic]:
    if fit.estimand.good_event and not (fit.study.event == 2).any():
        yield Diagnostic(
            "no_competing_event",
            "No competing event is recorded, so a patient who died before the good event counts as "
            "censored, as if they could still have it.",
            "If any did, give --competing-value.",
        )


def _restriction(fit: Nuisances, recorded: Study) -> str:
    """Offer the filter for the overlap, and say if even that would not be enough."""
    offer, kept = recorded.overlap_filter() if recorded.m else ("", np.zeros(0, bool))
    if offer and (weights := recorded.e[kept]).any():
        features = fit.calibration_features
        try:
            entropy_balance(features.source, features.target[kept], weights)
        except FitError:
            return f"{offer} Even then calibration would fail, so narrow it further."
    return offer
