import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import codes, fatal_codes, quick_fit, study_of, warning, warnings_of

import itrlab
from itrlab import RMST, InputError, Models, Nuisances, datasets
from itrlab.diagnostics.checks import diagnose
from itrlab.inference.curves import survival_curves
from itrlab.simulation import linear_design, paper_design, reversal_design

COVARIATES = ["marker", "frail", "site", "year"]
FOLLOW_UP = {
    "horizon_beyond_follow_up",
    "few_at_risk",
    "censoring_positivity",
    "low_censoring_probability",
}


def trial(end, n=600, hazard=lambda x: 0.15):
    """A synthetic trial and cohort. `end(x)` is when each patient's follow-up is cut off."""
    rng = np.random.default_rng(0)
    x = pd.DataFrame(
        {
            "marker": rng.normal(size=2 * n),
            "frail": (rng.random(2 * n) < 0.25) * 1,
            "site": rng.choice(["A", "B", "C"], 2 * n),
            "year": rng.uniform(2010, 2020, 2 * n),
        }
    )
    source = x[:n].assign(treatment=np.arange(n) % 2)
    event, stop = rng.exponential(size=n) / hazard(source), rng.exponential(25, n)
    stop = np.minimum(stop, end(source))
    return source.assign(time=np.minimum(event, stop), event=(event <= stop) * 1), x[n:].copy()


def two_years(flag):
    return lambda x: np.where(flag(x), 2, 6)


FRAIL = two_years(lambda x: x.frail == 1)


def diagnosed(source, target=None, estimator="acw", models=None, **options):
    study = study_of(source, target, COVARIATES, **options)
    return diagnose(Nuisances(study, RMST(5), models), estimator)


def failure(diagnostics):
    """The warning that fails the analysis, which must be of a group that was not followed."""
    (found,) = (one for one in warnings_of(diagnostics) if one.fatal)
    assert found.code == "censoring_positivity"
    assert list(diagnostics.failures) == [found.message]
    assert found.message in diagnostics.warnings
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("end", "covariate", "words"),
    [
        (FRAIL, "frail", ["frail = 1", "5 in either arm"]),
        (two_years(lambda x: x.frail == 0), "frail", ["frail = 0"]),
        (two_years(lambda x: x.site == "A"), "site", ["site = A"]),
        (
            two_years(lambda x: (x.site == "C") & (x.treatment == 1)),
            "site",
            ["site = C", "5 in the treated arm"],
        ),
        (two_years(lambda x: x.marker < -1), "marker", ["marker below -0.9"]),
        (two_years(lambda x: x.year.between(2013, 2015)), "year", ["year from 201"]),
        (lambda x: 2022 - x.year, "year", ["year above 201"]),
    ],
)
def test_a_group_that_is_not_followed_fails_the_analysis(end, covariate, words):
    found = failure(diagnosed(*trial(end)))
    assert found.figures["covariate"] == covariate
    assert all(part in found.lead for part in words)  # the group, in the user's own values


@pytest.mark.parametrize("models", [Models(censoring="1"), Models(learner="forest", folds=2)])
def test_no_censoring_model_can_hide_it(models):
    source, target = trial(FRAIL)
    figures = {"covariate": "frail", "share": target.frail.mean(), "longest_follow_up": 2}
    assert failure(diagnosed(source, target, models=models)).figures == pytest.approx(figures)


@pytest.mark.slow
def test_the_share_is_that_of_the_population_which_the_values_describe():
    source, target = trial(FRAIL)
    rare = target.assign(w=np.where(target.frail, 0.05, 1))
    diagnostics = diagnosed(source, rare, target_weight="w")
    assert not diagnostics.failures
    found = warning(diagnostics, "censoring_positivity")
    assert (found.figures["covariate"], found.fatal) == ("frail", False)
    assert found.figures["share"] == pytest.approx(np.average(rare.frail, weights=rare.w))
    assert "censoring_positivity" not in codes(diagnosed(source, target.query("frail == 0")))
    summary = pd.DataFrame({"covariate": ["frail"], "mean": [0.4]})
    for diagnostics, share, population in (
        (diagnosed(source, None, "dr"), source.frail.mean(), "source"),
        (diagnosed(source, target_summary=summary), 0.4, "target"),
    ):
        assert failure(diagnostics).figures["share"] == pytest.approx(share)
        assert f"of the {population}" in failure(diagnostics).detail


def test_an_imputed_patient_is_no_evidence_that_a_group_was_followed():
    source, target = trial(FRAIL)
    gaps = source.assign(frail=source.frail.mask(source.index < 60))
    recorded = study_of(gaps, target, COVARIATES, missing="impute")
    completed = recorded.with_covariates(np.nan_to_num(recorded.x, nan=1))
    found = failure(diagnose(Nuisances(completed, RMST(5)), "acw", recorded))
    assert (found.figures["covariate"], found.figures["longest_follow_up"]) == ("frail", 2)


def test_a_group_that_has_nearly_all_had_the_event_is_no_problem():
    diagnostics = diagnosed(*trial(FRAIL, hazard=lambda x: np.where(x.frail, 1.5, 0.15)))
    assert not diagnostics.failures
    assert not FOLLOW_UP & set(codes(diagnostics))


def test_a_group_that_is_rarely_followed_gets_a_warning():
    diagnostics = diagnosed(*trial(two_years(lambda x: (x.site == "A") & (x.index > 20))))
    assert not diagnostics.failures
    found = [one for one in warnings_of(diagnostics) if one.code == "low_censoring_probability"]
    assert any("site=A" in one.detail for one in found)  # the group, in the user's own values


@pytest.mark.slow
@pytest.mark.parametrize(
    "design", [linear_design(15_000), reversal_design(30_000), paper_design(50_000, 2_000)]
)
def test_censoring_that_only_depends_on_covariates_is_no_failure(design):
    models = Models(outcome="1")  # which spares the slow test of proportional hazards
    for seed in range(10):
        assert not diagnose(Nuisances(design.draw(seed), RMST(design.horizon), models)).failures


def test_the_breast_cancer_data_are_followed_for_five_years():
    columns = {"time": "rfstime", "event": "status", "treatment": "hormon"}
    study = study_of(*datasets.breast_cancer(), datasets.BREAST_CANCER_COVARIATES, **columns)
    assert not FOLLOW_UP & set(codes(diagnose(Nuisances(study, RMST(1826)))))


def test_diagnostics_pickled_by_the_first_release_have_no_failures():
    diagnostics = diagnosed(*trial(lambda x: 6))
    del vars(diagnostics)["failures"]
    assert pickle.loads(pickle.dumps(diagnostics)).failures == ()


def test_a_curve_stops_where_a_large_group_is_no_longer_followed():
    study = study_of(*trial(FRAIL), COVARIATES)
    result = quick_fit(study, horizon=2, rule="all")
    assert not fatal_codes(result)
    with pytest.raises(InputError, match="cannot reach time 5. No patient with frail = 1"):
        result.survival_curves([1, 5])
    # A fit that has already reported the group still draws its own curves.
    assert len(survival_curves(Nuisances(study, RMST(5)), {"all": itrlab.TREAT_ALL})) == 21
