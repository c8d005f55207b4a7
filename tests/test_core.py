"""The five modules of the method: they stand alone, and they are what `fit` runs."""

import doctest
import inspect
import json
import subprocess
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from helpers import CORE, RULE, frames, study_of
from hypothesis import given
from hypothesis import strategies as st

import itrlab
from itrlab import InputError, acw, calibration, eif, genetic, identification
from itrlab.estimators import PAPER_ESTIMATORS
from itrlab.inference import influence_se

MODULES = [import_module(f"itrlab.{name}") for name in CORE]


def test_the_five_modules_load_alone():
    program = (
        f"import sys, json; from itrlab import {', '.join(CORE)}; print(json.dumps([*sys.modules]))"
    )
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", program]))
    packages = [name.partition(".")[0] for name in loaded]
    assert len(CORE) < packages.count("itrlab") <= 15
    assert not {"pandas", "sklearn", "lifelines", "matplotlib", "itrbook"} & set(packages)


def functions(owner, module):
    """Yield every function without an underscore that a module defines, in its classes too."""
    for name, thing in vars(owner).items():
        if name[0] != "_" and getattr(thing, "__module__", "") == module.__name__:
            yield from functions(thing, module) if inspect.isclass(thing) else [thing]


def test_fit_runs_every_public_function(source, target):
    study, called = study_of(source, target), set()
    sys.setprofile(lambda frame, event, _: called.add(frame.f_code))
    try:
        for estimator in PAPER_ESTIMATORS:
            itrlab.fit(study, itrlab.RMST(5), estimator=estimator, bootstrap=0, honest_folds=0)
    finally:
        sys.setprofile(None)
    for module in MODULES:
        own = list(functions(module, module))
        assert len(own) >= 2
        assert not [f.__qualname__ for f in own if f.__code__ not in called], module


@pytest.mark.parametrize("module", [identification, acw])
def test_the_examples_print_what_they_say(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed


def from_curves(fit):
    """Read a fit's models as a user would read their own: as curves on one grid of times."""
    study, horizon, n = fit.study, fit.estimand.horizon, fit.study.n
    grid = np.unique(study.time[study.time <= horizon])
    y, arms = fit.estimand(np.append(grid, np.inf)), range(2)

    def hazards(process):
        return np.array(
            [fit.survival_model(process, a).cumulative_hazard(study.x, grid) for a in arms]
        )

    rises = np.diff(hazards("outcome"), prepend=0)
    expected = np.array([identification.expected_outcome(own, y) for own in rises])
    own = study.treatment, np.arange(n)
    k = eif.residual_from_curves(
        fit.estimand.observed(study.time, study.event),
        fit.estimand.is_complete(study.time, study.event),
        np.minimum(study.time, horizon),
        grid,
        expected[own],
        hazards("censoring")[own],
    )
    q = calibration.entropy_balance(study.x[:n], study.x[n:], study.e)
    return acw.scores(study.treatment, fit.pi, q, k, expected[:, n:, 0].T, study.e)


@given(
    st.integers(0, 10_000),
    st.booleans(),
    st.sampled_from([itrlab.RMST, itrlab.SurvivalProbability]),
)
def test_curves_on_a_grid_give_the_librarys_value_and_error(seed, ties, estimand):
    source, target = frames(seed, ties=ties)
    study = study_of(source, target.assign(w=1 + target.index % 3), target_weight="w")
    fit = itrlab.Nuisances(study, estimand(6), itrlab.Models(floor=0))
    ours, theirs = from_curves(fit), itrlab.score(fit)
    treat = theirs.decisions(RULE)
    assert acw.value(ours, treat) == pytest.approx(theirs.value(RULE), abs=1e-4)
    se = acw.standard_error(acw.terms(ours, treat), study.e)
    assert se == pytest.approx(influence_se(fit, theirs.terms(treat)), rel=1e-3)


def test_with_true_nuisance_values_the_interval_covers_the_true_value():
    n, m, horizon, rng = 400, 200, 3.0, np.random.default_rng(0)
    grid, rates = np.linspace(0, horizon, 61)[1:], np.array([[0.3, 0.6], [0.7, 0.2]])  # x, arm
    # An event counts at the end of its step, which makes the truth a finite sum.
    truth = [0.3, 0.7] @ (0.05 * np.exp(-np.outer(rates.min(axis=1), grid - 0.05)).sum(axis=1))
    y, e, errors = np.append(grid, horizon), np.full(m, 1 / m), []
    curves = identification.expected_outcome(np.outer(rates, np.full(60, 0.05)), y).reshape(
        2, 2, -1
    )
    for _ in range(400):
        x = np.append(rng.random(n) < 0.4, rng.random(m) < 0.7).astype(int)
        pi = np.array([[0.5, 0.5], [0.3, 0.7]])[x[:n]]
        arm = (rng.random(n) < pi[:, 1]).astype(int)
        death, loss = np.ceil(20 * rng.exponential([1 / rates[x[:n], arm], np.full(n, 4)]))
        step = np.minimum(np.minimum(death, loss), 60).astype(int)
        time, complete = grid[step - 1], (death <= loss) | (step == 60)
        censoring = np.tile(grid / 4, (n, 1))
        k = eif.residual_from_curves(time, complete, time, grid, curves[x[:n], arm], censoring)
        q = calibration.entropy_balance(x[:n, None], x[n:, None])
        table = acw.scores(arm, pi, q, k, curves[x[n:], :, 0], e)
        errors.append((acw.value(table, x) - truth) / acw.standard_error(acw.terms(table, x), e))
    # Each limit is three Monte Carlo errors.
    assert abs(np.mean(errors)) < 3 / 400**0.5
    assert np.std(errors) == pytest.approx(1, abs=3 / 800**0.5)


def test_the_search_on_arrays_is_the_librarys_and_passes_over_a_constant(source, target):
    table = itrlab.score(itrlab.Nuisances(study_of(source, target), itrlab.RMST(5)))
    rule = itrlab.search_linear(table, seed=3).rule
    x = np.column_stack([np.ones(len(table.x)), table.x])
    found = genetic.search(table.gamma, x, seed=3)
    assert found.eta.tolist() == [rule.intercept, 0, *rule.coefficients.values()]
    assert (genetic.decide(found.eta, x) == table.decisions(rule)).all()
    assert found.value == table.value(rule)


GOOD = {
    "arm": np.array([0, 1, 1]),
    "pi": np.full((3, 2), 0.5),
    "q": np.array([0.2, 0.3, 0.5]),
    "k": np.array([1.0, -1, 2]),
    "mu": np.array([[1.0, 2], [3, 4]]),
    "e": np.array([0.25, 0.75]),
}


def test_scores_by_hand():
    table = acw.scores(**GOOD)
    assert table == pytest.approx(np.array([[0.4, 0], [0, -0.6], [0, 2], [0.25, 0.5], [2.25, 3]]))
    assert acw.value(table, np.array([0, 0, 1, 1, 0])) == pytest.approx(0.4 + 2 + 0.5 + 2.25)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("pi", [0.5, 0.5, 0.5], "a column for each arm"),
        ("pi", [[0, 1], [0.5, 0.5], [0.5, 0.5]], "Positivity"),
        ("pi", [[0.5, 1.2]] * 3, "predicts probabilities"),
        ("arm", [1, 2, 2], "from 0 to 1"),
        ("q", [1, 1, 1], "q sum to 3"),
        ("e", [4, 6], "e sum to 10"),
        ("k", [[1], [2], [3]], r"k must have the shape \(3,\)"),
        ("k", [1, np.nan, 2], "missing or infinite"),
        ("mu", [[1, 2]] * 5, r"mu must have the shape \(2, 2\)"),
    ],
)
def test_arrays_that_would_give_a_wrong_value_are_refused(name, value, words):
    with pytest.raises(InputError, match=words):
        acw.scores(**GOOD | {name: np.array(value)})


