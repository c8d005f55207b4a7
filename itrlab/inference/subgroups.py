"""The effect of each arm within subgroups of the population, and one test of whether it varies."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from itrlab._support.arrays import Array
from itrlab._support.parallel import one_thread
from itrlab.errors import require_choice
from itrlab.estimators import choose, judge, population, score
from itrlab.inference.multiplier import Joint
from itrlab.inference.residual_terms import ResidualTerms
from itrlab.inference.standard_errors import contributions
from itrlab.inputs.covariates import decode
from itrlab.nuisance import Nuisances
from itrlab.nuisance.fitted import as_fits
from itrlab.study import Study

FEW_VALUES = 5  # a number with no more values than this is read as levels
LEAST_PATIENTS, LEAST_EVENTS = 10, 10  # in each arm of a comparison, and in the two together
MOST_MOVED = 0.02  # the share of the population that rounding a cut point may move


class Comparison(NamedTuple):
    """One arm's effects in some groups, numbered from 0 for each row, added up with weights."""

    groups: Array
    arm: int
    mix: Array
    over: int = 0


def subgroup_effects(
    nuisances: Nuisances | Sequence[Nuisances],
    estimator: str | None = None,
    recorded: Study | None = None,
    seed: int = 0,
    over: str | None = None,
) -> pd.DataFrame:
    """Estimate each arm's effect in the subgroups of each covariate, and test whether it varies.

    Text, and numbers with up to five values, give a subgroup for each level. Other numbers are cut
    into thirds of the population, or into halves if a third holds too little information.

    Parameters
    ----------
    nuisances : Nuisances or sequence of Nuisances
        One fit, or one for each imputation.
    estimator : str, optional
        It names the population. The effects always come from ACW or DR.
    recorded : Study, optional
        The study before imputation. Cut points and counts then rest on recorded values only.
    seed : int
        Seeds the multiplier bootstrap.
    over : str, optional
        The label of the arm that the others are set against, if not the reference.

    Returns
    -------
    DataFrame
        A row for each `covariate`, `subgroup` and `arm`, `over` the reference. `share` is of the
        population. `patients`, and their `events` by the horizon, count the source's two arms.
        The `estimate` has its `se`, and 95% limits `low` and `high` that hold for all rows at once.
        These are NaN if either arm has under 10 patients, or the two have under 10 events, or
        under 10 patients who are known to escape it when most do not.
        `p_varies` is one test for the whole table: that no subgroup's effect differs from that in
        the rest of its covariate's subgroups, on the estimand's scale.
    """
    fits = as_fits(nuisances)
    first, study = fits[0], recorded or fits[0].study
    robust, known = judge(choose(estimator, study)), decode(study.covariates, study.x)
    require_choice("over", study.arms[0] if over is None else str(over), study.arms)
    base = 0 if over is None else study.arms.index(str(over))
    others = [arm for arm in range(len(study.arms)) if arm != base]
    ended = (study.event == 1) & (study.time <= first.estimand.horizon)
    weights = [population(fit, robust).weights for fit in fits]
    completed = [decode(study.covariates, fit.study.x) for fit in fits]

    rows, cuts, effects, differences = [], {}, [], []
    for name, column in known.items():
        labels, cuts[name] = _subgroups(first, column, weights[0], base)
        groups, own = _place(column, cuts[name]), np.eye(len(labels))
        placed = (_place(x[name], cuts[name]) for x in completed)
        shares = [np.bincount(g, w, len(labels)) for g, w in zip(placed, weights, strict=True)]
        share = np.mean(shares, axis=0)
        usable = informative(first, groups, len(labels), base) & np.all(shares, axis=0)
        for g, label in enumerate(labels):
            for arm, enough in zip(others, usable, strict=True):
                inside = (groups[: study.n] == g) & np.isin(study.treatment, (base, arm))
                counts = inside.sum(), ended[inside].sum(), enough[g]
                rows.append([name, label, study.arms[arm], study.arms[base], share[g], *counts])
                if enough[g]:
                    effects.append((name, arm, own[g]))
                    if (rest := share * enough * (1 - own[g])).any():
                        differences.append((name, arm, own[g] - rest / rest.sum()))

    def pooled(wanted: list[tuple[str, int, Array]]) -> tuple[Joint, Array]:
        def each(x: pd.DataFrame) -> Iterator[Comparison]:
            for name, arm, mix in wanted:
                yield Comparison(_place(x[name], cuts[name]), arm, mix, base)

        return _pool([compare(f, robust, each(x)) for f, x in zip(fits, completed, strict=True)])

    names = ["covariate", "subgroup", "arm", "over", "share", "patients", "events", "usable"]
    table = pd.DataFrame(rows, columns=names)
    shown, found = table.pop("usable"), ["estimate", "se", "low", "high"]
    table[[*found, "p_varies"]] = np.nan
    # The bootstrap is of normal errors. Each row's t is matched to them by its tail probability.
    with one_thread():
        if effects:
            joint, freedom = pooled(effects)
            middle, reach = joint.estimates, stdtrit(freedom, ndtr(joint.critical_value(seed)))
            limits = middle - reach * joint.se, middle + reach * joint.se
            table.loc[shown, found] = np.transpose([middle, joint.se, *limits])
        if differences:
            joint, freedom = pooled(differences)
            largest = -ndtri(stdtr(freedom, -np.abs(joint.estimates) / joint.se).min())
            table["p_varies"] = np.append(joint.largest_errors(seed) >= largest, True).mean()
    return table


