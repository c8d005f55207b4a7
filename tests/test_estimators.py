import numpy as np
import pandas as pd
import pytest
from helpers import DATA, RULE, frames, reference_fit, study_of, value
from hypothesis import given
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from lifelines.utils import restricted_mean_survival_time

import itrlab
from itrlab import TREAT_ALL, TREAT_NONE, datasets
from itrlab.estimators import ESTIMATORS
from itrlab.inference.curves import evaluate, survival_curves

seeds = st.integers(0, 10_000)


@pytest.mark.parametrize("row", list(pd.read_csv(DATA / "fixed_rules.csv").itertuples()))
def test_fixed_rules_match_the_reference(row):
    intercept, *slopes = map(float, row.rule.split())
    rule = itrlab.LinearRule(intercept, dict(zip(["X1", "X2", "X3"], slopes, strict=True)))
    scores = itrlab.score(reference_fit(row.data, row.outcome, row.weights), row.estimator)
    assert scores.value(rule) == pytest.approx(row.value, abs=1e-5)


def gbsg(estimand, **models):
    columns = {"time": "rfstime", "event": "status", "treatment": "hormon"}
    study = itrlab.Study(datasets.gbsg(), covariates=["age", "meno", "size", "nodes"], **columns)
    return itrlab.Nuisances(study, estimand, itrlab.Models(floor=0, **models))


# riskRegression::ate 2022.11.28, with each arm's own Cox coefficients.
@pytest.mark.parametrize(
    ("day", "arm", "g_formula", "aiptw", "se"),
    [
        (730, 0, 0.726599, 0.727899, 0.0220),
        (730, 1, 0.799847, 0.782977, 0.0284),
        (1826, 0, 0.430722, 0.426051, 0.0300),
        (1826, 1, 0.596362, 0.599910, 0.0362),
    ],
)
def test_gbsg_matches_risk_regression(day, arm, g_formula, aiptw, se):
    fit = gbsg(itrlab.SurvivalProbability(day))
    (estimate,) = evaluate([fit], "dr", [arm])
    assert fit.mu[:, arm].mean() == pytest.approx(g_formula, abs=1e-5)
    assert estimate.estimate == pytest.approx(aiptw, abs=0.004)
    assert estimate.se == pytest.approx(se, rel=0.05)


@pytest.mark.parametrize(("arm", "rmst", "se"), [(0, 1264.555, 30.70), (1, 1414.003, 37.94)])
def test_without_covariates_dr_is_kaplan_meier(arm, rmst, se):
    data = datasets.gbsg().query(f"hormon == {arm}")
    curve = KaplanMeierFitter().fit(data["rfstime"], data["status"])
    assert restricted_mean_survival_time(curve, 1826) == pytest.approx(rmst, abs=0.001)
    fit = gbsg(itrlab.RMST(1826), outcome="1", censoring="1", propensity="1")
    (estimate,) = evaluate([fit], "dr", [arm])
    assert estimate.estimate == pytest.approx(rmst, abs=0.05)
    assert estimate.se == pytest.approx(se, rel=0.005)


def test_gbsg_to_rotterdam_matches_the_reference():
    study = itrlab.Study(
        *datasets.breast_cancer(),
        time="rfstime",
        event="status",
        treatment="hormon",
        covariates=datasets.BREAST_CANCER_COVARIATES,
    )
    assert (study.n, study.event.sum(), study.treatment.sum(), study.m) == (605, 281, 213, 1515)
    fit = itrlab.Nuisances(study, itrlab.RMST(1826), itrlab.Models(floor=0))
    acw, ort = (evaluate([fit], name, [0, 1]) for name in ("acw", "ort"))
    assert [e.estimate for e in acw] == pytest.approx([1314.18, 1341.95], abs=0.5)
    assert [e.se for e in acw] == pytest.approx([61.8, 64.0], abs=0.5)
    assert [e.estimate for e in ort] == pytest.approx([1242.05, 1314.18], abs=0.5)
    assert 1 / np.sum(fit.q**2) == pytest.approx(138.5, abs=0.05)
    no_grade = " + ".join(c for c in study.columns if c != "grade_3")
    q = fit.using(itrlab.Models(calibration=no_grade)).q
    assert 1 / np.sum(q**2) == pytest.approx(419, abs=0.5)


