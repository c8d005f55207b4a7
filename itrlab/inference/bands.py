"""Simultaneous bands: limits that hold a whole curve, or a whole difference of two, at once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression
from scipy.special import betaincinv, ndtr

from itrlab._support.arrays import Array
from itrlab.estimands import CAUSES, Estimand, Incidence, SurvivalProbability
from itrlab.estimators import choose, judge, score
from itrlab.inference.curves import _require_follow_up
from itrlab.inference.multiplier import Joint
from itrlab.inference.standard_errors import Z
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule


def survival_bands(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None = None,
    estimator: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Estimate each rule's survival curve, and each difference, with a simultaneous 95% band."""
    neither = partial(SurvivalProbability, competing_weight=1)
    return _bands(nuisances, rules, times, estimator, seed, neither, rising=False)


def incidence_bands(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None = None,
    estimator: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Do as `survival_bands` does, for each cause's cumulative incidence."""
    study = (nuisances if isinstance(nuisances, Nuisances) else nuisances[0]).study
    bands = partial(_bands, nuisances, rules, times, estimator, seed, rising=True)
    causes = enumerate(CAUSES[: len(study.processes)], 1)
    tables = [bands(partial(Incidence, cause=code)).assign(cause=name) for code, name in causes]
    return pd.concat(tables, ignore_index=True)


def _bands(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None,
    estimator: str | None,
    seed: int,
    estimand_at: Callable[[float], Estimand],
    rising: bool,
) -> pd.DataFrame:
    fits = [nuisances] if isinstance(nuisances, Nuisances) else list(nuisances)
    estimator = judge(choose(estimator, fits[0].study))
    times = list(np.linspace(0, fits[0].estimand.horizon, 21) if times is None else times)
    _require_follow_up(fits, estimator, times)
    grid, place = np.unique(np.array(times, float), return_inverse=True)
    names = [(name, "") for name in rules] + [(b, a) for a, b in combinations(rules, 2)]
    parts, steps = [], []
    for fit in fits:
        scores, n = score(fit, estimator), fit.study.n
        given = {name: scores.decisions(rule) for name, rule in rules.items()}
        own = (fit.q if estimator == "acw" else 1 / n) / fit.pi[np.arange(n), fit.study.treatment]
        w = {name: own * (d[:n] == fit.study.treatment) for name, d in given.items()}
        sizes = [abs(w[name] - w.get(over, 0)) for name, over in names]
        steps.append([s @ s / (s.sum() or 1) for s in sizes])

        def quantities(fit: Nuisances, given: dict[str, Array]) -> Iterator[tuple[float, Array]]:
            for time in grid:
                fit = fit.using(estimand=estimand_at(max(float(time), 1e-300)))
                scores = score(fit, estimator)
                terms = {name: scores.terms(d) for name, d in given.items()}
                for name, over in names:
                    yield (row := terms[name] - terms.get(over, 0)).sum(), row

        parts.append(Joint.of(fit, estimator, quantities(fit, given)))
    joint, curves, tables = Joint.pooled(parts), {}, []
    for j, (name, over) in enumerate(names):
        one = joint.combined(np.eye(len(joint.estimates))[j :: len(names)])
        c, step = max(one.critical_value(seed), Z), np.mean(steps, axis=0)[j]
        if over:
            estimate = curves[name] - curves[over]
            half = c * np.sqrt(one.se**2 + step**2 * (grid > 0))
            low, high = (estimate - half).clip(-1), (estimate + half).clip(max=1)
        else:
            p = one.estimates.clip(0, 1)
            size = (p * (1 - p) + step) / (one.se**2 + step**2)
            low, high = betaincinv(size * p + 0.5, size * (1 - p) + 0.5, ndtr([[-c], [c]]))
            rows = p, np.where(grid, np.minimum(low, p), p), np.where(grid, np.maximum(high, p), p)
            estimate, low, high = (isotonic_regression(r, increasing=rising).x for r in rows)
            curves[name] = estimate
        limits = {"low": np.minimum(low, estimate), "high": np.maximum(high, estimate)}
        table = {"rule": name, "over": over, "time": grid, "estimate": estimate} | limits
        tables.append(pd.DataFrame(table).iloc[place])
    return pd.concat(tables, ignore_index=True)
