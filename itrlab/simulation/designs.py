"""The designs that the book uses: the paper's, and two of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_choice, require_count, require_number
from itrlab.nuisance import Models
from itrlab.simulation.design import Design, OfPatients, independent_normals

_EXPONENTIALS = "exp(X1) + exp(X2) + exp(X3)"


def paper_design(
    population: int = 200_000,
    target_size: int | None = None,
    shift: float = 1.0,
    censoring: float = 0.04,
    censoring_rate: float | None = None,
) -> Design:
    """Return the design of the paper's Section 5.

    Parameters
    ----------
    population : int
        N. About 1.6% of it enters the source.
    target_size : int, optional
        m. The default is 4% of the population.
    shift : float
        Multiplies the slopes of the sampling score: 0 is no shift. The source keeps its size.
    censoring : float
        The factor in the censoring hazards. The paper uses 0.04, and 0.2 with forests.
    censoring_rate : float, optional
        In place of `censoring`, the share of the source to censor.

    Returns
    -------
    Design
        Its right and wrong models are the paper's, with no floor.
    """

    def covariates(z: Array) -> pd.DataFrame:
        return independent_normals(z @ np.array([[1, 0, 0.2], [0, 1, 0], [0, 0, 0.96**0.5]]))

    def log_hazard(x: pd.DataFrame, arm: int) -> pd.Series:
        if arm == 0:
            return -2.5 - 1.5 * x.X1 - x.X2 - 0.7 * x.X3
        return -1 - x.X1 - 0.9 * x.X2 - x.X3 - 2 * x.X2**2 + x.X1 * x.X3

    def log_censoring(x: pd.DataFrame, arm: int) -> pd.Series:
        if arm == 0:
            return np.log(censoring) - 1.6 + 0.8 * x.X1 - 1.1 * x.X2 - 0.7 * x.X3
        return np.log(censoring) - 1.8 - 0.8 * x.X1 - 1.7 * x.X2 - 1.4 * x.X3

    require_number("censoring", censoring)
    require_number("shift", shift, -3, 3)
    intercept = -4.5 + 0.37 * (1 - shift**2)  # 0.37 is half the variance of the index
    design = Design(
        name="paper",
        dimension=3,
        covariates=covariates,
        sampling=lambda x: expit(intercept - shift * (0.5 * x.X1 + 0.5 * x.X2 + 0.4 * x.X3)),
        propensity=lambda x: expit(0.5 + 0.8 * x.X1 - 0.5 * x.X2),
        log_hazard=log_hazard,
        log_censoring=log_censoring if censoring else None,
        growth=1,
        horizon=4,
        population=population,
        target_size=population // 25 if target_size is None else target_size,
        right=Models(
            outcome_treated="X1 + X2 + X3 + I(X2**2) + X1:X3", propensity="X1 + X2", floor=0
        ),
        wrong=Models(
            outcome=_EXPONENTIALS,
            propensity="exp(X3)",
            censoring=_EXPONENTIALS,
            calibration="X1",
            sampling="X1",
        ),
    )
    return design if censoring_rate is None else with_censoring_rate(design, censoring_rate)


def reversal_design(
    population: int = 100_000, target_size: int | None = None, shift: float = 1.0
) -> Design:
    """Return a design in which the source's best linear rule is a poor one for the target.

    X1 is severity and X2 a marker. A high marker calls for treatment in severe patients, and
    against it in mild ones. The source is mostly mild, and the target is not.

    Parameters
    ----------
    population, target_size, shift
        As in `paper_design`. About 3% of the population enters the source.

    Returns
    -------
    Design
        A randomised trial with two covariates, and a horizon of 5.
    """
    return _two_covariates(
        "reversal", lambda x: -0.9 * x.X2 * (x.X1 + 0.5), population, target_size, shift
    )


def linear_design(
    population: int = 100_000, target_size: int | None = None, shift: float = 1.0
) -> Design:
    """Return a design whose best rule of all is linear: treat if X2 + 0.5 X1 ≥ 0.

    Parameters
    ----------
    population, target_size, shift
        As in `reversal_design`.

    Returns
    -------
    Design
        A randomised trial with two covariates, and a horizon of 5.
    """
    return _two_covariates(
        "linear", lambda x: -0.8 * (x.X2 + 0.5 * x.X1), population, target_size, shift
    )


def _two_covariates(
    name: str, log_ratio: OfPatients, population: int, target_size: int | None, shift: float
) -> Design:
    require_number("shift", shift, -3, 3)
    return Design(
        name=name,
        sampling=lambda x: np.minimum(0.03 * np.exp(-shift * x.X1 - shift**2 / 2), 1),
        log_hazard=lambda x, arm: -1.4 + 0.4 * x.X1 + arm * log_ratio(x),
        log_censoring=lambda x, arm: -2.5 + 0.3 * x.X2,
        horizon=5,
        follow_up=8,
        population=population,
        target_size=population // 25 if target_size is None else target_size,
        right=Models(outcome="X1 * X2" if name == "reversal" else None),
        wrong=Models(outcome="X2", propensity="1", censoring="1", calibration="X2", sampling="X2"),
    )


def with_censoring_rate(design: Design, rate: float) -> Design:
    """Scale a design's censoring hazards so that this share of the source is censored."""
    require_number("censoring_rate", rate, 0, 0.9)
    original, uncensored = design.log_censoring, replace(design, log_censoring=None)
    least = uncensored.censoring_rate()
    if abs(rate - least) < 1e-4:
        return uncensored
    if original is None or rate < least:
        raise InputError(
            f"The end of follow-up alone censors {least:.1%} in this design. Ask for a higher "
            "censoring_rate, from a design that has a censoring hazard."
        )

    def scaled(log_factor: float) -> Design:
        return replace(design, log_censoring=lambda x, arm: original(x, arm) + log_factor)

    return scaled(brentq(lambda f: scaled(f).censoring_rate() - rate, -40, 20))


DESIGNS: dict[str, Callable[..., Design]] = {
    "paper": paper_design,
    "reversal": reversal_design,
    "linear": linear_design,
}


def named_design(
    name: str,
    population: int,
    target_size: int | None = None,
    shift: float = 1.0,
    censoring_rate: float | None = None,
) -> Design:
    """Return the design that notebooks call "paper", "reversal" or "linear"."""
    require_choice("design", name, DESIGNS)
    require_count("population", population, 1)
    design = DESIGNS[name](population, target_size, shift)
    return design if censoring_rate is None else with_censoring_rate(design, censoring_rate)
