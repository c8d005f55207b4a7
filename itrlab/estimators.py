"""The seven estimators. Each turns the nuisance quantities into a table of scores."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_choice
from itrlab.nuisance import Nuisances
from itrlab.scores import Scores
from itrlab.study import Study


def naive(fit: Nuisances) -> Scores:
    """Weight the outcomes for treatment and censoring, and ignore the target."""
    return _table(fit, source=_in_own_arm(fit, fit.w) / fit.study.n)


def ipsw(fit: Nuisances) -> Scores:
    """Weight the outcomes also by the odds of a logistic sampling score."""
    return _table(fit, source=_in_own_arm(fit, fit.w * fit.odds) / fit.study.m)


def cw_ipw(fit: Nuisances) -> Scores:
    """Weight the outcomes also by the calibration weights."""
    return _table(fit, source=_in_own_arm(fit, fit.w * fit.q))


def cw_or(fit: Nuisances) -> Scores:
    """Average the predicted outcomes over the calibrated source."""
    return _table(fit, source=fit.q[:, None] * fit.mu[: fit.study.n])


def ort(fit: Nuisances) -> Scores:
    """Average the predicted outcomes over the target."""
    return _table(fit, target=fit.study.e[:, None] * fit.mu[fit.study.n :])


def acw(fit: Nuisances) -> Scores:
    """Correct the target's predicted outcomes by the calibrated source's residuals."""
    predicted = ort(fit) if fit.study.m else cw_or(fit)  # a summary has no rows to predict for
    correction = _table(fit, source=_in_own_arm(fit, fit.k * fit.q))
    return replace(predicted, gamma=predicted.gamma + correction.gamma)


def dr(fit: Nuisances) -> Scores:
    """Correct the source's predicted outcomes by its own residuals (equation 1)."""
    return _table(fit, source=(fit.mu[: fit.study.n] + _in_own_arm(fit, fit.k)) / fit.study.n)


def _in_own_arm(fit: Nuisances, values: Array) -> Array:
    """Return I(A = a) · values / π_a, with a column for each arm a."""
    arms = np.arange(len(fit.study.arms))[:, None]
    return ((fit.study.treatment == arms) * values).T / fit.pi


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
