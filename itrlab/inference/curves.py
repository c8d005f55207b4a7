"""Values of rules that are held fixed: side by side, over time, and against a budget."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.diagnostics.censoring_positivity import censoring_positivity
from itrlab.diagnostics.follow_up import follow_up
from itrlab.errors import InputError, require_number
from itrlab.estimands import CAUSES, Estimand, Incidence, SurvivalProbability
from itrlab.estimators import DOUBLY_ROBUST, choose, population, score
from itrlab.inference.standard_errors import Estimate, influence_se, pool
from itrlab.nuisance import Nuisances
from itrlab.nuisance.fitted import as_fits
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.budget import rules_by_budget

Policy = Rule | float
"""A rule, or a share of patients to treat at random."""


def evaluate(
    fits: Sequence[Nuisances],
    estimator: str,
    policies: Sequence[Policy],
    contrasts: Array | None = None,
) -> list[Estimate]:
    """Estimate values, or contrasts of them, with influence-function errors for ACW and DR.

    Parameters
    ----------
    fits : sequence of Nuisances
        One fit, or one for each imputation.
    estimator : str
        As in `score`.
    policies : sequence of Rule or float
        Rules that are held fixed, or shares of patients to treat at random.
    contrasts : ndarray, optional
        A row of weights on the policies for each quantity that is wanted.

    Returns
    -------
    list of Estimate
        One for each policy, or else for each contrast.
    """
    each = []
    for fit in fits:
        scores = score(fit, estimator)
        decisions = [scores.decisions(p) if isinstance(p, Rule) else p for p in policies]
        terms = np.array(list(map(scores.terms, decisions)))
        each.append([(fit, terms if contrasts is None else contrasts @ terms)])
    return _pooled(each, estimator)


def _pooled(each: Iterable[Iterable[tuple[Nuisances, Array]]], estimator: str) -> list[Estimate]:
    """Sum each imputation's rows of terms, find their variances, and combine the imputations."""
    robust = estimator in DOUBLY_ROBUST

    def summed(fit: Nuisances, row: Array) -> tuple[float, float]:
        return row.sum(), influence_se(fit, row, estimator) ** 2 if robust else np.nan

    found = [[summed(fit, row) for fit, terms in own for row in terms] for own in each]
    estimates, variances = np.reshape(found, (len(found), -1, 2)).transpose(2, 0, 1)
    return pool(estimates, variances if robust else None)


def as_row(estimate: Estimate) -> dict[str, float]:
    """Return an estimate and its interval as a row of a table."""
    low, high = estimate.ci or (np.nan, np.nan)
    return {"estimate": estimate.estimate, "low": low, "high": high}


def survival_curves(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None = None,
    estimator: str | None = None,
) -> pd.DataFrame:
    """Estimate the whole curve S_d(t) under each rule.

    Each point is its own estimate of a survival probability. Weighted estimates can therefore
    rise a little, or leave the range 0 to 1, and they are returned as they are. With a competing
    event, to survive is to have neither.

    Parameters
    ----------
    nuisances : Nuisances or sequence of Nuisances
        One fit, or one for each imputation.
    rules : mapping of str to Rule
        The rules, by name.
    times : sequence of float, optional
        The default is 20 even steps up to the horizon.
    estimator : str, optional
        As in `score`.

    Returns
    -------
    DataFrame
        The columns ``rule``, ``time`` and ``estimate``, and for ACW and DR the pointwise
        interval ``low`` to ``high`` from the influence function.

    Raises
    ------
    InputError
        If a time is negative, or lies beyond the follow-up of an arm or of a large group of
        patients, of whom many were still free of the event.
    """
    neither = partial(SurvivalProbability, competing_weight=1)
    return _curves(nuisances, rules, times, estimator, neither)


def incidence_curves(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None = None,
    estimator: str | None = None,
) -> pd.DataFrame:
    """Estimate each cause's cumulative incidence over time, under each rule.

    Parameters
    ----------
    nuisances, rules, times, estimator
        As in `survival_curves`.

    Returns
    -------
    DataFrame
        The same columns, and ``cause``: "event", or "competing event" if the study has one.
    """
    return for_each_cause(nuisances, partial(_curves, nuisances, rules, times, estimator))


