"""The IPCW weights and the residual K of one arm's fitted models, a block of patients at a time."""

import numpy as np

from itrlab import eif
from itrlab._support.arrays import Array, blocks
from itrlab.estimands import Estimand
from itrlab.nuisance.cox import CoxModel
from itrlab.nuisance.expectation import Expectation
from itrlab.nuisance.protocols import SurvivalModel, step_values

BLOCK = 256
MOST_JUMPS = 1000


def just_before(time: Array) -> Array:
    """Return t−, the nearest earlier time that a float can hold."""
    return np.nextafter(time, -np.inf)


def own_hazard(model: SurvivalModel, x: Array, time: Array) -> Array:
    """Return each patient's cumulative hazard just before their own time."""
    before = just_before(time)
    if isinstance(model, CoxModel):
        return model.risk(x) * step_values(model.times, model.baseline, before)
    hazard = np.empty(len(x))
    for rows in blocks(len(x), BLOCK):
        hazard[rows] = np.diag(model.cumulative_hazard(x[rows], before[rows]))
    return hazard


def residuals(
    outcome: tuple[Expectation, Array],
    censoring: tuple[SurvivalModel, Array],
    estimand: Estimand,
    time: Array,
    event: Array,
    s_c: Array,
    merge: bool = False,
) -> Array:
    """Return K for patients of one arm.

    `outcome` and `censoring` each pair a model with these patients' features for it. `s_c` is
    their floored S_C(Ũ−). `merge` joins steps of S_C with no event between them: they share a Q.
    """
    (expect, x), (model, x_c) = outcome, censoring
    ends, middles = merged_steps(model.times[model.times < estimand.horizon])
    if merge:
        last = np.diff(expect.jumps.searchsorted(middles, side="right"), append=-1) != 0
        ends, middles = ends[last], middles[last]
    y, complete = estimand.observed(time, event), estimand.is_complete(time, event)
    k = np.empty(len(time))
    order = np.argsort(time)  # early blocks then need only the early jumps
    for block in blocks(len(time), BLOCK):
        rows = order[block]
        lost = np.flatnonzero(~complete[rows])
        count = min(int(np.searchsorted(ends, time[rows[-1]])) + 1, len(ends))

        # One call gives μ, then Q at each step, then Q at the lost patients' own times.
        at = np.concatenate([[-np.inf], middles[:count], time[rows[lost]]])
        expected = expect.given_survival(x.take(rows, axis=0), at)
        k[rows] = eif.residual_from_curves(
            y[rows],
            complete[rows],
            np.minimum(time[rows], estimand.horizon),
            ends[:count],
            expected[:, : 1 + count],
            model.cumulative_hazard(x_c.take(rows, axis=0), ends[:count]),
            s_c[rows],
            expected_at_exit=expected[lost, 1 + count + np.arange(len(lost))],
        )
    return k


def merged_steps(jumps: Array) -> tuple[Array, Array]:
    """Merge neighbouring jumps when there are very many, so that time grows as the rows.

    Returns the last and the mean time of each step's jumps. K's sum still telescopes exactly.
    """
    if len(jumps) <= MOST_JUMPS:
        return jumps, jumps
    edges = np.linspace(0, len(jumps), MOST_JUMPS + 1).round().astype(int)
    return jumps[edges[1:] - 1], np.add.reduceat(jumps, edges[:-1]) / np.diff(edges)
