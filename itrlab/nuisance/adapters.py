"""Adapters that let scikit-learn, lifelines and scikit-survival models serve as learners."""

import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, varies
from itrlab.errors import FitError, InputError
from itrlab.nuisance.protocols import ProbabilityLearner, SurvivalLearner, step_values

MOST_TIMES = 500
FEWEST_TIMES = 125  # before the horizon


def as_probability_learner(learner: Any) -> ProbabilityLearner:
    """Wrap a scikit-learn classifier. A learner that follows our protocol passes through."""
    stack = hasattr(learner, "final_estimator") and hasattr(type(learner), "predict_proba")
    # A stack with the default last step only shows its methods once it is fitted.
    if stack or hasattr(learner, "predict_proba") or hasattr(learner, "decision_function"):
        return _Classifier(learner)
    return _own(learner, "a scikit-learn classifier", "x, label, seed")


def as_survival_learner(learner: Any) -> SurvivalLearner:
    """Wrap a lifelines or scikit-survival model. One that follows our protocol passes through."""
    packages = {kind.__module__.partition(".")[0] for kind in type(learner).__mro__}
    if "lifelines" in packages and _fit_takes(learner, "duration_col"):
        return _Lifelines(learner)
    if packages & {"sksurv", "sklearn"} and hasattr(learner, "predict_survival_function"):
        return _ScikitSurvival(learner)
    kinds = "a lifelines regression fitter, a scikit-survival model that predicts curves"
    return _own(learner, kinds, "x, time, event, seed")


def _fit_takes(learner: Any, argument: str) -> bool:
    fit = None if isinstance(learner, type) else getattr(learner, "fit", None)
    return fit is not None and argument in inspect.signature(fit).parameters


def _own(learner: Any, kinds: str, arguments: str) -> Any:
    if not _fit_takes(learner, "seed"):
        raise InputError(
            f"{learner!r} cannot serve as a learner. Give {kinds}, or an object with a method "
            f"fit({arguments}). Give an instance, not a class."
        )
    return learner


def _seeded_clone(estimator: Any, seed: int) -> Any:
    from sklearn.base import clone  # slow to import, and Cox models do without it

    fresh = copy.deepcopy(clone(estimator))  # a clone shares its frozen parts with the original
    _seed(fresh, seed % 2**32)
    return fresh


def _seed(part: Any, seed: int) -> None:
    """Seed each estimator and splitter that has no seed, however deep it lies."""
    if isinstance(part, dict):
        part = list(part.values())
    if isinstance(part, list | tuple) or (isinstance(part, np.ndarray) and part.dtype == object):
        for item in part:
            _seed(item, seed)
    elif hasattr(part, "get_params") and not isinstance(part, type):
        settings = part.get_params()
        if unset := [k for k, v in settings.items() if k.endswith("random_state") and v is None]:
            part.set_params(**dict.fromkeys(unset, seed))
        _seed(settings, seed)
    elif hasattr(part, "split") and getattr(part, "random_state", 0) is None:
        part.random_state = seed


@dataclass(frozen=True)
class _Classifier:
    """Both the learner and, around a fitted copy, its model."""

    classifier: Any

    def fit(self, x: Array, label: Array, seed: int = 0) -> "_Classifier":
        from sklearn.calibration import CalibratedClassifierCV

        fresh = _seeded_clone(self.classifier, seed)
        if hasattr(fresh, "decision_function") and not hasattr(fresh, "predict_proba"):
            fresh = CalibratedClassifierCV(fresh)  # a margin, as from a support vector machine
        return _Classifier(fresh.fit(x, label))

    def probability(self, x: Array) -> Array:
        return self.classifier.predict_proba(x)[:, 1] if len(x) else np.empty(0)


