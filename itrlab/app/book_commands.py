"""The commands that serve the book. They alone import `itrbook`, and only when they run."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from itrlab.app.options import convert


def book(args: argparse.Namespace) -> int:
    """Build the book, running every page."""
    from itrbook.build import build_book

    if not build_book(Path(args.out), args.repository, args.branch):
        print("itrlab: the build failed, and no output was changed. See above.", file=sys.stderr)
        return 1
    print(f"Open {Path(args.out) / 'index.html'}")
    return 0


def exercises(args: argparse.Namespace) -> None:
    """Write a notebook of exercises for each chapter, or a course of marked assignments."""
    from itrbook.assignments import write_course
    from itrbook.worksheets import write_worksheets

    out = Path(args.out)
    written = write_course(out) if args.marked else write_worksheets(out, args.instructor)
    for path, is_new in written.items():
        print(f"Wrote {path}" if is_new else f"Kept {path}, which is already there")
    if args.marked:
        print("These hold the solutions, so do not hand them out.")
        if not find_spec("nbgrader"):
            print('Install nbgrader: in the project\'s folder, run pip install -e ".[marking]"')
        print(f"For the students' version, run in {out}: nbgrader generate_assignment a1_censoring")


def simulate(args: argparse.Namespace) -> None:
    """Repeat, or resume, one of the book's stored simulations."""
    from itrbook.experiments.studies import repeat

    path = args.out or f"runs/{args.name}.csv"
    jobs = convert("jobs", args.jobs, int)
    run = repeat(args.name, path, args.replicates, args.seed, jobs, args.scheduler)
    print(f"{run.provenance}\nThe results are in {path}")
