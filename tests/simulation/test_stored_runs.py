"""The stored runs are what today's code computes, and they show what the book says they show."""

import json

import numpy as np
import pandas as pd
import pytest

from itrbook.experiments.orthogonality import exact_bias
from itrbook.experiments.published import sample_size_table, table_1
from itrbook.experiments.studies import STUDIES, stored_run
from itrlab import LinearRule
from itrlab.simulation import Grid, linear_design, summarise
from itrlab.simulation.runner import run_replicate

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_run_is_whole_and_has_todays_settings(name):
    study, stored = STUDIES[name], stored_run(name)
    experiment = study.experiment()
    assert stored.record["settings"] == json.loads(json.dumps(experiment.settings()))
    assert (stored.record["seed"], stored.record["command"]) == (
        study.seed,
        f"itrlab simulate {name}",
    )
    assert stored.table["replicate"].value_counts().to_dict() == dict.fromkeys(
        range(study.replicates), len(experiment.cells())
    )


@pytest.mark.parametrize(
    ("name", "replicate", "resample"),
    [
        ("misspecification", 0, True),
        ("misspecification", 175, False),
        ("misspecification", 349, False),
        ("calibration_feature", 0, False),
        ("relearning", 0, False),
        ("sample_size", 0, False),
        ("sample_size", 199, False),
        ("rates", 0, False),
        ("forest_rates", 0, False),
        ("honest", 0, False),
    ],
)
def test_a_recomputed_replicate_matches(name, replicate, resample):
    study = STUDIES[name]
    experiment, columns = study.experiment(), ["estimate", "true_value", "se"]
    if isinstance(experiment, Grid):
        experiment = Grid(experiment.parts[:2])  # each part has a stream of its own
    elif experiment.bootstrap and not resample:
        experiment.bootstrap, columns = 0, columns[:2]
    fresh = pd.DataFrame(run_replicate(experiment, study.seed, replicate))
    stored = stored_run(name).table.query(f"replicate == {replicate}").head(len(fresh))
    # Another processor rounds differently, which can send a search to a neighbouring step. So
    # most rows must agree closely, and all of them roughly.
    gaps = np.abs(fresh[columns].to_numpy() - stored[columns].to_numpy())
    assert (np.isnan(gaps) == stored[columns].isna().to_numpy()).all()  # only ACW and DR have an SE
    assert (np.nanmedian(gaps, axis=0) < 1e-5).all()
    assert gaps[:, 0].max() < 0.01


def test_table_1_is_reproduced():
    ours = summarise(stored_run("misspecification").table)
    gap = (ours["bias"] - table_1()["bias"]).abs().unstack()
    assert (gap[["cw-or", "ort"]] < 0.015).all(axis=None)
    assert (gap["acw"] < 0.02).all()
    coverage = ours["coverage"].xs("acw", level="estimator")
    assert coverage.drop("all_wrong").between(0.92, 0.98).all()
    assert coverage["all_wrong"] < 0.1


def test_the_forests_are_no_more_biased_than_the_supplements():
    ours = summarise(stored_run("sample_size").table.query("estimator == 'acw'"), ["population"])
    assert (ours["bias"].abs() <= sample_size_table()["bias"] + 2 * ours["bias_mc"]).all()
    assert (ours["coverage"].loc[200_000:] >= 0.92).all()


def test_the_honest_value_is_honest():
    table = stored_run("honest").table.query("method == 'honest'")
    summary = summarise(table, ["truth", "patients"], "true_value")
    helps = table.groupby(["truth", "patients"])["helps"].mean()
    assert abs(summary["bias"]["none", 387]) < 0.2
    assert max(helps["none", 387], helps["everyone", 387]) <= 0.05
    assert helps["subgroups", 3870] >= 0.8
    assert (summary["coverage"] >= 0.92).all()


def test_acw_is_doubly_robust_and_orthogonal():
    design, rule = linear_design(), LinearRule(0, {"X2": 1})
    for wrong in (["outcome"], ["sampling", "propensity", "censoring"]):
        assert exact_bias(design, rule, 0.5, wrong)["acw"] == pytest.approx(0, abs=1e-12)
    small, double = (pd.Series(exact_bias(design, rule, e)) for e in (0.001, 0.002))
    assert (double / small).to_dict() == pytest.approx({"acw": 4, "ort": 2, "cw-ipw": 2}, rel=0.01)