def has_levels(column: pd.Series) -> bool:
    """Tell whether each value of a covariate is a group of its own, where others are cut."""
    return column.dtype == "category" or column.nunique() <= FEW_VALUES


def _subgroups(
    fit: Nuisances, column: pd.Series, weights: Array, over: int
) -> tuple[list[str], Array]:
    """Return the labels of a covariate's subgroups, and the top value of each but the last."""
    if column.dtype == "category":
        return list(column.cat.categories), np.empty(0)
    values, place = np.unique(column.dropna(), return_inverse=True)
    if has_levels(column):
        return [f"{value:z.8g}" for value in values], values[:-1]
    below = np.append(0, np.bincount(place, weights[column.notna()]).cumsum())
    below /= below[-1]

    def cut(share: float) -> float:
        j = np.argmin(np.abs(below[1:-1] - share) + np.isin(below[1:-1], (0, 1)))
        near = values[j], values[j : j + 2].mean()  # rounding down may lose many who tie
        rounded = np.array([float(f"{x:.{digits}g}") for digits in range(2, 18) for x in near])
        moved = np.abs(below[values.searchsorted(rounded, "right")] - below[j + 1])
        return rounded[np.argmax(moved <= MOST_MOVED)]

    cuts = np.unique([cut(1 / 3), cut(2 / 3)])
    if not informative(fit, _place(column, cuts), len(cuts) + 1, over).all():
        cuts = np.array([cut(1 / 2)])
    text = [f"{value:z}".removesuffix(".0") for value in cuts]
    return [f"≤ {text[0]}", *(f"over {a} to {b}" for a, b in pairwise(text)), f"> {text[-1]}"], cuts


def _place(column: pd.Series, cuts: Array) -> Array:
    """Return the number of each row's subgroup, or −1 where the value is missing."""
    if column.dtype == "category":
        return column.cat.codes.to_numpy()
    return np.where(column.isna(), -1, cuts.searchsorted(column))


def informative(fit: Nuisances, groups: Array, count: int, over: int = 0) -> Array:
    """Flag the groups that can bear a comparison with one arm, with a row for each other arm."""
    study = fit.study
    y = fit.estimand.observed(study.time, study.event)
    complete = fit.estimand.is_complete(study.time, study.event)
    enough = np.empty((len(study.arms) - 1, count), bool)
    for j, g in np.ndindex(enough.shape):
        a, b = (
            (groups[: study.n] == g) & (study.treatment == arm) for arm in (over, j + (j >= over))
        )
        # Any outcome but the commonest counts as an event. Where most die, survivors are scarce.
        tied = np.unique(y[(a | b) & complete], return_counts=True)[1]
        events = tied.sum() - tied.max(initial=0)
        enough[j, g] = events >= LEAST_EVENTS and min(a.sum(), b.sum()) >= LEAST_PATIENTS
    return enough


def compare(fit: Nuisances, estimator: str, wanted: Iterable[Comparison]) -> tuple[Joint, Array]:
    """Return the estimates of some comparisons, and each one's degrees of freedom."""
    scores, errors, freedom = score(fit, estimator), ResidualTerms(fit, estimator), []
    gamma, weights = scores.gamma.T, errors.population

    def quantities() -> Iterator[tuple[float, Array]]:
        for groups, arm, mix, over in wanted:
            share = np.bincount(groups, weights, len(mix))
            share[share == 0] = np.inf
            effects = np.bincount(groups, gamma[arm] - gamma[over], len(mix)) / share
            scale = (mix / share)[groups]
            terms = scale * weights * (fit.mu[:, arm] - fit.mu[:, over] - effects[groups])
            terms[: fit.study.n] += errors(scale, arm, over)
            # Satterthwaite: a variance that rests on a few patients is itself uncertain.
            squares = contributions(fit, terms, estimator) ** 2
            freedom.append(3 / np.sum((squares / squares.sum()) ** 2) if squares.any() else np.inf)
            yield float(mix @ effects), terms

    return Joint.of(fit, estimator, quantities()), np.array(freedom)


def _pool(parts: Sequence[tuple[Joint, Array]]) -> tuple[Joint, Array]:
    """Combine imputations by Rubin's rules, and their degrees of freedom by Satterthwaite's."""
    joints, freedoms = zip(*parts, strict=True)
    joint = Joint.pooled(joints)
    within = np.mean([part.se**2 for part in joints], axis=0) / joint.se**2
    between = (1 - within) ** 2 / max(len(parts) - 1, 1)
    return joint, 1 / (within**2 / np.mean(freedoms, axis=0) + between)
