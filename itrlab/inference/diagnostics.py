"""What to look at before any estimate: follow-up, overlap, balance, weights and model fit."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, varies
from itrlab.calibration import effective_sample_size, entropy_balance
from itrlab.errors import FitError, listing
from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.follow_up import FEW_AT_RISK as FEW_AT_RISK
from itrlab.inference.follow_up import follow_up, population, rarely_followed, require_early_ends
from itrlab.inference.overlap import overlap
from itrlab.inference.unfollowed import unfollowed_groups
from itrlab.inputs.covariates import independent
from itrlab.nuisance import Nuisances
from itrlab.nuisance.cox import CoxModel
from itrlab.study import Study
from itrlab.terms import in_users_terms

LARGE_WEIGHT = 20
PH_LEVEL, PH_ROWS = 0.01, 3000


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
    """

    follow_up: pd.DataFrame
    overlap: pd.DataFrame | None
    balance: pd.DataFrame | None
    ess: float | None
    weights: pd.DataFrame
    proportional_hazards: pd.DataFrame | None
    warnings: list[str]
    failures: Sequence[str] = ()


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
    study, recorded, found = fit.study, recorded or fit.study, list(fit.study.warnings)
    require_early_ends(study, fit.estimand.horizon)
    times = follow_up(study, fit.estimand, found)
    ranges = overlap(study, found, recorded) if study.m else None
    means = ess = None
    if study.has_target:
        try:
            means, ess = balance(fit), effective_sample_size(fit.q)
        except FitError as error:
            problem = f"{error.args[0]} {_restriction(fit, recorded)}".strip()
            if estimator not in SOURCE_ONLY:
                raise FitError(*study.warnings, problem) from None  # a 999 may be the cause
            found.append(problem)
    if study.has_target and estimator in SOURCE_ONLY:
        found.append(
            "The figures describe the source population, and not the target. The estimator "
            f"{estimator!r} ignores the target. Use 'acw' for its values."
        )
    if ess is not None and ess < study.n / 4:
        found.append(
            f"The {study.n:,} source patients are so unlike the target's that, for the target, it "
            f"is like a trial of only {ess:,.0f}. That effective sample size is under a quarter, "
            "so a few patients carry the answer. Find the covariates that differ most in the "
            "balance table, and consider a narrower target."
        )
    if fit.estimand.good_event and not (study.event == 2).any():
        found.append(
            "No competing event is recorded, so a patient who died before the good event counts as "
            "censored, as if they could still have it. If any did, give --competing-value."
        )
    who = population(fit, estimator)
    failures = unfollowed_groups(study, fit.estimand.horizon, who, found, recorded)
    if not failures:
        rarely_followed(fit, who, found)
    sizes, hazards = weight_summary(fit, ess is not None, found), proportional_hazards(fit, found)
    found, grave = (list(map(in_users_terms, texts)) for texts in (found, failures))
    return Diagnostics(
        times, ranges, means, ess, sizes, hazards, found, (*study.origin.failures, *grave)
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


def balance(fit: Nuisances) -> pd.DataFrame:
    """Compare the means of the calibrated features, and of any covariate that is not among them."""
    study, tables = fit.study, []
    for features in [fit.calibration_features, *([study.features()] if study.m else [])]:
        source = features.source
        target = study.e @ features.target if study.m else features.target[0]
        sd = np.where(varies(source), source.std(axis=0), np.inf)
        before, after = source.mean(axis=0), fit.q @ source
        columns = {"target": target, "source": before, "weighted source": after}
        columns["difference before"] = (before - target) / sd
        columns["difference after"] = np.round((after - target) / sd, 6) + 0.0
        tables.append(pd.DataFrame(columns, index=features.names))
    table = pd.concat(tables)
    return table[~table.index.duplicated()]


def patient_weights(fit: Nuisances, calibrated: bool = True) -> dict[str, Array]:
    """Return each source patient's weights, on a scale where 1 is no weighting."""
    own_arm = np.arange(fit.study.n), fit.study.treatment
    weights = {"treatment": 1 / fit.pi[own_arm], "censoring": 1 / fit.s_c}
    return ({"calibration": fit.study.n * fit.q} if calibrated else {}) | weights


def weight_summary(fit: Nuisances, calibrated: bool, found: list[str]) -> pd.DataFrame:
    """Describe the weights, and count the rows that the floor changed."""
    floor, weights = fit.models.floor, patient_weights(fit, calibrated)
    own = fit.chances[np.arange(fit.study.n), fit.study.treatment]
    floored = {"treatment": (own < floor).sum(), "censoring": (fit.uncensored < floor).sum()}
    table = pd.DataFrame(
        [np.quantile(w, [0, 0.5, 0.99, 1]) for w in weights.values()],
        index=list(weights),
        columns=["least", "median", "99th percentile", "largest"],
    )
    table["floored rows"] = [floored.get(name, 0) for name in weights]
    remedies = {
        "treatment": "Simplify the propensity model, or give the known randomisation probability",
        "censoring": "Try a shorter horizon, or a simpler censoring model",
    }
    heavy = "A few patients stand in for very many others, so the result may be unstable."
    for name, remedy in remedies.items():
        if floored[name]:
            found.append(
                f"{heavy} The floor of {floor:g} capped the {name} weight of {floored[name]} "
                f"source row{'s' * int(floored[name] > 1)}. {remedy}, and see if another "
                "floor matters."
            )
        elif weights[name].max() > LARGE_WEIGHT:
            found.append(
                f"{heavy} The largest {name} weight is {weights[name].max():.0f}. {remedy}."
            )
    # A patient who had no chance of the other arm has a small weight, so no weight shows it.
    slight = 2 / LARGE_WEIGHT / len(fit.study.arms)  # a tenth of an equal share
    one_sided = (fit.chances.min(axis=1) < slight).mean()
    if one_sided > 0.1:
        found.append(
            f"{one_sided:.0%} of the source had under a {slight:.0%} chance of one arm, so for "
            "patients like them the comparison rests on the outcome model. Restrict both samples "
            "to patients who could have had any arm."
        )
    return table


def proportional_hazards(fit: Nuisances, found: list[str]) -> pd.DataFrame | None:
    """Run lifelines' test on each arm's Cox model for each cause."""
    if fit.models.learner != "cox" or fit.models.outcome_learner is not None:
        return None
    tables: dict[str, pd.DataFrame] = {}
    group = {name: fit.study.names.group(arm) for arm, name in enumerate(fit.study.arm_roles)}
    for (arm, name), process in product(enumerate(group), fit.study.processes):
        model, competing = fit.survival_model(process, arm), process == "competing"
        if isinstance(model, CoxModel) and len(model.times) > 2 and not model.penalised:
            table = _schoenfeld_test(fit, arm, 1 + competing, model)
            if table is None:
                fit.notes.append(f"Proportional hazards could not be tested in {group[name]}.")
            elif len(table):
                table = table.add_suffix(", competing event" * competing, axis=0)
                tables[name] = pd.concat([tables.get(name), table])
    if not tables:
        return None
    table = pd.concat(tables, names=["arm", "term"])
    doubtful = table[table["p"] < PH_LEVEL / len(table)]  # Bonferroni: there are many terms
    if len(doubtful):
        terms = [f"{term} (p = {p:.1g}) in {group[a]}" for (a, term), p in doubtful["p"].items()]
        found.append(
            "One of the statistical models fits imperfectly, which the method is built to bear. "
            f"Hazards may not be proportional in {listing(terms, 4)}. ACW and DR stay valid if "
            "their weights are right. Compare with --learner forest, or revise --outcome-model."
        )
    return table


def _schoenfeld_test(fit: Nuisances, arm: int, cause: int, model: CoxModel) -> pd.DataFrame | None:
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError, ConvergenceWarning
    from lifelines.statistics import proportional_hazard_test

    features = fit.study.features(fit.models.formula("outcome", arm))
    rows = np.flatnonzero(fit.study.treatment == arm)
    if len(rows) > PH_ROWS:  # lifelines is slow, and with more rows any trifle is significant
        rows = np.random.default_rng(0).choice(rows, PH_ROWS, replace=False)
    keep = independent(features.source[rows])
    if not keep.any():
        return pd.DataFrame()
    x = features.source[rows][:, keep]
    data = pd.DataFrame((x - x.mean(axis=0)) / x.std(axis=0)).add_prefix("x")
    terms = list(data.columns)
    data = data.assign(time=fit.study.time[rows], event=1 * (fit.study.event[rows] == cause))
    with warnings.catch_warnings():
        for kind in (ConvergenceWarning, RuntimeWarning):
            warnings.simplefilter("error", kind)  # the caller reports a test that failed
        try:
            # A model of all the rows, scaled by lifelines' own SD, is already its answer.
            start = model.coefficients[keep] * x.std(axis=0, ddof=int(fit.folds.count == 1))
            cox = CoxPHFitter().fit(data, "time", "event", initial_point=start)
            test = proportional_hazard_test(cox, data, time_transform="rank").summary.loc[terms]
        except (ConvergenceError, ConvergenceWarning, RuntimeWarning):
            return None
    names = np.array(features.names)[keep]
    return pd.DataFrame({"statistic": test["test_statistic"].values, "p": test["p"].values}, names)
