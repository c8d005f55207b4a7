"""Forests of extremely randomised scikit-learn trees, which install without a compiler.

The trees only decide who is a neighbour of whom. Curves and probabilities are then computed from
the neighbours. Each tree may also split on the linear predictor of a Cox or logistic regression,
because splits on single covariates follow a diagonal trend poorly.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from itrlab._support.arrays import Array, blocks, is_continuous
from itrlab.errors import require_count
from itrlab.nuisance.cox import Cox
from itrlab.nuisance.logistic import Logistic
from itrlab.nuisance.protocols import step_values

TIME_BINS = 60
FEWEST_BINS = 15  # before the horizon
EVENTS_PER_TERM = 20


def _index_terms(x: Array, events: int) -> Callable[[Array], Array]:
    """Return main effects, with the continuous covariates' squares if there are events to spare."""
    curved = [j for j, column in enumerate(x.T) if is_continuous(column)]
    if events < EVENTS_PER_TERM * (x.shape[1] + len(curved)):
        curved = []
    return lambda x: np.hstack([x, x[:, curved] ** 2])


def _intervals(event_times: Array) -> tuple[Array, Array]:
    """Group event times into intervals. Return the middle time and the last time of each."""
    distinct, counts = np.unique(event_times, return_counts=True)
    groups = np.array_split(np.arange(len(distinct)), min(TIME_BINS, len(distinct)))
    # A time that many share, such as the end of follow-up, must stay exactly where it is.
    shared = (counts > 1) & ((2 * TIME_BINS * counts > counts.sum()) | (distinct == distinct[-1]))
    alone = np.flatnonzero(shared)
    edges = np.unique([0, *(group[-1] + 1 for group in groups), *alone, *(alone + 1)])
    return distinct[(edges[:-1] + edges[1:]) // 2], distinct[edges[1:] - 1]


class _Neighbourhoods:
    """Trees grown on a numeric target, read as a sparse patients × leaves matrix."""

    def __init__(
        self,
        x: Array,
        target: Array,
        index: Callable[[Array], Array],
        trees: int,
        min_leaf: int,
        seed: int,
    ) -> None:
        from sklearn import config_context  # slow to import, and Cox models do without it
        from sklearn.tree import ExtraTreeRegressor

        require_count("trees", trees, 1)
        require_count("min_leaf", min_leaf, 1)
        self.index, self.centre, self.scale = index, x.mean(axis=0), x.std(axis=0)
        self.scale[self.scale == 0] = 1
        z, state = self._inputs(x), np.random.RandomState(seed % 2**32)
        with config_context(skip_parameter_validation=True):
            self.trees = [
                ExtraTreeRegressor(min_samples_leaf=min_leaf, random_state=state)
                .fit(z, target, check_input=False)
                .tree_
                for _ in range(trees)
            ]
        self.offsets = np.cumsum([0] + [tree.node_count for tree in self.trees])

    def _inputs(self, x: Array) -> Array:
        columns = [(x - self.centre) / self.scale, self.index(x)]
        return np.ascontiguousarray(np.column_stack(columns), dtype=np.float32)

    def membership(self, x: Array) -> csr_array:
        """Mark the leaf of each patient in each tree."""
        z = self._inputs(x)
        leaves = np.column_stack([tree.apply(z) for tree in self.trees]) + self.offsets[:-1]
        starts = len(self.trees) * np.arange(len(x) + 1)
        ones = np.ones(leaves.size, np.float32)
        return csr_array((ones, leaves.ravel(), starts), shape=(len(x), self.offsets[-1]))

    def leaf_means(self, x: Array, values: Array) -> Array:
        """Average the columns of `values` over the training patients of each leaf."""
        members = self.membership(x).T
        sizes = np.maximum(members @ np.ones(len(x), np.float32), 1)
        return (members @ values.astype(np.float32)) / sizes[:, None]


def _at_risk_table(time: Array, event: Array, cut: float = np.inf) -> tuple[Array, Array]:
    """Return the intervals' times, and flags of who has an event, and who is at risk, in each.

    The events up to `cut` and those after it are grouped separately.
    """
    seen = time[event == 1]
    parts = [_intervals(part) for part in (seen[seen <= cut], seen[seen > cut]) if len(part)]
    times, ends = np.hstack(parts)
    placed = np.where(event == 1, times[np.searchsorted(ends[:-1], time)], time)[:, None]
    return times, np.hstack([(placed == times) & (event[:, None] == 1), placed >= times])


@dataclass(frozen=True)
class SurvivalForestModel:
    """Each leaf's share of patients with an event, and at risk, in each interval of time."""

    neighbourhoods: _Neighbourhoods
    times: Array
    shares: Array
    training: tuple[Array, Array, Array] | None = None  # x, time and event

    def for_horizon(self, horizon: float) -> "SurvivalForestModel":
        """Count the same leaves on finer intervals, if too few lie before the horizon."""
        if self.training is None:
            return self
        x, time, event = self.training
        distinct = len(np.unique(time[(event == 1) & (time <= horizon)]))
        if (self.times <= horizon).sum() >= min(FEWEST_BINS, distinct):
            return self
        times, flags = _at_risk_table(time, event, horizon)
        return replace(self, times=times, shares=self.neighbourhoods.leaf_means(x, flags))

    def cumulative_hazard(self, x: Array, times: Array) -> Array:
        """Return −log of the Kaplan-Meier curve of each patient's neighbours."""
        hazard = np.empty((len(x), len(self.times)))
        for rows in blocks(len(x), 10_000):
            events, at_risk = np.hsplit(self.neighbourhoods.membership(x[rows]) @ self.shares, 2)
            hazard[rows] = -np.log1p(-np.minimum(events / np.maximum(at_risk, 1e-12), 0.9999))
        return step_values(self.times, np.cumsum(hazard, axis=1), times)


@dataclass(frozen=True)
class _Forest:
    trees: int = 50
    min_leaf: int | None = None


class SurvivalForest(_Forest):
    """A random survival forest: trees grown on log-rank scores, and curves from their leaves.

    Parameters
    ----------
    trees : int
        The number of trees.
    min_leaf : int, optional
        The fewest patients in a leaf. The default is √n / 4, and at least 5.
    """

    def fit(self, x: Array, time: Array, event: Array, seed: int = 0) -> SurvivalForestModel:
        """Grow the forest on a patients × features matrix."""
        pooled = Cox().fit(x[:, :0], time, event)
        score = event - step_values(pooled.times, pooled.baseline, time)
        terms = _index_terms(x, event.sum())
        cox = Cox().fit(terms(x), time, event)
        leaf = self.min_leaf or max(5, round(len(x) ** 0.5 / 4))
        forest = _Neighbourhoods(x, score, lambda x: cox.log_risk(terms(x)), self.trees, leaf, seed)

        times, flags = _at_risk_table(time, event)
        return SurvivalForestModel(forest, times, forest.leaf_means(x, flags), (x, time, event))


@dataclass(frozen=True)
class ProbabilityForestModel:
    """Each leaf's share of patients with label 1."""

    neighbourhoods: _Neighbourhoods
    shares: Array

    def probability(self, x: Array) -> Array:
        """Return the share of label 1 among each patient's neighbours."""
        total = self.neighbourhoods.membership(x) @ self.shares
        return total[:, 0].astype(float) / len(self.neighbourhoods.trees)


class ProbabilityForest(_Forest):
    """A probability forest. Its leaves are large, because its predictions become divisors.

    Parameters
    ----------
    trees : int
        The number of trees.
    min_leaf : int, optional
        The fewest patients in a leaf. The default is √n, and at least 10.
    """

    def fit(self, x: Array, label: Array, seed: int = 0) -> ProbabilityForestModel:
        """Grow the forest on a patients × features matrix."""
        terms = _index_terms(x, min(label.sum(), len(label) - label.sum()))
        logistic = Logistic().fit(terms(x), label)
        leaf = self.min_leaf or max(10, round(len(x) ** 0.5))
        forest = _Neighbourhoods(
            x, label.astype(float), lambda x: logistic.log_odds(terms(x)), self.trees, leaf, seed
        )
        return ProbabilityForestModel(forest, forest.leaf_means(x, label[:, None]))
