"""The ``itrlab`` command."""

import argparse
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from itrlab import __version__
from itrlab._support.storage import require_writable
from itrlab.app import book_commands
from itrlab.app.options import CONDITIONS, KINDS, READING, REQUIRED, Options, repeated
from itrlab.errors import InputError
from itrlab.files.read import read_patients, split_sheet
from itrlab.files.write import ADVICE, apart, as_csv, output_format, with_columns, write_table
from itrlab.inputs.record import TableRecord, reading
from itrlab.inputs.tables import own_names
from itrlab.report.applied import applied
from itrlab.report.words import as_text, messages_text
from itrlab.rules import load_rule
from itrlab.rules.base import split_column
from itrlab.terms import speaking


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0, or 2 for bad input, or 1 if a book or a notebook is broken."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every console has ≥
    args = parser().parse_args(argv)
    for name, values in vars(args).pop("given", {}).items():
        setattr(args, name, repeated("--" + name.replace("_", "-"), name, values))
    terms = {_run: "yaml" if getattr(args, "f", None) else "pairs", book_commands.book: "python"}
    with speaking(terms.get(args.action, "flags")):
        return _carry_out(args)


class _Gather(argparse.Action):
    """Keeps every value of a flag, so that a repeat never wins silently."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        vars(args).setdefault("given", {}).setdefault(self.dest, []).append(value)
        setattr(args, self.dest, value)


def _carry_out(args: argparse.Namespace) -> int:
    try:
        return args.action(args) or 0
    except InputError as error:
        print(f"itrlab: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("itrlab: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def parser() -> argparse.ArgumentParser:
    """Return the parser of every command."""
    top = argparse.ArgumentParser(
        prog="itrlab", description="Learn a treatment rule from a trial, for a target population."
    )
    top.add_argument("--version", action="version", version=f"itrlab {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Any) -> argparse.ArgumentParser:
        # An abbreviation would stop working when a later option shares its start.
        name, job = action.__name__.strip("_"), action.__doc__
        sub = commands.add_parser(name, help=job, description=job, allow_abbrev=False)
        sub.set_defaults(action=action)
        sub.register("action", None, _Gather)
        sub._negative_number_matcher = re.compile(r"-\.?\d")  # so that -9,-8 is a value
        return sub

    init = command(_init)
    init.epilog = "The options are as in fit. Name a role only if the draft guesses it wrongly."
    roles, settings = (
        ["source", "target", "time", "start", "event", "treatment"],
        ["decimal", "encoding"],
    )
    _add_options(init, [*roles, *settings, *CONDITIONS, *READING], required=["source"])
    init.add_argument("--out", metavar="FILE", default="study.yaml", help="(study.yaml)")

    fit = command(_fit)
    fit.epilog = (
        "Write COLUMNS and VALUES as a,b,c. A model without a FORMULA uses every main effect."
    )
    _add_options(fit, list(KINDS))
    fit.add_argument(
        "--save-rule", metavar="FILE", help="write the rule and its evidence, for apply"
    )
    fit.add_argument("--json", action="store_true", help="print the result as one JSON object")

    apply = command(_apply)
    apply.add_argument("rule", metavar="RULE.json")
    apply.add_argument("patients", metavar="PATIENTS")
    apply.add_argument(
        "--out", metavar="FILE", help=".csv, .csv.gz, .tsv, .xlsx or .parquet (standard output)"
    )
    apply.add_argument(
        "--missing",
        choices=["error", "skip"],
        default="error",
        help="skip leaves a blank where a covariate is missing",
    )
    _add_options(apply, ["decimal", "encoding", "na_values", "target_columns"])

    run = command(_run)
    run.add_argument("notebook", metavar="NOTEBOOK", help="a lab, such as analysis, or a path")
    pair = ("NAME", "VALUE")
    run.add_argument("-p", nargs=2, action="append", default=[], metavar=pair, help="a parameter")
    run.add_argument("-f", metavar="PARAMS.yaml", help="parameters, or a preset such as paper")
    run.add_argument("--out", metavar="DIR", default="reports", help="for the report (reports)")
    run.add_argument("--jobs", metavar="N", help="short for -p jobs N")
    run.add_argument("--scheduler", metavar="ADDRESS", help="short for -p scheduler ADDRESS")

    book = command(book_commands.book)
    book.add_argument("--out", metavar="DIR", default="_build/html", help="(_build/html)")
    book.add_argument("--repository", metavar="URL", help="a public one, for launch buttons")
    book.add_argument("--branch", metavar="NAME", default="main", help="of the repository (main)")

    exercises = command(book_commands.exercises)
    exercises.add_argument("--out", metavar="DIR", required=True, help="for the notebooks")
    exercises.add_argument("--instructor", action="store_true", help="include the solutions")
    exercises.add_argument(
        "--marked", action="store_true", help="write four assignments instead, for nbgrader"
    )

    simulate = command(book_commands.simulate)
    simulate.add_argument("name", metavar="NAME", help="such as misspecification or honest")
    simulate.add_argument("--out", metavar="FILE", help="the results (runs/NAME.csv)")
    simulate.add_argument("--replicates", type=int, metavar="N", help="(as in the book)")
    simulate.add_argument("--seed", type=int, metavar="N", help="(as in the book)")
    _add_options(simulate, ["jobs", "scheduler"])
    return top


def _add_options(
    command: argparse.ArgumentParser, names: list[str], required: Sequence[str] = REQUIRED
) -> None:
    for option in fields(Options):
        if option.name not in names:
            continue
        flag, is_switch = "--" + option.name.replace("_", "-"), KINDS[option.name] is bool
        shown = "" if option.default is None or is_switch else f" (default: {option.default})"
        meaning = option.metadata["meaning"].replace("%", "%%") + shown
        common = {"help": meaning, "default": option.default}
        value, needed = option.metadata["value"], option.name in required
        if is_switch:
            command.add_argument(flag, action="store_true", **common)
        elif option.name in ("source", "target"):
            command.add_argument(
                option.name, metavar=value, nargs=None if needed else "?", **common
            )
        else:
            command.add_argument(flag, metavar=value, required=needed, **common)


def _require_output(path: str | None, inputs: Sequence[str | None]) -> None:
    if path is None:
        return
    require_writable(path)
    if any(name and split_sheet(name)[0].resolve() == Path(path).resolve() for name in inputs):
        raise InputError(f"{path} is an input, and would be overwritten. Choose another name.")


def _init(args: argparse.Namespace) -> None:
    """Draft a study's YAML file from its data."""
    from itrlab.app.draft import write_draft

    given = {name: getattr(args, name) for name in KINDS if hasattr(args, name)}
    print(write_draft(Options(**given), Path(args.out)))


