"""The fitted nuisance quantities of one study, each computed when an estimator first asks."""

import copy
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from typing import Any, NamedTuple

import numpy as np

from itrlab._support.arrays import Array, child_seed, varies
from itrlab.calibration import entropy_balance
from itrlab.errors import FitError, InputError, listing
from itrlab.estimands import Estimand
from itrlab.identification import ipcw
from itrlab.inputs.formulas import Features
from itrlab.nuisance import censoring
from itrlab.nuisance.competing import expectation_of_causes
from itrlab.nuisance.cox import Cox, CoxModel
from itrlab.nuisance.expectation import Expectation
from itrlab.nuisance.folds import Folds
from itrlab.nuisance.logistic import Logistic
from itrlab.nuisance.models import Models
from itrlab.nuisance.propensity import arm_chances
from itrlab.nuisance.protocols import SurvivalLearner, SurvivalModel, for_horizon
from itrlab.study import Study

# The choices behind each stored quantity. It is computed again only if one of them changes.
_OUTCOME = ["outcome", "outcome_treated", "learner", "outcome_learner"]
_CENSORING = ["censoring", "learner", "censoring_learner"]
DEPENDS_ON = {
    "q": ["calibration", "learner"],
    "odds": ["sampling"],
    "chances": ["propensity", "learner", "propensity_learner"],
    "outcome model": _OUTCOME,
    "competing model": _OUTCOME,
    "expectation": [*_OUTCOME, "estimand"],
    "mu": [*_OUTCOME, "estimand"],
    "censoring model": _CENSORING,
    "uncensored": [*_CENSORING, "estimand"],
    "k": [*_OUTCOME, *_CENSORING, "floor", "estimand"],
}


class _Key(NamedTuple):
    """A quantity's name, the choices behind it, and for a model, its fold and its arm."""

    quantity: str
    choices: tuple[Any, ...]
    fold: int | None = None
    arm: int | None = None


def _stored(compute: Callable[["Nuisances"], Array]) -> Callable[["Nuisances"], Array]:
    """Compute a quantity only once for each set of the choices in `DEPENDS_ON`."""

    @wraps(compute)
    def look_up(fit: "Nuisances") -> Array:
        key = fit._key(compute.__name__)
        if key not in fit._cache:
            fit._cache[key] = compute(fit)
        return fit._cache[key]

    return look_up


