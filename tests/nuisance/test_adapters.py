import pickle

import lifelines
import numpy as np
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import RandomForestClassifier, StackingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold, RepeatedKFold, ShuffleSplit
from sklearn.pipeline import Pipeline, make_pipeline

from itrlab.nuisance.adapters import _seeded_clone, as_probability_learner, as_survival_learner

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    "fitter",
    [
        lifelines.AalenAdditiveFitter(),
        lifelines.CoxPHFitter(strata=["x0"]),
        lifelines.GeneralizedGammaRegressionFitter(),
        lifelines.CRCSplineFitter(2),
    ],
    ids=lambda fitter: type(fitter).__name__,
)
def test_lifelines_fitters_find_a_known_curve(fitter):
    rng = np.random.default_rng(0)
    x = rng.integers(2, size=(2000, 1)) * 1.0
    death, leaving = rng.exponential(10 / (1 + x[:, 0])), rng.exponential(20, 2000).clip(0, 15)
    model = as_survival_learner(fitter).fit(x, np.minimum(death, leaving), (death < leaving) * 1)
    patients, times = np.array([[1.0], [0.0], [1.0]]), np.array([0, 2, 10.0])
    truth = np.exp(-(1 + patients) * times / 10)
    assert np.exp(-model.cumulative_hazard(patients, times)) == pytest.approx(truth, abs=0.04)


def calibrated(cv):
    return CalibratedClassifierCV(LogisticRegression(), cv=cv)


def searched(grid):
    return GridSearchCV(Pipeline([("model", calibrated(2))]), grid, cv=2)


@pytest.mark.parametrize(
    "learner",
    [
        calibrated(KFold(2, shuffle=True)),
        make_pipeline(calibrated(ShuffleSplit(2, test_size=0.5))),
        StackingClassifier([("a", calibrated(RepeatedKFold(n_splits=2, n_repeats=1)))], cv=2),
        StackingClassifier([("a", LogisticRegression())], cv=KFold(2, shuffle=True)),
        searched({"model": [RandomForestClassifier(3)]}),
        searched([{"model__cv": np.array([KFold(2, shuffle=True)])}]),
    ],
)
def test_one_seed_gives_one_result_and_leaves_the_learner_alone(learner):
    rng, before = np.random.default_rng(0), pickle.dumps(learner)
    x = rng.normal(size=(80, 2))
    label = (x[:, 0] > rng.normal(size=80)) * 1
    first, again, other = (
        as_probability_learner(learner).fit(x, label, seed).probability(x) for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).any()
    assert pickle.dumps(learner) == before


def test_a_users_own_seed_is_kept():
    assert _seeded_clone(calibrated(KFold(shuffle=True, random_state=0)), 5).cv.random_state == 0


def test_a_frozen_model_is_not_changed():
    frozen = pytest.importorskip("sklearn.frozen")
    fitted = calibrated(KFold(2, shuffle=True)).fit(np.arange(40)[:, None], np.arange(40) % 2)
    _seeded_clone(make_pipeline(frozen.FrozenEstimator(fitted)), 5)
    assert fitted.cv.random_state is None and fitted.estimator.random_state is None


def test_a_splitter_in_a_scikit_survival_model_is_seeded():
    linear = pytest.importorskip("sksurv.linear_model")
    from sklearn.feature_selection import SequentialFeatureSelector

    cox = linear.CoxPHSurvivalAnalysis()
    select = SequentialFeatureSelector(cox, n_features_to_select=1, cv=ShuffleSplit(1))
    learner, rng = as_survival_learner(make_pipeline(select, cox)), np.random.default_rng(0)
    x, time, event = rng.normal(size=(60, 6)), rng.exponential(size=60), np.ones(60)
    hazards = [learner.fit(x, time, event, 1).cumulative_hazard(x, np.ones(1)) for _ in range(4)]
    assert not np.ptp(hazards, axis=0).any()
