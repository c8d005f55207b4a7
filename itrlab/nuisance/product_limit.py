"""The product-limit estimator: Kaplan-Meier's survival, and Aalen-Johansen's incidences."""

from typing import NamedTuple

import numpy as np

from itrlab._support.arrays import Array


class ProductLimit(NamedTuple):
    """A sample's curves at each of its distinct `times`.

    `survival` is the share free of any event just after each. `incidence` has a row for each cause.
    """

    times: Array
    at_risk: Array
    survival: Array
    incidence: Array

    def survival_at(self, time: float) -> float:
        """Return the share still free of any event just after a time."""
        return float(np.append(1, self.survival)[self.times.searchsorted(time, side="right")])


def product_limit(time: Array, event: Array) -> ProductLimit:
    """Estimate the curves. `event` is 0 for censoring, and otherwise the cause: 1 or 2."""
    times, place = np.unique(time, return_inverse=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), times)
    hazards = np.array([np.bincount(place, event == cause) for cause in (1, 2)]) / at_risk
    survival = np.cumprod(1 - hazards.sum(axis=0))
    before = np.append(1, survival)[:-1]
    return ProductLimit(times, at_risk, survival, np.cumsum(before * hazards, axis=1))


def aalen_johansen(time: Array, event: Array) -> tuple[Array, Array]:
    """Return the distinct times, and each cause's cumulative incidence at them, in a row each."""
    curves = product_limit(time, event)
    return curves.times, curves.incidence
