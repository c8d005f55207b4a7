"""Running the replicates of an experiment, so that a killed run loses nothing.

A run at ``name.csv`` keeps its settings in ``name.json``. While it is unfinished, each replicate
is one line of ``name.jsonl``.
"""

import json
import os
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import pandas as pd

from itrlab._support.arrays import child_seed
from itrlab._support.parallel import MACHINE_ERRORS, Workers
from itrlab._support.project import versions
from itrlab._support.storage import require_writable, together, write_text
from itrlab.errors import InputError, listing, require_count

FORMAT_VERSION = 1
Row = dict[str, Any]


class Experiment(Protocol):
    """Something that can be replicated."""

    def settings(self) -> dict[str, Any]:
        """Return, as JSON data, all that the results depend on besides the seed."""

    def cells(self) -> list[Row]:
        """Return the labels of the rows that one replicate gives."""

    def replicate(self, seed: int) -> list[Row]:
        """Run one replicate, and return a row for each cell."""


@dataclass(frozen=True)
class Run:
    """The results of an experiment.

    Attributes
    ----------
    table : DataFrame
        A row for each replicate and cell. A failed one has its reason in ``error``.
    record : dict
        The settings, seed, command, versions and format version.
    computed : int
        How many of the replicates were computed just now, and not read from a file.
    """

    table: pd.DataFrame
    record: dict[str, Any]
    computed: int = 0

    @property
    def provenance(self) -> str:
        """A sentence that says where these numbers came from."""
        total, failed = (t["replicate"].nunique() for t in (self.table, self.failures))
        if self.computed == total:
            origin = "computed just now"
        elif self.computed:
            origin = f"{self.computed} computed just now and the rest read from an earlier run"
        else:
            origin = "read from a stored run"
        return (
            f"Synthetic data: {total} replicates, {origin} (seed {self.record['seed']}, "
            f"{failed or 'none'} failed)."
        )

    @property
    def failures(self) -> pd.DataFrame:
        """The rows that could not be computed."""
        return self.table[self.table["error"].notna()]


def rows_or_failure(experiment: Experiment, seed: int) -> list[Row]:
    """Run an experiment once. A failure is recorded in each of its rows."""
    try:
        return experiment.replicate(seed)
    except MACHINE_ERRORS:
        raise
    except Exception as error:  # whatever else went wrong, the replicate still counts
        return [cell | {"error": f"{type(error).__name__}: {error}"} for cell in experiment.cells()]


def run_replicate(experiment: Experiment, seed: int, replicate: int) -> list[Row]:
    """Run one replicate, on a seed stream of its own."""
    rows = rows_or_failure(experiment, child_seed(seed, replicate))
    return [{"replicate": replicate} | row for row in rows]


def run(
    experiment: Experiment,
    replicates: int,
    path: str | Path | None = None,
    *,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    command: str | None = None,
) -> Run:
    """Run an experiment, or resume it.

    Parameters
    ----------
    experiment : Experiment
        For example a `Simulation`.
    replicates : int
        How many there should be. A finished run can be extended.
    path : str or Path, optional
        A CSV file. Replicates are saved as they finish, and those already there are kept.
    seed : int
        The same seed gives the same results for any number of jobs.
    jobs : int
        Processes to use, or −1 for every core.
    scheduler : str, optional
        The address of a Dask scheduler, in place of local processes.
    progress : bool
        Show a progress bar.
    command : str, optional
        A command that repeats the run, for the record.

    Returns
    -------
    Run
        The table of results, and its record.
    """
    require_count("replicates", replicates, 1)
    require_count("seed", seed)
    record = {
        "format_version": FORMAT_VERSION,
        "data": "synthetic",
        "command": command,
        "seed": seed,
        "settings": json.loads(json.dumps(experiment.settings(), default=str)),
        "versions": versions(),
    }
    store = None if path is None else _Store(Path(path))
    if store:
        record = store.open(record)
    done = store.read() if store else {}

    todo = [r for r in range(replicates) if r not in done]
    work, started = partial(run_replicate, experiment, seed), time.perf_counter()
    for rows in Workers(jobs, scheduler, progress).map(work, todo, "Replicates", ordered=False):
        done[rows[0]["replicate"]] = rows
        if store:
            store.append(rows)
    if len(todo) == len(done):  # a time is only meaningful for a whole run
        record |= {"jobs": jobs, "seconds": round(time.perf_counter() - started)}

    table = _table(done)
    if store and store.journal.exists():
        record |= {"replicates": len(done)}
        store.finish(table, record)
    return Run(table[table["replicate"] < replicates], record, len(todo))


