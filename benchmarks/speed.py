"""Time the library on one core, with one lifelines Cox fit as a yardstick. The data are synthetic.

Usage: python benchmarks/speed.py [book/results/performance.json]
Peak memory is read with the resource module, so this needs Linux or macOS.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from lifelines import CoxPHFitter

import itrlab
from itrbook.experiments.several_arms import three_arm_design
from itrbook.experiments.small_trials import small_design
from itrlab._support.parallel import one_thread
from itrlab._support.storage import write_text
from itrlab.estimators import PAPER_ESTIMATORS
from itrlab.nuisance import Cox, Logistic
from itrlab.search.trees import search_tree
from itrlab.simulation import PAPER_SCENARIOS, Design, Simulation, paper_design
from itrlab.simulation.icu import icu_design

DESIGN, OUTCOME = paper_design(), itrlab.RMST(4)
Row = tuple[str, float, str, str]  # the work, the figure, its unit and the target


def seconds(work: Callable[[], object], repeats: int) -> float:
    """Return the median time of some work, after one run that loads what it imports."""
    times = []
    for _ in range(repeats + (repeats > 1)):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times[-repeats:]))


def paper_study(source: pd.DataFrame, target: pd.DataFrame) -> itrlab.Study:
    """Validate two tables of the paper's design."""
    columns = {name: name for name in ("time", "event", "treatment")}
    return itrlab.Study(source, target, covariates=["X1", "X2", "X3"], **columns)


def six_searches(source: pd.DataFrame, target: pd.DataFrame) -> None:
    """Validate the data, fit every model, and learn a rule with each of the paper's estimators."""
    fit = itrlab.Nuisances(paper_study(source, target), OUTCOME, DESIGN.right)
    for estimator in PAPER_ESTIMATORS:
        itrlab.search_linear(itrlab.score(fit, estimator))


def command(frames: tuple[pd.DataFrame, pd.DataFrame], *extra: str) -> tuple[float, float]:
    """Run ``itrlab fit`` in a new process. Return its seconds and its peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        files = [f"{folder}/{name}.csv" for name in ("source", "target")]
        for frame, file in zip(frames, files, strict=True):
            frame.round(6).to_csv(file, index=False)
        columns = "--time time --event event --treatment treatment --covariates "
        columns += ",".join(frames[1].filter(regex=r"^X"))
        fit = ["-m", "itrlab", "fit", *files, *columns.split(), "--horizon", "4", *extra]
        # A child inherits its parent's peak, so a small process starts it and measures it.
        measure = (
            "import resource, subprocess, sys;"
            "subprocess.run([sys.executable, *sys.argv[1:]], check=True, capture_output=True);"
            "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        )
        start, single = time.perf_counter(), os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        peak = int(subprocess.check_output([sys.executable, "-c", measure, *fit], env=single))
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def solvers(study: itrlab.Study) -> Iterator[Row]:
    """Time the library's two solvers beside the packages that they stand in for."""
    from statsmodels.api import Logit, add_constant

    rows = study.treatment == 1
    x = study.features(DESIGN.right.outcome_treated).source[rows]
    arm = pd.DataFrame(x).add_prefix("x").assign(time=study.time[rows], event=study.event[rows])
    label = (np.arange(len(study.x)) < study.n) * 1
    work = {
        "Yardstick: one lifelines Cox fit of the treated arm": lambda: CoxPHFitter().fit(
            arm, "time", "event"
        ),
        "The same fit by itrlab": lambda: Cox().fit(x, study.time[rows], study.event[rows]),
        "The sampling model by statsmodels": lambda: Logit(label, add_constant(study.x)).fit(
            disp=0
        ),
        "The same model by itrlab": lambda: Logistic().fit(study.x, label),
    }
    for name, fit in work.items():
        yield name, 1000 * seconds(fit, 7), "ms", ""


def auto(paper: itrlab.Study) -> Iterator[Row]:
    """Time a whole analysis with auto in turns with the default one, and with many covariates."""
    studies = {
        "387 ICU patients": (icu_design("subgroups").draw(0), itrlab.RMST(28)),
        "400 patients, 10 covariates": (small_design("sparse").draw(0), itrlab.RMST(5)),
        "the paper's size": (paper, OUTCOME),
    }
    for name, given in studies.items():
        # The margin is smaller than a shared machine's drift, so take many turns at going first.
        ratios = []
        for order in [("auto", "linear"), ("linear", "auto")] * 10:
            took = {k: seconds(partial(itrlab.fit, *given, rule_class=k), 1) for k in order}
            ratios.append(took["auto"] / took["linear"])
        yield f"auto over the default analysis, {name}", float(np.median(ratios)), "times", "1"
    for name, scale in (("400", 1), ("3,200", 8)):
        wide = replace(small_design("sparse", scale), dimension=50).draw_frames(0)
        elapsed, peak = command(wide, "--rule-class", "auto")
        yield f"itrlab fit --rule-class auto, 50 covariates, n ≈ {name}", elapsed, "s", "60"
        yield "Its peak memory", peak, "MB", "1000"


