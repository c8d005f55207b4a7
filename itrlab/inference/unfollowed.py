"""A search for kinds of patient of whom nobody was followed to the horizon.

It uses no model, because a censoring model can smooth such a group over, or omit its covariate.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import listing
from itrlab.inference.follow_up import FEW_AT_RISK, Population, kaplan_meier
from itrlab.inputs.covariates import Covariate, owners
from itrlab.study import Study

LEVEL = 0.01  # the chance of a false alarm in a study, shared among all the groups
MANY_LEFT = 0.2  # the share of a group that must be event-free when its follow-up ends
NEIGHBOURS = 30
GRAVE_SHARE = 0.05


class _Group(NamedTuple):
    """A level or a range of one covariate. `rows` flags its patients in both samples."""

    words: str
    rows: Array
    longest: float
    abrupt: bool  # the most similar patients were followed, so follow-up did not just thin out


def unfollowed_groups(
    study: Study, horizon: float, who: Population, found: list[str], recorded: Study | None = None
) -> list[str]:
    """Warn of such groups. Return the warnings so grave that the analysis has failed.

    `recorded` is the study before imputation, whose missing values count for no group.
    """
    # All together first, where the evidence is strongest.
    arms = {"either arm" if len(study.arms) == 2 else "any arm": np.ones(study.n, bool)}
    arms |= {study.names.group(arm): study.treatment == arm for arm in range(len(study.arms))}
    level, owner = LEVEL / (len(arms) * len(study.covariates)), owners(study.covariates)
    named, lost, grave = np.zeros(len(study.x), bool), np.zeros(len(study.x), bool), []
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
            found.append(
                f"No patient with {listing(group.words for group in groups)} was followed to the "
                f"horizon {study.names.duration(horizon)} in {where}, though many were still free "
                f"of {study.names.event} when their follow-up ended, by "
                f"{study.names.duration(max(group.longest for group in groups))}. They are "
                f"{share:.1%} of the {who.name}, and the data cannot say how they fare later. "
                "Shorten the horizon, or leave such patients out of both samples."
            )
            named, lost = named | rows, lost | abrupt
            grave += found[-1:] if abrupt.any() else []
    return grave if who.weights @ lost >= GRAVE_SHARE else []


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
    return kaplan_meier(time, event, end) * (1 - censored**-0.5)


def _span(values: Array, low: float, high: float) -> str:
    if values.min() == values.max():
        return f"= {values[0]:g}"
    if np.isinf(low) or np.isinf(high):
        return f"above {low:g}" if np.isinf(high) else f"below {high:g}"
    return f"from {values.min():g} to {values.max():g}"
