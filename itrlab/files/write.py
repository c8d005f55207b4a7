"""Writing patients with their recommendations."""

import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd

from itrlab._support.storage import replacing
from itrlab.errors import InputError
from itrlab.files.packed import STREAMS, pack
from itrlab.files.workbooks import write_sheet
from itrlab.inputs.columns import key, parse_number, table_name
from itrlab.inputs.record import TableRecord, carry_over

ADVICE = ["advice", "advice_basis", "outside_evidence"]
# An ending that names no format, such as .txt or .out, gets CSV.
_NOT_WRITTEN = re.compile(
    r"\.(xl\w\w?|f?ods|numbers|dta|z?sav|por|xpt|xport|sas\w*|r(ds|da|data)|\w*jsonl?|ya?ml|xml"
    r"|html?|md|tex|pdf|docx?|rtf|feather|arrow|ipc|parq|pq|orc|avro|pkl|pickle|np[yz]|mat|h5"
    r"|hdf5?|nc|dbf?|sql\w*|duckdb|mdb|accdb|tar|tgz|7z|rar|zst|zstd|lz\w*|z|br|bz|gzip|png|svg)"
)


def _defuse_cell(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not (isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))):
        return cell
    number = any(np.isfinite(parse_number(cell.strip().lower(), mark)) for mark in ".,")
    return cell if number or len(cell.strip()) == 1 else f"'{cell}"


def defuse(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table in which no name and no cell is a formula."""
    columns = [
        # Series.map would turn whole numbers beside a blank into fractions.
        cells
        if cells.dtype.kind in "biufmM"
        else pd.Series([*map(_defuse_cell, cells)], cells.index, object)
        for _, cells in frame.items()
    ]
    names = [_defuse_cell(name) for name in frame.columns]
    return pd.concat(columns, axis=1).set_axis(names, axis=1)


def _with_numbers(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn a column of text into numbers only if each is written as before: not 007 or 1.10."""
    record, frame = TableRecord.of(frame), frame.copy()
    mark = record.stated_mark or record.file_mark
    if mark == "," and record.separator != ";":
        mark = record.stated_mark  # elsewhere, 1,5 may be a list
    fraction = rf"([{mark}]\d*[1-9])?" if mark else ""
    for j, (_, cells) in enumerate(frame.items()):
        if cells.dtype == object and pd.api.types.infer_dtype(cells) == "string":
            known = cells.dropna()
            if known.str.fullmatch(rf"(?a)(?!.{{16}}|-0$|-?0.0000)-?(0|[1-9]\d*){fraction}").all():
                numbers = [
                    int(s) if s.lstrip("-").isdigit() else float(s.replace(",", ".")) for s in known
                ]
                values = cells.to_numpy(copy=True)
                values[cells.notna()] = np.array(numbers, object)
                frame.isetitem(j, values)
    return frame


def with_columns(patients: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Add columns to the patients, and overwrite none of theirs."""
    for name in added.columns:
        if key(name) in map(key, patients.columns):
            raise InputError(
                f"{table_name(patients, 'The table')} already has a column {name!r}. Rename "
                "or remove it, so that it is not mistaken for the new one."
            )
    return carry_over(patients, pd.concat([patients, added], axis=1))


def as_csv(frame: pd.DataFrame, separator: str = ",") -> str:
    """Return a table as delimited text that a spreadsheet opens safely."""
    safe, decimal = defuse(frame), "," if separator == ";" else "."
    options = {"index": False, "sep": separator, "decimal": decimal, "lineterminator": "\n"}
    text = safe.to_csv(**options)
    # Python leaves a lone carriage return unquoted, and it would start a new row.
    return safe.to_csv(**options, quoting=csv.QUOTE_ALL) if "\r" in text else text


def encoded(text: str) -> bytes:
    """Return delimited text as UTF-8. Without a byte-order mark, Excel misreads accents."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def output_format(path: str | Path) -> tuple[str, str]:
    """Return the endings that name a file's format and its compression, or refuse them."""
    name = Path(Path(path).name.lower())
    packing = name.suffix if name.suffix in (*STREAMS, ".zip") else ""
    suffix = Path(name.stem).suffix if packing else name.suffix
    is_binary = suffix in (".xlsx", ".parquet")
    if (packing and is_binary) or (not is_binary and _NOT_WRITTEN.fullmatch(suffix)):
        raise InputError(
            f"Cannot write {suffix}{packing} files. Use .csv, .tsv, .xlsx or .parquet. The first "
            "two may be followed by .gz, .bz2, .xz or .zip."
        )
    return suffix, packing


def write_table(frame: pd.DataFrame, path: str | Path, separator: str = ",") -> None:
    """Write CSV, or by the file's ending TSV, Excel or Parquet. A failure leaves the old file."""
    suffix, packing = output_format(path)
    with replacing(path) as draft:
        try:
            if suffix == ".parquet":
                _for_parquet(frame).to_parquet(draft, index=False)
            elif suffix == ".xlsx":
                write_sheet(defuse(_with_numbers(frame)), draft)
            else:
                text = as_csv(frame, "\t" if suffix in (".tsv", ".tab") else separator)
                data = encoded(text)
                inner = Path(path).stem if suffix else f"{Path(path).stem}.csv"
                draft.write_bytes(pack(data, packing, inner) if packing else data)
        except OSError:
            raise
        except Exception as error:  # each writer has its own errors for what it cannot hold
            raise InputError(f"Cannot write {path} ({error}). Write a .csv file instead.") from None


def _for_parquet(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn a column of several types into text, since Parquet allows only one."""
    kinds = {name: pd.api.types.infer_dtype(c) for name, c in frame.select_dtypes(object).items()}
    text = [
        name
        for name, kind in kinds.items()
        if kind in ("string", "empty", "mixed-integer")
        or (kind == "mixed" and not frame[name].dropna().map(pd.api.types.is_list_like).all())
    ]
    return TableRecord.of(frame).lasting().on(frame.astype(dict.fromkeys(text, "string")))


def apart(added: pd.DataFrame, patients: pd.DataFrame) -> pd.DataFrame:
    """Put "new_" before the names of some columns, until the patients have none of them."""
    while any(key(name) in map(key, patients.columns) for name in added.columns):
        added = added.add_prefix("new_")
    return added
