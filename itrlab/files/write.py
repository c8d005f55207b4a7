"""Writing patients with their recommendations."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from itrlab._support.storage import replacing
from itrlab.errors import InputError
from itrlab.files.read import read_table
from itrlab.inputs.columns import Column, decimal_marks, key, parse_number
from itrlab.result import Result

ADVICE = ["advice", "advice_basis", "outside_evidence"]


def _defuse_cell(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not (isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))):
        return cell
    number = any(np.isfinite(parse_number(cell.strip().lower(), mark)) for mark in ".,")
    return cell if number or len(cell.strip()) == 1 else f"'{cell}"


def defuse(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table in which no name and no cell is a formula."""
    columns = [
        column if column.dtype.kind in "biufmM" else column.astype(object).map(_defuse_cell)
        for _, column in frame.items()
    ]
    names = [_defuse_cell(name) for name in frame.columns]
    return pd.concat(columns, axis=1).set_axis(names, axis=1)


def _with_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn text columns that are plainly numbers into numbers, and leave codes such as 007."""
    frame = frame.copy()
    for j, (name, cells) in enumerate(frame.items()):
        if (
            cells.dtype == object
            and not cells.dropna().astype(str).str.match(r"(?i)0\d|\d{15}|true|false").any()
        ):
            with suppress(InputError):
                frame.isetitem(j, Column(cells, name, "", **decimal_marks(frame)).numbers())
    return frame


def with_columns(patients: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Add columns to the patients, and overwrite none of theirs."""
    for name in added.columns:
        if key(name) in map(key, patients.columns):
            raise InputError(
                f"{patients.attrs.get('name', 'The table')} already has a column {name!r}. Rename "
                "or remove it, so that it is not mistaken for the new one."
            )
    table = pd.concat([patients, added], axis=1)
    table.attrs = patients.attrs
    return table


def write_table(frame: pd.DataFrame, path: str | Path, separator: str = ",") -> None:
    """Write CSV, or by the file's ending TSV, Excel or Parquet. A failure leaves the old file."""
    suffix = Path(path).suffix.lower()
    if suffix in (".xls", ".dta", ".xpt", ".sas7bdat"):
        raise InputError(f"Cannot write {suffix} files. Use .csv, .tsv, .xlsx or .parquet.")
    with replacing(path) as draft:
        try:
            if suffix == ".parquet":
                text = frame.select_dtypes(object).columns
                frame.astype(dict.fromkeys(text, "string")).to_parquet(draft, index=False)
            elif suffix == ".xlsx":
                defuse(_with_numbers(frame)).to_excel(draft, index=False)
            else:
                # Without a byte-order mark, Excel misreads accents.
                separator = "\t" if suffix == ".tsv" else separator
                decimal = "," if separator == ";" else "."
                table = defuse(frame).to_csv(index=False, sep=separator, decimal=decimal)
                draft.write_bytes(table.encode("utf-8" if table.isascii() else "utf-8-sig"))
        except OSError:
            raise
        except Exception as error:  # each writer has its own errors for what it cannot hold
            raise InputError(f"Cannot write {path} ({error}). Write a .csv file instead.") from None


def write_recommendations(
    result: Result, patients: str | Path, path: str | Path, decimal: str | None = None
) -> None:
    """Write the file of patients that a result describes, with its advice added.

    A patient who was dropped from the analysis gets a recommendation if the rule's own covariates
    are known, and if a budget has room for all such patients.
    """
    table = read_table(patients, decimal, as_text=True)
    added = result.recommendations()
    dropped = table.drop(table.index[added.index])
    added.index = table.index[added.index]
    if len(dropped):
        others = result.rule.with_evidence(result.evidence).advise(dropped, "skip")
        treated = result.treated_share * len(added) + others["recommendation"].sum()
        if result.budget is not None and treated > result.budget * len(table) + 1e-9:
            others["recommendation"] = pd.array([None] * len(others), "Int64")
            if result.advice and result.advice.kind == "personalise":
                others = others.assign(advice=None, advice_basis="dropped, and beyond the budget")
        added = pd.concat([added, others]).loc[table.index]
    added["recommendation"] = added["recommendation"].astype("Int64")
    if not added["imputed"].any():
        added = added.drop(columns="imputed")
    # A long analysis should not fail over a column's name.
    own, advice = added.drop(columns=ADVICE), added[ADVICE]
    added = pd.concat([apart(own, table), apart(advice, table)], axis=1)
    write_table(with_columns(table, added), path, table.attrs.get("separator", ","))


def apart(added: pd.DataFrame, patients: pd.DataFrame) -> pd.DataFrame:
    """Put "new_" before the names of some columns, until the patients have none of them."""
    while any(key(name) in map(key, patients.columns) for name in added.columns):
        added = added.add_prefix("new_")
    return added
