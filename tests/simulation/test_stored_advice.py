"""The stored runs on small trials are what today's code computes, and they meet their targets."""

import numpy as np
import pandas as pd
import pytest

from itrbook.experiments.advising import summarise_advice
from itrbook.experiments.studies import STUDIES, stored_run
from itrlab.simulation import Grid
from itrlab.simulation.runner import run_replicate

pytestmark = pytest.mark.slow

COVERS = ["covers", "covers_all", "covers_none"]


@pytest.fixture(scope="module")
def auto():
    return summarise_advice(stored_run("small_trials").table).xs("auto", level="method")


@pytest.mark.parametrize(
    ("name", "parts"), [("small_trials", 5), ("honest_stress", 2), ("large_trials", 1)]
)
def test_a_recomputed_replicate_matches(name, parts):
    study = STUDIES[name]
    fresh = pd.DataFrame(run_replicate(Grid(study.experiment().parts[:parts]), study.seed, 0))
    stored = stored_run(name).table.query("replicate == 0").head(len(fresh))
    columns = fresh.columns.intersection(["true_value", "estimate", "se"])
    gaps = np.abs(fresh[columns].to_numpy() - stored[columns].to_numpy())
    assert (np.isnan(gaps) == stored[columns].isna().to_numpy()).all()
    # Another processor rounds differently, which can send a few searches to a neighbouring step.
    assert (np.nanmedian(gaps, axis=0) < 1e-5).all()
    # Such a step has moved an estimate by 0.16% of its value. The designs differ in their units,
    # and 0.5% is about a tenth of a standard error in each.
    worst = pd.Series(np.nanmax(gaps, axis=1), stored.index)
    assert (worst < 0.005 * stored["true_value"]).all(), stored.assign(gap=worst)
    # A step moves one method's row, and a change to a design moves them all, however slight it is.
    assert (worst.groupby(stored["design"]).min() < 1e-5).all(), stored.assign(gap=worst)


@pytest.mark.parametrize(
    ("design", "share"),
    {
        "subgroups": 0.95,
        "published": 0.35,
        "dense": 0.82,
        "sparse": 0.84,
        "reversal": 0.87,
        "band": 0.70,
        "paper, small": 0.70,
        "paper": 0.80,
    }.items(),
)
def test_auto_gets_most_of_the_gain(auto, design, share):
    assert auto["share"][design] >= share


@pytest.mark.parametrize(("design", "days"), [("everyone", 0.10), ("harmless", 0.05)])
def test_auto_loses_little_and_claims_nothing_when_one_arm_is_best(auto, design, days):
    assert -auto["gain"][design] <= days
    assert auto["helps"][design] <= 0.025


@pytest.mark.parametrize(
    ("design", "power"), [("subgroups", 0.60), ("dense", 0.28), ("sparse", 0.25)]
)
def test_the_verdict_sees_a_real_gain(auto, design, power):
    assert auto["helps"][design] >= power


def test_the_honest_intervals_cover_except_where_the_book_says(auto):
    covers = auto[COVERS].stack()
    assert set(covers.index[covers < 0.92]) == {
        ("chequered", "covers_none"),
        ("paper", "covers_none"),
    }


def test_under_stress_the_honest_intervals_cover_or_the_user_is_warned():
    hard = summarise_advice(stored_run("honest_stress").table)
    short = hard[hard[COVERS].min(axis=1) < 0.92]
    assert set(short.index.unique("design")) == {"wrong weights"}
    assert (short["warned"] >= 0.95).all()
    assert (hard["warned"][["wrong outcome model", "forests", "observational"]] <= 0.1).all()
    assert (hard["helps"]["gaps in a confounder"] <= 0.025).all()


def test_a_large_trial_lets_auto_catch_up_with_the_best_plain_search():
    share = summarise_advice(stored_run("large_trials").table)["share"].unstack()
    assert (share["auto"] >= 0.95 * share[["linear", "tree"]].max(axis=1)).all()
