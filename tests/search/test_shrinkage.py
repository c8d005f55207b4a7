import itertools

import numpy as np
import pytest
from helpers import frames, study_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

import itrlab
from itrbook.experiments.small_trials import small_design
from itrlab.search import shrink
from itrlab.search.shapes import SLABS, Shapes
from itrlab.search.shrinkage import SHARES, Effect, spike_and_slab
from itrlab.simulation import Truth

pytestmark = pytest.mark.slow


def by_enumeration(z, y):
    """The posterior mean, and the log Bayes factor, from every subset of the columns."""
    size, means, support = np.linalg.norm(z, axis=0), [], []
    subsets = itertools.product([0, 1], repeat=z.shape[1])
    for real, share, slab in itertools.product(subsets, SHARES, SLABS):
        prior = np.diag(np.array(real) * slab**2 / size**2)
        covariance = np.eye(len(y)) + z @ prior @ z.T
        chance = np.where(real, share, 1 - share).prod() / len(SHARES) / len(SLABS)
        support.append(chance * multivariate_normal(cov=covariance).pdf(y))
        means.append(prior @ z.T @ np.linalg.solve(covariance, y))
    null = multivariate_normal(cov=np.eye(len(y))).pdf(y)
    return np.average(means, axis=0, weights=support), np.log(sum(support) / null)


@given(st.lists(st.floats(-6, 6), min_size=3, max_size=3))
def test_uncorrelated_slopes_are_the_exact_posterior_means(t):
    rng = np.random.default_rng(0)
    unit = np.linalg.qr(rng.standard_normal((8, 3)))[0]
    z, y = unit * [1, 10, 0.1], unit @ t
    (slopes, log_factor), (exact, exact_factor) = (
        spike_and_slab(z, y, np.ones(8)),
        by_enumeration(z, y),
    )
    assert slopes == pytest.approx(exact, abs=1e-8)
    assert log_factor == pytest.approx(exact_factor, abs=1e-8)


SHAPES = {
    "line": lambda z: z[:, 0] - 0.5 * z[:, 2],
    "step": lambda z: np.sign(z[:, 1]),
    "band": lambda z: np.where(np.abs(z[:, 1]) < 0.7, 1.0, -1.0),
    "product": lambda z: z[:, 0] * z[:, 3],
    "corner": lambda z: np.where((z[:, 0] > 0) & (z[:, 2] > 0), 2.0, -0.5),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_an_effect_of_each_shape_is_recovered_for_new_patients(shape):
    rng = np.random.default_rng(0)
    z, new = rng.standard_normal((2, 3000, 4))
    effect = Effect(z, SHAPES[shape](z) + 3 * rng.standard_normal(3000), np.ones(3000))
    assert np.corrcoef(effect(new), SHAPES[shape](new))[0, 1] > 0.85
    assert (effect.bend < 0.1) == (shape == "line")


def test_noise_is_shrunk_far_more_than_least_squares_shrinks_it():
    rng, kept = np.random.default_rng(0), []
    for _ in range(40):
        z, phi = rng.standard_normal((400, 5)), rng.standard_normal(400)
        plain = z @ np.linalg.lstsq(z, phi - phi.mean())[0]
        kept.append([Effect(z, phi, np.ones(400))(z).var(), plain.var()])
    shrunken, plain = np.median(kept, axis=0)
    assert shrunken < 0.15 * plain


@given(st.floats(0.01, 100), st.floats(-50, 50))
def test_the_units_of_the_outcome_do_not_matter(scale, shift):
    rng = np.random.default_rng(1)
    z = rng.standard_normal((200, 3))
    phi, weights = z[:, 0] ** 2 + rng.standard_normal(200), rng.random(200)
    moved = Effect(z, scale * phi + shift, weights)(z)
    assert (moved - shift) / scale == pytest.approx(Effect(z, phi, weights)(z), abs=1e-6)


def test_the_raw_scores_take_over_as_the_evidence_grows():
    fits = [itrlab.Nuisances(study_of(*frames(n=n)), itrlab.RMST(5)) for n in (150, 20_000)]
    small, large = map(shrink, fits)
    assert small.raw_share < 0.05
    assert large.raw_share > 0.95
    assert large.value(itrlab.TREAT_ALL) - large.value(itrlab.TREAT_NONE) == pytest.approx(
        itrlab.score(fits[1]).gain.sum(), abs=0.005
    )


def test_shrinking_helps_the_linear_search_where_most_covariates_are_useless():
    design, outcome, gaps = small_design("sparse"), itrlab.RMST(5), []
    truth = Truth(design)
    for seed in range(8):
        fit = itrlab.Nuisances(design.draw(seed), outcome)
        shrunken, plain = (itrlab.search_linear(t).rule for t in (shrink(fit), itrlab.score(fit)))
        gaps.append(truth.value(shrunken) - truth.value(plain))
    assert np.mean(gaps) > 2 * np.std(gaps) / np.sqrt(len(gaps))


@given(st.integers(0, 10_000))
def test_each_shapes_spread_is_the_variance_of_its_own_column(seed):
    rng = np.random.default_rng(seed)
    z = np.column_stack([rng.standard_normal(80), rng.integers(2, size=80), rng.poisson(1, 80)])
    weights = rng.dirichlet(np.ones(80))
    shapes = Shapes(z, weights)
    columns = shapes.values[shapes.first] * shapes.values[shapes.second]
    variances = (columns - (columns @ weights)[:, None]) ** 2 @ weights
    assert shapes.spread == pytest.approx(np.maximum(variances, 1e-4), rel=1e-4, abs=1e-5)
