"""The seven estimators. Each hands a study's nuisance values to the paper's formulas."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from itrlab._support.arrays import Array
from itrlab.acw import aipw_scores
from itrlab.acw import scores as acw_scores
from itrlab.errors import InputError, require_choice
from itrlab.identification import inverse_probability_weighting, outcome_regression
from itrlab.nuisance import Nuisances
from itrlab.scores import Scores
from itrlab.study import Study


def naive(fit: Nuisances) -> Scores:
    """Weight the outcomes for treatment and censoring (IPW and IPCW), and ignore the target."""
    return _table(fit, source=_weighted(fit, np.ones(fit.study.n)) / fit.study.n)


def ipsw(fit: Nuisances) -> Scores:
    """Weight the outcomes also by the odds of a logistic sampling score."""
    return _table(fit, source=_weighted(fit, fit.odds) / fit.study.m)


def cw_ipw(fit: Nuisances) -> Scores:
    """Weight the outcomes also by the calibration weights."""
    return _table(fit, source=_weighted(fit, fit.q))


def cw_or(fit: Nuisances) -> Scores:
    """Average the predicted outcomes over the calibrated source."""
    return _table(fit, source=outcome_regression(fit.mu[: fit.study.n], fit.q[:, None]))


def ort(fit: Nuisances) -> Scores:
    """Average the predicted outcomes over the target."""
    return _table(fit, target=outcome_regression(fit.mu[fit.study.n :], fit.study.e[:, None]))


def acw(fit: Nuisances) -> Scores:
    """Correct the target's predicted outcomes by the calibrated source's residuals."""
    study, n = fit.study, fit.study.n
    # A summary has no rows to predict for, so the calibrated source stands in for them.
    mu, e = (fit.mu[n:], study.e) if study.m else (fit.mu, fit.q)
    gamma = acw_scores(study.treatment, k=fit.k, q=fit.q, pi=fit.pi, mu=mu, e=e)
    if study.m:
        return _table(fit, source=gamma[:n], target=gamma[n:])
    return _table(fit, source=gamma[:n] + gamma[n:])


def dr(fit: Nuisances) -> Scores:
    """Correct the source's predicted outcomes by its own residuals: AIPW."""
    mu = fit.mu[: fit.study.n]
    return _table(fit, source=aipw_scores(fit.study.treatment, k=fit.k, pi=fit.pi, mu=mu))


def _weighted(fit: Nuisances, q: Array) -> Array:
    """Return the terms of the IPW formula, with a column for each arm given to all."""
    study, s_c = fit.study, fit.s_c
    y = fit.estimand.observed(study.time, study.event)
    columns = [
        inverse_probability_weighting(study.treatment == arm, pi, q, y, s_c)
        for arm, pi in enumerate(fit.pi.T)
    ]
    return np.array(columns).T


def _table(fit: Nuisances, source: Array | float = 0, target: Array | float = 0) -> Scores:
    study = fit.study
    gamma, weights = np.empty((len(study.x), len(study.arms)), order="F"), np.zeros(len(study.x))
    gamma[: study.n], gamma[study.n :] = source, target
    if study.m:
        weights[study.n :] = study.e
    else:
        weights[:] = fit.q if study.has_target else 1 / study.n
    counts = np.repeat([1.0, 0.0], [study.n, study.m])
    return Scores(
        gamma, study.x, study.covariates, weights, counts, study.usable, labels=study.arms
    )


ESTIMATORS: dict[str, Callable[[Nuisances], Scores]] = {
    "naive": naive,
    "ipsw": ipsw,
    "cw-ipw": cw_ipw,
    "cw-or": cw_or,
    "ort": ort,
    "acw": acw,
    "dr": dr,
}
LABELS = {name: name.upper() for name in ESTIMATORS} | {"naive": "Naive", "ort": "ORt"}
PAPER_ESTIMATORS = ("naive", "ipsw", "cw-ipw", "cw-or", "ort", "acw")
SOURCE_ONLY = ("naive", "dr")
DOUBLY_ROBUST = ("acw", "dr")


def judge(estimator: str) -> str:
    """Return the doubly robust estimator that describes the same population as this one."""
    return "dr" if estimator in SOURCE_ONLY else "acw"


def available(study: Study) -> list[str]:
    """List the estimators that this study has the data for."""
    if not study.has_target:
        return list(SOURCE_ONLY)
    return [name for name in ESTIMATORS if study.m or name not in ("ipsw", "ort")]


def choose(estimator: str | None, study: Study) -> str:
    """Check an estimator's name against the data. None gives ACW, or DR without a target."""
    if estimator is None:
        return "acw" if study.has_target else "dr"
    require_choice("estimator", estimator, ESTIMATORS)
    if estimator not in available(study):
        has = "only a summary of the target" if study.has_target else "no target"
        raise InputError(
            f"The estimator {estimator!r} needs the target's rows, and this study has {has}. "
            f"Give a target file, or choose from: {', '.join(available(study))}."
        )
    return estimator


def score(nuisances: Nuisances, estimator: str | None = None) -> Scores:
    """Compute an estimator's table of scores.

    Parameters
    ----------
    nuisances : Nuisances
        The study and its models. Estimators that are given the same object share its fits.
    estimator : {"acw", "naive", "ipsw", "cw-ipw", "cw-or", "ort", "dr"}, optional
        The default is "acw", or "dr" when there is no target.

    Returns
    -------
    Scores
        The table, from which the value of any rule follows.
    """
    return ESTIMATORS[choose(estimator, nuisances.study)](nuisances)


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
