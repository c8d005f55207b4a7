"""Simultaneous bands: limits that hold a whole curve, or a whole difference of two, at once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression
from scipy.special import betaincinv, ndtr, stdtrit

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.estimands import Estimand, SurvivalProbability
from itrlab.estimators import choose, judge
from itrlab.inference.curves import decisions_of, for_each_cause, over_time, supported_times
from itrlab.inference.multiplier import Joint
from itrlab.inference.standard_errors import Z
from itrlab.nuisance import Nuisances
from itrlab.nuisance.fitted import as_fits
from itrlab.rules import Rule


def survival_bands(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None = None,
    estimator: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Estimate each rule's survival curve, and each difference, with a simultaneous 95% band.

    Each band holds the truth at all the times at once, in about 95% of studies. The rules count
    as fixed in advance, so the band of a learned rule is optimistic. As with `influence_se`, the
    nuisance models must be about right. With a competing event, to survive is to have neither.

    Parameters
    ----------
    nuisances : Nuisances or sequence of Nuisances
        One fit, or one for each imputation.
    rules : mapping of str to Rule
        The rules, by name. Each is compared with every earlier one.
    times : sequence of float, optional
        The default is 20 even steps up to the horizon.
    estimator : str, optional
        As in `score`. It only chooses the population, since the bands always use ACW or DR.
    seed : int
        Seeds the multipliers.

    Returns
    -------
    DataFrame
        The columns ``rule``, ``over``, ``time``, ``estimate``, ``low`` and ``high``. For a
        difference, ``over`` names the rule that is subtracted. For a curve it is empty. Curves
        and their limits lie between 0 and 1 and never rise, unlike those of `survival_curves`.

    Raises
    ------
    InputError
        If there is no rule or no time, or for a time that `survival_curves` refuses.
    """
    neither = partial(SurvivalProbability, competing_weight=1)
    return _bands(nuisances, rules, times, estimator, seed, neither, rising=False)


