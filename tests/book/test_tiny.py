"""The tiny trial's numbers, against a pencil and lifelines."""

import numpy as np
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter

import itrlab
from itrbook import tiny
from itrlab.nuisance import Cox

SEVERE, MILD = itrlab.LinearRule(-0.5, {"severe": 1}), itrlab.LinearRule(0.5, {"severe": -1})
RULES = [itrlab.TREAT_NONE, itrlab.TREAT_ALL, SEVERE, MILD]


def test_the_library_agrees_with_the_pencil():
    fit = tiny.nuisances()
    np.testing.assert_allclose(fit.mu, [[8, 7.5]] * 12)
    np.testing.assert_allclose(fit.w, [2, 12, 0, 18, 3, 0, 9, 18])
    np.testing.assert_allclose(16 * fit.q, [3, 3, 1, 1, 3, 3, 1, 1])
    np.testing.assert_allclose(fit.k, [-6, -1, 2, 5, -4.5, 1.5, -3, 6])


@pytest.mark.parametrize(
    ("traced", "estimator", "values"),
    [
        (True, "dr", [8, 7.5, 8.5, 7]),
        (True, "acw", [6.5, 6.75, 7.25, 6]),
        (False, "acw", [6.25, 6.75, 7.375, 5.625]),
    ],
)
def test_the_four_rules_have_their_values_and_the_search_finds_the_best(traced, estimator, values):
    scores = itrlab.score(tiny.nuisances(traced), estimator)
    np.testing.assert_allclose([scores.value(rule) for rule in RULES], values)
    assert itrlab.search_linear(scores).rule.predict(tiny.target()).tolist() == [1, 1, 1, 0]


def test_the_hazard_ratio_is_that_of_lifelines():
    study = tiny.study()
    ours = Cox().fit(study.x[:8], study.time, study.event).coefficients
    theirs = CoxPHFitter().fit(tiny.trial().drop(columns="treated"), "months", "died").params_
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_pencil_learner_is_kaplan_meier_with_ties_and_down_to_zero(seed):
    rng = np.random.default_rng(seed)
    time, event = np.append(rng.integers(1, 9, 20), 9.0), np.append(rng.integers(0, 2, 20), 1)
    grid, x = np.arange(0, 11, 0.5), np.zeros((21, 1))
    ours = np.exp(-tiny.KaplanMeier().fit(x, time, event).cumulative_hazard(x[:1], grid))[0]
    np.testing.assert_allclose(ours, KaplanMeierFitter().fit(time, event).predict(grid), atol=1e-12)
