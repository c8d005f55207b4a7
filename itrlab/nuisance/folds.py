"""Folds of both samples, for cross-fitting and for the honest value."""

from dataclasses import dataclass

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.study import Study


@dataclass(frozen=True)
class Folds:
    """The fold of each source row and of each target row. One fold means no splitting."""

    source: Array
    target: Array
    count: int

    @classmethod
    def draw(cls, study: Study, count: int, seed: int, by_event: bool = True) -> "Folds":
        """Deal rows into folds of equal size, the source's stratified by arm and perhaps event."""
        if count == 1:
            return cls(np.zeros(study.n, int), np.zeros(study.m, int), 1)
        require_rows("folds", count, study)
        rng = np.random.default_rng(seed)
        strata = 3 * study.arm_ranks[study.treatment] + by_event * study.event
        source = np.empty(study.n, int)
        source[np.lexsort((rng.random(study.n), strata))] = np.arange(study.n) % count
        return cls(source, rng.permutation(study.m) % count, count)

    def training(self, fold: int) -> Array:
        """Flag the source rows that the models for this fold may learn from."""
        return (self.source != fold) | (self.count == 1)

    def take(self, source_rows: Array, target_rows: Array) -> "Folds":
        """Follow a resample, so that copies of one patient stay in one fold."""
        return Folds(self.source[source_rows], self.target[target_rows], self.count)


def require_rows(option: str, count: int, study: Study) -> None:
    """Refuse more folds than leave each with two source patients from each arm."""
    smaller = int(np.bincount(study.treatment, minlength=len(study.arms)).min())
    if count > smaller // 2:
        remedy = f"Use at most {smaller // 2}." if smaller >= 4 else "Turn the splitting off."
        raise InputError(
            f"{option}={count} is more folds than the data can bear: each needs two patients from "
            f"each arm, and the smallest arm has {smaller}. {remedy}"
        )
