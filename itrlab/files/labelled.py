"""The files of Stata, SPSS and SAS, whose numbers may have labels."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from itrlab.files.encodings import guessed
from itrlab.files.packed import MOST_BYTES, require_small
from itrlab.inputs.columns import key, show, tidy
from itrlab.inputs.precision import widened
from itrlab.inputs.record import ColumnRecord, TableRecord
from itrlab.inputs.tables import items

READERS = {"Stata": "dta", "SPSS": "sav", "SAS": "sas7bdat", "SAS transport": "xport"}


def read_labelled(
    data: bytes, kind: str, name: str, as_text: bool, encoding: str | None, codes: Sequence[str]
) -> pd.DataFrame:
    """Read such a file. A number among the user's missing `codes` needs no label, and gets none."""
    frame, meta = _read(data, kind, name, encoding)
    columns, records = {}, {}
    own = [code.rpartition("=") for code in items(codes)]
    for column, cells in frame.items():
        if meta.readstat_variable_types[column] == "float":
            cells = pd.Series(widened(cells.to_numpy(float)), cells.index)
        declared, value_labels = [], {}
        if spans := meta.missing_ranges.get(column):  # SPSS's own codes for a missing value
            absent = np.any([cells.between(span["lo"], span["hi"]) for span in spans], axis=0)
            declared = [show(cell) for cell in cells[absent].unique()]
            cells = cells if as_text else cells.mask(absent)
        if labels := meta.variable_value_labels.get(column):
            named = [code for where, _, code in own if key(where) in ("", key(column))]
            cells = _with_labels(cells, labels, set(map(key, named + declared)))
            value_labels = {show(code): tidy(label) for code, label in labels.items()}
        columns[column] = _whole(cells) if as_text else cells
        if declared or value_labels:
            records[tidy(column)] = ColumnRecord(declared=declared, value_labels=value_labels)
    return replace(TableRecord.of(frame), columns=records, file_mark=None).on(pd.DataFrame(columns))


def _read(data: bytes, kind: str, name: str, encoding: str | None) -> tuple[pd.DataFrame, Any]:
    import pyreadstat  # pandas reads neither version 8 transport files nor their zeros

    def read(**options: Any) -> tuple[pd.DataFrame, Any]:
        options |= {"user_missing": True} if kind == "SPSS" else {}
        return getattr(pyreadstat, f"read_{READERS[kind]}")(io.BytesIO(data), **options)

    if data.startswith(b"$FL3"):  # SPSS, compressed
        meta = read(metadataonly=True)[1]
        require_small(8 * (meta.number_rows or 0) * meta.number_columns, name, 4 * MOST_BYTES)
    # Transport files and Stata's before version 14 do not say how their text is encoded.
    old_stata = kind == "Stata" and b"<release>117" <= data[19:31] < b"<release>118"
    old_stata |= kind == "Stata" and not data.startswith(b"<stata_dta>")
    try:
        if not (old_stata and encoding):
            frame, meta = read()
            if not old_stata:
                return frame, meta
    except (UnicodeError, pyreadstat.ReadstatError):
        if kind != "SAS transport" and not (encoding or old_stata):
            raise
    frame, meta = read(encoding=(encoding or "cp1252").upper().replace("ISO8859", "ISO-8859"))
    texts = [frame.columns, *(c.dropna().unique() for _, c in frame.select_dtypes(object).items())]
    texts += [labels.values() for labels in meta.variable_value_labels.values()]
    if word := next((str(s) for part in texts for s in part if not str(s).isascii()), ""):
        guess = None if encoding else guessed(name, word)
        frame = TableRecord(stated_encoding=encoding, encoding_guess=guess).on(frame)
    return frame, meta


def _with_labels(cells: pd.Series, labels: dict[Any, str], missing: set[str]) -> pd.Series:
    """Use value labels only where every value has one: a lone "90 or over" is still a number."""
    present = cells.dropna().unique()
    bare = {value: show(value) for value in present if key(value) in missing or value == ""}
    if not all(value in labels or value in bare for value in present) or len(bare) == len(present):
        return cells
    names = labels | bare
    return pd.Series(pd.Categorical(cells.map(names), list(dict.fromkeys(names.values()))))


def _whole(cells: pd.Series) -> pd.Series:
    """Make 1001 whole again. These formats hold it as 1001.0."""
    if cells.dtype == object and pd.api.types.infer_dtype(cells) == "integer":
        return cells.astype("Int64")
    if cells.dtype != float:
        return cells
    whole = (cells == np.round(cells)) & (cells.abs() <= 2**53)
    if (whole | cells.isna()).all():
        return cells.astype("Int64")
    values = [int(v) if is_whole else v for v, is_whole in zip(cells, whole, strict=True)]
    return pd.Series(values, cells.index, object) if whole.any() else cells
