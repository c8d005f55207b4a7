"""What the library asks of a learner. `fit` returns a new model, and leaves the learner alone."""

from typing import Protocol

import numpy as np

from itrlab._support.arrays import Array


class SurvivalModel(Protocol):
    """Fitted survival curves, as step functions that stay flat after their last jump.

    A model that rounds time to a grid may also have a method ``for_horizon(horizon)``, which
    returns the same fit on a grid that is fine enough before that horizon.
    """

    @property
    def times(self) -> Array:
        """The increasing times at which a curve may jump."""

    def cumulative_hazard(self, x: Array, times: Array) -> Array:
        """Return −log P(T > t | x), with a row for each patient and a column for each time."""


class SurvivalLearner(Protocol):
    """A way to fit the events, or the censoring, of one arm."""

    def fit(self, x: Array, time: Array, event: Array, seed: int = 0) -> SurvivalModel:
        """Fit a model to a patients × features matrix. There is at least one event."""


class ProbabilityModel(Protocol):
    """A fitted model for a label that is 0 or 1."""

    def probability(self, x: Array) -> Array:
        """Return the probability of label 1 for each patient."""


class ProbabilityLearner(Protocol):
    """A way to fit the propensity score."""

    def fit(self, x: Array, label: Array, seed: int = 0) -> ProbabilityModel:
        """Fit a model to a patients × features matrix."""


def for_horizon(model: SurvivalModel, horizon: float) -> SurvivalModel:
    """Return the model with enough steps before the horizon. Nothing is fitted again."""
    return model.for_horizon(horizon) if hasattr(model, "for_horizon") else model


def step_values(jumps: Array, values: Array, times: Array) -> Array:
    """Read step functions that start at 0, and are right-continuous, along the last axis."""
    padded = np.concatenate([np.zeros((*values.shape[:-1], 1)), values], axis=-1)
    return padded.take(jumps.searchsorted(times, side="right"), axis=-1)
