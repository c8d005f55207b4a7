"""Positivity of censoring: every kind of patient needs a chance of being followed to the horizon.

The first check uses no model, because a censoring model can smooth a group over, or omit its
covariate. The second asks the censoring model.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab._support.diagnostic import Diagnostic
from itrlab.diagnostics.follow_up import FEW_AT_RISK
from itrlab.diagnostics.imbalance import standardised_differences
from itrlab.errors import listing
from itrlab.estimators import Population
from itrlab.inputs.covariates import Covariate, decode, owners
from itrlab.nuisance import Nuisances
from itrlab.nuisance.censoring import just_before
from itrlab.nuisance.product_limit import product_limit
from itrlab.study import Study

LEVEL = 0.01  # the chance of a false alarm in a study, shared among all the groups
MANY_LEFT = 0.2  # the share of a group that must be event-free when its follow-up ends
NEIGHBOURS = 30
GRAVE_SHARE = 0.05
LOW_CHANCE, NOTABLE_SHARE, MOST_ROWS = 0.05, 0.1, 2000


class _Group(NamedTuple):
    """A level or a range of one covariate. `rows` flags its patients in both samples."""

    words: str
    rows: Array
    longest: float
    abrupt: bool  # the most similar patients were followed, so follow-up did not just thin out


def censoring_positivity(
    study: Study, horizon: float, who: Population, recorded: Study | None = None
) -> list[Diagnostic]:
    """Warn of groups of whom nobody was followed to the horizon. A large one is fatal.

    `recorded` is the study before imputation, whose missing values count for no group.
    """
    # All together first, where the evidence is strongest.
    arms = {"either arm" if len(study.arms) == 2 else "any arm": np.ones(study.n, bool)}
    arms |= {study.names.group(arm): study.treatment == arm for arm in range(len(study.arms))}
    level, owner = LEVEL / (len(arms) * len(study.covariates)), owners(study.covariates)
    named, lost, found = np.zeros(len(study.x), bool), np.zeros(len(study.x), bool), []
    for where, arm in arms.items():
        for j, covariate in enumerate(study.covariates):
            known = ~np.isnan((recorded or study).x[: study.n, owner == j]).any(axis=1)
            x, patients = study.x[:, owner == j], np.flatnonzero(arm & known)
            groups = [
                group
                for group in _groups(study, covariate, x, patients, horizon, level)
                if group.abrupt or who.weights @ group.rows >= GRAVE_SHARE
            ]
            rows, abrupt = np.zeros_like(named), np.zeros_like(named)
            for group in groups:
                rows |= group.rows
                abrupt |= group.rows & group.abrupt
            share, new = who.weights @ rows, who.weights @ (rows & ~named | abrupt & ~lost)
            if new <= min(share / 2, GRAVE_SHARE):  # nobody, or much the same patients again
                continue
            longest = float(max(group.longest for group in groups))
            found.append(
                Diagnostic(
                    "censoring_positivity",
                    f"No patient with {listing(group.words for group in groups)} was followed to "
                    f"the horizon {study.names.duration(horizon)} in {where}, though many were "
                    f"still free of {study.names.event} when their follow-up ended, by "
                    f"{study.names.duration(longest)}.",
                    f"They are {share:.1%} of the {who.name}, and the data cannot say how they "
                    "fare later. Shorten the horizon, or leave such patients out of both samples.",
                    {
                        "covariate": covariate.name,
                        "share": float(share),
                        "longest_follow_up": longest,
                    },
                    fatal=bool(abrupt.any()),
                )
            )
            named, lost = named | rows, lost | abrupt
    if who.weights @ lost < GRAVE_SHARE:
        return [replace(warning, fatal=False) for warning in found]
    return found


def _groups(
    study: Study, covariate: Covariate, x: Array, patients: Array, horizon: float, level: float
) -> Iterator[_Group]:
    """Try each level of text, or each gap between the values of the patients who were followed."""
    reached = study.time >= horizon
    lost = ~reached & (study.event == 0)

    def chance_of_losing(count: Array | float, like: Array) -> Array:
        """Of losing every one of so many patients, if they were lost as often as these."""
        gone = lost[like].sum() + 1
        return (gone / (gone + reached[like].sum())) ** count

    decoded = covariate.decode(x)
    values = np.asarray(decoded.codes if isinstance(decoded, pd.Categorical) else decoded)
    followed = np.unique(values[patients[reached[patients]]])
    rest = patients[~np.isin(values[patients], followed)]
    labels = values[rest] if covariate.levels else followed.searchsorted(values[rest])
    counts, edges = np.bincount(labels, lost[rest]), np.concatenate([[-np.inf], followed, [np.inf]])
    level /= max(int(np.count_nonzero(counts)), 1)
    for label in np.flatnonzero(chance_of_losing(counts, patients) < level):
        members = rest[labels == label]
        own, near = values[members], np.setdiff1d(patients, members)
        left = _left_at_the_end(study.time[members], study.event[members])
        count = min(counts[label], left * len(members))  # the rest would have had the event anyway
        if left < MANY_LEFT or chance_of_losing(count, near) >= level:
            continue
        if covariate.levels:
            words, rows = f"= {covariate.levels[label]}", values == label
        else:
            low, high = edges[label : label + 2]
            words, rows = _span(own, low, high), (values > low) & (values < high)
            distance = np.maximum(own.min() - values[near], values[near] - own.max())
            near = near[distance <= np.sort(distance)[: max(len(members), NEIGHBOURS)][-1]]
        abrupt = reached[near].sum() >= FEW_AT_RISK and chance_of_losing(count, near) < level
        longest = study.time[members[lost[members]]].max()
        yield _Group(f"{covariate.name} {words}", rows, longest, bool(abrupt))


def _left_at_the_end(time: Array, event: Array) -> float:
    """Return a low estimate of the share still free of the event when a group's follow-up ends."""
    censored = int((event == 0).sum())
    # A few stragglers from just outside the group could take its curve to zero, so stop short.
    end = np.sort(time)[-(5 + censored // 10) :][0]
    return product_limit(time, event).survival_at(end) * (1 - censored**-0.5)


def _span(values: Array, low: float, high: float) -> str:
    if values.min() == values.max():
        return f"= {values[0]:g}"
    if np.isinf(low) or np.isinf(high):
        return f"above {low:g}" if np.isinf(high) else f"below {high:g}"
    return f"from {values.min():g} to {values.max():g}"


def low_censoring_probability(fit: Nuisances, who: Population) -> Iterator[Diagnostic]:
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
            share = float(survivors @ low / survivors.sum())
            yield Diagnostic(
                "low_censoring_probability",
                f"Some kinds of patient were seldom followed for {study.names.span(horizon[0])}.",
                f"In {study.names.group(arm)}, {share:.0%} of the {who.name}'s likely survivors "
                f"have under a {LOW_CHANCE:.0%} chance of being followed to the horizon, so their "
                f"outcomes are mostly extrapolated. {_mark(study, rows, low)}"
                "Try a shorter horizon.",
                {"arm": study.arms[arm], "share": share},
            )


def _mark(study: Study, rows: Array, low: Array) -> str:
    """Name the covariate, or the level, that best tells the flagged rows from the others."""
    if low.all():
        return ""
    table = pd.get_dummies(decode(study.covariates, study.x[rows]), prefix_sep="=")
    x = table.to_numpy(float)
    theirs, others = x[low].mean(axis=0), x[~low].mean(axis=0)
    apart = standardised_differences(x, low, others)
    j = np.argmax(np.where(table.dtypes == "bool", apart, np.abs(apart)))  # a level that they have
    return (
        f"They stand out most in {table.columns[j]}, with a mean of {theirs[j]:.4g} against "
        f"{others[j]:.4g}. "
    )
