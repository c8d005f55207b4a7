"""The searches among several arms: against brute force, and with a planted answer."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import table
from hypothesis import given
from hypothesis import strategies as st

import itrlab
from itrbook.experiments.several_arms import arms_design
from itrlab import RMST, InputError, ScoreRule, search_linear
from itrlab.search import search_tree, search_within_budget
from itrlab.search.landscape import SeveralArms
from itrlab.search.rounding import round_scores
from itrlab.simulation import Truth

pytestmark = pytest.mark.slow

seeds = st.integers(0, 10**6)


def scores_of(x, gamma):
    return replace(table(x, gamma[:, 1]), gamma=gamma)


def brute_force(x, gamma, depth, min_leaf):
    if len(x) < min_leaf:
        return -np.inf
    best = gamma.sum(axis=0).max()
    for column in x.T if depth else ():
        for cut in np.unique(column)[:-1]:
            sides = column <= cut, column > cut
            best = max(best, sum(brute_force(x[s], gamma[s], depth - 1, min_leaf) for s in sides))
    return best


@given(seeds, st.integers(3, 5), st.sampled_from([1, 2]), st.sampled_from([1, 4]))
def test_the_tree_equals_brute_force(seed, arms, depth, min_leaf):
    rng = np.random.default_rng(seed)
    x, gamma = rng.integers(6, size=(30, 2)).astype(float), rng.normal(size=(30, arms))
    scores = scores_of(x, gamma)
    value = scores.value(search_tree(scores, depth, min_leaf))
    assert value == pytest.approx(brute_force(x, gamma, depth, min_leaf))


@given(seeds, st.integers(3, 5))
def test_each_line_search_is_exact_and_the_survey_agrees(seed, arms):
    rng = np.random.default_rng(seed)
    land = SeveralArms(
        np.vstack([np.ones(40), rng.normal(size=(2, 40))]), rng.normal(size=(arms - 1, 40))
    )
    eta, line = rng.normal(size=land.size), rng.normal(size=3)
    assert land.survey(eta[None])[0] == pytest.approx(land.height(eta), abs=1e-4)
    for arm in [*range(1, arms), 0]:
        move = np.outer(np.arange(arms) == arm, line)
        tried = [
            land.height(eta + t * (move - move[0])[1:].ravel())
            for t in np.linspace(-1.99, 1.99, 150)
        ]
        found = land.best_on_arc(eta, np.tile(line, arms - 1), reach=2)
        assert land.height(found) >= max(tried) - 1e-9


@pytest.mark.parametrize(("seed", "arms"), list(product(range(3), (3, 4))))
def test_a_planted_sum_is_recovered_from_its_signs_alone(seed, arms):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(1500, 3)) * [1, 10, 0.1] + [0, 60, 2]
    best = ((x - x.mean(axis=0)) / x.std(axis=0) @ rng.normal(size=(3, arms))).argmax(axis=1)
    gamma = np.eye(arms)[best] * rng.exponential(size=(1500, 1)) + rng.normal(size=(1500, 1))
    scores = scores_of(x, gamma)
    search = search_linear(scores, seed)
    assert np.mean(scores.decisions(search.rule) == best) > 0.98
    assert search.history["best"].iloc[-1] == pytest.approx(search.value)


@pytest.mark.parametrize(
    ("effect", "kind"), [("sum", "linear"), ("sum", "auto"), ("tree", "tree"), ("tree", "auto")]
)
def test_a_planted_rule_is_recovered_from_a_trial(effect, kind):
    design = arms_design(effect, 12_000)
    rule = itrlab.fit(design.draw(0), RMST(5), rule_class=kind, bootstrap=0, honest_folds=0).rule
    true = Truth(design).scores
    assert isinstance(rule, ScoreRule) == (effect == "sum")
    one_arm, best = true.gamma.sum(axis=0).max(), true.gamma.max(axis=1).sum()
    assert (true.value(rule) - one_arm) / (best - one_arm) > 0.95  # the wrong class gets less
    assert kind != "auto" or sorted(rule.columns) == ["X1", "X2"]


def test_one_best_arm_is_given_to_everyone_and_a_useless_one_to_nobody():
    x = np.random.default_rng(0).normal(size=(300, 2))
    flat = np.tile([0.0, 1, 3], (300, 1))
    assert str(search_linear(scores_of(x, flat)).rule) == "Give arm 2 to everyone."
    flat[:, 1] += 6 * x[:, 0]
    assert str(search_linear(scores_of(x, flat - [99, 0, 0])).rule).endswith("Never give arm 0.")


@given(seeds)
def test_rounded_scores_decide_as_was_accepted_on_whole_numbers(seed):
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.integers(2, size=200), rng.integers(40, 80, 200)]).astype(float)
    slopes = rng.normal(size=(3, 2)) / x.std(axis=0)
    rows = dict(zip("012", np.column_stack([-slopes @ x.mean(axis=0), slopes]), strict=True))
    rule, scores = (
        ScoreRule.from_matrix(list("012"), rows, ["x0", "x1"], {}),
        scores_of(x, np.zeros((200, 3))),
    )

    def acceptable(decisions):
        return np.mean(decisions == scores.decisions(rule)) >= 0.97

    rounded = round_scores(rule, scores, acceptable)
    assert acceptable(scores.decisions(rounded))
    assert all(float(f"{v:.6g}") == v for v in rounded.matrix().ravel())


def test_what_needs_two_arms_says_so():
    scores = scores_of(np.zeros((5, 1)), np.ones((5, 3)))
    for call in (lambda: scores.gain, lambda: search_within_budget(scores, 0.5)):
        with pytest.raises(InputError, match="not supported with 3 arms"):
            call()
    with pytest.raises(InputError, match="position, from 0 to 2"):
        scores.terms(0.5)
    with pytest.raises(InputError, match="a treatment and its control"):
        scores.value(itrlab.TREAT_ALL)
