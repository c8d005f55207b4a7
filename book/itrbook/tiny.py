"""The synthetic trial of eight patients that the book works by hand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.estimands import RMST
from itrlab.identification import CERTAIN
from itrlab.nuisance import Models, Nuisances
from itrlab.nuisance.product_limit import product_limit
from itrlab.nuisance.protocols import step_values
from itrlab.study import Study

HORIZON = 12  # months


def trial(traced: bool = False) -> pd.DataFrame:
    """Return the synthetic patients A to H.

    Parameters
    ----------
    traced : bool
        Show what became of C and F, who were lost at 4 months. No outcome is then incomplete.

    Returns
    -------
    DataFrame
        The columns ``severe``, ``treated``, ``months`` and ``died``.
    """
    columns = {
        "severe": [1, 1, 0, 0, 1, 1, 0, 0],
        "treated": [0, 0, 0, 0, 1, 1, 1, 1],
        "months": [2, 8, 4, 12, 3, 4, 6, 12],
        "died": [1, 1, 0, 0, 1, 0, 1, 0],
    }
    patients = pd.DataFrame(columns, index=list("ABCDEFGH"))
    if traced:
        patients.loc[["C", "F"], ["months", "died"]] = [[10, 1], [9, 1]]
    return patients


def target() -> pd.DataFrame:
    """Return the synthetic hospital's patients 1 to 4, of whom three are ``severe``."""
    return pd.DataFrame({"severe": [1, 1, 1, 0]}, index=[1, 2, 3, 4])


def study(traced: bool = False) -> Study:
    """Return `trial` and `target` as a `Study`."""
    return Study(
        trial(traced),
        target(),
        time="months",
        event="died",
        treatment="treated",
        covariates=["severe"],
        arm_names={0: "placebo", 1: "the drug"},
        time_unit="months",
        event_name="death",
    )


def nuisances(traced: bool = False) -> Nuisances:
    """Fit the models that a pencil can, for the RMST to 12 months.

    Each arm has one Kaplan-Meier curve of deaths and one of censoring, which ignore severity.
    The propensity is one half, and calibration balances severity.
    """
    curve = KaplanMeier()
    models = Models(outcome_learner=curve, censoring_learner=curve, propensity=0.5, folds=0)
    return Nuisances(study(traced), RMST(HORIZON), models)


@dataclass(frozen=True)
class Curve:
    """One survival curve for everyone, as its jump times and −log S after each."""

    times: Array
    totals: Array

    def cumulative_hazard(self, x: Array, times: Array) -> Array:
        """Return −log S(t), with a row for each patient and a column for each time."""
        return np.tile(step_values(self.times, self.totals, times), (len(x), 1))


class KaplanMeier:
    """A survival learner that ignores the covariates."""

    def fit(self, x: Array, time: Array, event: Array, seed: int = 0) -> Curve:
        """Fit the Kaplan-Meier curve."""
        curve = product_limit(time, event == 1)
        jumps = np.isin(curve.times, time[event == 1])
        survival = np.maximum(curve.survival[jumps], np.exp(-CERTAIN))  # −log 0 is infinite
        return Curve(curve.times[jumps], -np.log(survival))
