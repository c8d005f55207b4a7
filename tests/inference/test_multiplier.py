import numpy as np
import pytest
from helpers import RULE, frames, study_of
from scipy.special import ndtri

from itrlab import Nuisances, SurvivalProbability, score
from itrlab.inference import influence_se, multiplier, pool
from itrlab.inference.multiplier import Joint
from itrlab.inference.standard_errors import Z, contributions


def quantities(study):
    fit = Nuisances(study, SurvivalProbability(5))
    tables = [score(fit.using(estimand=SurvivalProbability(time))) for time in (0.5, 1, 2, 3, 5)]
    terms = [table.terms(table.decisions(RULE)) for table in tables]
    return fit, [(own.sum(), own) for own in terms]


@pytest.mark.parametrize("count", [1, 2, 20])
def test_independent_estimates_have_sidaks_critical_value(count):
    joint = Joint(np.zeros(count), np.diag(np.geomspace(1e-6, 1, count)))
    assert joint.critical_value() == pytest.approx(ndtri((1 + 0.95 ** (1 / count)) / 2), abs=0.04)


def test_copies_and_constants_cost_nothing():
    joint = Joint(np.zeros(1), np.eye(1)).combined(np.array([[1], [-3], [0], [1]]))
    assert joint.critical_value() == pytest.approx(Z, abs=0.04)
    assert Joint(np.zeros(2), np.zeros((2, 2))).critical_value() == 0


def test_the_shortcut_agrees_with_a_multiplier_for_each_patient():
    fit, given = quantities(study_of(*frames()))
    joint = Joint.of(fit, "acw", given)
    shares = np.array([contributions(fit, terms) for _, terms in given])
    errors = np.random.default_rng(1).standard_normal((10_000, shares.shape[1])) @ shares.T
    largest = np.abs(errors / errors.std(axis=0)).max(axis=1)
    assert joint.critical_value() == pytest.approx(np.quantile(largest, 0.95), abs=0.06)
    assert joint.se == pytest.approx([influence_se(fit, terms) for _, terms in given])
    assert joint.critical_value(1) == joint.critical_value(1) != joint.critical_value(2)


def test_a_small_trial_is_not_lost_in_a_huge_target(monkeypatch):
    fit, given = quantities(study_of(*frames(m=10_000)))
    whole = Joint.of(fit, "acw", given)
    monkeypatch.setattr(multiplier, "MOST_ROWS", 400)
    thinned = Joint.of(fit, "acw", given)
    assert thinned.se == pytest.approx(whole.se)
    assert thinned.covariance == pytest.approx(whole.covariance, rel=0.01)


def test_pooling_follows_rubins_rules():
    rng = np.random.default_rng(0)
    estimates, variances = rng.random((2, 4, 3))
    joint = Joint.pooled(list(map(Joint, estimates, map(np.diag, variances))))
    assert joint.se == pytest.approx([one.se for one in pool(estimates, variances)])
    assert joint.estimates == pytest.approx(estimates.mean(axis=0))
