"""Record the current commit as a release, which `test_releases.py` then holds later code to.

Usage: make release
"""

import io
import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from helpers import RULE, frames, several
from releases import interface

from itrlab.app.cli import main

FOLDER = Path(__file__).parent
COMMON = "--time time --event event --treatment treatment --covariates age,marker,stage --horizon 5"
ARMS = "arms.csv cohort.csv --arms A,B,C --event-value relapse --competing-value death"
BOTH, SHORT = "trial.csv cohort.csv", "--bootstrap 20 --honest-repeats 2"
GIVEN = f"{BOTH} --rule rule.json"
# Two trees of depth 2 can tie exactly, and then the processor's rounding chooses. So the analyses
# that learn many trees learn them at depth 1.
STUMP = f"--rule-class tree --depth 1 {SHORT}"
ANALYSES = {
    "defaults": BOTH,
    "no target": f"trial.csv --estimand survival --seed 1 {SHORT}",
    "tree": f"{BOTH} --rule-class tree --min-leaf 30 --honest-folds 0 --bootstrap 0",
    "relearned": f"{BOTH} --relearn --sensitivity 0.1 {STUMP}",
    "budget": f"{BOTH} --budget 0.3 --rule-covariates marker --sensitivity 0.1 {SHORT}",
    "summary": f"trial.csv --target-summary summary.csv {STUMP}",
    "imputed": f"gaps.csv cohort.csv --missing impute --imputations 2 {STUMP}",
    "dropped": "gaps.csv cohort.csv --missing drop --rule all --bootstrap 0",
    "forest": f"{GIVEN} --learner forest --folds 2",
    "formulas": (
        f"{GIVEN} --outcome-model age+I(marker^2) --outcome-model-treated age*marker "
        "--propensity-model 0.5 --censoring-model stage --calibrate-on log(age)+marker "
        "--target-weight weight --floor 0.4 --bootstrap 20"
    ),
    **{
        name: f"{GIVEN} --estimator {name} --bootstrap 10"
        for name in ("naive", "ipsw", "cw-ipw", "cw-or", "ort")
    },
    "auto": f"{BOTH} --rule-class auto {SHORT}",
    "several arms": f"{ARMS} {SHORT}",
    "several arms, tree": f"{ARMS} --estimand survival --competing-weight 0.5 {STUMP}",
    "good event": "arms.csv --arms A,B --event-value relapse --competing-value death --good-event "
    f"--rule all {SHORT}",
    "filtered": f"{BOTH} --where age<=75 --target-where age<=72 --na-values 999 --time-unit years "
    f"--arm-names 0=placebo,1=drug --event-name death {SHORT}",
}
# The rules of these analyses are saved, and applied to the cohort.
SAVED = ("auto", "budget", "filtered", "several arms", "several arms, tree")
RUN = "simulate calibration_feature --replicates 1"


def output(folder, *arguments):
    """Return what a command prints for the files in a folder."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    assert status == 0, err.getvalue()
    return out.getvalue()


def analyse(folder, arguments):
    """Return the JSON that `itrlab fit` prints."""
    return json.loads(output(folder, "fit", *arguments.split(), "--json"))


def write_stored(folder, arguments):
    """Write what users keep: saved rules, the advice that each gives, and a simulation's run."""
    (folder / "stored").mkdir()
    for name in SAVED:
        rule = Path("stored", name.replace(",", "").replace(" ", "_") + ".rule.json")
        output(folder, "fit", *arguments[name].split(), "--save-rule", rule)
        write(folder / rule.with_suffix(".csv"), output(folder, "apply", rule, "cohort.csv"))
    output(folder, *RUN.split(), "--out", "stored/run.csv")


def write_inputs(folder):
    """Write the synthetic files of the analyses. They are kept, so no generator need stay fixed."""
    trial, cohort = frames(seed=1)
    tables = {
        "trial.csv": trial,
        "cohort.csv": cohort.assign(weight=1 + cohort.index % 3),
        "gaps.csv": trial.assign(marker=trial["marker"].mask(trial.index % 10 == 0)),
        "arms.csv": several(seed=1)[0].round(4),
    }
    for name, table in tables.items():
        write(folder / name, table.to_csv(index=False, lineterminator="\n"))
    write(folder / "summary.csv", "covariate,mean,sd,n\nage,62.5,8,150\nstage=II,0.4,,150\n")
    RULE.save(folder / "rule.json")


def write(path, text):
    path.write_text(text, encoding="utf-8", newline="\n")


def record(folder):
    """Write a release's interface, analyses, stored files and notebook into a new folder."""
    folder.mkdir()
    write_inputs(folder)
    shutil.copyfile(interface.ROOT / "notebooks/analysis.ipynb", folder / "analysis.ipynb")
    for part in (interface.names, interface.commands, interface.notebooks):
        lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in part().items())
        write(folder / f"{part.__name__}.json", "{\n" + ",\n".join(lines) + "\n}\n")
    arguments = {name: f"{own} {COMMON}" for name, own in ANALYSES.items()}
    analyses = {k: {"arguments": v, "json": analyse(folder, v)} for k, v in arguments.items()}
    write(folder / "analyses.json", json.dumps(analyses, indent=1) + "\n")
    write_stored(folder, arguments)


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=FOLDER.parent.parent, text=True).strip()


if __name__ == "__main__":
    if git("status", "--porcelain", "itrlab", "book", "notebooks"):
        sys.exit("The library, the book or a notebook has uncommitted changes. Commit them first.")
    release = FOLDER / git("rev-parse", "--short=7", "HEAD")
    if release.exists():
        sys.exit(f"{release.name} is already recorded, and a record is never rewritten.")
    with tempfile.TemporaryDirectory() as scratch:  # so a failure leaves no half of a record
        record(Path(scratch, release.name))
        shutil.move(Path(scratch, release.name), release)
    print(f"Recorded {release.relative_to(FOLDER.parent.parent)}. Commit that folder.")