def test_decisions_and_covariates_must_cover_both_samples():
    table = acw.scores(**GOOD)
    with pytest.raises(InputError, match="a decision for each row"):
        acw.value(table, np.array([0, 1]))
    with pytest.raises(InputError, match="flat array"):
        acw.value(table, np.ones((5, 1)))
    with pytest.raises(InputError, match="e sum to 2"):
        acw.standard_error(acw.terms(table, 1), np.ones(2))
    with pytest.raises(InputError, match="from 0 to 1"):
        acw.value(table, np.array([-1, 1, 1, -1, 1]))
    with pytest.raises(InputError, match="source's rows and then the target's"):
        genetic.search(table, np.ones((2, 1)))


def test_lists_and_pandas_objects_are_read_by_position():
    labelled = {
        name: (pd.Series if a.ndim == 1 else pd.DataFrame)(a, index=np.roll(range(len(a)), shift))
        for shift, (name, a) in enumerate(GOOD.items())
    }
    for given_as in (labelled, {name: a.tolist() for name, a in GOOD.items()}):
        assert (acw.scores(**given_as) == acw.scores(**GOOD)).all()
    # The first is lost at time 1, and stands for its Q of 5. The second has a weight of 2.
    time, curves = pd.Series([1.0, 2.0], index=[1, 0]), [[3, 5, 7], [3, 4, 6]]
    k = eif.residual_from_curves(time, [False, True], time, [1, 2], curves, np.log([[2, 2]] * 2))
    assert k == pytest.approx([5 - 3, 2 * 2 - 4 - 3])


def test_a_survival_curve_is_not_taken_for_a_cumulative_hazard():
    time, grid, expected = np.array([2.0]), np.array([1.0, 2.0]), np.ones((1, 3))
    with pytest.raises(InputError, match="cannot fall"):
        eif.residual_from_curves(time, time > 0, time, grid, expected, np.array([[0.9, 0.8]]))
    with pytest.raises(InputError, match="cannot fall"):
        identification.expected_outcome(np.array([[-0.1, -0.1]]), np.ones(3))
