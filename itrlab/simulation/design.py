"""A simulation design: a population in which the truth is known. All its data are synthetic."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from itrlab._support.arrays import Array
from itrlab.errors import require_count
from itrlab.nuisance import Models
from itrlab.study import Study

OfPatients = Callable[[pd.DataFrame], Array | pd.Series | float]
OfPatientsAndArm = Callable[[pd.DataFrame, int], Array | pd.Series | float]


def independent_normals(z: Array) -> pd.DataFrame:
    """Name the columns X1, X2, ..., and clip them at ±4."""
    return pd.DataFrame(z.clip(-4, 4), columns=[f"X{j + 1}" for j in range(z.shape[1])])


@dataclass(frozen=True, kw_only=True)
class Design:
    """A target population, and the way that a trial is drawn from it.

    Each function takes a data frame of covariates, and returns a number for each patient.

    Parameters
    ----------
    log_hazard : callable
        ``log_hazard(x, arm)``. The hazard at time t is exp(growth · t + log_hazard).
    sampling : callable
        ``sampling(x)``, the probability of entering the source.
    horizon : float
        The default horizon of the estimand.
    dimension : int
        The number of independent standard normals behind each patient.
    covariates : callable
        Turns a patients × dimension matrix of those normals into covariates.
    propensity : callable
        ``propensity(x)``, the probability of treatment in the source.
    log_censoring : callable, optional
        Like `log_hazard`, for censoring.
    growth : float
        0 gives constant hazards.
    follow_up : float
        The time at which everyone left is censored.
    whole_days : bool
        Round event times up to whole numbers, which makes ties.
    population, target_size : int
        The number of candidates for the source, and the size of the target sample.
    right, wrong : Models
        Working models that are correct here, and ones that are not.
    name : str
        Recorded with stored runs.
    """

    log_hazard: OfPatientsAndArm
    sampling: OfPatients
    horizon: float
    dimension: int = 2
    covariates: Callable[[Array], pd.DataFrame] = independent_normals
    propensity: OfPatients = lambda x: 0.5
    log_censoring: OfPatientsAndArm | None = None
    growth: float = 0.0
    follow_up: float = np.inf
    whole_days: bool = False
    population: int = 50_000
    target_size: int = 2_000
    right: Models = field(default_factory=Models)
    wrong: Models = Models(
        outcome="1", propensity="1", censoring="1", calibration="1", sampling="1"
    )
    name: str = "custom"

    def __post_init__(self) -> None:
        require_count("population", self.population, 1)
        require_count("target_size", self.target_size, 1)

    def draw_frames(self, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Draw a synthetic source, with `treatment`, `time` and `event`, and a target."""
        rng = np.random.default_rng(seed)
        candidates = self.covariates(rng.standard_normal((self.population, self.dimension)))
        chosen = rng.random(self.population) < np.asarray(self.sampling(candidates))
        source = self.observe(candidates[chosen].reset_index(drop=True), rng)
        return source, self.covariates(rng.standard_normal((self.target_size, self.dimension)))

    def draw(self, seed: int = 0) -> Study:
        """Draw a synthetic study."""
        source, target = self.draw_frames(seed)
        columns = {name: name for name in ("time", "event", "treatment")}
        return Study(source, target, covariates=list(target.columns), **columns)

    def assign(self, x: pd.DataFrame, rng: np.random.Generator) -> Array:
        """Flag the patients who are treated."""
        return rng.random(len(x)) < np.asarray(self.propensity(x))

    def observe(self, x: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
        """Treat these patients, and follow them until their event or their censoring."""
        treated = self.assign(x, rng)

        def times(log_hazard: OfPatientsAndArm) -> Array:
            risk = np.exp(np.where(treated, log_hazard(x, 1), log_hazard(x, 0)))
            return self.time_at(rng.exponential(size=len(x)) / risk)

        event, end = times(self.log_hazard), np.full(len(x), self.follow_up)
        if self.whole_days:
            event = np.ceil(event)
        if self.log_censoring is not None:
            end = np.minimum(end, times(self.log_censoring))
        return x.assign(
            treatment=treated.astype(int),
            time=np.minimum(event, end),
            event=(event <= end).astype(int),
        )

    def baseline(self, time: Array | float) -> Array:
        """Return the cumulative hazard of a patient whose log hazard is 0."""
        return np.expm1(self.growth * time) / self.growth if self.growth else np.asarray(time)

    def time_at(self, hazard: Array) -> Array:
        """Invert `baseline`. A fading hazard may never get there, and the time is infinite."""
        if not self.growth:
            return hazard
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(self.growth * hazard, -1)) / self.growth

    def survival(self, x: pd.DataFrame, arm: int, times: Array) -> Array:
        """Return the true survival curve of each patient under one arm."""
        risk = np.exp(np.broadcast_to(self.log_hazard(x, arm), len(x)))
        times = np.floor(times) if self.whole_days else np.asarray(times)
        return np.exp(-np.outer(risk, self.baseline(times)))

    def points(self, power: int) -> pd.DataFrame:
        """Return 2**power Sobol points, which stand for the whole target population."""
        from scipy.stats import qmc

        uniform = qmc.Sobol(self.dimension, seed=0).random_base2(power)
        return self.covariates(ndtri(uniform + 2.0**-31))

    def censoring_rate(self) -> float:
        """Return the expected share of source patients who are censored."""
        x = self.points(14)
        everyone, rate = np.ones(len(x)), np.zeros(len(x))
        for arm, chance in enumerate([1 - self.propensity(x), self.propensity(x)]):
            event = np.exp(self.log_hazard(x, arm))
            total = event + (np.exp(self.log_censoring(x, arm)) if self.log_censoring else 0)
            rate += chance * (1 + event / total * np.expm1(-total * self.baseline(self.follow_up)))
        return float(np.average(rate, weights=everyone * self.sampling(x)))

    def fingerprint(self) -> str:
        """Summarise what the functions do, so that a changed design is noticed."""
        x = self.covariates(np.random.default_rng(0).standard_normal((40, self.dimension)) * 1.5)
        hazards = [f(x, a) for f in (self.log_hazard, self.log_censoring) if f for a in (0, 1)]
        parts = [x, self.sampling(x), self.propensity(x), *hazards, self.growth, self.follow_up]
        parts.append(int(self.whole_days))
        text = " ".join(f"{v:.5g}" for part in parts for v in np.ravel(part))
        return hashlib.sha256(f"{list(x.columns)} {text}".encode()).hexdigest()[:16]