def several_arms(paper: tuple[pd.DataFrame, pd.DataFrame]) -> Iterator[Row]:
    """Time three arms and two causes in turns with two arms, and with ten times the rows."""

    def design(scale: int) -> Design:  # with three covariates and the sizes of the paper's
        return replace(three_arm_design(62_000 * scale, 8000 * scale), dimension=3)

    studies, name = (design(1).draw(0), paper_study(*paper)), "Three arms and two causes"
    for kind in ("linear", "auto"):
        both = [partial(itrlab.fit, study, OUTCOME, rule_class=kind) for study in studies]
        ratio = np.median([seconds(both[0], 1) / seconds(both[1], 1) for _ in range(3)])
        yield f"{name}, over two arms: itrlab.fit, {kind}", float(ratio), "times", "5"
    options = ["--arms", "0,1,2", "--event-value", "1", "--competing-value", "2"]
    (elapsed, peak), (longer, most) = (command(design(k).draw_frames(0), *options) for k in (1, 10))
    yield f"{name}: itrlab fit", elapsed, "s", ""
    yield "Its peak memory", peak, "MB", "600"
    yield f"{name}, ten times the rows", longer / elapsed, "times", "20"
    yield "Its peak memory", most, "MB", ""


def measurements() -> Iterator[Row]:
    """Yield each figure as it is measured."""
    data = Path(__file__).parent.parent / "tests" / "data"
    frames = pd.read_csv(data / "paper_source.csv"), pd.read_csv(data / "paper_target.csv")
    study, rng = DESIGN.draw(0), np.random.default_rng(0)
    fit, basics = itrlab.Nuisances(study, OUTCOME, DESIGN.right), list(solvers(study))
    yield from basics

    six = seconds(partial(six_searches, *frames), 7)
    yield "Six estimators with their searches", six, "s", "0.75"

    # The yardstick is timed again beside each run, since a shared machine's speed drifts.
    analysis = partial(itrlab.fit, paper_study(*frames), OUTCOME)
    pairs = np.array([(seconds(analysis, 1), next(solvers(study))[1] / 1000) for _ in range(5)])
    yield "The default analysis: itrlab.fit", float(np.median(pairs[:, 0])), "s", ""
    yield "The same, in lifelines fits", float(np.median(pairs[:, 0] / pairs[:, 1])), "fits", ""

    yield from auto(paper_study(*frames))

    def resample() -> None:
        refitted = fit.resample(rng)
        for estimator in PAPER_ESTIMATORS:
            itrlab.score(refitted, estimator).value(itrlab.TREAT_ALL)

    one = 1000 * seconds(resample, 100)
    yield "One resample, all models refitted, six estimators", one, "ms", "25"
    yield "The same, as a share of the yardstick", one / basics[0][1], "", "0.167"
    yield "The best tree of depth 2", seconds(partial(search_tree, itrlab.score(fit)), 3), "s", "2"

    large = paper_design(600_000, censoring=0.2).draw(0)
    forests = partial(itrlab.Nuisances, large, OUTCOME, itrlab.Models(learner="forest"))
    elapsed = seconds(lambda: itrlab.search_linear(itrlab.score(forests())), 1)
    yield "Cross-fitted forests and a search, n ≈ 9,400, m = 24,000", elapsed, "s", "20"

    table_1 = Simulation(DESIGN, PAPER_SCENARIOS, bootstrap=200)
    Simulation(DESIGN, estimators=["ort"]).replicate(0)  # the truth is computed once in a run
    elapsed = seconds(partial(table_1.replicate, 0), 1)
    yield "Table 1 on two cores, projected from one replicate", elapsed * 350 / 2 / 60, "min", "60"

    elapsed, peak = command(frames)
    yield "itrlab fit, with its defaults", elapsed, "s", ""
    yield "Its peak memory", peak, "MB", "400"
    tenfold = paper_design(2_000_000).draw_frames(0)
    ratio = seconds(partial(six_searches, *tenfold), 1) / six
    yield "Ten times the rows: six estimators with searches", ratio, "times", "20"
    longer, peak = command(tenfold)
    yield "Ten times the rows: itrlab fit", longer / elapsed, "times", "20"
    yield "Its peak memory", peak, "MB", "1000"
    elapsed, peak = command(paper_design(target_size=1_000_000).draw_frames(0), "--bootstrap", "0")
    yield "A million target rows: itrlab fit --bootstrap 0", elapsed, "s", "30"
    yield "Its peak memory", peak, "MB", "2000"
    yield from several_arms(frames)


def processor() -> str:
    """Name the processor as well as the system allows."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def main(paths: list[str]) -> None:
    """Print the figures, and store them if a path is given."""
    rows = []
    with one_thread():
        for work, figure, unit, target in measurements():
            print(f"{work:58} {figure:9.3f} {unit:6}{target and 'target ' + target}", flush=True)
            rows.append(
                {"work": work, "measured": round(figure, 3), "unit": unit, "target": target}
            )
    machine = f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    for path in paths:
        record = {"format_version": 1, "machine": machine, "rows": rows}
        write_text(path, json.dumps(record, indent=2, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main(sys.argv[1:])