def for_each_cause(
    nuisances: Nuisances | Sequence[Nuisances],
    table_of: Callable[[Callable[[float], Estimand]], pd.DataFrame],
) -> pd.DataFrame:
    """Stack a table for each cause. `table_of` is given its incidence, as a function of time."""
    study = as_fits(nuisances)[0].study
    tables = [
        table_of(partial(Incidence, cause=code)).assign(cause=name)
        for code, name in enumerate(CAUSES[: len(study.processes)], 1)
    ]
    return pd.concat(tables, ignore_index=True)


def _curves(
    nuisances: Nuisances | Sequence[Nuisances],
    rules: Mapping[str, Rule],
    times: Sequence[float] | Array | None,
    estimator: str | None,
    estimand_at: Callable[[float], Estimand],
) -> pd.DataFrame:
    fits = as_fits(nuisances)
    estimator = choose(estimator, fits[0].study)
    times = supported_times(fits, estimator, times)
    each = (over_time(f, estimator, decisions_of(rules, f), times, estimand_at) for f in fits)
    points = zip(product(times, rules), _pooled(each, estimator), strict=True)
    return pd.DataFrame([{"rule": name, "time": time} | as_row(e) for (time, name), e in points])


def decisions_of(rules: Mapping[str, Rule], fit: Nuisances) -> Array:
    """Return a row of decisions for each rule."""
    study = fit.study
    return np.array(
        [r.for_arms(study.arms).decide(study.x, study.covariates) for r in rules.values()]
    )


def over_time(
    fit: Nuisances,
    estimator: str,
    decisions: Array,
    times: Iterable[float],
    estimand_at: Callable[[float], Estimand],
) -> Iterator[tuple[Nuisances, Array]]:
    """Make each time the horizon. Yield the fit, and a row of terms for each row of decisions."""
    for time in times:
        fit = fit.using(estimand=estimand_at(max(float(time), 1e-300)))
        yield fit, np.array(list(map(score(fit, estimator).terms, decisions)))


def supported_times(
    fits: list[Nuisances], estimator: str, times: Sequence[float] | Array | None
) -> list[float]:
    """Return the times of a curve. Each is held to the standard of a horizon, since it is one."""
    times = list(np.linspace(0, fits[0].estimand.horizon, 21) if times is None else times)
    for time in times:
        require_number("Each time of a survival curve", time)
    if (last := max(times, default=0)) > 0:
        follow_up(fits[0].study, SurvivalProbability(float(last)))
    for fit in fits:
        # Up to the fitted horizon, the diagnostics have already spoken.
        for time in [float(time) for time in times if time > fit.estimand.horizon]:
            for warning in censoring_positivity(fit.study, time, population(fit, estimator)):
                if warning.fatal:
                    reach = f"The survival curves cannot reach time {time:g}."
                    raise InputError(f"{reach} {warning.message}")
    return times


def budget_curve(
    nuisances: Nuisances | Sequence[Nuisances],
    budgets: Sequence[float] | None = None,
    estimator: str | None = None,
    rule_covariates: Sequence[str] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Estimate the value of the best linear rule at each budget, and of treating at random.

    Each rule is valued on the data that chose it, so the curve is optimistic, and its bands do
    not allow for that. `itrlab.fit` gives the honest value at one budget.

    Parameters
    ----------
    nuisances : Nuisances or sequence of Nuisances
        One fit, or one for each imputation.
    budgets : sequence of float, optional
        The default is 0, 0.1, ..., 1.
    estimator : str, optional
        As in `score`.
    rule_covariates : sequence of str, optional
        What the rules may use.
    seed : int
        Seeds the searches.

    Returns
    -------
    DataFrame
        Two rows for each ``budget``, whose ``policy`` is "best rule" or "random", with
        ``treated_share``, ``estimate`` and the pointwise interval ``low`` to ``high``.
    """
    fits = as_fits(nuisances)
    estimator = choose(estimator, fits[0].study)
    budgets = [step / 10 for step in range(11)] if budgets is None else list(budgets)
    scores = Scores.average([score(fit, estimator) for fit in fits]).restrict(rule_covariates)
    rows = []
    for budget, rule in zip(budgets, rules_by_budget(scores, budgets, seed), strict=True):
        shares = {"best rule": scores.treated_share(rule), "random": budget}
        for policy, value in zip(shares, evaluate(fits, estimator, [rule, budget]), strict=True):
            row = {"budget": budget, "policy": policy, "treated_share": shares[policy]}
            rows.append(row | as_row(value))
    return pd.DataFrame(rows)
