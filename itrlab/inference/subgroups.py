"""The effect of each arm within subgroups of the population, and one test of whether it varies."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.estimators import choose, judge, score
from itrlab.inference.follow_up import population
from itrlab.inference.multiplier import Joint
from itrlab.inputs.covariates import decode
from itrlab.nuisance import Nuisances
from itrlab.study import Study

FEW_VALUES = 5  # a number with no more values than this is read as levels
LEAST_PATIENTS, LEAST_EVENTS = 10, 10


def subgroup_effects(
    nuisances: Nuisances | Sequence[Nuisances],
    estimator: str | None = None,
    recorded: Study | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Estimate each arm's effect in the subgroups of each covariate."""
    fits = [nuisances] if isinstance(nuisances, Nuisances) else nuisances
    first, study = fits[0], recorded or fits[0].study
    robust = judge(choose(estimator, study))
    known, *completed = (decode(study.covariates, s.x) for s in (study, *(f.study for f in fits)))
    groups = [(name, *group) for name in known for group in _subgroups(first, robust, known[name])]

    def members(x: pd.DataFrame, name: str, low: float, high: float) -> Array:
        return (_numbers(x[name]) > low) & (_numbers(x[name]) <= high)

    rows, weights = [], [population(fit, robust).weights for fit in fits]
    ended = (study.event == 1) & (study.time <= first.estimand.horizon)
    for (name, label, *ends), arm in product(groups, range(1, len(study.arms))):
        inside = members(known, name, *ends)
        shares = [w @ members(x, name, *ends) for w, x in zip(weights, completed, strict=True)]
        usable = min(shares) > 0 and informative(first, robust, inside, arm)
        counts = inside[: study.n].sum(), inside[: study.n] @ (1 * ended)
        rows.append([name, label, study.arms[arm], study.arms[0], np.mean(shares), *counts, usable])
    columns = ["covariate", "subgroup", "arm", "over", "share", "patients", "events", "usable"]
    table = pd.DataFrame(rows, columns=columns)
    usable = table.pop("usable").to_numpy(bool)
    table[["estimate", "se", "low", "high", "p_varies"]] = np.nan
    if not usable.any():
        return table
    kept = [c for c, u in zip(product(groups, range(1, len(study.arms))), usable) if u]
    joint = Joint.pooled(
        [
            effects_within(fit, robust, ((members(x, g[0], *g[2:]), arm) for g, arm in kept))
            for fit, x in zip(fits, completed, strict=True)
        ]
    )
    reach = joint.critical_value(seed) * joint.se
    found = joint.estimates, joint.se, joint.estimates - reach, joint.estimates + reach
    table.loc[usable, ["estimate", "se", "low", "high"]] = np.transpose(found)
    family = table[usable].groupby(["covariate", "arm"]).ngroup().to_numpy()
    own = np.eye(len(family))
    rest = ((family[:, None] == family) - own) * table["share"][usable].to_numpy()
    if (has := rest.any(axis=1)).any():
        gaps = joint.combined(own[has] - rest[has] / rest[has].sum(axis=1, keepdims=True))
        draws = gaps.largest_errors(seed)
        largest = np.abs(gaps.estimates / gaps.se).max()
        table["p_varies"] = (1 + np.sum(draws >= largest)) / (1 + len(draws))
    return table


def _numbers(column: pd.Series) -> Array:
    return (column.cat.codes if column.dtype == "category" else column).to_numpy()


def _subgroups(fit: Nuisances, estimator: str, column: pd.Series) -> list[tuple[str, float, float]]:
    """Return each subgroup's label, and the limits of its values: over one, up to the other."""
    if column.dtype == "category":
        return [(level, i - 1, i) for i, level in enumerate(column.cat.categories)]
    x, weights = column.to_numpy(), population(fit, estimator).weights
    values = np.unique(x[~np.isnan(x)])
    if len(values) <= FEW_VALUES:
        return [(f"{b:.12g}", a, b) for a, b in pairwise([-np.inf, *values])]
    seen = ~np.isnan(x)
    cuts = np.quantile(x[seen], [1 / 3, 2 / 3], weights=weights[seen], method="inverted_cdf")
    cuts = sorted({float(f"{cut:.2g}") for cut in cuts})
    labels = [f"≤ {cuts[0]:g}", *(f"over {a:g} to {b:g}" for a, b in pairwise(cuts))]
    limits = pairwise([-np.inf, *cuts, np.inf])
    return [(s, *e) for s, e in zip([*labels, f"> {cuts[-1]:g}"], limits, strict=True)]


def informative(fit: Nuisances, estimator: str, inside: Array, arm: int) -> bool:
    """Tell whether a group holds enough of the source to compare an arm with the reference."""
    study = fit.study
    rows = inside[: study.n] & np.isin(study.treatment, (0, arm))
    y = fit.estimand.observed(study.time, study.event)
    y = y[rows & fit.estimand.is_complete(study.time, study.event)]
    unusual = len(y) - np.unique(y, return_counts=True)[1].max(initial=0)
    sizes = np.bincount(study.treatment[rows], minlength=arm + 1)[[0, arm]]
    return bool(unusual >= LEAST_EVENTS and sizes.min() >= LEAST_PATIENTS)


def effects_within(fit: Nuisances, estimator: str, groups: Iterable[tuple[Array, int]]) -> Joint:
    """Estimate, for each group of rows and its arm, that arm's effect over the reference."""
    scores = score(fit, estimator)
    contrasts, weights = scores.contrasts, population(fit, estimator).weights

    def quantities() -> Iterator[tuple[float, Array]]:
        for inside, arm in groups:
            share = weights @ inside or np.nan
            effect = contrasts[arm - 1] @ inside / share
            yield effect, inside * (contrasts[arm - 1] - effect * weights) / share

    return Joint.of(fit, estimator, quantities())
