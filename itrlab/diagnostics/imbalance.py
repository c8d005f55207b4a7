"""Covariate balance: between the samples, between the arms, and after all the weights."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from itrlab._support.arrays import Array, varies
from itrlab._support.diagnostic import Diagnostic
from itrlab.calibration import effective_sample_size
from itrlab.errors import listing
from itrlab.estimators import SOURCE_ONLY
from itrlab.inputs.covariates import owners
from itrlab.nuisance import Nuisances
from itrlab.study import Study

LEVEL = 0.001  # the chance that a randomised trial's arms are called unlike
MOST_IMBALANCE = 0.25  # standard deviations


def standardised_differences(x: Array, weights: Array, wanted: Array) -> Array:
    """Return each column's weighted mean minus the wanted one, in standard deviations of `x`."""
    return (weights @ x / weights.sum() - wanted) / np.where(varies(x), x.std(axis=0), np.inf)


def balance_table(fit: Nuisances) -> pd.DataFrame:
    """Compare the means of the calibrated features, and of any covariate that is not among them."""
    study, tables = fit.study, []
    for features in [fit.calibration_features, *([study.features()] if study.m else [])]:
        x = features.source
        target = study.e @ features.target if study.m else features.target[0]
        before, after = (standardised_differences(x, w, target) for w in (np.ones(study.n), fit.q))
        columns = {"target": target, "source": x.mean(axis=0), "weighted source": fit.q @ x}
        columns |= {"difference before": before, "difference after": after.round(6) + 0.0}
        tables.append(pd.DataFrame(columns, index=features.names))
    table = pd.concat(tables)
    return table[~table.index.duplicated()]


def baseline_imbalance(study: Study) -> Iterator[Diagnostic]:
    """Warn if the arms differ in their covariates by more than randomisation would let them."""
    x, arms = study.x[: study.n], study.treatment == np.arange(len(study.arms))[:, None]
    apart = np.array([standardised_differences(x, arm, x.mean(axis=0)) for arm in arms])
    se = np.sqrt(1 / arms.sum(axis=1) - 1 / study.n)[:, None]
    unlike = (np.abs(apart) > -ndtri(LEVEL / 2 / apart.size) * se).any(axis=0)
    if unlike.any():
        names = [study.covariates[j].name for j in np.unique(owners(study.covariates)[unlike])]
        yield Diagnostic(
            "baseline_imbalance",
            f"The arms differed at the start in {listing(names, 3)}, more than randomised arms "
            "would. The analysis cannot allow for differences that were not recorded.",
            "If the trial was randomised, check the column of arms and any filter. If not, add "
            "whatever else decided the treatment to --covariates.",
            {"covariates": names, "largest_difference": float(np.ptp(apart[:, unlike], 0).max())},
        )


def weighted_imbalance(fit: Nuisances, estimator: str) -> Iterator[Diagnostic]:
    """Warn if a weighted arm is still unlike the population that it stands for.

    The outcome model must then make up the difference, and the influence function leaves out its
    error.
    """
    study = fit.study
    features, transfer = study.features(), study.has_target and estimator not in SOURCE_ONLY
    x, q = features.source, fit.q if transfer else np.full(study.n, 1 / study.n)
    wanted = study.e @ features.target if transfer and study.m else q @ x
    far, largest = np.zeros(x.shape[1], bool), 0.0
    for arm, pi in enumerate(fit.pi.T):
        weights = q * (study.treatment == arm) / pi
        apart = np.abs(standardised_differences(x, weights, wanted))
        by_chance = 3 / np.sqrt(effective_sample_size(weights))
        far |= apart > max(MOST_IMBALANCE, by_chance)
        largest = max(largest, float(apart.max(initial=0)))
    if names := [name for name, flag in zip(features.names, far, strict=True) if flag]:
        yield Diagnostic(
            "weighted_imbalance",
            f"The arms could not be made alike in {listing(names)}, so the intervals may mislead.",
            f"The weights leave {listing(names)} out of balance, so the answer leans on the "
            "outcome model, and the honest intervals may be too short. Add what is out of balance "
            "to --calibrate-on and --propensity-model, or leave those options out.",
            {"features": names, "largest_difference": largest},
        )
