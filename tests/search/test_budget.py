import numpy as np
import pytest
from helpers import frames, quick_fit, reference_fit, study_of, table
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import itrlab
from itrlab.inference.curves import budget_curve
from itrlab.search.budget import search_within_budget

pytestmark = pytest.mark.slow


@given(st.integers(0, 10_000), st.floats(0, 1), st.booleans())
def test_a_budget_is_never_exceeded(seed, budget, discrete):
    rng = np.random.default_rng(seed)
    x, weights = rng.standard_normal((80, 2)).round(0 if discrete else 9), rng.exponential(size=80)
    scores = table(x, 1 + x[:, 0] + rng.standard_normal(80), weights)
    treated = scores.decisions(search_within_budget(scores, budget, seed).rule)
    assert weights @ treated / weights.sum() <= budget + 1e-12


@pytest.mark.parametrize("rows", [3000, 30_000])
def test_the_budget_goes_to_those_who_gain_most(rows):
    x = np.random.default_rng(0).standard_normal((rows, 3))
    gain = norm.cdf(x @ [1, -2, 0.5] / 2) / rows
    best = np.sort(gain)[-rows // 5 :].sum()
    assert search_within_budget(table(x, gain), 0.2).value == pytest.approx(best, rel=0.003)


def test_the_curve_never_falls_and_ends_at_the_unconstrained_value():
    fit = reference_fit("small")
    curve = budget_curve(fit, [0, 0.05, 0.1, 0.15, 0.5, 1]).set_index("policy")
    best, chance, scores = curve.loc["best rule"], curve.loc["random"], itrlab.score(fit)
    assert (np.diff(best["estimate"]) >= 0).all()
    assert (best["treated_share"] <= best["budget"]).all()
    assert best["estimate"].iloc[-1] == pytest.approx(itrlab.search_linear(scores).value)
    ends = [scores.value(itrlab.TREAT_NONE), scores.value(itrlab.TREAT_ALL)]
    assert chance["estimate"].tolist() == pytest.approx(np.interp(chance["budget"], [0, 1], ends))


def test_the_verdict_compares_with_rules_within_the_budget():
    source, target = frames(n=8000, m=1000)
    # Everyone benefits, so treat-all beats any rationing. Choosing well still beats chance.
    source = source.query("marker > 0").reset_index(drop=True)
    study = study_of(source, target.query("marker > 0"), ["marker"])
    honest = quick_fit(study, budget=0.4, honest_folds=5, honest_repeats=2).honest
    assert list(honest.gains) == ["random", "none"]
    assert honest.gain_over_all.estimate < 0
    assert honest.personalising_helps
