"""Whether follow-up reaches the horizon: in each arm, and for the patients of the target."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, varies
from itrlab.errors import InputError
from itrlab.estimands import Estimand
from itrlab.estimators import SOURCE_ONLY
from itrlab.inputs.covariates import decode
from itrlab.nuisance import Nuisances
from itrlab.nuisance.censoring import just_before
from itrlab.study import Study

FEW_AT_RISK = 10
LOW_CHANCE, NOTABLE_SHARE, MOST_ROWS = 0.05, 0.1, 2000


def require_early_ends(study: Study, horizon: float) -> None:
    """Refuse a horizon before which nothing happens. The times may be dates, or in other units."""
    first, last = study.time.min(), study.time.max()
    if first > horizon:
        dates = first >= 1900 and last < 3 * first  # years, or days or seconds since some origin
        remedy = "Check that both are in the same units."
        if dates:
            remedy = 'They look like dates. If so, name the first dates with --start "COLUMN".'
        raise InputError(
            f"Every time in {study.time_name!r} lies beyond the horizon {horizon:g}: they range "
            f"from {first:.12g} to {last:.12g}. {remedy}"
        )


def follow_up(study: Study, estimand: Estimand, found: list[str]) -> pd.DataFrame:
    """Compare each arm's follow-up with the horizon, and refuse a horizon beyond it."""
    horizon, rows = estimand.horizon, {}
    for arm, name in enumerate(study.arm_roles):
        time, event = study.time[study.treatment == arm], study.event[study.treatment == arm]
        rows[name] = {
            "patients": len(time),
            "events by horizon": int(np.sum(event[time <= horizon] == 1)),
            "competing events": int(np.sum(event[time <= horizon] == 2)),
            "censored before horizon": int((~estimand.is_complete(time, event)).sum()),
            "followed to horizon": int((time >= horizon).sum()),
            "longest follow-up": float(time.max()),
            "survival at horizon": kaplan_meier(time, event, horizon),
        }
    short = {name: row for name, row in rows.items() if row["longest follow-up"] < horizon}
    names, until = study.names, study.names.duration(horizon)
    group = {name: names.group(arm) for arm, name in enumerate(rows)}
    if open_ended := [name for name, row in short.items() if row["survival at horizon"] >= 0.05]:
        name = min(open_ended, key=lambda name: rows[name]["longest follow-up"])
        raise InputError(
            f"The horizon {horizon:g} lies beyond the follow-up of {group[name]}, of which "
            f"{rows[name]['survival at horizon']:.0%} were still free of the event. The longest "
            f"horizon that the data support is {rows[name]['longest follow-up']:.12g}. Shorten "
            f"it, and check that it is in the units of {study.time_name!r}."
        )
    for name, row in rows.items():
        if name in short:
            found.append(
                f"Nobody in {group[name]} was followed for {names.span(horizon)}. The horizon "
                f"{until} lies beyond its follow-up, which ends at {row['longest follow-up']:g} "
                f"with {row['survival at horizon']:.1%} event-free. The curve is held flat from "
                "there. A shorter horizon avoids that assumption."
            )
        elif row["followed to horizon"] < FEW_AT_RISK and row["censored before horizon"]:
            found.append(
                f"Only {row['followed to horizon']} of the patients in {group[name]} were followed "
                f"to the horizon of {until}, so the end of its curve is uncertain. Try a shorter "
                "horizon."
            )
        if not row["events by horizon"]:
            found.append(
                f"There are no events by the horizon in {group[name]}, so its curve is flat and "
                "the intervals show too little uncertainty. Check the event coding and the horizon."
            )
    table = pd.DataFrame.from_dict(rows, orient="index")
    if study.competing or estimand.good_event:
        table = table.rename(columns={"survival at horizon": "free of events at horizon"})
    return table if study.competing else table.drop(columns="competing events")


def kaplan_meier(time: Array, event: Array, until: float) -> float:
    """Return the share still free of any event at a time."""
    when, events = np.unique(time[(event > 0) & (time <= until)], return_counts=True)
    return float(np.prod(1 - events / (len(time) - np.searchsorted(np.sort(time), when))))


def aalen_johansen(time: Array, event: Array) -> tuple[Array, Array]:
    """Return the distinct times, and each cause's cumulative incidence at them, in a row each."""
    when, place = np.unique(time, return_inverse=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), when)
    hazards = np.array([np.bincount(place, event == cause) for cause in (1, 2)]) / at_risk
    free_before = np.cumprod(np.append(1, 1 - hazards.sum(axis=0)))[:-1]
    return when, np.cumsum(free_before * hazards, axis=1)


class Population(NamedTuple):
    """The "source" or the "target", as weights on the rows of both samples that sum to 1."""

    name: str
    weights: Array


def population(fit: Nuisances, estimator: str) -> Population:
    """Return the patients whom an estimator's values describe."""
    study = fit.study
    if estimator in SOURCE_ONLY or not study.has_target:
        return Population("source", np.repeat([1 / study.n, 0], [study.n, study.m]))
    # The calibrated source stands in for a summary.
    return Population("target", np.append(np.zeros(study.n), study.e) if study.m else fit.q)


def rarely_followed(fit: Nuisances, who: Population, found: list[str]) -> None:
    """Warn if the censoring model gives many likely survivors a low S_C(L−).

    No weight need show this, since the patients who would carry a large one were not followed.
    """
    study, horizon = fit.study, np.array([float(fit.estimand.horizon)])
    rows = np.flatnonzero(who.weights)
    if len(rows) > MOST_ROWS:
        rows = np.random.default_rng(0).choice(rows, MOST_ROWS, replace=False)
    weights = who.weights[rows] / who.weights[rows].sum()

    def chance(process: str, arm: int, time: Array) -> Array:
        x = study.features(fit.models.formula(process, arm)).pooled[rows]
        return np.exp(-fit.survival_model(process, arm).cumulative_hazard(x, time)[:, 0])

    for arm in range(len(study.arms)):
        low = chance("censoring", arm, just_before(horizon)) < LOW_CHANCE
        if not low.any():
            continue
        survivors = weights * np.prod([chance(p, arm, horizon) for p in study.processes], axis=0)
        # Under 1% of all patients cannot move a value much, however few the survivors are.
        if survivors @ low >= max(NOTABLE_SHARE * survivors.sum(), 0.01):
            found.append(
                f"Some kinds of patient were seldom followed for {study.names.span(horizon[0])}. "
                f"In {study.names.group(arm)}, "
                f"{survivors @ low / survivors.sum():.0%} of the {who.name}'s "
                f"likely survivors have under a {LOW_CHANCE:.0%} chance of being followed to the "
                f"horizon, so their outcomes are mostly extrapolated. {_mark(study, rows, low)}"
                "Try a shorter horizon."
            )


def _mark(study: Study, rows: Array, low: Array) -> str:
    """Name the covariate, or the level, that best tells the flagged rows from the others."""
    if low.all():
        return ""
    table = pd.get_dummies(decode(study.covariates, study.x[rows]), prefix_sep="=")
    x = table.to_numpy(float)
    theirs, others = x[low].mean(axis=0), x[~low].mean(axis=0)
    gaps = (theirs - others) / np.where(varies(x), x.std(axis=0), np.inf)
    j = np.argmax(np.where(table.dtypes == "bool", gaps, np.abs(gaps)))  # a level that they have
    return (
        f"They stand out most in {table.columns[j]}, with a mean of {theirs[j]:.4g} against "
        f"{others[j]:.4g}. "
    )
