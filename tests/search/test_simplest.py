import re

import numpy as np
import pandas as pd
import pytest
from helpers import frames, quick_fit, study_of, table
from hypothesis import given
from hypothesis import strategies as st

import itrlab
from itrlab.rules import Split
from itrlab.rules.splits import merged, paths
from itrlab.search import simplest_rule
from itrlab.search.shrinkage import Shrunken
from itrlab.search.simplest import size
from itrlab.simulation.icu import icu_design

pytestmark = pytest.mark.slow

X = np.random.default_rng(0).standard_normal((2000, 4))


def shrunken(tau, x=X):
    scores = table(x, tau / len(x))
    return Shrunken(**vars(scores), raw_share=0, influence=np.ones(4), bend=0, noise=0.1)


@pytest.mark.parametrize(
    ("tau", "kind", "columns"),
    [
        (1 + 0.1 * X[:, 0], itrlab.LinearRule, []),
        (X[:, 1] - 0.31 + 0.02 * X[:, 0], itrlab.TreeRule, ["x1"]),
        (np.where((X[:, 0] > 0) & (X[:, 2] < 1), 1.0, -1.0), itrlab.TreeRule, ["x0", "x2"]),
        (X @ [1, -0.97, 0.01, 1.04], itrlab.LinearRule, ["x0", "x1", "x3"]),
    ],
    ids=["one arm", "one question", "a tree", "a sum"],
)
def test_the_rule_has_the_simplest_form_that_fits(tau, kind, columns):
    scores = shrunken(tau)
    rule = simplest_rule(scores)
    assert (type(rule), sorted(rule.columns)) == (kind, columns)
    assert scores.value(rule) > 0.985 * scores.gain.clip(0).sum()
    assert not re.search(r"\d\.\d\d\d", str(rule))


@given(st.lists(st.floats(-1, 1), min_size=5, max_size=5), st.none() | st.floats(0, 1))
def test_a_rule_keeps_its_budget_and_is_never_worse_than_one_arm(eta, budget):
    x = X[:300].round(1)  # ties
    scores = shrunken(eta[0] + x @ eta[1:], x)
    rule = simplest_rule(scores, budget=budget)
    assert scores.treated_share(rule) <= (1 if budget is None else budget) + 1e-9
    assert scores.value(rule) >= max(0, scores.gain.sum() if budget is None else 0) - 1e-9


@given(st.lists(st.floats(-1, 1), min_size=5, max_size=5), st.floats(1e-3, 1e4))
def test_every_number_of_the_saved_rule_is_printed_in_full(eta, unit):
    rule = simplest_rule(shrunken(eta[0] + X[:300] @ eta[1:], X[:300] * [unit, 1, 1, 1]))
    printed = {float(n) for n in re.findall(r"(?<![x\d])\d[\d.]*(?:e[+-]\d+)?", str(rule))}
    if isinstance(rule, itrlab.TreeRule):
        saved = [split.threshold for path, _ in rule.leaves() for split, _ in path]
    else:
        saved = [rule.intercept, *rule.coefficients.values()]
    assert {abs(number) for number in saved} <= printed | {0, 1}


trees = st.recursive(
    st.integers(0, 1),
    lambda side: st.builds(Split, st.sampled_from("ab"), st.integers(0, 3), side, side),
    max_leaves=6,
)


@given(trees)
def test_merging_changes_no_decision_and_leaves_no_idle_question(root):
    def decide(node, patient):
        while isinstance(node, Split):
            node = node.left if patient[node.column] <= node.threshold else node.right
        return node

    for a, b in np.ndindex(5, 5):
        assert decide(merged(root), {"a": a, "b": b}) == decide(root, {"a": a, "b": b})
    assert all(s.left != s.right for path, _ in paths(merged(root)) for s, _ in path)


def test_a_tree_prints_only_the_limit_that_binds():
    nested = itrlab.TreeRule(Split("age", 32, 0, Split("age", 39, 0, 1)))
    assert "age > 39" in str(nested)
    assert "32" not in str(nested)
    band = str(itrlab.TreeRule(Split("age", 32, 1, Split("age", 39, 0, 1))))
    assert "age > 32 and age > 39" not in band


SUMMARY = {"covariate": ["age", "marker"], "mean": [63, 0.2]}


@pytest.mark.parametrize("case", ["forests", "imputed", "summary", "no target", "ort", "relearn"])
def test_auto_finds_the_marker_together_with_other_options(case):
    source, target = frames(n=2500)
    if case == "imputed":
        source.loc[::5, "marker"], target.loc[::7, "stage"] = np.nan, None
    given = {"summary": {"target_summary": pd.DataFrame(SUMMARY)}, "no target": {}}
    study = study_of(source, **given.get(case, {"target": target}), missing="impute")
    options = {
        "forests": {"models": itrlab.Models(learner="forest", folds=2)},
        "ort": {"estimator": "ort"},
        "relearn": {"relearn": True, "bootstrap": 5},
    }.get(case, {})
    result = quick_fit(study, rule_class="auto", honest_folds=3, honest_repeats=2, **options)
    assert result.advice.kind == "personalise"
    assert (result.rule.predict(frames()[1]) == (frames()[1]["marker"] > 0)).mean() > 0.8
    assert size(result.rule) <= 3


@pytest.mark.parametrize("options", [{"rule_class": "auto"}, {"shrink": True}])
def test_shrinking_keeps_a_budget(options):
    result = quick_fit(study_of(*frames(n=900)), budget=0.25, **options)
    assert 0.2 < result.treated_share <= 0.25
    assert (frames(n=900)[1]["marker"][result.recommendations()["recommendation"] == 1] > 0).all()


def test_auto_uses_only_the_covariates_that_it_is_allowed():
    result = quick_fit(study_of(*frames(n=900)), rule_class="auto", rule_covariates=["age"])
    assert set(result.rule.columns) <= {"age"}


def test_a_text_covariate_can_be_the_question():
    source, target = frames(n=1500)
    for frame in (source, target):
        frame["test"] = np.where(frame["marker"] > 0, "positive", "negative")
    rule = quick_fit(study_of(source, target, ["age", "test"]), rule_class="auto").rule
    assert (rule.predict(target) == (target["test"] == "positive")).all()


def test_the_seed_does_not_change_the_rule_of_complete_data():
    study = icu_design("subgroups").draw(0)
    rules = [quick_fit(study, 28, rule_class="auto", seed=seed).rule for seed in range(4)]
    assert all(rule == rules[0] for rule in rules)


def test_the_default_search_points_to_auto_only_in_a_small_trial():
    def points(n, **options):
        return any("auto" in note for note in quick_fit(study_of(*frames(n=n)), **options).notes)

    assert points(300)
    assert not points(5000)
    assert not points(300, rule_class="auto")