@given(seeds, st.sampled_from(list(ESTIMATORS)), st.booleans())
def test_row_order_does_not_matter(seed, estimator, ties):
    source, target = frames(seed, ties=ties)
    shuffled = (f.sample(frac=1, random_state=seed).iloc[:, ::-1] for f in (source, target))
    expected = value(study_of(source, target), estimator=estimator)
    assert value(study_of(*shuffled), estimator=estimator) == pytest.approx(expected, abs=1e-7)


@given(seeds, st.sampled_from(list(ESTIMATORS)), st.sampled_from([365.25, 1e-6, -1e7]))
def test_a_covariates_units_do_not_matter(seed, estimator, unit):
    source, target = frames(seed)
    rescaled = (f.assign(age=(f["age"] + 1000) * unit) for f in (source, target))
    rule = itrlab.LinearRule(-530.00001, {"age": 0.5 / unit, "marker": 2.0})
    expected = value(
        study_of(source, target),
        itrlab.LinearRule(-30.00001, RULE.coefficients),
        estimator=estimator,
    )
    actual = value(
        study_of(*rescaled, covariates=["marker", "stage", "age"]), rule, estimator=estimator
    )
    assert actual == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_design_weight_acts_like_repeating_the_row(source, target, estimator):
    copies = np.arange(len(target)) % 3
    weighted = study_of(source, target.assign(w=17.5 * copies), target_weight="w")
    repeated = study_of(source, target.loc[target.index.repeat(copies)])
    tolerance = 1e-3 if estimator == "ipsw" else 1e-7  # its logistic fit sees 200 rows, or 199
    expected = value(repeated, estimator=estimator)
    assert value(weighted, estimator=estimator) == pytest.approx(expected, abs=tolerance)


def test_rmst_is_the_area_under_the_curve():
    fit = itrlab.Nuisances(study_of(*frames(ties=True)), itrlab.RMST(5))
    curves = survival_curves(fit, {"rule": RULE, "all": TREAT_ALL}, times=np.arange(5) + 0.5)
    areas = curves.groupby("rule")["estimate"].sum()
    assert areas["rule"] == pytest.approx(itrlab.score(fit).value(RULE), abs=1e-6)
    assert areas["all"] == pytest.approx(itrlab.score(fit).value(TREAT_ALL), abs=1e-6)


def test_a_user_can_add_an_estimand(source, target):
    study = study_of(source, target)
    mixed = itrlab.Estimand("mixed", 5, lambda t: np.minimum(t, 5) + 2 * (t > 5))
    parts = mixed, itrlab.RMST(5), itrlab.SurvivalProbability(5)
    both, rmst, survival = (
        itrlab.score(itrlab.Nuisances(study, e)).value(TREAT_NONE) for e in parts
    )
    assert both == pytest.approx(rmst + 2 * survival)


def test_outcomes_at_the_horizon():
    time, event = np.array([28.0, 28, 27, 29]), np.array([0, 1, 0, 1])
    assert itrlab.RMST(28).is_complete(time, event).tolist() == [True, True, False, True]
    assert itrlab.RMST(28).observed(time, event).tolist() == [28, 28, 0, 28]
    assert itrlab.SurvivalProbability(28).observed(time, event).tolist() == [1, 0, 0, 1]


def test_a_known_propensity_is_used_as_it_is(source):
    fit = itrlab.Nuisances(study_of(source), itrlab.RMST(5), itrlab.Models(propensity=0.25))
    assert (fit.pi == [0.75, 0.25]).all()


def test_an_estimator_that_needs_a_target_says_so(source):
    with pytest.raises(itrlab.InputError, match="'acw' needs the target's rows.*naive, dr"):
        value(study_of(source), estimator="acw")
