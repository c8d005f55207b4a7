"""A simulation design: a population in which the truth is known. All its data are synthetic."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_count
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
        ``log_hazard(x, arm)``. The event's hazard at time t is exp(growth · t + log_hazard).
    sampling : callable
        ``sampling(x)``, the probability of entering the source.
    horizon : float
        The default horizon of the estimand.
    dimension : int
        The number of independent standard normals behind each patient.
    covariates : callable
        Turns a patients × dimension matrix of those normals into covariates.
    propensity : callable
        ``propensity(x)``, the probability of treatment in the source. With several arms it gives
        a list with each arm's, and a single number, such as the default, makes them all equal.
    log_censoring : callable, optional
        Like `log_hazard`, for censoring.
    log_competing : callable, optional
        Like `log_hazard`, for a competing event. It is coded 2.
    arms : int
        The number of arms, which are numbered from 0.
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
    propensity: Callable[[pd.DataFrame], Any] = lambda x: 0.5
    log_censoring: OfPatientsAndArm | None = None
    log_competing: OfPatientsAndArm | None = None
    arms: int = 2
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
        require_count("arms", self.arms, 2)

    def draw_frames(self, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Draw a synthetic source, with `treatment`, `time` and `event`, and a target."""
        rng = np.random.default_rng(seed)
        candidates = self.covariates(rng.standard_normal((self.population, self.dimension)))
        chosen = rng.random(self.population) < np.asarray(self.sampling(candidates))
        source = self.observe(candidates[chosen].reset_index(drop=True), rng)
        return source, self.covariates(rng.standard_normal((self.target_size, self.dimension)))

    def draw(self, seed: int = 0) -> Study:
        """Draw a synthetic study."""
        return self.study(*self.draw_frames(seed))

    def study(self, source: pd.DataFrame, target: pd.DataFrame, **options: Any) -> Study:
        """Validate two drawn tables. The options are those of `Study`."""
        known: dict[str, Any] = {name: name for name in ("time", "event", "treatment")}
        if self.arms > 2:
            known["arms"] = range(self.arms)
        if self.log_competing is not None:
            known |= {"event_value": 1, "competing_value": 2}
        known["covariates"] = list(target.columns)
        return Study(source, target, **known | options)

    def chances(self, x: pd.DataFrame) -> Array:
        """Return each patient's probability of each arm, with a column for each arm."""
        given = self.propensity(x)
        if self.arms > 2 and np.isscalar(given):
            given = [1 / self.arms] * self.arms
        elif not isinstance(given, list | tuple):
            given = list(given.T) if np.ndim(given) == 2 else [1 - given, given]
        chances = np.column_stack([np.broadcast_to(own, len(x)) for own in given])
        if chances.shape[1] != self.arms or not np.allclose(chances.sum(axis=1), 1):
            raise InputError(f"propensity must give a list of {self.arms} chances that sum to 1.")
        return chances

    def by_arm(self, log_hazard: OfPatientsAndArm | None, x: pd.DataFrame) -> Array:
        """Evaluate a log hazard, with a column for each arm. One that is absent is −∞."""
        columns = [log_hazard(x, arm) if log_hazard else -np.inf for arm in range(self.arms)]
        return np.column_stack([np.broadcast_to(column, len(x)) for column in columns])

    def log_any_event(self, x: pd.DataFrame) -> tuple[Array, Array]:
        """Return the log hazard of either event, and the chance that it is the competing one."""
        own, competing = (self.by_arm(f, x) for f in (self.log_hazard, self.log_competing))
        if self.log_competing is None:
            return own, np.zeros_like(own)
        return np.logaddexp(own, competing), expit(competing - own)

    def assign(self, x: pd.DataFrame, rng: np.random.Generator) -> Array:
        """Draw each patient's arm."""
        this_or_later = self.chances(x)[:, :0:-1].cumsum(axis=1)
        return (rng.random((len(x), 1)) < this_or_later).sum(axis=1)

    def observe(self, x: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
        """Treat these patients, and follow them until their first event or their censoring."""
        arm = self.assign(x, rng).astype(int)
        log_risk, competes = (both[np.arange(len(x)), arm] for both in self.log_any_event(x))

        def times(log_risk: Array) -> Array:
            return self.time_at(rng.exponential(size=len(x)) / np.exp(log_risk))

        event, end, cause = times(log_risk), np.full(len(x), self.follow_up), np.ones(len(x), int)
        if self.whole_days:
            event = np.ceil(event)
        if self.log_censoring is not None:
            end = np.minimum(end, times(self.by_arm(self.log_censoring, x)[np.arange(len(x)), arm]))
        if self.log_competing is not None:
            cause += rng.random(len(x)) < competes
        return x.assign(treatment=arm, time=np.minimum(event, end), event=(event <= end) * cause)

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
        """Return the true survival curve of each patient under one arm: free of any event."""
        risk = np.exp(self.log_any_event(x)[0][:, arm])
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
        event = np.exp(self.log_any_event(x)[0])
        total = event + np.exp(self.by_arm(self.log_censoring, x))
        lost = 1 + event / total * np.expm1(-total * self.baseline(self.follow_up))
        weights = np.ones(len(x)) * self.sampling(x)
        return float(np.average((self.chances(x) * lost).sum(axis=1), weights=weights))

    def fingerprint(self) -> str:
        """Summarise what the functions do, so that a changed design is noticed."""
        x = self.covariates(np.random.default_rng(0).standard_normal((40, self.dimension)) * 1.5)
        hazards = [
            f(x, a) for f in (self.log_hazard, self.log_censoring) if f for a in range(self.arms)
        ]
        given = self.propensity(x)
        given = self.chances(x) if self.arms > 2 or isinstance(given, list | tuple) else given
        parts: list[Any] = [x, self.sampling(x), given, *hazards, self.growth, self.follow_up]
        parts.append(int(self.whole_days))
        parts += [self.by_arm(self.log_competing, x)] if self.log_competing else []
        text = " ".join(f"{v:.5g}" for part in parts for v in np.ravel(part))
        return hashlib.sha256(f"{list(x.columns)} {text}".encode()).hexdigest()[:16]
