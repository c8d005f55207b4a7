"""Cross-validation: learning on some folds, and judging on the patients who were held out.

Imputation needs care. Imputing without arm and outcome would bring confounding back, and imputing
with them would show a held-out patient's outcome to whatever decides for that patient. So there
are two completions: a blind one for decisions, and one with outcomes for learning and judging.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from itrlab._support.arrays import Array
from itrlab.estimands import Estimand
from itrlab.nuisance import Models, Nuisances
from itrlab.nuisance.folds import Folds
from itrlab.nuisance.imputation import impute_again
from itrlab.study import Study


@dataclass(frozen=True)
class CrossValidation:
    """One random split of both samples into folds.

    `blind` is cross-fitted in those folds. `missing` flags the source's covariates that it has
    imputed, without outcomes.
    """

    blind: Nuisances
    missing: Array | None = None

    @classmethod
    def draw(
        cls,
        study: Study,
        estimand: Estimand,
        models: Models | None,
        folds: int,
        seed: int,
        missing: Array | None,
    ) -> Self:
        """Split a completed study. Not even the split reads an outcome."""
        split = Folds.draw(study, folds, seed, by_event=False)
        return cls(Nuisances(study, estimand, models, seed, split), missing)

    @property
    def folds(self) -> Folds:
        """The split."""
        return self.blind.folds

    def rows(self, fold: int) -> Array:
        """Flag one fold's rows, in the source and then the target."""
        return np.append(self.folds.source, self.folds.target) == fold

    def held_out(self, seed: int) -> Nuisances:
        """Return the fit that judges, in which no model has seen the patient it predicts for."""
        return self._seeing_outcomes(self.blind, slice(None), seed)

    def training(self, fold: int, target_rows: Array, seed: int, imputation_seed: int) -> Nuisances:
        """Return a fit in which no model, and no imputation, has seen this fold's outcomes."""
        rest = self.blind.without(self.folds, fold, target_rows, seed)
        return self._seeing_outcomes(rest, self.folds.source != fold, imputation_seed)

    def _seeing_outcomes(self, fit: Nuisances, rows: Array | slice, seed: int) -> Nuisances:
        """Start again, with these source rows imputed from their own outcomes."""
        if self.missing is None or not self.missing.any():
            return fit
        study = impute_again(fit.study, self.missing[rows], seed)
        return Nuisances(study, fit.estimand, fit.models, fit.seed, fit.folds)
