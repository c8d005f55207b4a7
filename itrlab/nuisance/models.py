"""The analyst's choice of nuisance models."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, require_choice, require_count, require_number
from itrlab.nuisance.adapters import as_probability_learner, as_survival_learner
from itrlab.nuisance.cox import Cox
from itrlab.nuisance.forest import ProbabilityForest, SurvivalForest
from itrlab.nuisance.logistic import Logistic
from itrlab.nuisance.protocols import ProbabilityLearner, SurvivalLearner


@dataclass(frozen=True, kw_only=True)
class Models:
    """Which nuisance models to fit, and on which features.

    A formula is a right-hand side such as ``"X1 + I(X2**2) + X1:X3 + exp(X3)"``. None means
    the main effect of every covariate, and ``"1"`` means no covariate at all.

    Parameters
    ----------
    outcome : formula, optional
        For the events. Each arm has its own fit, and so does each cause.
    outcome_treated : formula, optional
        For the events of every arm but the reference, where they differ.
    propensity : formula or float, optional
        For treatment. A number, such as 0.5, is the known probability in a randomised trial.
        With several arms, list the probability of each, as in 0.5, 0.25, 0.25.
    censoring : formula, optional
        For censoring. Each arm has its own fit.
    calibration : formula, optional
        The features whose means are balanced. With forests the default adds the square of
        each continuous covariate.
    sampling : formula, optional
        For the sampling score, which only IPSW uses.
    learner : {"cox", "forest"}
        Cox and logistic regressions, or forests.
    folds : int, optional
        Folds for cross-fitting; 0 or 1 turns it off. The default is none for Cox and logistic
        regressions, and 5 for any other learner.
    floor : float
        The least value allowed for the probabilities of treatment and of staying uncensored.
        0 turns it off.
    outcome_learner, censoring_learner : object, optional
        In place of `learner`: a lifelines regression fitter, a scikit-survival model, or a
        `SurvivalLearner`.
    propensity_learner : object, optional
        In place of `learner`: a scikit-learn classifier, or a `ProbabilityLearner`.
    """

    outcome: str | None = None
    outcome_treated: str | None = None
    propensity: str | float | Sequence[float] | None = None
    censoring: str | None = None
    calibration: str | None = None
    sampling: str | None = None
    learner: str = "cox"
    folds: int | None = None
    floor: float = 0.01
    outcome_learner: Any = None
    censoring_learner: Any = None
    propensity_learner: Any = None

    def __post_init__(self) -> None:
        require_choice("learner", self.learner, ("cox", "forest"))
        require_number("floor", self.floor, 0, 0.5)
        if self.folds is not None:
            require_count("folds", self.folds)
        if isinstance(self.propensity, str | None):
            return
        if np.ndim(self.propensity):  # a tuple can be part of a key
            object.__setattr__(self, "propensity", tuple(np.ravel(self.propensity).tolist()))
        if not all(isinstance(p, Real) and 0 < float(p) < 1 for p in np.ravel(self.propensity)):
            raise InputError(
                f"A known probability of treatment lies strictly between 0 and 1, and "
                f"{self.propensity!r} does not. Give such a number, a list, or a formula."
            )

    def known_chances(self, arms: int) -> Array:
        """Return the probability of each arm, where `propensity` gives it in numbers."""
        given = np.array(self.propensity, float)
        if given.ndim == 0 and arms == 2:
            return np.array([1 - given, given])
        chances = np.full(arms, given) if given.ndim == 0 else given
        if (
            len(chances) != arms or abs(chances.sum() - 1) > 0.005 * arms
        ):  # such as 0.33 three times
            raise InputError(
                f"The known probabilities of treatment, {self.propensity}, do not suit {arms} "
                "arms. Give one for each, in the order of --arms, so that they sum to 1. Or give "
                "the formula 1, which uses each arm's share of the source."
            )
        return chances / chances.sum()

    @property
    def flexible(self) -> bool:
        """Whether any learner is something other than Cox or logistic regression."""
        own = (self.outcome_learner, self.censoring_learner, self.propensity_learner)
        return self.learner == "forest" or any(learner is not None for learner in own)

    @property
    def fold_count(self) -> int:
        """The number of folds, where 1 means no cross-fitting."""
        return (5 if self.flexible else 1) if self.folds is None else max(self.folds, 1)

    def formula(self, process: str, arm: int) -> str | None:
        """Return the formula for one arm's "outcome", "competing" event or "censoring"."""
        if process == "censoring":
            return self.censoring
        return (self.outcome_treated or self.outcome) if arm else self.outcome

    def survival_learner(self, process: str) -> SurvivalLearner:
        """Return the learner for the "censoring", or else for either cause."""
        own = self.censoring_learner if process == "censoring" else self.outcome_learner
        if own is not None:
            return as_survival_learner(own)
        return SurvivalForest() if self.learner == "forest" else Cox()

    def treatment_learner(self) -> ProbabilityLearner:
        """Return the learner for the propensity score."""
        if self.propensity_learner is not None:
            return as_probability_learner(self.propensity_learner)
        return ProbabilityForest() if self.learner == "forest" else Logistic()
