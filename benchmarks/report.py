"""Time and weigh the whole report on the breast cancer data, with the default options.

Usage: python benchmarks/report.py [RUNS]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from itrlab import datasets

if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # one core, for the kernel too
    with tempfile.TemporaryDirectory() as folder:
        for frame, name in zip(datasets.breast_cancer(), ("trial", "cohort"), strict=True):
            frame.to_csv(Path(folder, f"{name}.csv"), index=False)
        Path(folder, "study.yaml").write_text(
            "source: trial.csv\ntarget: cohort.csv\ntime: rfstime\nevent: status\nhorizon: 1826\n"
            f"treatment: hormon\ncovariates: {','.join(datasets.BREAST_CANCER_COVARIATES)}\n"
        )
        command, seconds = (
            [sys.executable, *["-m", "itrlab", "run", "analysis", "-f", "study.yaml"]],
            [],
        )
        for _ in range(int(sys.argv[1]) if sys.argv[1:] else 5):
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            seconds.append(time.perf_counter() - start)
        size = Path(folder, "reports", "analysis.html").stat().st_size
    print(f"Median {statistics.median(seconds):.0f} s, at most {max(seconds):.0f} s.")
    print(f"The page weighs {size / 1e6:.2f} MB.")
