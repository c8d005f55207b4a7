"""From survival curves to the expected outcomes Q(u) = E[y(T) | T > u, x] and μ = E[y(T) | x]."""

import numpy as np

from itrlab._support.arrays import Array, blocks
from itrlab.estimands import Estimand
from itrlab.identification import CERTAIN, expected_outcome
from itrlab.nuisance.cox import CoxModel
from itrlab.nuisance.protocols import SurvivalModel, for_horizon

SPACING = 0.2  # between tabulated log risks: interpolation errs by under 1e-5 of y's range
POINTS = 6
_LAGRANGE = np.linalg.inv(np.vander(np.arange(POINTS) - 2.5, increasing=True)).T
_AROUND = np.arange(POINTS)[:, None]


class Expectation:
    """Q and μ under any survival model."""

    def __init__(self, model: SurvivalModel, estimand: Estimand) -> None:
        self.model = model
        self.jumps = model.times[model.times <= estimand.horizon]
        self.y = estimand(np.append(self.jumps, np.inf))
        self.block = 1_000_000 // len(self.y)

    def mean(self, x: Array) -> Array:
        """Return μ for each patient."""
        mu = np.empty(len(x))
        for rows in blocks(len(x), self.block):
            mu[rows] = self._after(x[rows], np.array([0]))[:, 0]
        return mu

    def given_survival(self, x: Array, times: Array) -> Array:
        """Return Q, with a row for each patient and a column for each time."""
        return self._after(x, self.jumps.searchsorted(times, side="right"))

    def _after(self, x: Array, jumps_survived: Array) -> Array:
        hazard = np.diff(self.model.cumulative_hazard(x, self.jumps), axis=1, prepend=0)
        return expected_outcome(hazard, self.y)[:, jumps_survived]


class RiskGrid:
    """Hazard ratios at which to tabulate a Cox model, and how to interpolate between them."""

    def __init__(self, hazard: Array, fatal: float = CERTAIN) -> None:
        self.hazard, self.total = hazard, hazard.sum() or 1.0
        # The grid is even in log(1 + total hazard), and ends where every jump is fatal.
        least = hazard[hazard > 0].min(initial=self.total)
        top = np.log1p(fatal * self.total / least)
        self.points = SPACING * np.arange(top / SPACING + POINTS)

    def hazards(self, points: Array | slice) -> Array:
        """Return the hazard of each jump, with a row for each of these grid points."""
        return np.expm1(self.points[points])[:, None] / self.total * self.hazard

    def locate(self, risk: Array) -> tuple[Array, Array]:
        """Return the grid points around each patient, and the points' weights."""
        size = len(self.points)
        position = np.minimum(np.log1p(risk * self.total) / SPACING, size - 1)
        first = np.minimum(np.maximum(position.astype(int) - 2, 0), size - POINTS)
        powers = np.empty((POINTS, len(risk)))
        powers[0], powers[1] = 1, position - first - 2.5
        for degree in range(2, POINTS):
            np.multiply(powers[degree - 1], powers[1], out=powers[degree])
        return first + _AROUND, _LAGRANGE @ powers


class CoxExpectation(Expectation):
    """Under a Cox model Q is a smooth function of one number, the risk, so a table serves all."""

    def __init__(self, model: CoxModel, estimand: Estimand) -> None:
        super().__init__(model, estimand)
        self.risk, self.block = model.risk, 4096
        self.grid = RiskGrid(np.diff(model.baseline[: len(self.jumps)], prepend=0))
        self.table = np.empty((len(self.y), 0))  # a row for each number of jumps survived

    def _extend(self, size: int) -> None:
        """Fill the table only as far as patients need it. Few come near the end of the grid."""
        if size > self.table.shape[1]:
            more = expected_outcome(self.grid.hazards(slice(self.table.shape[1], size)), self.y)
            self.table = np.vstack([self.table.T, more]).T

    def _after(self, x: Array, jumps_survived: Array) -> Array:
        points, weights = self.grid.locate(self.risk(x))
        low, high = points[0].min(), points[-1].max() + 1
        self._extend(high)
        if len(jumps_survived) == 1:
            values = self.table[jumps_survived[0]].copy().take(points)
            return np.einsum("ij,ij->j", weights, values)[:, None]
        spread = np.zeros((len(x), high - low))
        spread[np.arange(len(x)), points - low] = weights
        return spread @ self.table[jumps_survived, low:high].T


def expectation(model: SurvivalModel, estimand: Estimand) -> Expectation:
    """Return the fastest way to compute Q and μ under this model."""
    if isinstance(model, CoxModel):
        return CoxExpectation(model, estimand)
    return Expectation(for_horizon(model, estimand.horizon), estimand)
