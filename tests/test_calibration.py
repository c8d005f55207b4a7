import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from itrlab import InputError
from itrlab.calibration import effective_sample_size, entropy_balance


@given(st.integers(0, 10_000), st.integers(1, 8), st.sampled_from([1e-6, 1, 1e6]))
def test_balance_is_exact(seed, k, scale):
    rng = np.random.default_rng(seed)
    features = np.exp(rng.standard_normal((200, k))) * scale
    weights = rng.dirichlet(np.full(200, 0.2))
    q = entropy_balance(features, features, weights)
    assert q.min() >= 0
    assert q.sum() == pytest.approx(1)
    assert q @ features == pytest.approx(weights @ features, rel=1e-8)


@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")  # from an older SciPy's SLSQP
def test_the_dual_solves_the_primal():
    g, goal = np.random.default_rng(0).standard_normal((25, 2)), np.array([0.3, -0.2])
    rules = {"type": "eq", "fun": lambda q: np.append(q @ g - goal, q.sum() - 1)}
    primal = minimize(
        lambda q: q @ np.log(q),
        np.full(25, 0.04),
        bounds=[(1e-9, 1)] * 25,
        constraints=rules,
        tol=1e-13,
    )
    assert entropy_balance(g, goal) == pytest.approx(primal.x, abs=1e-5)


def test_one_binary_feature_gives_post_stratification():
    q = entropy_balance(np.array([[1.0], [0], [0], [0]]), np.array([0.7]))
    assert q == pytest.approx([0.7, 0.1, 0.1, 0.1])
    assert effective_sample_size(5 * q) == pytest.approx(1 / 0.52)


def test_a_mean_out_of_reach_names_the_feature_and_both_ranges():
    with pytest.raises(InputError, match=r"'age' is 85 \(range 80 to 90\).*from 20 to 70"):
        entropy_balance(np.array([[20.0], [70]]), np.array([[80.0], [90]]), names=["age"])


@pytest.mark.parametrize("source", [[[0, 0], [1, 0], [0, 1]], [[0, 0], [1, 1], [0.5, 0.5]]])
def test_means_that_are_reachable_only_one_at_a_time_are_refused(source):
    with pytest.raises(InputError, match="at once"):
        entropy_balance(np.array(source, float), np.array([0.8, 0.6]))