def _fit(args: argparse.Namespace) -> None:
    """Learn or evaluate a rule, without Jupyter."""
    options = Options.pick(vars(args))
    _require_output(args.save_rule, [args.source, args.target, args.target_summary])
    result = options.fit(options.study(*options.read()), progress=True)
    if args.save_rule:
        result.rule.save(args.save_rule)
    print(messages_text(result), file=sys.stderr)
    if args.json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        print("\n" + as_text(result, messages=False))


def _apply(args: argparse.Namespace) -> None:
    """Add a saved rule's advice to a table of patients."""
    _require_output(args.out, [args.rule, args.patients])
    output_format(args.out or "")
    rule = load_rule(args.rule)
    codes = rule.evidence.na_values if rule.evidence else {}
    patients = read_patients(args.patients, args.decimal, args.encoding, codes, args.na_values)
    names = [split_column(column, rule.levels)[0] for column in rule.columns]
    names += [*rule.evidence.ranges, *rule.evidence.levels] if rule.evidence else []
    patients = reading(patients, own_names=own_names(args.target_columns, names, patients))
    advised = rule.advise(patients, args.missing)
    added = pd.concat([advised.drop(columns=ADVICE), apart(advised[ADVICE], patients)], axis=1)
    table = with_columns(patients, added)
    separator = TableRecord.of(patients).separator
    if args.out:
        write_table(table, args.out, separator)
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a table is data, whatever the console is
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        sys.stdout.write(as_csv(table, separator))
        sys.stdout.flush()
    print(applied(rule, patients, advised), file=sys.stderr)


def _run(args: argparse.Namespace) -> int:
    """Run a notebook with your parameters, and write an HTML report."""
    from itrlab.app.notebooks import NotebookFailed, run_notebook

    short = [(name, getattr(args, name)) for name in ("jobs", "scheduler") if getattr(args, name)]
    try:
        written = run_notebook(args.notebook, args.f, args.p + short, Path(args.out))
    except NotebookFailed as error:
        print(f"itrlab: {error}", file=sys.stderr)
        return 1
    print("\n".join(f"Wrote {path}" for path in written))
    return 0
