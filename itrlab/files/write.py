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
    """Write the file of patients that a result describes, with its recommendations added.

    A patient who was dropped from the analysis gets one if the rule's own covariates are known.
    """
    table = read_table(patients, decimal, as_text=True)
    added = result.recommendations().reindex(range(len(table))).set_axis(table.index)
    dropped = added["recommendation"].isna()
    added["recommendation"] = added["recommendation"].astype("Int64")
    if dropped.any():
        added.loc[dropped, "recommendation"] = result.rule.predict(table[dropped], "skip")
    if not added["imputed"].any():
        added = added.drop(columns="imputed")
    while any(key(name) in map(key, table.columns) for name in added.columns):
        added = added.add_prefix("new_")  # a long analysis should not fail over a column's name
    write_table(with_columns(table, added), path, table.attrs.get("separator", ","))
