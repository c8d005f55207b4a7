import numpy as np
import pytest
from helpers import RULE, frames, quick_fit, study_of

from itrbook.experiments.small_trials import confounded_design, with_gaps
from itrlab.nuisance.imputation import DONORS, impute
from itrlab.simulation import Truth, linear_design

pytestmark = pytest.mark.slow


def test_imputed_values_are_real_values_and_observed_ones_are_kept(source, target):
    source.loc[:29, "age"], source.loc[20:59, "stage"], target.loc[:9, :] = np.nan, None, np.nan
    study = study_of(source, target, missing="impute")
    first, second = impute(study, 2, seed=0)
    seen = ~np.isnan(study.x)
    assert (first.x[seen] == study.x[seen]).all()
    assert set(first.x[:30, 0]) <= set(source["age"].dropna())
    assert set(first.x[:, 2:].sum(axis=1)) == {0, 1}
    assert (first.x != second.x).any()
    assert (impute(study, 2, seed=0)[1].x == second.x).all()


def test_imputation_repairs_what_dropping_breaks():
    source, target = frames(n=1500, m=1500)
    for frame in (source, target):
        frame["twin"] = frame["marker"] + 0.3 * np.random.default_rng(1).standard_normal(1500)

    def estimate(**options):
        study = study_of(source, target, ["marker", "twin"], **options)
        return quick_fit(study, rule="all", imputations=5).value.estimate

    complete = estimate()
    target.loc[(target["twin"] > 0) & (target.index % 3 > 0), "marker"] = np.nan
    assert estimate(missing="impute") == pytest.approx(complete, abs=0.02)
    assert estimate(missing="drop") < complete - 0.1


@pytest.mark.parametrize("bootstrap", [0, 20])
def test_intervals_include_the_variance_between_imputations(source, target, bootstrap):
    source.loc[::2, "marker"] = np.nan
    study = study_of(source, target, missing="impute")
    result = quick_fit(study, rule=RULE, imputations=4, bootstrap=bootstrap)
    singles = [quick_fit(fit.study, rule=RULE).value for fit in result.fits]
    between = np.var([single.estimate for single in singles], ddof=1)
    assert result.value.estimate == pytest.approx(np.mean([s.estimate for s in singles]))
    assert result.scores.value(RULE) == pytest.approx(result.value.estimate)
    variance = np.mean([single.se**2 for single in singles]) + 1.25 * between
    assert result.value.se == pytest.approx(np.sqrt(variance), rel=0.4 if bootstrap else 1e-9)


def test_imputations_agree_with_statsmodels():
    from statsmodels.imputation.mice import MICEData

    source, _ = frames(n=1500)
    source["twin"] = np.exp(source["marker"] / 2) + np.random.default_rng(1).normal(0, 0.4, 1500)
    gaps = (source["marker"] > 0) & (source.index % 2 == 0)
    source.loc[gaps, "twin"] = np.nan
    study = study_of(source, covariates=["marker", "twin"], missing="impute")
    ours = np.concatenate([one.x[gaps, 1] for one in impute(study, 10, 0, use_outcomes=False)])

    np.random.seed(0)  # noqa: NPY002 (older statsmodels draws from NumPy's global stream)
    seeded = {"rng": 0} if "rng" in MICEData.__init__.__code__.co_varnames else {}
    chain = MICEData(source[["marker", "twin"]], **seeded)
    chain.set_imputer("twin", k_pmm=DONORS)  # the last call sets it for every column
    assert chain.k_pmm == DONORS == 10
    theirs = np.concatenate([chain.next_sample()["twin"][gaps] for _ in range(10)])
    levels, marker = [0.1, 0.5, 0.9], np.tile(source["marker"][gaps], 10)
    assert np.quantile(ours, levels) == pytest.approx(np.quantile(theirs, levels), abs=0.06)
    assert np.corrcoef(ours, marker)[0, 1] == pytest.approx(
        np.corrcoef(theirs, marker)[0, 1], abs=0.04
    )


def test_a_partly_missing_confounder_makes_no_false_case_for_personalising():
    design = confounded_design()
    results = [
        quick_fit(design.draw(seed), honest_folds=5, honest_repeats=2, imputations=2)
        for seed in range(5)
    ]
    assert not any(result.honest.personalising_helps for result in results)
    assert abs(np.mean([result.honest.gain_over_all.estimate for result in results])) < 0.08


def test_gaps_in_a_prognostic_covariate_do_not_bias_the_honest_value():
    design = with_gaps(linear_design(150_000), "X1", lambda x: 0.3)
    options = {"rule_class": "auto", "honest_folds": 5, "honest_repeats": 2, "imputations": 2}
    results, truth = [quick_fit(design.draw(seed), **options) for seed in range(6)], Truth(design)
    errors = [result.honest.value.estimate - truth.value(result.rule) for result in results]
    assert abs(np.mean(errors)) < 0.06


def test_a_survey_is_imputed_with_its_design_weights():
    source, population = frames(n=1500, m=40_000)
    rng = np.random.default_rng(0)
    chance = np.where(population["marker"] > 0.5, 0.5, 0.05)
    survey = population.assign(weight=1 / chance)[rng.random(len(chance)) < chance]
    survey.loc[rng.random(len(survey)) < 0.3, "marker"] = np.nan
    study = study_of(source, survey, missing="impute", target_weight="weight")
    means = [study.e @ one.x[study.n :, 1] for one in impute(study, 5, seed=0)]
    assert survey["marker"].mean() > population["marker"].mean() + 0.4
    assert np.mean(means) == pytest.approx(population["marker"].mean(), abs=0.04)


@pytest.mark.parametrize("rule_class", ["linear", "auto"])
@pytest.mark.parametrize("budget", [0.2, 0.4, 0.6])
def test_recommendations_stay_within_a_budget_when_the_target_has_gaps(budget, rule_class):
    source, target = frames(n=900, m=600)
    target["marker"] = (target["marker"] + 0.4).mask(np.random.default_rng(0).random(600) < 0.3)
    study = study_of(source, target, missing="impute")
    result = quick_fit(study, budget=budget, rule_class=rule_class)
    rows = result.recommendations()
    assert budget - 0.1 < rows["recommendation"].mean() <= budget
    assert rows["recommendation"].notna().all()
