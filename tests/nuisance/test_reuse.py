"""Whatever is reused to save time equals what a fresh start computes."""

import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
from helpers import frames, study_of
from hypothesis import given
from hypothesis import strategies as st
from lifelines import WeibullAFTFitter
from sklearn.linear_model import LogisticRegression

from itrlab import RMST, Models, Nuisances, SurvivalProbability
from itrlab.nuisance import Cox
from itrlab.nuisance.expectation import expectation
from itrlab.nuisance.folds import Folds

pytestmark = pytest.mark.slow

QUANTITIES = ["pi", "q", "odds", "mu", "s_c", "k"]
OTHER_CHOICE = {
    **dict.fromkeys(
        ["outcome", "outcome_treated", "propensity", "censoring", "calibration", "sampling"], "age"
    ),
    "learner": "forest",
    "floor": 0.45,
    "outcome_learner": WeibullAFTFitter(),
    "censoring_learner": WeibullAFTFitter(),
    "propensity_learner": LogisticRegression(C=0.001),
}


def quantities(fit):
    return np.concatenate([np.ravel(getattr(fit, name)) for name in QUANTITIES])


def afresh(fit):
    return Nuisances(fit.study, fit.estimand, fit.models, fit.seed, fit.folds)


@pytest.mark.parametrize("name", [f.name for f in fields(Models) if f.name != "folds"])
def test_a_change_of_one_choice_leaves_nothing_stale(source, target, name):
    fit = Nuisances(study_of(source, target), RMST(5))
    before, other = quantities(fit), fit.using(replace(fit.models, **{name: OTHER_CHOICE[name]}))
    assert (quantities(other) == quantities(afresh(other))).all()
    assert (quantities(other) != before).any()
    assert (quantities(fit) == before).all()


def test_a_change_of_estimand_keeps_the_models_and_nothing_stale(source, target):
    fit = Nuisances(study_of(source, target), RMST(5))
    quantities(fit)
    other = fit.using(estimand=SurvivalProbability(3))
    assert (quantities(other) == quantities(afresh(other))).all()
    assert other.survival_model("outcome", 1) is fit.survival_model("outcome", 1)


def test_a_fit_pickled_by_the_first_release_is_fitted_again(source, target):
    fit = Nuisances(study_of(source, target), RMST(5), Models(folds=2), seed=3)
    expected = quantities(fit)
    del fit._stand_in, fit._whole_data
    fit._cache = {("q", None, "cox"): fit._cache.popitem()[1]}
    assert (quantities(pickle.loads(pickle.dumps(fit)).using(estimand=RMST(5))) == expected).all()


@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([1, 2]), st.sampled_from([0, 0.45]))
def test_a_resamples_shortcuts_change_only_rounding(seed, ties, folds, floor):
    fit = Nuisances(study_of(*frames(seed, ties=ties)), RMST(5), Models(folds=folds, floor=floor))
    quantities(fit)
    resample = fit.resample(np.random.default_rng(seed))
    assert quantities(resample) == pytest.approx(quantities(afresh(resample)), abs=1e-5)


@pytest.mark.parametrize("models", [Models(), Models(folds=2), Models(learner="forest", folds=1)])
def test_leaving_a_fold_out_is_starting_again_on_the_rest(source, target, models):
    study = study_of(source, target)
    folds, rows = Folds.draw(study, 3, seed=0), np.arange(150)
    fit = Nuisances(study, RMST(5), models, folds=folds)
    quantities(fit)
    for split in (folds, Folds.draw(study, 3, seed=1)):
        plain = fit.subset(np.flatnonzero(split.source != 1), rows, 7)
        assert (quantities(fit.without(split, 1, rows, 7)) == quantities(plain)).all()


@pytest.mark.parametrize("slope", [0.5, -3, 500])
@pytest.mark.parametrize("noise", [0, 0.03, 1])  # from an infinite coefficient to a mild one
def test_where_a_cox_fit_starts_does_not_matter(slope, noise):
    x, event = np.linspace(-1, 1, 40)[:, None], np.ones(40, int)
    time = np.exp(x[:, 0] + noise * np.random.default_rng(0).standard_normal(40))
    cold = Cox().fit(x, time, event)
    warm = Cox(near=replace(cold, coefficients=np.array([slope]))).fit(x, time, event)
    assert warm.penalised == cold.penalised
    assert warm.coefficients == pytest.approx(cold.coefficients, rel=1e-6)


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_a_start_does_not_survive_where_the_likelihood_is_flat(seed, copies):
    # The only events are the last patient's copies, whom nobody else is left to be compared with.
    rng = np.random.default_rng(seed)
    rows = np.append(np.arange(7), np.full(copies, 7))
    x, time, event = rng.standard_normal((8, 2))[rows], 1.0 + rows, (rows == 7) * 1
    cold = Cox().fit(x, time, event)
    warm = Cox(near=replace(cold, coefficients=rng.random(2))).fit(x, time, event)
    assert (warm.coefficients == cold.coefficients).all()


def test_the_table_of_q_grows_to_meet_riskier_patients(source):
    study = study_of(source, covariates=["age"])
    model, ages = Cox().fit(study.x, study.time, study.event), np.array([[20.0], [60], [400]])
    gradual = expectation(model, RMST(5))
    one_by_one = [gradual.mean(age[None])[0] for age in ages]
    assert one_by_one == pytest.approx(expectation(model, RMST(5)).mean(ages), rel=1e-12)
