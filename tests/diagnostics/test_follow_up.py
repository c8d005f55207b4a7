import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import quick_fit, study_of

import itrlab
from itrlab import RMST, InputError, Models, Nuisances, datasets
from itrlab.diagnostics.checks import diagnose
from itrlab.inference.curves import survival_curves
from itrlab.simulation import linear_design, paper_design, reversal_design

COVARIATES = ["marker", "frail", "site", "year"]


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


@pytest.mark.parametrize(
    ("end", "words"),
    [
        (FRAIL, "frail = 1 was followed to the horizon 5 in either arm"),
        (two_years(lambda x: x.frail == 0), "frail = 0"),
        (two_years(lambda x: x.site == "A"), "site = A"),
        (two_years(lambda x: (x.site == "C") & (x.treatment == 1)), "5 in the treated arm"),
        (two_years(lambda x: x.marker < -1), "marker below -0.9"),
        (two_years(lambda x: x.year.between(2013, 2015)), "year from 201"),
        (lambda x: 2022 - x.year, "year above 201"),
    ],
)
def test_a_group_that_is_not_followed_fails_the_analysis(end, words):
    diagnostics = diagnosed(*trial(end))
    assert words in " ".join(diagnostics.warnings)
    (failure,) = diagnostics.failures
    assert words in failure
    assert failure in diagnostics.warnings


@pytest.mark.parametrize("models", [Models(censoring="1"), Models(learner="forest", folds=2)])
def test_no_censoring_model_can_hide_it(models):
    assert "frail = 1" in diagnosed(*trial(FRAIL), models=models).failures[0]


def test_the_share_is_that_of_the_population_which_the_values_describe():
    source, target = trial(FRAIL)
    rare = target.assign(w=np.where(target.frail, 0.05, 1))
    diagnostics = diagnosed(source, rare, target_weight="w")
    assert not diagnostics.failures
    assert "frail = 1" in diagnostics.warnings[0]
    assert "frail = 1" not in " ".join(diagnosed(source, target.query("frail == 0")).warnings)
    assert f"{source.frail.mean():.1%} of the source" in diagnosed(source, None, "dr").failures[0]
    summary = pd.DataFrame({"covariate": ["frail"], "mean": [0.4]})
    assert "40.0% of the target" in diagnosed(source, target_summary=summary).failures[0]


def test_an_imputed_patient_is_no_evidence_that_a_group_was_followed():
    source, target = trial(FRAIL)
    gaps = source.assign(frail=source.frail.mask(source.index < 60))
    recorded = study_of(gaps, target, COVARIATES, missing="impute")
    completed = recorded.with_covariates(np.nan_to_num(recorded.x, nan=1))
    assert "frail = 1" in diagnose(Nuisances(completed, RMST(5)), "acw", recorded).failures[0]


def test_a_group_that_has_nearly_all_had_the_event_is_no_problem():
    diagnostics = diagnosed(*trial(FRAIL, hazard=lambda x: np.where(x.frail, 1.5, 0.15)))
    assert not diagnostics.failures
    assert "followed" not in " ".join(diagnostics.warnings)


def test_a_group_that_is_rarely_followed_gets_a_warning():
    diagnostics = diagnosed(*trial(two_years(lambda x: (x.site == "A") & (x.index > 20))))
    assert not diagnostics.failures
    assert "They stand out most in site=A" in " ".join(diagnostics.warnings)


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
    assert "followed" not in " ".join(diagnose(Nuisances(study, RMST(1826))).warnings)


def test_diagnostics_pickled_by_the_first_release_have_no_failures():
    diagnostics = diagnosed(*trial(lambda x: 6))
    del vars(diagnostics)["failures"]
    assert pickle.loads(pickle.dumps(diagnostics)).failures == ()


def test_a_curve_stops_where_a_large_group_is_no_longer_followed():
    study = study_of(*trial(FRAIL), COVARIATES)
    result = quick_fit(study, horizon=2, rule="all")
    assert not result.diagnostics.failures
    with pytest.raises(InputError, match="cannot reach time 5. No patient with frail = 1"):
        result.survival_curves([1, 5])
    # A fit that has already reported the group still draws its own curves.
    assert len(survival_curves(Nuisances(study, RMST(5)), {"all": itrlab.TREAT_ALL})) == 21
