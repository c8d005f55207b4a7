"""Standard errors: from the influence function, from the bootstrap, and across imputations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from itrlab import acw, eif
from itrlab._support.arrays import Array, child_seed
from itrlab._support.newton import Whitener
from itrlab._support.parallel import Workers
from itrlab.errors import FitError
from itrlab.nuisance import Nuisances

T = TypeVar("T")
Z = 1.959963984540054  # the normal quantile of a two-sided 95% interval
MOST_FAILED = 0.2


@dataclass(frozen=True)
class Estimate:
    """An estimate and its standard error, which is None where no valid one was computed."""

    estimate: float
    se: float | None = None

    @property
    def ci(self) -> tuple[float, float] | None:
        """The 95% Wald interval."""
        if self.se is None:
            return None
        return self.estimate - Z * self.se, self.estimate + Z * self.se

    @property
    def above_zero(self) -> bool:
        """Whether the whole interval lies above zero, by more than rounding."""
        return self.ci is not None and self.ci[0] > 1e-9

    def to_dict(self) -> dict[str, Any]:
        """Return the estimate, standard error and interval as JSON data."""
        return {"estimate": self.estimate, "se": self.se, "ci": self.ci and list(self.ci)}

    def __format__(self, spec: str) -> str:
        def show(number: float) -> str:
            return format(number, "z" + (spec or ".4g")).replace("-", "−")

        interval = f" (95% CI {show(self.ci[0])} to {show(self.ci[1])})" if self.ci else ""
        return show(self.estimate) + interval

    def __repr__(self) -> str:
        return format(self)


def influence_se(nuisances: Nuisances, terms: Array, estimator: str = "acw") -> float:
    """Return the influence-function standard error of a sum of ACW's or DR's scores.

    It is valid when every nuisance model is consistent. Otherwise, use the bootstrap.

    Parameters
    ----------
    nuisances : Nuisances
        The fit that gave the scores.
    terms : ndarray of shape (n + m,)
        Each row's term in a value, from `Scores.terms`, or a difference of two such arrays.
    estimator : {"acw", "dr"}
        The estimator that gave the scores.

    Returns
    -------
    float
        The root of the two independent samples' variances, added.
    """
    if nuisances.study.summary is not None:
        return float(np.linalg.norm(contributions(nuisances, terms, estimator)))
    return acw.standard_error(terms, nuisances.study.e)


def contributions(fit: Nuisances, terms: Array, estimator: str = "acw") -> Array:
    """Return each patient's share of the error, as `eif.contributions`, for any kind of target."""
    study = fit.study
    if study.summary is None or estimator != "acw":
        return eif.contributions(terms, study.e)
    # Calibration pins the part of the terms that the features explain. That part varies with the
    # published table, and only the rest with the source.
    q, g = fit.q, fit.calibration_features.source
    z, root = np.vstack([np.ones(study.n), Whitener.fit(g)(g)]), np.sqrt(q)
    scaled = np.divide(terms, root, out=np.zeros(study.n), where=root > 0)
    explained = np.linalg.lstsq((z * root).T, scaled)[0] @ z
    table = root * (explained - q @ explained) / np.sqrt(study.summary.size or np.inf)
    return np.append(eif.contributions(terms - q * explained, study.e), table)


def influence_variances(
    fit: Nuisances, terms: dict[str, Array], estimator: str
) -> dict[str, float]:
    """Return the square of `influence_se` for each named quantity."""
    return {name: influence_se(fit, rows, estimator) ** 2 for name, rows in terms.items()}


def bootstrap(
    fits: Sequence[Nuisances],
    statistic: Callable[[Nuisances, int], T],
    resamples: int,
    seed: int = 0,
    workers: Workers | None = None,
) -> list[T | None]:
    """Resample both samples, refit every nuisance model, and compute a statistic each time.

    Parameters
    ----------
    fits : sequence of Nuisances
        One fit, or one for each imputation. Resample b is drawn from ``fits[b % len(fits)]``.
    statistic : callable
        Takes the refitted `Nuisances` and a seed.
    resamples : int
        How many to draw.
    seed : int
        Each resample has a stream of its own, so the workers do not affect the result.
    workers : Workers, optional
        Where the work runs.

    Returns
    -------
    list
        The statistic of each resample, or None where it could not be fitted.

    Raises
    ------
    FitError
        If more than a fifth of the resamples could not be fitted.
    """
    batches = [range(start, min(start + 10, resamples)) for start in range(0, resamples, 10)]
    work = partial(_resample_batch, fits, statistic, seed)
    draws = list(chain(*(workers or Workers()).map(work, batches, "Bootstrap, in tens")))
    failures = [draw for draw in draws if isinstance(draw, FitError)]
    if len(failures) > MOST_FAILED * resamples:
        raise FitError(
            f"{len(failures)} of {resamples} bootstrap resamples could not be fitted, too many for "
            "the intervals to be trusted. The analysis rests on very few patients: merge rare "
            f"levels, or narrow the target. The first resample failed with: {failures[0]}"
        )
    return [None if isinstance(draw, FitError) else draw for draw in draws]


def _resample_batch(
    fits: Sequence[Nuisances], statistic: Callable[[Nuisances, int], T], seed: int, batch: range
) -> list[T | FitError]:
    draws: list[T | FitError] = []
    for b in batch:
        rng = np.random.default_rng(child_seed(seed, b, 0))
        try:
            draws.append(statistic(fits[b % len(fits)].resample(rng), child_seed(seed, b, 1)))
        except FitError as error:
            draws.append(error.with_traceback(None))
    return draws


def rubins_rules(estimates: Array, within: Array) -> tuple[Array, Array]:
    """Return the mean of repeated analyses, and the variance within them plus that between.

    `estimates` has a row for each repetition. `within` has each one's variances, or else its
    covariance matrix, and the total has the same form.
    """
    count, total = len(estimates), np.mean(within, axis=0)
    if count > 1:
        between = np.var(estimates, 0, ddof=1) if total.ndim == 1 else np.cov(estimates.T)
        total = total + (1 + 1 / count) * between
    return np.mean(estimates, axis=0), total


def pool(estimates: Array, variances: Array | None) -> list[Estimate]:
    """Combine repeated analyses, such as those of several imputations, by Rubin's rules.

    Parameters
    ----------
    estimates : ndarray of shape (repetitions, quantities)
        What each repetition found.
    variances : ndarray of the same shape, or None
        Their squared standard errors. Without them the results have none.

    Returns
    -------
    list of Estimate
        One for each quantity.
    """
    if variances is None:
        return [Estimate(float(mean)) for mean in np.mean(estimates, axis=0)]
    means, total = rubins_rules(estimates, variances)
    return [Estimate(float(m), float(se)) for m, se in zip(means, np.sqrt(total), strict=True)]


def pool_by_name(estimates: pd.DataFrame, variances: pd.DataFrame) -> dict[str, Estimate]:
    """Do as `pool` does, for named columns. With no variances there are no standard errors."""
    within = None if variances.empty else variances[estimates.columns].to_numpy()
    return dict(zip(estimates, pool(estimates.to_numpy(), within), strict=True))
