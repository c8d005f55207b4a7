from dataclasses import replace

import numpy as np
import pytest
from helpers import RULE, frames, study_of, value
from lifelines import CoxPHFitter, KaplanMeierFitter, WeibullAFTFitter
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC

import itrlab
from itrlab.nuisance import ProbabilityForest, SurvivalForest
from itrlab.nuisance.folds import Folds
from itrlab.simulation import Truth, linear_design, paper_design

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("learner", ["cox", "forest"])
def test_no_prediction_depends_on_the_rows_own_outcome(source, target, learner):
    models, folds = (
        itrlab.Models(learner=learner, folds=3),
        Folds.draw(study_of(source, target), 3, 0),
    )

    def predictions(source):
        study = study_of(source, target)
        fit = itrlab.Nuisances(study, itrlab.RMST(5), models, folds=folds)
        curves = np.empty((300, 2))
        for fold in range(3):
            for arm in (0, 1):
                x = study.x[:300][folds.source == fold]
                hazard = fit.survival_model("censoring", arm, fold).cumulative_hazard(
                    x, np.array([4.0])
                )
                curves[folds.source == fold, arm] = hazard[:, 0]
        return np.column_stack([fit.mu[:300], fit.propensity, curves])

    before = predictions(source)
    for fold in range(3):  # change every outcome of a fold at once, which covers every row
        own, changed = folds.source == fold, source.copy()
        changed.loc[own, ["event", "treatment"]] = 1 - source[["event", "treatment"]]
        changed.loc[own, "time"] /= 2
        after = predictions(changed)
        assert (after[own] == before[own]).all()
        assert (after[~own] != before[~own]).any(axis=0).all()


def test_folds_are_stratified_by_arm_and_event(source, target):
    folds = Folds.draw(study_of(source, target), 7, seed=0)
    for _, rows in source.groupby(["treatment", "event"]):
        assert np.ptp(np.bincount(folds.source[rows.index], minlength=7)) <= 1
    assert np.ptp(np.bincount(folds.target)) <= 1


def test_copies_of_a_patient_share_a_fold(source, target):
    fit = itrlab.Nuisances(study_of(source, target), itrlab.RMST(5), itrlab.Models(folds=4))
    resample = fit.resample(np.random.default_rng(0))
    assert (resample.folds.source == fit.folds.source[resample.study.rows[:300]]).all()


@pytest.mark.parametrize("learner", ["cox", "forest"])
@pytest.mark.parametrize("usual", [0, 1])
def test_a_fold_with_no_events_or_no_censoring_works(source, target, learner, usual):
    treated = source.query("treatment == 1").sort_values("time").index
    source.loc[treated, "event"] = usual
    source.loc[treated[5], "event"] = 1 - usual
    expected = source.loc[treated, "time"].clip(upper=5).mean() if usual else 5
    actual = value(study_of(source, target), itrlab.TREAT_ALL, learner=learner, folds=3)
    assert actual == pytest.approx(expected, abs=0.35)


def test_too_many_folds_is_an_error(source):
    with pytest.raises(itrlab.InputError, match="more folds than the data can bear.*at most"):
        value(study_of(source), folds=100)


def test_forests_calibrate_on_squares_of_continuous_covariates_only(source, target):
    fit = itrlab.Nuisances(
        study_of(source, target), itrlab.RMST(5), itrlab.Models(learner="forest")
    )
    assert fit.calibration_features.names[4:] == ["age²", "marker²"]
    assert fit.q @ source["age"] ** 2 == pytest.approx((target["age"] ** 2).mean())


def test_the_forest_learns_what_a_main_effects_cox_model_cannot():
    design = paper_design(censoring=0.2)
    source, target = design.draw_frames(0)
    truth, study = Truth(design).mu(target)[:, 1], design.draw(0)

    def error(learner):
        fit = itrlab.Nuisances(study, itrlab.RMST(4), itrlab.Models(learner=learner))
        return np.sqrt(np.mean((fit.mu[len(source) :, 1] - truth) ** 2))

    assert error("forest") < 0.6 * error("cox")


def test_a_forest_of_one_leaf_is_the_pooled_curve():
    source, _ = frames(n=2000)
    x, time, event = np.zeros((2000, 1)), source["time"].to_numpy(), source["event"].to_numpy()
    model = SurvivalForest(trees=2).fit(x, time, event)
    expected = KaplanMeierFitter().fit(time, event).predict([1, 5, 9]).to_numpy()
    assert np.exp(-model.cumulative_hazard(x[:1], np.array([1, 5, 9]))[0]) == pytest.approx(
        expected, abs=0.01
    )


def test_the_probability_forest_finds_a_pattern_that_is_not_linear():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, (4000, 2))
    chance = np.where(x[:, 0] * x[:, 1] > 0, 0.8, 0.2)
    model = ProbabilityForest().fit(x, (rng.random(4000) < chance) * 1)
    assert np.abs(model.probability(x) - chance).mean() < 0.2  # a constant errs by 0.3


def test_adapters_reproduce_the_built_in_models(source, target):
    source["time"] += 1e-7 * np.arange(300)
    study, logistic = study_of(source, target), LogisticRegression(C=1e9, tol=1e-10)
    own = {"outcome_learner": CoxPHFitter(), "censoring_learner": CoxPHFitter()}
    own["propensity_learner"] = make_pipeline(StandardScaler(), logistic)
    assert value(study, RULE, folds=2, **own) == pytest.approx(
        value(study, RULE, folds=2), abs=1e-4
    )


@pytest.mark.parametrize(
    "own",
    [
        {"outcome_learner": WeibullAFTFitter(), "censoring_learner": CoxPHFitter(penalizer=0.1)},
        {"propensity_learner": RandomForestClassifier(10, min_samples_leaf=30)},
        {"propensity_learner": LinearSVC()},
    ],
)
def test_other_learners_are_seeded_and_give_a_similar_value(source, target, own):
    source.loc[0, "time"] = 0
    study = study_of(source, target)
    first, second = (value(study, folds=2, **own) for _ in range(2))
    assert first == second
    assert first == pytest.approx(value(study, folds=2), abs=0.15)


def test_scikit_survival_models(source, target):
    linear = pytest.importorskip("sksurv.linear_model")
    from sksurv.ensemble import RandomSurvivalForest

    source["time"] += 1e-7 * np.arange(300)
    study, cox = study_of(source, target), linear.CoxPHSurvivalAnalysis(ties="efron")
    expected = value(study, folds=2)
    pipeline = make_pipeline(StandardScaler(), cox)
    assert value(study, folds=2, outcome_learner=pipeline, censoring_learner=cox) == pytest.approx(
        expected, abs=1e-5
    )
    forest = RandomSurvivalForest(10, min_samples_leaf=15)
    assert value(study, folds=2, outcome_learner=forest) == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize(
    "learner", ["forest", KaplanMeierFitter(), CoxPHFitter, LogisticRegression()]
)
def test_an_unusable_learner_is_refused(source, learner):
    with pytest.raises(itrlab.InputError, match="cannot serve as a learner"):
        value(study_of(source), outcome_learner=learner)


def test_the_censoring_forest_when_follow_up_ends_at_the_horizon():
    study = replace(linear_design(100_000, 500), follow_up=5).draw(0)
    cox, forest = (
        itrlab.Nuisances(study, itrlab.RMST(5), itrlab.Models(learner=learner)).s_c[study.time == 5]
        for learner in ("cox", "forest")
    )
    assert np.median(forest) == pytest.approx(np.median(cox), abs=0.05)