def load_run(path: str | Path) -> Run:
    """Read a stored run, finished or not.

    Parameters
    ----------
    path : str or Path
        Its CSV file.

    Returns
    -------
    Run
        The table of results, and its record.
    """
    store = _Store(Path(path))
    record, done = store.read_record(), store.read()
    if not done:
        raise InputError(f"The run at {path} has no finished replicate yet. Run it first.")
    return Run(_table(done), record)


def _table(done: dict[int, list[Row]]) -> pd.DataFrame:
    table = pd.DataFrame([row for replicate in sorted(done) for row in done[replicate]])
    return table.reindex(columns=[*table.columns.drop("error", errors="ignore"), "error"])


class _Store:
    def __init__(self, path: Path) -> None:
        if path.suffix != ".csv":
            raise InputError(f"Results are stored as CSV, so end the name {path} in .csv.")
        self.table, self.record = path, path.with_suffix(".json")
        self.journal = path.with_suffix(".jsonl")

    def read_record(self) -> dict[str, Any]:
        try:
            record = json.loads(self.record.read_bytes())
            newer = record["format_version"] > FORMAT_VERSION
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.table} is not a stored run: its record {self.record.name} is missing or "
                "unreadable. Check the path, or choose another for a new run."
            ) from None
        if newer:
            raise InputError(f"{self.table} was stored by a newer itrlab. Upgrade to read it.")
        return record

    def open(self, record: dict[str, Any]) -> dict[str, Any]:
        """Begin a run, or check that the one at this path has the same settings."""
        require_writable(self.table)
        if not any(path.exists() for path in (self.table, self.record, self.journal)):
            write_text(self.record, json.dumps(record, indent=2) + "\n")
            return record
        stored = self.read_record()
        old, new = _settings(stored), _settings(record)
        changed = [k for k in old | new if old.get(k) != new.get(k)]
        if changed:
            first = f"{changed[0]} was {old.get(changed[0])!r} and is now {new.get(changed[0])!r}"
            raise InputError(
                f"{self.table} was begun with other settings ({listing(changed, 4)}): {first}. "
                "Resume it with the same settings, or give another path for the results."
            )
        return stored

    def read(self) -> dict[int, list[Row]]:
        done: dict[int, list[Row]] = {}
        if self.table.exists():
            table = pd.read_csv(self.table, float_precision="round_trip")
            for row in table.to_dict("records"):
                done.setdefault(row["replicate"], []).append(row)
        for line in self.journal.read_bytes().splitlines() if self.journal.exists() else ():
            try:
                rows = json.loads(line)
            except ValueError:
                continue  # cut short by a kill, so that replicate is run again
            done[rows[0]["replicate"]] = rows
        return done

    def append(self, rows: list[Row]) -> None:
        with self.journal.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps(rows))  # the line break first, to close a torn line
            file.flush()
            os.fsync(file.fileno())

    def finish(self, table: pd.DataFrame, record: dict[str, Any]) -> None:
        text = table.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        with together():
            write_text(self.table, text)
            write_text(self.record, json.dumps(record, indent=2) + "\n")
        self.journal.unlink(missing_ok=True)


def _settings(record: dict[str, Any]) -> dict[str, Any]:
    """Return the seed and each setting, under a name such as ``design.population``."""
    nested = {"seed": record.get("seed")} | record.get("settings", {})
    return pd.json_normalize(nested).to_dict("records")[0]
