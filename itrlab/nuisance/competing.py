"""Q and μ when a second cause competes with the event, from one survival model for each cause."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from itrlab._support.arrays import Array
from itrlab.estimands import Estimand
from itrlab.identification import expected_outcome
from itrlab.nuisance.censoring import merged_steps
from itrlab.nuisance.cox import CoxModel
from itrlab.nuisance.expectation import Expectation, RiskGrid, expectation
from itrlab.nuisance.protocols import SurvivalModel, step_values


class TwoCauses(Expectation):
    """Q and μ under any two models of the cause-specific hazards."""

    def __init__(self, models: Sequence[SurvivalModel], estimand: Estimand) -> None:
        self.models, times = models, np.union1d(*(model.times for model in models))
        self.ends, self.jumps = merged_steps(times[times <= estimand.horizon])
        at = np.append(self.jumps, np.inf)
        self.y, self.y_competing = estimand(at), estimand(at, cause=2)
        self.block = 250_000 // len(self.y)

    def recursion(self, own: Array, competing: Array) -> Array:
        """Return Q from both hazards. An event is of each cause in proportion to its hazard."""
        total, y = own + competing, np.tile(self.y, (len(own), 1))
        y[:, :-1] += competing / np.maximum(total, 1e-300) * (self.y_competing - self.y)[:-1]
        return expected_outcome(total, y)

    def _after(self, x: Array, jumps_survived: Array) -> Array:
        hazards = [np.diff(m.cumulative_hazard(x, self.ends), prepend=0) for m in self.models]
        return self.recursion(*hazards)[:, jumps_survived]


class TwoCoxCauses(TwoCauses):
    """Under two Cox models Q is a smooth function of two risks, so a table over both serves all."""

    def __init__(self, models: Sequence[CoxModel], estimand: Estimand) -> None:
        super().__init__(models, estimand)
        self.risks, self.block = [model.risk for model in models], 4096
        baselines = [step_values(model.times, model.baseline, self.ends) for model in models]
        # Even when a jump is sure to be fatal, the ratio of the risks decides by which cause.
        self.grids = [RiskGrid(np.diff(baseline, prepend=0), fatal=1e20) for baseline in baselines]
        # Patients come near few of the pairs of risks. Only those get a row of the table.
        self.row_of = np.full([len(grid.points) for grid in self.grids], -1, np.int32)
        self.table = np.empty((0, len(self.y)))

    def _rows(self, pairs: Array) -> Array:
        """Return the table's row for each pair of grid points, computing any that it lacks."""
        rows = self.row_of.take(pairs)
        if rows.min() >= 0:
            return rows
        new = np.flatnonzero(np.bincount(pairs[rows < 0]))
        self.row_of.flat[new] = len(self.table) + np.arange(len(new))
        own, competing = np.unravel_index(new, self.row_of.shape)
        more = self.recursion(self.grids[0].hazards(own), self.grids[1].hazards(competing))
        self.table = np.vstack([self.table, more])
        return self.row_of.take(pairs)

    def _after(self, x: Array, jumps_survived: Array) -> Array:
        (own, own_weights), (other, other_weights) = (
            grid.locate(risk(x)) for grid, risk in zip(self.grids, self.risks, strict=True)
        )
        rows = self._rows(own[:, None] * self.row_of.shape[1] + other)
        if len(jumps_survived) == 1:
            values = self.table[:, jumps_survived[0]].copy().take(rows)
            return np.einsum("ijn,in,jn->n", values, own_weights, other_weights)[:, None]
        weights = own_weights[:, None] * other_weights
        starts = np.arange(0, rows.size + 1, rows.size // len(x))
        spread = csr_array((weights.T.ravel(), rows.T.ravel(), starts), (len(x), len(self.table)))
        return spread @ self.table.take(jumps_survived, axis=1)


def expectation_of_causes(models: Sequence[SurvivalModel], estimand: Estimand) -> Expectation:
    """Return the fastest way to compute Q and μ, from the event's model and any competing one."""
    if not any((model.times <= estimand.horizon).any() for model in models[1:]):
        return expectation(models[0], estimand)
    regressions = [model for model in models if isinstance(model, CoxModel)]
    if len(regressions) == len(models):
        return TwoCoxCauses(regressions, estimand)
    return TwoCauses(models, estimand)