def incidence_bands(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None = None,
    estimator: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Estimate each cause's cumulative incidence, and each difference, with simultaneous bands.

    Parameters
    ----------
    nuisances, rules, times, estimator, seed
        As in `survival_bands`.

    Returns
    -------
    DataFrame
        The same columns, and ``cause``: "event", or "competing event" if the study has one.
        Curves and their limits never fall.
    """
    bands = partial(_bands, nuisances, rules, times, estimator, seed, rising=True)
    return for_each_cause(nuisances, bands)


def _bands(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None,
    estimator: str | None,
    seed: int,
    estimand_at: Callable[[float], Estimand],
    rising: bool,
) -> pd.DataFrame:
    fits = as_fits(nuisances)
    study, names = fits[0].study, list(rules)
    estimator = judge(choose(estimator, study))
    grid, place = np.unique(supported_times(fits, estimator, times), return_inverse=True)
    if not (names and grid.size):
        raise InputError("A band needs at least one rule and one time.")
    given = [decisions_of(rules, fit) for fit in fits]
    one_fit = partial(_estimates, estimator, grid, estimand_at)
    parts, steps = zip(*map(one_fit, fits, given), strict=True)
    joint = Joint.pooled(parts)

    # From here on, each array has a row for each rule and a column for each time.
    usual, heavy = np.mean(steps, axis=0).T
    p, se = (a.reshape(len(grid), -1).T for a in (joint.estimates.clip(0, 1).round(12), joint.se))
    begun = (grid > 0) | study.event[study.time == 0].any()  # before that, nothing is in doubt
    pick = np.eye(p.size).reshape(len(grid), len(names), -1).swapaxes(0, 1)  # each rule's rows

    def monotone(curve: Array) -> Array:
        return isotonic_regression(curve, increasing=rising).x

    bands = {}
    for a, name in enumerate(names):
        c = max(joint.combined(pick[a]).critical_value(seed), Z)
        below, above = begun * _margins(p[a], se[a], heavy[a], c)
        bands[name, ""] = [monotone(curve) for curve in (p[a], p[a] - below, p[a] + above)]
    for b, a in combinations(range(len(names)), 2):
        # Two curves' jumps blur each other, so a usual step serves, with Student's t for few
        # patients.
        difference = joint.combined(pick[a] - pick[b])
        c = stdtrit(1 / usual, ndtr(max(difference.critical_value(seed), Z)))
        first, second = (begun * _margins(p[j], se[j], usual[j], c[j]) for j in (a, b))
        correlation = (se[a] ** 2 + se[b] ** 2 - difference.se**2) / (2 * se[a] * se[b] + 1e-14)
        below, above = _newcombe(first, second, correlation.clip(-1, 1))
        if all((decisions[a] == decisions[b]).all() for decisions in given):
            below, above = np.zeros((2, len(grid)))  # one rule, under two names
        centre = bands[names[a], ""][0] - bands[names[b], ""][0]
        bands[names[a], names[b]] = [centre, centre - below, centre + above]

    rows = []
    for (name, over), curves in bands.items():
        mid, low, high = np.clip(curves, -1 if over else 0, 1)
        low, high = np.minimum(low, mid), np.maximum(high, mid)
        rows += [(name, over, float(grid[i]), mid[i], low[i], high[i]) for i in place]
    return pd.DataFrame(rows, columns=["rule", "over", "time", "estimate", "low", "high"])


def _newcombe(first: Array, second: Array, correlation: Array) -> Array:
    """Return the margins below and above a difference, from those of its two curves.

    They add as standard errors would. The difference is low if the first curve is low and the
    second is high, so each margin of the first meets the opposite one of the second.
    """
    opposite = second[::-1]
    return np.sqrt((first - opposite) ** 2 + 2 * (1 - correlation) * first * opposite)


def _estimates(
    estimator: str,
    times: Array,
    estimand_at: Callable[[float], Estimand],
    fit: Nuisances,
    decisions: Array,
) -> tuple[Joint, list[Array]]:
    """Return the estimates at each time under each rule, and how far one patient moves them."""
    study, steps = fit.study, []
    follows = decisions[:, : study.n] == study.treatment
    weights = follows * (fit.q if estimator == "acw" else 1)
    weights = weights / fit.pi[np.arange(study.n), study.treatment]

    def quantities() -> Iterator[tuple[float, Array]]:
        for now, terms in over_time(fit, estimator, decisions, times, estimand_at):
            seen = weights * now.estimand.is_complete(study.time, study.event) / now.s_c
            steps.append(np.column_stack([_step(weights, 1), _step(seen, 2)]))
            yield from ((row.sum(), row) for row in terms)

    return Joint.of(fit, estimator, quantities()), steps


def _step(weights: Array, power: int) -> Array:
    """Return one patient's share of each row's weight, or 1 if the row has no patient.

    The power 1 gives a usual share, which is one over Kish's effective sample size. The power 2
    gives a heavy share, that of the patients from whom most of the variance comes.
    """
    total = (weights**power).sum(axis=1) * weights.sum(axis=1)
    moment = (weights ** (power + 1)).sum(axis=1)
    return np.divide(moment, total, out=np.ones(len(total)), where=total > 0)


def _margins(p: Array, se: Array, step: Array, c: Array | float) -> Array:
    """Return how far Jeffreys' limits lie below and above a share, at the critical value c."""
    # So many equal patients would give this standard error. One imagined event of the size
    # `step` is added, since with no events the standard error is 0 and tells nothing.
    size = (p * (1 - p) + step) / (se**2 + step**2)
    events, others, tail = size * p + 0.5, size * (1 - p) + 0.5, ndtr(-c)
    low, high = betaincinv(events, others, tail), 1 - betaincinv(others, events, tail)
    return np.array([p - low, high - p]).clip(0)
