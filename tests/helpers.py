"""Data that many tests share. All of it is synthetic."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import itrlab
from itrlab.inputs.covariates import Covariate
from itrlab.scores import Scores

DATA = Path(__file__).parent / "data"
CORE = ("identification", "eif", "calibration", "acw", "genetic")
COLUMNS = {"time": "time", "event": "event", "treatment": "treatment"}
RULE = itrlab.LinearRule(-30.0, {"age": 0.5, "marker": 2.0})


@cache
def reference_study(name):
    source, target = (pd.read_csv(DATA / f"{name}_{part}.csv") for part in ("source", "target"))
    return itrlab.Study(source, target, covariates=["X1", "X2", "X3"], **COLUMNS)


def reference_models(outcome="right", weights="right"):
    exponentials = "exp(X1) + exp(X2) + exp(X3)"
    outcomes = {
        "right": {"outcome_treated": "X1 + X2 + X3 + I(X2**2) + X1:X3"},
        "wrong": {"outcome": exponentials},
    }
    others = {
        "right": {"propensity": "X1 + X2"},
        "wrong": {
            "propensity": "exp(X3)",
            "censoring": exponentials,
            "calibration": "exp(X1)",
            "sampling": "X1",
        },
    }
    return itrlab.Models(**outcomes[outcome], **others[weights], floor=0)


@cache
def reference_fit(data, outcome="right", weights="right"):
    return itrlab.Nuisances(
        reference_study(data), itrlab.RMST(4), reference_models(outcome, weights)
    )


def frames(seed=0, n=300, m=200, ties=False):
    """A small trial, in which treatment helps when the marker is high, and a shifted cohort."""
    rng = np.random.default_rng(seed)

    def patients(count, shift):
        return pd.DataFrame(
            {
                "age": rng.normal(60 + 3 * shift, 10 - 2 * shift, count).round(),
                "marker": rng.normal(0.2 * shift, 1 - 0.2 * shift, count).round(4),
                "stage": rng.choice(["I", "II", "III"], count),
            }
        )

    source = patients(n, 0)
    arm = rng.integers(2, size=n)
    event = rng.exponential(6 * np.exp(arm * source["marker"] - 0.02 * (source["age"] - 60)))
    time = np.minimum(event, np.minimum(rng.exponential(15, n), 12))
    shown = np.ceil(time) if ties else time.round(4)
    return source.assign(treatment=arm, time=shown, event=(event <= time) * 1), patients(m, 1)


def study_of(source, target=None, covariates=("age", "marker", "stage"), **options):
    return itrlab.Study(source, target, covariates=list(covariates), **COLUMNS | options)


def quick_fit(study, horizon=5, **options):
    defaults = {"bootstrap": 0, "honest_folds": 0}
    return itrlab.fit(study, itrlab.RMST(horizon), **defaults | options)


def value(study, rule=RULE, horizon=5, estimator=None, **models):
    fit = itrlab.Nuisances(study, itrlab.RMST(horizon), itrlab.Models(**models))
    return itrlab.score(fit, estimator).value(rule)


def table(x, gain, weights=None):
    """Scores with these gains."""
    rows, p = x.shape
    weights = np.ones(rows) if weights is None else weights
    covariates = tuple(Covariate(f"x{j}") for j in range(p))
    gamma = np.column_stack([np.zeros(rows), gain])
    return Scores(gamma, x, covariates, weights / weights.sum(), np.ones(rows), np.ones(p, bool))


def several(seed=0, n=450, m=200, ties=False):
    """A trial of arms A, B and C, with relapse and death, and a shifted cohort.

    B is best when the marker is high, and C when it is low.
    """
    rng, (source, target) = np.random.default_rng([seed, 1]), frames(seed, n, m)
    arm, marker, age = rng.integers(3, size=n), source["marker"], (source["age"] - 60) / 10
    effect = np.choose(arm, [0 * marker, 0.3 - 1.2 * marker, 0.3 + 1.2 * marker])
    ends = rng.exponential([6 * np.exp(-effect), 14 * np.exp(-0.5 * age), np.full(n, 18)])
    time = ends.min(axis=0)
    event = np.where(
        time > 12, "censored", np.array(["relapse", "death", "censored"])[ends.argmin(0)]
    )
    time = np.ceil(time.clip(max=12)) if ties else time.clip(max=12)
    return source.assign(treatment=np.array(list("ABC"))[arm], time=time, event=event), target


def several_study(source, target=None, **options):
    usual = {"arms": "A,B,C", "event_value": "relapse", "competing_value": "death"}
    return study_of(source, target, **usual | options)


def assert_twins(study, twin):
    """Two studies hold the same numbers, so every analysis of them agrees."""
    for name in ("x", "time", "event", "treatment", "e"):
        np.testing.assert_array_equal(getattr(study, name), getattr(twin, name), err_msg=name)


FIT = ["--time", "time", "--event", "event", "--treatment", "treatment", "--horizon", "5"]
FIT += ["--covariates", "age,marker,stage", "--bootstrap", "0", "--honest-folds", "0", "--json"]


def warnings_of(owner):
    """The warnings of a study, its diagnostics or a result. Their figures must be JSON data."""
    for one in owner.typed_warnings:
        json.dumps(one.figures, allow_nan=False)
    return list(owner.typed_warnings)


def codes(owner):
    """The codes of those warnings."""
    return [one.code for one in warnings_of(owner)]


def fatal_codes(owner):
    """The codes of those that fail the analysis."""
    return [one.code for one in warnings_of(owner) if one.fatal]


def warning(owner, code):
    """The one warning with this code."""
    (found,) = (one for one in warnings_of(owner) if one.code == code)
    return found


def only_warning(owner, code):
    """The warning with this code, beside which there must be no other."""
    assert codes(owner) == [code], owner.warnings
    return warning(owner, code)
