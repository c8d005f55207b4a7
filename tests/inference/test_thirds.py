"""The benefit in thirds of its prediction: no leak, a plain twin, a known truth, and ties."""

import numpy as np
import pandas as pd
import pytest
from helpers import frames, several, several_study, study_of

import itrlab
from itrbook.experiments.subgroups import Subgroups
from itrlab._support.arrays import child_seed
from itrlab.errors import FitError
from itrlab.inference.cross_validation import CrossValidation
from itrlab.inference.thirds import benefit_by_thirds, held_out_thirds
from itrlab.nuisance.folds import Folds
from itrlab.nuisance.imputation import impute
from itrlab.search.shrinkage import predict_cate

pytestmark = pytest.mark.slow

RMST = itrlab.RMST(5)


def test_one_split_matches_a_plain_twin():
    source, target = frames(n=400, m=300)
    study = study_of(source, target)
    folds = Folds.draw(study, 3, child_seed(0, 1, 0), by_event=False)
    fit = itrlab.Nuisances(study, RMST, folds=folds)
    fit.pool_propensity()
    scores, third = itrlab.score(fit), np.empty(700)
    fold_of = np.append(folds.source, folds.target)
    for fold in range(3):
        rest = itrlab.Nuisances(study_of(source[folds.source != fold]), RMST)
        tau = predict_cate(rest, study.x)[0]
        cuts = np.quantile(tau[400:], [1 / 3, 2 / 3])
        third[fold_of == fold] = np.digitize(tau, cuts)[fold_of == fold]
    plain = [scores.gain[third == k].sum() / scores.weights[third == k].sum() for k in range(3)]
    table = benefit_by_thirds(study, RMST, folds=3, repeats=1)
    assert table["estimate"].tolist() == pytest.approx([*plain, plain[2] - plain[0]], abs=0.03)
    assert table["share"][:3] @ table["estimate"][:3] == pytest.approx(scores.gain.sum())


@pytest.mark.parametrize("blank", [0, 50])
def test_no_outcome_reaches_its_own_folds_predictions(blank):
    source, target = frames()
    source.loc[: blank - 1, "marker"] = np.nan
    folds, found = Folds.draw(study_of(*frames()), 3, 0, by_event=False), []
    for time in (source["time"], source["time"].mask(folds.source == 0, source["time"] / 3)):
        study = study_of(source.assign(time=time), target, missing="impute")
        blind = itrlab.Nuisances(impute(study, 1, 0, use_outcomes=False)[0], RMST, folds=folds)
        split = CrossValidation(blind, np.isnan(study.x[:300]))
        found.append(np.vstack(held_out_thirds(split, "acw")))
    own = np.append(folds.source, folds.target) == 0
    np.testing.assert_array_equal(found[0][:, own], found[1][:, own])
    assert (found[0][0, ~own] != found[1][0, ~own]).all()


def test_a_real_effect_is_found_and_two_values_leave_the_middle_empty():
    design = Subgroups(patients=4000, gain=0.2, slope=0.25, shift=0).design
    study = study_of(design.draw_frames(0)[0], covariates=["male"])
    table = benefit_by_thirds(study, RMST, repeats=1).set_index("third")
    assert table["share"].tolist()[:3] == pytest.approx([0.5, 0, 0.5], abs=0.03)
    assert table.loc["middle", "predicted":].isna().all()
    for column in ("predicted", "estimate"):
        assert table[column].dropna().tolist() == pytest.approx([-0.1, 0.9, 1], abs=0.25)
    assert table["low"].iloc[-1] > 0


def test_each_arm_is_ranked_by_its_own_benefit():
    table = benefit_by_thirds(several_study(*several()), RMST, folds=3, repeats=2)
    assert (table["arm"] + table["over"]).tolist() == ["BA"] * 4 + ["CA"] * 4
    assert (table.query("third == 'highest minus lowest'")["low"] > 0).all()


def test_a_summary_and_gaps_are_allowed():
    source = frames()[0]
    source.loc[:29, "age"] = np.nan
    summary = pd.DataFrame({"covariate": ["age", "marker"], "mean": [62, 0.2]})
    study = study_of(source, covariates=["age", "marker"], target_summary=summary, missing="impute")
    table = benefit_by_thirds(study, RMST, folds=3, repeats=2)
    assert table["share"].sum() == pytest.approx(1)
    assert table["predicted"][:3].is_monotonic_increasing
    assert table["se"].notna().all()


def test_patients_who_are_all_alike_are_not_split():
    table = benefit_by_thirds(study_of(frames()[0].assign(a=1), covariates=["a"]), RMST, repeats=2)
    assert table.loc[:, "predicted":].isna().all(axis=None)


def test_a_tiny_trial_is_refused():
    with pytest.raises(FitError, match="too small"):
        benefit_by_thirds(study_of(*frames(n=50)), RMST)
