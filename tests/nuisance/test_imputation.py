import numpy as np
import pytest
from helpers import RULE, frames, quick_fit, study_of

from itrlab.nuisance.imputation import impute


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