@dataclass(frozen=True)
class _Curves:
    """Another library's predictions, read at `times` and treated as steps."""

    times: Array
    survival: Callable[[Array, Array], Array]
    event_times: Array

    def for_horizon(self, horizon: float) -> "_Curves":
        early = self.event_times[self.event_times <= horizon]
        if (self.times <= horizon).sum() >= min(FEWEST_TIMES, len(np.unique(early))):
            return self
        return replace(self, times=np.append(_thin(early), self.times[self.times > horizon]))

    def cumulative_hazard(self, x: Array, times: Array) -> Array:
        hazard = -np.log(np.clip(self.survival(x, self.times), 1e-300, 1))
        return step_values(self.times, np.maximum.accumulate(hazard, axis=1), times)


def _thin(event_times: Array) -> Array:
    """Choose the times at which to read the curves. One that many events share is always kept."""
    times, counts = np.unique(event_times, return_counts=True)
    even = np.linspace(0, len(times) - 1, min(len(times), MOST_TIMES)).round().astype(int)
    return np.union1d(times[even], times[FEWEST_TIMES * counts > counts.sum()])


def _positive(time: Array) -> Array:
    """Move time 0 just above it, since parametric models take its logarithm."""
    return np.maximum(time, time[time > 0].min(initial=1.0) / 2)


def _fit_lifelines(fitter: Any, data: pd.DataFrame) -> Any:
    """Fit, and make up for the fitters whose defaults give wrong curves or none."""
    import lifelines

    if isinstance(fitter, lifelines.AalenAdditiveFitter):
        # It keeps a censored patient at risk for ever, unless they leave at the time of an event.
        events = np.unique(data["time"][data["event"] == 1])
        last = np.searchsorted(events, data["time"], side="right") - 1
        data = data.assign(time=events[last])[last >= 0]
    elif isinstance(fitter, lifelines.GeneralizedGammaRegressionFitter):
        fitter.fit_intercept = True
    elif isinstance(fitter, lifelines.CRCSplineFitter) and fitter.regressors is None:
        baseline = {f"gamma{i}_": "1" for i in range(fitter.n_baseline_knots)}
        fitter.regressors, fitter.fit_intercept = {"beta_": None} | baseline, False
    return fitter.fit(data, "time", "event")


@dataclass(frozen=True)
class _Lifelines:
    fitter: Any

    def fit(self, x: Array, time: Array, event: Array, seed: int = 0) -> _Curves:
        from lifelines.exceptions import ConvergenceError

        keep = varies(x)
        centre, scale = x[:, keep].mean(axis=0), x[:, keep].std(axis=0)

        def frame(x: Array) -> pd.DataFrame:
            return pd.DataFrame((x[:, keep] - centre) / scale).add_prefix("x")

        data = frame(x).assign(time=_positive(time), event=event)
        try:
            fitted = _fit_lifelines(copy.deepcopy(self.fitter), data)
        except ConvergenceError as error:
            raise FitError(
                f"{type(self.fitter).__name__} did not converge. Give it a penalizer, or a "
                "formula with fewer features."
            ) from error

        def survival(x: Array, times: Array) -> Array:
            at = np.maximum(times, data["time"].min())
            curves = fitted.predict_survival_function(frame(x), times=at)
            # Some fitters answer at times of their own, and strata put the patients out of order.
            steps = np.vstack([np.ones(len(x)), curves.sort_index(axis=1)])
            return steps[np.searchsorted(curves.index, at, side="right")].T

        return _Curves(_thin(time[event == 1]), survival, time[event == 1])


@dataclass(frozen=True)
class _ScikitSurvival:
    model: Any

    def fit(self, x: Array, time: Array, event: Array, seed: int = 0) -> _Curves:
        keep, positive = varies(x), _positive(time)
        outcome = np.rec.fromarrays([event == 1, positive], [("event", bool), ("time", float)])
        fitted = _seeded_clone(self.model, seed).fit(x[:, keep], outcome)

        def survival(x: Array, times: Array) -> Array:
            at = np.maximum(times, positive.min())
            return np.array([curve(at) for curve in fitted.predict_survival_function(x[:, keep])])

        return _Curves(_thin(time[event == 1]), survival, time[event == 1])
