import json
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from helpers import DATA

from itrlab import InputError
from itrlab.simulation import Simulation, linear_design, load_run, run, summarise
from itrlab.simulation.summary import log_log_slope

pytestmark = pytest.mark.slow


def small(population=5000):
    return Simulation(linear_design(population), estimators=["acw", "ort"], bootstrap=3)


@pytest.fixture(scope="module")
def expected():
    return run(small(), 6).table


def assert_same(table, expected):
    pd.testing.assert_frame_equal(table, expected, rtol=1e-9, check_dtype=False)


def test_results_are_identical_for_any_number_of_jobs(expected):
    assert run(small(), 6, jobs=2).table.equals(expected)


def test_a_dask_cluster_gives_the_same_results(tmp_path, expected):
    pytest.importorskip("distributed")
    script = f"""
from distributed import LocalCluster
from itrlab.simulation import Simulation, linear_design, run
if __name__ == "__main__":
    local = dict(host="127.0.0.1", dashboard_address=None)
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        experiment = Simulation(linear_design(5000), estimators=["acw", "ort"], bootstrap=3)
        run(experiment, 6, {str(tmp_path / "run.csv")!r}, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
"""
    (tmp_path / "cluster.py").write_text(script)
    subprocess.run([sys.executable, tmp_path / "cluster.py"], check=True, timeout=200)
    assert_same(load_run(tmp_path / "run.csv").table, expected)


def test_a_killed_run_resumes_with_nothing_lost_or_counted_twice(tmp_path, expected):
    path, journal = tmp_path / "run.csv", tmp_path / "run.jsonl"
    script = f"""
from itrlab.simulation import Simulation, linear_design, run
run(Simulation(linear_design(5000), estimators=["acw", "ort"], bootstrap=3), 10_000, {str(path)!r})
"""
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        while process.poll() is None and not (
            journal.exists() and journal.read_text().count("\n") > 1
        ):
            time.sleep(0.01)
        process.kill()
    with journal.open("a") as file:
        file.write('\n[{"replicate": 5, "scen')
    saved = load_run(path).table["replicate"].nunique()
    resumed = run(small(), 6, path)
    assert saved >= 1
    assert resumed.computed == max(6 - saved, 0)
    assert_same(resumed.table, expected)
    assert run(small(), 6, path).computed == 0
    assert not journal.exists()


def test_a_run_can_be_extended_but_not_changed(tmp_path, expected):
    path = tmp_path / "run.csv"
    run(small(), 2, path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="design.population was 5000 and is now 6000"):
        run(small(6000), 2, path)
    with pytest.raises(InputError, match="seed was 0"):
        run(small(), 2, path, seed=1)
    assert len(run(small(), 1, path).table) == 2
    assert path.read_bytes() == before
    assert_same(run(small(), 6, path).table, expected)


def test_a_file_that_is_no_run_is_left_alone(tmp_path):
    (tmp_path / "trial.csv").write_text("precious")
    with pytest.raises(InputError, match="not a stored run"):
        run(small(), 1, tmp_path / "trial.csv")
    assert (tmp_path / "trial.csv").read_text() == "precious"


def test_failed_replicates_are_recorded_and_counted(tmp_path):
    run(small(150), 12, tmp_path / "run.csv")  # about five patients: most draws cannot be fitted
    result = load_run(tmp_path / "run.csv")
    summary = summarise(result.table)
    assert summary["replicates"].tolist() == [12, 12]
    assert summary["failed"].sum() == len(result.failures) > 0
    assert f"{result.failures['replicate'].nunique()} failed" in result.provenance


def test_version_1_opens_and_a_newer_version_is_refused(tmp_path):
    stored = load_run(DATA / "run_v1.csv")
    assert_same(stored.table, pd.read_csv(DATA / "run_v1.csv"))
    (tmp_path / "run.json").write_text(json.dumps(stored.record | {"format_version": 2}))
    with pytest.raises(InputError, match="newer itrlab"):
        load_run(tmp_path / "run.csv")


def test_summaries_by_hand():
    table = pd.DataFrame({"g": "a", "estimate": [1, 2, 6, np.nan], "se": 1.0, "best_value": 2})
    row = summarise(table.assign(error=[None, None, None, "failed"]), ["g"]).loc["a"]
    assert row[["bias", "median_bias", "sd", "coverage", "failed"]].tolist() == pytest.approx(
        [1, 0, 7**0.5, 2 / 3, 1]
    )
    assert row["bias_mc"] == pytest.approx((7 / 3) ** 0.5)


def test_a_planted_rate_is_recovered():
    size = pd.Series(np.repeat([100, 1000, 10_000], 500))
    slope = log_log_slope(size, np.random.default_rng(0).standard_normal(1500) * size**-0.4)
    assert abs(slope.estimate + 0.4) < 3 * slope.se < 0.06