class Nuisances:
    """The quantities that the estimators are built from, named as in the paper.

    Parameters
    ----------
    study : Study
        The data.
    estimand : Estimand
        The outcome y(T).
    models : Models, optional
        Formulas, learners, folds and floor.
    seed : int
        Seeds the folds and the learners.
    folds : Folds, optional
        A given split, in place of a random one.

    Attributes
    ----------
    notes : list of str
        What the fits so far had to work around.
    """

    def __init__(
        self,
        study: Study,
        estimand: Estimand,
        models: Models | None = None,
        seed: int = 0,
        folds: Folds | None = None,
    ) -> None:
        self.study, self.estimand, self.seed = study, estimand, seed
        self.models = models or Models()
        self.folds = folds or Folds.draw(study, self.models.fold_count, child_seed(seed, 0))
        self.notes: list[str] = []
        self._cache: dict[_Key, Any] = {}
        self._whole_data: dict[_Key, Any] = {}  # in a resample, the fits that Cox starts from
        # A resample repeats patients. Each row names the one copy that is computed for them all.
        self._stand_in = np.arange(len(study.x))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_stand_in" not in state:  # the first release pickled it, with other keys: fit again
            inputs = [state[name] for name in ("study", "estimand", "models", "seed", "folds")]
            state = vars(Nuisances(*inputs)) | {"notes": state["notes"]}
        vars(self).update(state)

    @property
    def pi(self) -> Array:
        """The floored probability of each arm, of shape (n, arms)."""
        return np.maximum(self.chances, max(self.models.floor, 1e-100))

    @property
    def propensity(self) -> Array:
        """The probability of any arm but the reference, before the floor, of shape (n,)."""
        return self.chances[:, 1:].sum(axis=1)

    @property
    @_stored
    def chances(self) -> Array:
        """The probability of each arm before the floor, of shape (n, arms)."""
        study, formula = self.study, self.models.propensity
        chances = np.empty((len(study.arms), study.n))
        if not isinstance(formula, str | None):
            chances[:] = self.models.known_chances(len(study.arms))[:, None]
            return chances.T
        x, ranks = study.features(formula).source, study.arm_ranks
        learner = self.models.treatment_learner() if x.shape[1] else Logistic()
        for fold in range(self.folds.count):
            rows, held_out = self._training(fold), self.folds.source == fold
            seen, new = x.compress(rows, axis=0), x.compress(held_out, axis=0)
            arm, seed = ranks[study.treatment[rows]], child_seed(self.seed, 2, fold)
            chances[:, held_out], model = arm_chances(learner, seen, arm, new, seed)
            self._note("propensity model", model, formula, seen)
        return chances[ranks].T

    @property
    @_stored
    def q(self) -> Array:
        """The calibration weights, of shape (n,), which sum to 1.

        They use no outcome and no flexible learner, so cross-fitting leaves them whole, and
        the balance stays exact.
        """
        if not self.study.has_target:
            raise InputError("Calibration needs a target. Give one, or use the estimator 'dr'.")
        g, e = self.calibration_features, self.study.e if self.study.m else None
        try:
            return entropy_balance(g.source, g.target, e, g.names)
        except FitError as error:
            raise FitError(f"{error.args[0]} Choose them with --calibrate-on.") from None

    @property
    @_stored
    def odds(self) -> Array:
        """Each source patient's odds of being a target row, of shape (n,)."""
        n, m = self.study.n, self.study.m
        x = self.study.features(self.models.sampling)
        weights = np.concatenate([np.ones(n), m * self.study.e])
        model = Logistic().fit(x.pooled, np.arange(n + m) >= n, weights=weights)
        self._note("sampling model", model, self.models.sampling, x.pooled)
        return np.exp(model.log_odds(x.source))

    @property
    @_stored
    def mu(self) -> Array:
        """μ(a, x) for the source rows and then the target rows, of shape (n + m, arms)."""
        fold_of = np.concatenate([self.folds.source, self.folds.target])
        distinct = self._stand_in == np.arange(len(fold_of))
        mu = np.empty((len(self.study.arms), len(fold_of)))
        for fold in range(self.folds.count):
            rows = np.flatnonzero((fold_of == fold) & distinct)
            for arm in range(len(mu)):
                expect, x = self._expectation(arm, fold)
                mu[arm][rows] = expect.mean(x.take(rows, axis=0))
        return mu.take(self._stand_in, axis=1).T

    @property
    @_stored
    def uncensored(self) -> Array:
        """S_C(Ũ−) before the floor, of shape (n,)."""
        x = self.study.features(self.models.censoring).source
        until = np.minimum(self.study.time, self.estimand.horizon)
        hazard = np.empty(self.study.n)
        for arm, fold, rows in self._groups():
            model = self.survival_model("censoring", arm, fold)
            hazard[rows] = censoring.own_hazard(model, x.take(rows, axis=0), until[rows])
        return np.exp(-hazard[self._stand_in[: self.study.n]])

    @property
    def s_c(self) -> Array:
        """S_C(Ũ−): the floored probability of staying uncensored so long, of shape (n,)."""
        return np.maximum(self.uncensored, max(self.models.floor, 1e-100))

    @property
    def w(self) -> Array:
        """W, the IPCW outcome: y / S_C(Ũ−) if it is complete and otherwise 0, of shape (n,)."""
        return ipcw(self.estimand.observed(self.study.time, self.study.event), self.s_c)

    @property
    @_stored
    def k(self) -> Array:
        """K: the residual with censoring repaired, of shape (n,)."""
        study, s_c, k = self.study, self.s_c, np.empty(self.study.n)
        x_c = study.features(self.models.censoring).source
        for arm, fold, rows in self._groups():
            expect, x = self._expectation(arm, fold)
            k[rows] = censoring.residuals(
                (expect, x.take(rows, axis=0)),
                (self.survival_model("censoring", arm, fold), x_c.take(rows, axis=0)),
                self.estimand,
                study.time[rows],
                study.event[rows],
                s_c[rows],
                merge=bool(self._whole_data),  # only in a resample, since it rounds differently
            )
        return k[self._stand_in[: study.n]]

    @property
    def calibration_features(self) -> Features:
        """The features g(X) that the calibration weights balance."""
        squares = self.models.learner == "forest"
        return self.study.calibration_features(self.models.calibration, squares)

    def using(self, models: Models | None = None, estimand: Estimand | None = None) -> "Nuisances":
        """Switch to other models or another estimand, keeping the folds and each fit that holds."""
        other = copy.copy(self)
        other.models, other.estimand = models or self.models, estimand or self.estimand
        if estimand is not None:  # let go of the old estimand's predictions
            other._cache = {k: v for k, v in self._cache.items() if self.estimand not in k.choices}
        return other

    def pool_propensity(self) -> None:
        """Fit a logistic propensity once, to every fold, as the calibration weights are.

        It reads no outcome, and fitted to the patients it weights it evens out chance imbalance.
        """
        if isinstance(self.models.treatment_learner(), Logistic):
            whole = Folds.draw(self.study, 1, self.seed)
            pooled = Nuisances(self.study, self.estimand, self.models, self.seed, whole)
            self._cache[self._key("chances")] = pooled.chances

    def subset(self, source_rows: Array, target_rows: Array, seed: int) -> "Nuisances":
        """Start again on some rows. Only the calibration weights, free of outcomes, carry over."""
        study = self.study.take(source_rows, target_rows)
        other = Nuisances(study, self.estimand, self.models, seed)
        if self._key("q") in self._cache:
            q = self.q[source_rows]
            other._cache[self._key("q")] = q / q.sum()
        return other

    def without(self, folds: Folds, fold: int, target_rows: Array, seed: int) -> "Nuisances":
        """Return the `subset` that leaves one fold of the source out."""
        other = self.subset(np.flatnonzero(folds.source != fold), target_rows, seed)
        if folds is self.folds and other.folds.count == 1 and not self.models.flexible:
            # The regressions that predict for this fold were fitted on those very rows.
            for key, fitted in self._cache.items():
                if key.fold == fold:
                    other._cache[key._replace(fold=0)] = fitted
        return other

    def resample(self, rng: np.random.Generator) -> "Nuisances":
        """Start again on a bootstrap resample of both samples, by shortcuts exact to rounding."""
        n, m = self.study.n, self.study.m
        rows = rng.integers(n, size=n), rng.integers(max(m, 1), size=m)
        study = self.study.take(*rows)
        if study.summary is not None and self._key("q") in self._cache:
            study.summary = study.summary.resample(self.calibration_features.source, self.q, rng)
        other = Nuisances(study, self.estimand, self.models, self.seed, self.folds.take(*rows))
        patient = np.append(rows[0], n + rows[1])
        row_of = np.empty(n + m, int)
        row_of[patient] = np.arange(n + m)  # a patient who was drawn twice keeps one of the rows
        other._whole_data, other._stand_in = self._cache, row_of[patient]
        return other

    def survival_model(self, process: str, arm: int, fold: int = 0) -> SurvivalModel:
        """Return one arm's fitted model of the "outcome", "competing" event or "censoring"."""
        return for_horizon(self._fitted(process, arm, fold), self.estimand.horizon)

    def _fitted(self, process: str, arm: int, fold: int) -> SurvivalModel:
        """Fit a survival model only once, to all of follow-up, so that it serves any horizon."""
        if (key := self._key(f"{process} model", fold, arm)) in self._cache:
            return self._cache[key]
        study, formula = self.study, self.models.formula(process, arm)
        x = study.features(formula).source
        rows = np.flatnonzero(self._training(fold) & (study.treatment == arm))
        time, event = study.time[rows], study.event[rows]
        code = {"censoring": 0, "outcome": 1, "competing": 2}[process]
        ended = event == code
        matters = ended if code else ended & (time < self.estimand.horizon)
        if not matters.any():
            return CoxModel.without_events(x.shape[1])
        learner: SurvivalLearner = Cox(near=self._whole_data.get(key))
        seed = 0
        if self.models.flexible and x.shape[1]:
            learner = self.models.survival_learner(process)
            seed = child_seed(self.seed, 1, fold, study.arm_ranks[arm], code)
        if process == "censoring":
            # An event comes first, so that patient is no longer at risk of a tied censoring.
            time = np.where(ended, time, censoring.just_before(time))
        seen = x.take(rows, axis=0)
        model = self._cache[key] = learner.fit(seen, time, 1 * ended, seed)
        name = "competing event's" if code == 2 else process
        self._note(f"{name} model of {study.names.group(arm)}", model, formula, seen)
        return model

    def _key(self, quantity: str, fold: int | None = None, arm: int | None = None) -> _Key:
        choices = vars(self.models) | {"estimand": self.estimand}
        # A user's learner need not be hashable, so it counts as the same if it is the same object.
        for name in ("outcome_learner", "censoring_learner", "propensity_learner"):
            choices[name] = None if choices[name] is None else id(choices[name])
        return _Key(quantity, tuple([choices[name] for name in DEPENDS_ON[quantity]]), fold, arm)

    def _training(self, fold: int) -> Array:
        rows = self.folds.training(fold)
        if not np.bincount(self.study.treatment, rows, len(self.study.arms)).all():
            raise FitError("An arm has no patients to learn from. The trial is too small.")
        return rows

    def _groups(self) -> Iterator[tuple[int, int, Array]]:
        """Yield each arm and fold, with its source rows. Copies of a patient are left out."""
        distinct = self._stand_in[: self.study.n] == np.arange(self.study.n)
        for fold in range(self.folds.count):
            for arm in range(len(self.study.arms)):
                rows = (self.folds.source == fold) & (self.study.treatment == arm)
                yield arm, fold, np.flatnonzero(rows & distinct)

    def _note(self, name: str, model: Any, formula: str | None, seen: Array) -> None:
        fixed = np.array(self.study.features(formula).names)[~varies(seen)]
        if len(fixed):
            self.notes.append(
                f"The {name} saw only one value of {listing(fixed)} among the patients it learned "
                "from, so that effect is penalised to zero."
            )
        if getattr(model, "penalised", False):
            self.notes.append(
                f"The {name} is a penalised fit, because a coefficient would be infinite. This "
                "happens with few events, or when no carrier of a rare covariate has one."
            )

    def _expectation(self, arm: int, fold: int) -> tuple[Expectation, Array]:
        """Return the expected outcomes of one arm and fold, and everyone's features for them."""
        key = self._key("expectation", fold, arm)
        if key not in self._cache:
            models = [self.survival_model(cause, arm, fold) for cause in self.study.processes]
            self._cache[key] = expectation_of_causes(models, self.estimand)
        return self._cache[key], self.study.features(self.models.formula("outcome", arm)).pooled


def as_fits(nuisances: Nuisances | Sequence[Nuisances]) -> list[Nuisances]:
    """Return one fit, or one for each imputation, as a list."""
    return [nuisances] if isinstance(nuisances, Nuisances) else list(nuisances)
