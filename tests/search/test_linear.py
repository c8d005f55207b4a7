import random

import numpy as np
import pandas as pd
import pytest
from helpers import DATA, reference_fit, table
from hypothesis import given
from hypothesis import strategies as st

import itrlab
from itrlab.genetic import Landscape
from itrlab.search.linear import search_linear


@pytest.mark.slow
def test_the_search_reaches_rgenoud_from_several_seeds():
    margins = []
    for row in pd.read_csv(DATA / "searched_rules.csv").itertuples():
        scores = itrlab.score(reference_fit(row.data, row.outcome, row.weights), row.estimator)
        slack = 0.005 if row.estimator in ("naive", "ipsw", "cw-ipw") else 0.001
        for seed in range(3):
            margins.append(search_linear(scores, seed).value - row.value_to_reach)
            assert margins[-1] >= -slack, (row, seed)
    assert np.mean(margins) > 0


@pytest.mark.slow
@pytest.mark.parametrize(("p", "rows"), [(3, 4000), (10, 4000), (3, 60_000)])
@pytest.mark.parametrize("seed", range(2))
def test_a_planted_rule_is_recovered(p, rows, seed):
    rng = np.random.default_rng(seed)
    z, eta = rng.standard_normal((rows, p)), rng.standard_normal(p)
    best = z @ eta + 0.5 >= 0
    # Uneven stakes bend a smooth fit away from the planted boundary.
    gain = np.where(best, 1, -1) * np.exp(z[:, 0] + rng.standard_normal(rows))
    scores = table(z * 10.0 ** np.arange(p) + 5, gain)
    assert (scores.decisions(search_linear(scores, seed).rule) == best).mean() > 0.99


@given(st.integers(0, 10_000), st.booleans())
def test_a_line_search_beats_every_point_of_its_arc(seed, discrete):
    rng = np.random.default_rng(seed)
    x = rng.integers(3, size=(2, 60)) if discrete else rng.standard_normal((2, 60))
    land = Landscape(np.vstack([np.ones(60), x]), rng.standard_normal(60))
    eta, towards = rng.standard_normal((2, 3))
    on_grid = max(land.height(eta + t * towards) for t in np.linspace(-2, 2, 500))
    assert land.height(land.best_on_arc(eta, towards, 2)) >= on_grid - 1e-12


@pytest.mark.parametrize(
    ("sign", "text"), [(1, "Treat everyone."), (-1, "Treat nobody."), (0, "Treat nobody.")]
)
def test_treat_all_and_treat_none_are_candidates(sign, text):
    x = np.random.default_rng(0).standard_normal((50, 2))
    assert str(search_linear(table(x, np.full(50, float(sign)))).rule) == text


def test_the_scale_of_a_rule():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.standard_normal((200, 2)), rng.integers(2, size=200)])
    rule = search_linear(table(x, x[:, 0] - 2 * x[:, 1] + x[:, 2])).rule
    assert rule.coefficients["x1"] == -1
    rule = search_linear(table(x[:, 2:], x[:, 2] - 0.5)).rule
    assert np.hypot(rule.intercept, rule.coefficients["x0"]) == pytest.approx(1)


def test_a_search_is_seeded_keeps_its_history_and_leaves_random_alone():
    scores, state = itrlab.score(reference_fit("small")), random.getstate()
    first, second = search_linear(scores, 4), search_linear(scores, 4)
    assert first.rule == second.rule
    assert random.getstate() == state
    assert set(first.history["stage"]) == {"evolve", "polish"}
    assert first.history["best"].iloc[-1] == pytest.approx(first.value)


def test_a_rule_uses_only_the_covariates_allowed():
    scores = itrlab.score(reference_fit("small")).restrict(["x2"])
    assert search_linear(scores).rule.columns == ["X2"]
