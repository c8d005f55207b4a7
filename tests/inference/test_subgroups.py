"""Effects in subgroups: against a plain twin, a known truth, and awkward covariates."""

import numpy as np
import pandas as pd
import pytest
from helpers import frames, several, several_study, study_of

import itrlab
from itrbook.experiments.studies import stored_run
from itrbook.experiments.subgroups import Subgroups, subgroups
from itrlab.inference.standard_errors import Z
from itrlab.inference.subgroups import subgroup_effects
from itrlab.nuisance.imputation import impute
from itrlab.simulation.runner import run_replicate

pytestmark = pytest.mark.slow

FOUND = ["estimate", "se", "low", "high"]


def fitted(study, estimand=None, **models):
    return itrlab.Nuisances(study, estimand or itrlab.RMST(5), itrlab.Models(**models))


def members(column, label):
    """Read a subgroup from its label alone."""
    match label.split():
        case ["≤", high]:
            return (column <= float(high)).to_numpy()
        case [">", low]:
            return (column > float(low)).to_numpy()
        case ["over", low, "to", high]:
            return column.between(float(low), float(high), "right").to_numpy()
    return (column == label).to_numpy()


def test_each_row_matches_a_plain_twin_that_reads_its_label():
    source, target = frames(1)
    fit, both = fitted(study_of(source, target)), pd.concat([source, target])
    n, m, arm = len(source), len(target), source["treatment"].to_numpy()
    x = np.column_stack([np.ones(n + m), fit.study.x])
    gradient = (arm - fit.chances[:, 1])[:, None] * x[:n]
    basis = np.column_stack([np.ones(n), gradient])
    hat = basis @ np.linalg.pinv(basis)
    for row in subgroup_effects(fit).itertuples():
        inside = members(both[row.covariate], row.subgroup)
        ours, theirs = inside[:n], inside[n:]
        assert (row.patients, row.share) == (ours.sum(), pytest.approx(theirs.mean()))
        assert row.events == len(source[ours].query("event == 1 and time <= 5"))
        predicted = (fit.mu[n:, 1] - fit.mu[n:, 0])[theirs]
        estimate, terms = predicted.mean(), np.zeros(n)
        for a, sign in ((0, -1), (1, 1)):
            own, solve = arm == a, np.linalg.pinv(x[:n][arm == a])
            weight = (ours * fit.q / fit.pi[:, a])[own] / theirs.mean()
            estimate += sign * weight @ fit.k[own]
            weight += (x[n:][theirs].mean(axis=0) - weight @ x[:n][own]) @ solve
            terms[own] = sign * weight * fit.k[own] / np.sqrt(1 - np.diag(x[:n][own] @ solve))
        terms = (terms - hat @ terms) / np.sqrt(1 - np.diag(hat))
        variance = n * terms.var(ddof=1) + predicted.var() / theirs.sum() * m / (m - 1)
        assert row.estimate == pytest.approx(estimate)
        assert row.se == pytest.approx(np.sqrt(variance), rel=0.01)  # they centre differently


def studies():
    source, target = frames(2, 400)
    summary = pd.DataFrame({"covariate": ["age", "marker"], "mean": [63, 0.2], "n": 150})
    return {
        "no target": study_of(source),
        "weights": study_of(source, target.assign(w=np.arange(200) % 4), target_weight="w"),
        "summary": study_of(source, covariates=["age", "marker"], target_summary=summary),
        "three arms": several_study(*several(n=600)),
    }


@pytest.mark.parametrize("name", ["no target", "weights", "summary", "three arms"])
def test_subgroups_average_to_the_overall_effect(name):
    fit = fitted(studies()[name], itrlab.SurvivalProbability(4))
    table, overall = subgroup_effects(fit), itrlab.score(fit).contrasts.sum(axis=1)
    for (_, arm), rows in table.groupby(["covariate", "arm"]):
        assert rows["share"].sum() == pytest.approx(1)
        assert (
            rows["patients"].sum()
            == np.isin(fit.study.treatment, (0, fit.study.arms.index(arm))).sum()
        )
        position = fit.study.arms.index(arm) - 1
        assert rows["share"] @ rows["estimate"] == pytest.approx(overall[position])
    assert table.query("covariate == 'marker'")["share"].between(0.3, 0.37).all()
    assert ((table["high"] - table["estimate"]) / table["se"]).between(1.2 * Z, 2 * Z).all()


