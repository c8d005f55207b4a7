"""Time the default analysis beside a release's, in turns, on synthetic data of the paper's size.

Usage: python benchmarks/release.py COMMIT [PAIRS]
A shared machine's speed drifts, so only the ratio within each pair means much.
"""

import io
import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WORKER = """
import sys, time, pandas, itrlab
tables = [pandas.read_csv(f"{sys.argv[1]}/paper_{part}.csv") for part in ("source", "target")]
columns = {name: name for name in ("time", "event", "treatment")}
study = itrlab.Study(*tables, covariates=["X1", "X2", "X3"], **columns)
for _ in sys.stdin:
    start = time.perf_counter()
    result = itrlab.fit(study, itrlab.RMST(4))
    print(time.perf_counter() - start, result.value.se, result.honest.value.estimate, flush=True)
"""


def worker(folder: str | Path) -> subprocess.Popen[str]:
    """Start a Python that imports the library in a folder, and runs an analysis when asked."""
    command = [sys.executable, "-P", "-c", WORKER, str(ROOT / "tests" / "data")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(folder)}, **pipes)


def analyse(process: subprocess.Popen[str]) -> list[float]:
    """Return one analysis's seconds, its bootstrap standard error and its honest value."""
    print(file=process.stdin, flush=True)
    return [float(figure) for figure in process.stdout.readline().split()]


def main(commit: str, pairs: str = "15") -> None:
    """Print the times of each pair, and the median of their ratios."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        with worker(folder) as old, worker(ROOT) as new:
            # The first analysis loads what it imports, so only its figures are used.
            for name, process in ((commit, old), ("now", new)):
                _, se, honest = analyse(process)
                print(f"{name}: standard error {se:.9f}, honest value {honest:.9f}")
            ratios = []
            for _ in range(int(pairs)):
                before, now = analyse(old)[0], analyse(new)[0]
                ratios.append(now / before)
                print(f"{commit} {before:5.2f} s, now {now:5.2f} s: {ratios[-1]:.0%}", flush=True)
    print(f"The median is {statistics.median(ratios):.0%} of the release's time.")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
