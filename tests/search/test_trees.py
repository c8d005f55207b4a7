import numpy as np
import pytest
from helpers import table
from hypothesis import given, settings
from hypothesis import strategies as st

import itrlab
from itrlab.search.trees import search_tree, thresholds
from itrlab.simulation import Truth, paper_design


def brute_force(x, gain, depth, min_leaf):
    best = max(gain.sum(), 0)
    for column in x.T if depth else ():
        for cut in np.unique(column)[:-1]:
            sides = column <= cut, column > cut
            if min(side.sum() for side in sides) >= min_leaf:
                best = max(
                    best, sum(brute_force(x[s], gain[s], depth - 1, min_leaf) for s in sides)
                )
    return best


@settings(max_examples=80)
@given(
    st.integers(0, 10**6),
    st.integers(2, 22),
    st.integers(1, 3),
    st.integers(1, 2),
    st.integers(1, 5),
)
def test_the_search_equals_brute_force(seed, rows, p, depth, min_leaf):
    rng = np.random.default_rng(seed)
    x, gain = rng.standard_normal((rows, p)).round(seed % 3), rng.standard_normal(rows)
    scores = table(x, gain)
    rule = search_tree(scores, depth, min_leaf)
    assert scores.value(rule) == pytest.approx(brute_force(x, gain, depth, min_leaf))
    assert max(len(path) for path, _ in rule.leaves()) <= depth


@pytest.mark.slow
def test_learned_trees_come_near_the_best_tree():
    design = paper_design()
    truth = Truth(design)
    assert truth.value(search_tree(truth.scores)) == pytest.approx(2.520, abs=1e-3)
    fits = (itrlab.Nuisances(design.draw(seed), itrlab.RMST(4), design.right) for seed in range(10))
    assert np.mean([truth.value(search_tree(itrlab.score(fit))) for fit in fits]) >= 2.49


def test_thresholds_are_round_and_thinned():
    assert thresholds(np.array([0.0, 1, 2]), 10).tolist() == [0, 1]
    assert thresholds(np.array([1.234, 1.52]), 10).tolist() == [1.3]
    assert len(thresholds(np.arange(1000.0), 9)) == 9