def test_a_doubly_robust_estimator_judges_whatever_was_chosen():
    fit = fitted(study_of(*frames()))
    for chosen, robust in (("ort", "acw"), ("naive", "dr")):
        pd.testing.assert_frame_equal(subgroup_effects(fit, chosen), subgroup_effects(fit, robust))


def test_a_large_trial_finds_the_truth():
    design = Subgroups(patients=8000, gain=0.2, slope=0.25).design
    table = subgroup_effects(fitted(design.draw(3))).query("covariate == 'male'")
    assert (abs(table["estimate"] - [-0.1, 0.9]) < 4 * table["se"]).all()
    assert (table["se"] < 0.08).all()
    assert (table["p_varies"] < 0.001).all()


def test_awkward_covariates_keep_their_rows():
    source, target = (
        frame.assign(same=1, visits=np.arange(len(frame)).clip(max=20)) for frame in frames()
    )
    source.loc[:5, "stage"], source.loc[6:60, "stage"] = "rare", "absent"
    target.loc[:2, "stage"] = "rare"
    table = subgroup_effects(
        fitted(study_of(source, target, ["stage", "same", "visits"]), calibration="1")
    ).set_index("subgroup")
    assert table.loc[["rare", "absent"], FOUND].isna().all(axis=None)
    assert table.loc[["rare", "absent"], "patients"].tolist() == [6, 55]
    assert table.loc[["absent", "1"], "share"].tolist() == pytest.approx([0, 1])
    assert table.query("covariate == 'visits'").index.tolist() == ["≤ 19", "> 19"]
    assert table.loc[["I", "II", "III", "1"]].notna().all(axis=None)


def test_little_information_gives_halves_and_then_nothing():
    halves = subgroup_effects(fitted(study_of(frames(n=60)[0], covariates=["marker"])))
    assert halves["share"].tolist() == pytest.approx([0.5, 0.5], abs=0.03)
    nothing = subgroup_effects(fitted(study_of(*frames()), itrlab.RMST(0.05)))
    assert nothing[[*FOUND, "p_varies"]].isna().all(axis=None)
    alone = subgroup_effects(fitted(study_of(frames()[0].assign(a=1), covariates=["a"])))
    assert alone["se"].notna().all()
    assert alone["p_varies"].isna().all()


def test_imputations_are_pooled_and_only_recorded_values_are_counted():
    source, target = frames()
    source.loc[:59, ["marker", "stage"]] = np.nan
    study = study_of(source, target, missing="impute")
    fits = [fitted(one) for one in impute(study, 3, 0)]
    table = subgroup_effects(fits, recorded=study)
    each = pd.concat([subgroup_effects(fit, recorded=study) for fit in fits]).groupby(level=0)
    assert table.groupby("covariate")["patients"].sum().tolist() == [300, 240, 240]
    np.testing.assert_allclose(table["estimate"], each["estimate"].mean())
    within = each["se"].apply(lambda se: np.mean(se**2))
    np.testing.assert_allclose(table["se"] ** 2, within + 4 / 3 * each["estimate"].var())


def test_forests_are_not_fitted_again(monkeypatch):
    fit = fitted(study_of(frames(n=150)[0]), learner="forest", folds=2, propensity=0.5)
    itrlab.score(fit)
    monkeypatch.setattr("itrlab.nuisance.forest.SurvivalForest.fit", None)
    assert subgroup_effects(fit).notna().all(axis=None)


def test_the_stored_run_is_todays():
    stored = stored_run("subgroups").table.query("replicate == 0")
    fresh = pd.DataFrame(run_replicate(subgroups(), 1, 0))
    columns = ["rows", "covers", "p_varies"]
    np.testing.assert_allclose(fresh[columns], stored[columns], atol=0.002)


def test_any_arm_can_be_the_one_that_the_others_are_set_against():
    source, target = several(n=600)
    listed, reordered = (fitted(several_study(source, target, arms=a)) for a in ("A,B,C", "C,A,B"))
    ours, theirs = subgroup_effects(listed, over="C"), subgroup_effects(reordered)
    pd.testing.assert_frame_equal(ours, theirs, atol=0.01)
