import numpy as np
import pytest
from helpers import RULE, frames, quick_fit, study_of, warning

import itrlab
from itrlab.inference.standard_errors import influence_se, pool, rubins_rules


@pytest.mark.slow
@pytest.mark.parametrize("weighted", [False, True])
def test_bootstrap_and_influence_function_agree_under_right_models(weighted):
    source, target = frames(n=800, m=60)
    target["w"] = np.exp(weighted * target["marker"] / 2)
    study = study_of(source, target, target_weight="w")
    resampled, analytic = (quick_fit(study, rule=RULE, bootstrap=b) for b in (300, 0))
    assert resampled.value.estimate == pytest.approx(analytic.value.estimate)
    assert resampled.value.se == pytest.approx(analytic.value.se, rel=0.15)


def test_the_two_samples_variances_add(source, target):
    fit = itrlab.Nuisances(study_of(source, target), itrlab.RMST(5))
    terms = itrlab.score(fit).terms(1)
    expected = np.var(300 * terms[:300], ddof=1) / 300 + np.var(fit.mu[300:, 1], ddof=1) / 200
    assert influence_se(fit, terms) == pytest.approx(np.sqrt(expected))


def test_rubins_rules():
    (pooled,) = pool(np.array([[1.0], [3.0]]), np.array([[4.0], [8.0]]))
    assert (pooled.estimate, pooled.se) == (2, 3)


def test_rubins_rules_for_covariances_by_hand():
    estimates = np.array([[1.0, 4.0], [2.0, 1.0], [6.0, 1.0]])
    within = np.array([[[1, 0], [0, 2]], [[2, 1], [1, 2]], [[3, 2], [2, 5]]])
    means, total = rubins_rules(estimates, within)
    # Within is [[2, 1], [1, 3]]. Between is [[7, -3], [-3, 3]], and counts 1 + 1/3 times.
    assert means.tolist() == [3, 2]
    assert total == pytest.approx(np.array([[34 / 3, -3], [-3, 7]]))


@pytest.mark.parametrize(("count", "size"), [(1, 3), (2, 1), (3, 3), (5, 2)])
def test_rubins_variances_are_the_diagonal_of_his_covariances(count, size):
    rng = np.random.default_rng(0)
    estimates, roots = rng.normal(size=(count, size)), rng.normal(size=(count, size, size))
    within = roots @ roots.transpose(0, 2, 1)
    means, covariance = rubins_rules(estimates, within)
    same_means, variances = rubins_rules(estimates, within.diagonal(axis1=1, axis2=2))
    assert (covariance.shape, variances.shape) == ((size, size), (size,))
    assert means == pytest.approx(same_means)
    assert covariance.diagonal() == pytest.approx(variances)
    if count == 1:
        assert covariance == pytest.approx(within[0])


@pytest.mark.slow
def test_the_number_of_jobs_does_not_change_the_result(source, target):
    options = {"bootstrap": 20, "honest_folds": 3, "honest_repeats": 2, "seed": 5}
    one, two = (quick_fit(study_of(source, target), jobs=j, **options) for j in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_estimators_without_an_influence_function_get_no_error(source, target):
    result = quick_fit(study_of(source, target), estimator="ort")
    assert result.to_dict()["value"] | {"estimate": 0} == {"estimate": 0, "se": None, "ci": None}
    assert warning(result, "no_standard_error").figures == {"estimator": "ort"}


@pytest.mark.slow
def test_failed_resamples_are_counted_and_many_are_an_error(source, target):
    def carried_by(count):
        rare = (f.assign(rare=(f.index < k) * 1) for f, k in ((source, count), (target, 6)))
        return study_of(*rare, ["marker", "rare"])

    result = quick_fit(carried_by(3), rule="all", bootstrap=100)
    assert 0 < result.failed_resamples < 20
    counts = {"failed": result.failed_resamples, "resamples": 100}
    assert warning(result, "failed_resamples").figures == counts
    with pytest.raises(itrlab.InputError, match="of 100 bootstrap resamples could not be fitted"):
        quick_fit(carried_by(1), rule="all", bootstrap=100)


@pytest.mark.slow
def test_recommendations_flip_near_the_boundary():
    source, target = frames(n=800)
    result = quick_fit(study_of(source, target, ["marker"]), bootstrap=20, relearn=True)
    flips = result.recommendations()["flip_rate"]
    advice = result.rule.predict(target)
    expected = np.mean([rule.predict(target) != advice for rule in result.relearned], axis=0)
    assert flips.to_numpy() == pytest.approx(expected)
    assert (
        flips[target["marker"].abs() < 0.3].mean() > 0.1 > flips[target["marker"].abs() > 1].mean()
    )
