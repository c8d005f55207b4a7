"""Learners that round time to a grid must still resolve a horizon that comes early."""

import numpy as np
import pandas as pd
import pytest
from helpers import study_of
from lifelines import CoxPHFitter

import itrlab
from itrlab import RMST, Models, Nuisances, SurvivalProbability
from itrlab.inference.curves import survival_curves
from itrlab.nuisance import SurvivalForest
from itrlab.nuisance.expectation import expectation

pytestmark = pytest.mark.slow

EARLY = 0.02
FOREST = SurvivalForest(trees=10)


def trial(censoring=0.0, n=8000):
    """A synthetic trial whose times are evenly spaced quantiles of a unit exponential."""
    rng, rows = np.random.default_rng(0), np.arange(n)
    time = -np.log1p(-(rows + 0.5) / n)
    event = (rng.random(n) >= censoring) * 1
    source = pd.DataFrame({"x": rng.normal(size=n), "treatment": rows % 2})
    return study_of(source.assign(time=time, event=event), source, ["x"])


@pytest.mark.parametrize(
    "models",
    [
        Models(learner="forest", folds=1),
        Models(outcome_learner=FOREST, folds=1),
        Models(outcome_learner=CoxPHFitter(), folds=1),
    ],
)
@pytest.mark.parametrize("horizon", [0.003, EARLY])
def test_an_early_risk_is_the_share_with_an_event(models, horizon):
    study = trial()
    risk = 1 - Nuisances(study, SurvivalProbability(horizon), models).mu.mean()
    assert risk == pytest.approx((study.time <= horizon).mean(), rel=0.05)


def test_the_censoring_forest_resolves_an_early_horizon():
    study = trial(censoring=0.9)
    fit = Nuisances(study, RMST(EARLY), Models(censoring_learner=FOREST, folds=1))
    lost = ((study.time < EARLY) & (study.event == 0)).mean()
    assert 1 - fit.s_c[study.time >= EARLY].mean() == pytest.approx(lost, rel=0.05)


def test_an_early_point_of_a_curve_needs_no_new_trees():
    study = trial()
    fit = Nuisances(study, RMST(2), Models(outcome_learner=FOREST, folds=1))
    late = fit.survival_model("outcome", 1)
    curve = survival_curves(fit, {"all": itrlab.TREAT_ALL}, [EARLY], "ort")
    assert 1 - curve["estimate"][0] == pytest.approx((study.time <= EARLY).mean(), rel=0.05)
    early = fit.using(estimand=RMST(EARLY)).survival_model("outcome", 1)
    assert early.neighbourhoods is late.neighbourhoods
    assert fit.survival_model("outcome", 1) is late  # it had enough intervals, and keeps them


def test_a_forest_that_is_used_directly_resolves_the_horizon_too():
    study = trial()
    model = FOREST.fit(study.x[: study.n], study.time, study.event)
    risk = 1 - expectation(model, SurvivalProbability(EARLY)).mean(study.x).mean()
    assert risk == pytest.approx((study.time <= EARLY).mean(), rel=0.05)
    del vars(model)["training"]  # as a model saved by the first release
    assert expectation(model, RMST(EARLY)).mean(study.x[:1]) > 0


def test_an_adapter_keeps_a_time_that_many_events_share():
    study = trial()
    study.time[(study.time > 1) & (study.time < 1.5)] = 1  # found at a yearly visit
    fit = Nuisances(study, SurvivalProbability(1), Models(outcome_learner=CoxPHFitter(), folds=1))
    assert fit.mu.mean() == pytest.approx((study.time > 1).mean(), abs=0.03)
