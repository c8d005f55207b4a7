"""Running a lab's command from a notebook, and reading the report that it writes."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from html import escape
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import pandas as pd
from bs4 import BeautifulSoup, Tag
from IPython.display import display

from itrbook.pages import in_book
from itrlab._support.project import BOOK_VARIABLE
from itrlab.errors import InputError, listing


def _frame(table: Tag) -> pd.DataFrame:
    """Read a table as text. A row with two labels gets both, as in "treat all, Cox"."""
    head, *rows = (
        [" ".join(cell.get_text().split()) for cell in row.select("th, td")]
        for row in table.select("tr")
    )
    depth = max(1, len(table.select("tbody tr:first-child th")))
    for above, row in pairwise(rows):
        row[:0] = above[: len(head) - len(row)]  # a label that spans rows is written once
    labels = [", ".join(row[:depth]) for row in rows]
    return pd.DataFrame([row[depth:] for row in rows], labels, head[depth:])


@dataclass(frozen=True)
class LabReport:
    """What a lab printed."""

    path: Path
    tables: list[pd.DataFrame] = field(repr=False)
    paragraphs: list[str] = field(repr=False)

    @classmethod
    def read(cls, path: Path, folder: str = ".") -> "LabReport":
        """Read the report at this path within a folder."""
        page = BeautifulSoup(Path(folder, path).read_text(encoding="utf-8"), "html.parser")
        tables = [_frame(table) for table in page.select("table")]
        return cls(path, tables, [" ".join(p.get_text().split()) for p in page.select("p, li")])

    def table(self, label: str) -> pd.DataFrame:
        """Return the first table that has a column or a row with this label, as it was printed."""
        for table in self.tables:
            if label in table.columns or label in table.index:
                return table
        columns = list(dict.fromkeys(name for table in self.tables for name in table.columns))
        raise InputError(f"No table in {self.path} has {label!r}. Try one of {listing(columns)}.")

    def number(self, row: str, column: str) -> float:
        """Return the first number in a table's cell, without what follows it in brackets."""
        for table in self.tables:
            if row in table.index and column in table.columns:
                text = table.at[row, column].replace("\N{MINUS SIGN}", "-").replace(",", "")
                if found := re.search(r"-?\d+(\.\d+)?", text):
                    return float(found[0])
        raise InputError(
            f"No table in {self.path} has a number in row {row!r} and column {column!r}. "
            f"Look at .table({column!r}) for the labels."
        )

    def says(self, words: str) -> str:
        """Return the first paragraph that has these words."""
        for paragraph in self.paragraphs:
            if words.casefold() in paragraph.casefold():
                return paragraph
        raise InputError(f"{self.path} does not say {words!r}. Open it, and copy a few words.")

    def _repr_html_(self) -> str:
        name = self.path.as_posix()
        return f'The report is in <a href="{quote(name)}">{escape(name)}</a>.'


def run_lab(command: str) -> LabReport:
    """Run an ``itrlab run`` command as a terminal would, and return its report.

    Parameters
    ----------
    command : str
        Such as ``"itrlab run simulation -p shift 0 --out reports/no_shift"``. Give each run its
        own ``--out``, or it replaces the report of the last.

    Returns
    -------
    LabReport
        Its ``table(label)``, ``number(row, column)`` and ``says(words)`` read the report.
    """
    words = shlex.split(command.replace("\\", "/") if os.name == "nt" else command)
    if words[:2] != ["itrlab", "run"]:
        raise InputError('Give the whole command, starting with "itrlab run".')
    variables = {k: v for k, v in os.environ.items() if k != BOOK_VARIABLE}
    with tempfile.TemporaryDirectory() as scratch:
        folder = scratch if in_book() else "."  # the book keeps no reports
        done = subprocess.run(
            [sys.executable, "-m", *words],
            cwd=folder,
            env=variables | {"PYTHONIOENCODING": "utf-8"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        written = re.search(r"^Wrote (.*\.html)$", done.stdout, re.MULTILINE)
        if done.returncode or not written:
            said = done.stderr[done.stderr.rfind("\nitrlab") + 1 :] or done.stdout
            raise InputError(said.strip())
        report = LabReport.read(Path(written[1]), folder)
    if not in_book():
        display(report)
    return report
