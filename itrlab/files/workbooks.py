"""Excel's files, read and written cell by cell so that no value changes its type."""

import datetime as dt
import io
import re
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from itrlab.errors import InputError, listing
from itrlab.files.layout import LOOK_AHEAD, filled, header_row
from itrlab.files.packed import require_small
from itrlab.files.text import without_blank_rows
from itrlab.inputs.columns import key, tidy
from itrlab.inputs.record import ColumnRecord, TableRecord

ERRORS = ["#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"]
MOST_ROWS, MOST_CHARACTERS = 1_048_575, 32_767
# XML reads a bare carriage return as a line feed, so this non-character stands in for it.
_RETURN = "\ufdd0"


def read_sheet(data: bytes, name: str, sheet: str, as_text: bool) -> pd.DataFrame:
    """Read the sheet of this name, or the only one with a table."""
    tables = {title: cells for title, cells in _sheets(data, name).items() if len(cells) > 1}
    titles = ", ".join(tables) or "none"
    if sheet:
        tables = {title: cells for title, cells in tables.items() if key(title) == key(sheet)}
    # Beside a real table, a sheet with one column is a cover note.
    tables = {title: cells for title, cells in tables.items() if cells.shape[1] > 1} or tables
    if len(tables) != 1:
        fault = f"no sheet {sheet!r} among those" if sheet else f"{len(tables)} sheets"
        raise InputError(f"{name} has {fault} with data ({titles}). Name one as {name}#SHEET.")
    ((title, cells),) = tables.items()
    rows = cells.head(LOOK_AHEAD).to_numpy().tolist()
    top = header_row(rows) if any(map(filled, rows)) else 0
    body = cells.iloc[top + 1 :].to_numpy()
    frame = pd.DataFrame(np.where(body == "", None, body), columns=rows[top])
    frame.index += top + 2
    frame = without_blank_rows(frame, frame.isna().all(axis=1).to_numpy())
    hidden = frame.index.intersection(_hidden_rows(data, title))
    if not as_text:
        frame = frame.mask(frame.isin(ERRORS), None).infer_objects()
    columns = {tidy(own): ColumnRecord(declared=ERRORS) for own in frame.columns if as_text}
    notes = []
    if len(hidden):
        notes = [
            f"The sheet of {name} hides {len(hidden):,} of its {len(frame):,} rows "
            f"({listing(hidden, 5)}), by a filter or by hand. They are all read. To leave them "
            "out of an analysis, state the filter with --where or --target-where."
        ]
    return TableRecord(columns=columns, file_mark=None, notes=notes).on(frame)


def _sheets(data: bytes, name: str) -> dict[str, pd.DataFrame]:
    if not data.startswith(b"PK"):
        file = io.BytesIO(data)
        return pd.read_excel(file, sheet_name=None, header=None, dtype=object, na_filter=False)
    book, sheets = _open(data, read_only=True), {}
    for sheet in book.worksheets:  # pandas would turn the text #REF! into a blank
        sheet.reset_dimensions()  # the size that a sheet declares can be wrong
        rows = [[_read_cell(value) for value in row] for row in sheet.iter_rows(values_only=True)]
        for row in rows:
            while row and row[-1] == "":
                row.pop()
        while rows and not filled(rows[-1]):
            rows.pop()
        width = max(map(len, rows), default=0)
        require_small(8 * width * len(rows), f"{name}, whose sheet reaches row {len(rows):,},")
        sheets[sheet.title] = pd.DataFrame(
            [r + [""] * (width - len(r)) for r in rows], dtype=object
        )
    return sheets


def _read_cell(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return int(value)
    return "" if value is None else value


def _open(data: bytes, read_only: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():  # of styles and extensions, which hold no data
        warnings.filterwarnings("ignore", ".*(no default style|extension is not supported)")
        return openpyxl.load_workbook(io.BytesIO(data), read_only, data_only=True, keep_links=False)


def _hidden_rows(data: bytes, title: str) -> list[int]:
    if not data.startswith(b"PK"):
        import xlrd

        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        return [i + 1 for i, row in book.sheet_by_name(title).rowinfo_map.items() if row.hidden]
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
    if not any(re.search(rb"row [^>]*hidden=.(1|true)", part) for part in parts):
        return []  # only the slow way of opening a workbook shows which they are
    return [i for i, row in _open(data, False)[title].row_dimensions.items() if row.hidden]


def write_sheet(frame: pd.DataFrame, path: Path) -> None:
    """Write a table as a workbook of one sheet."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    if len(frame) > MOST_ROWS:
        raise ValueError(f"a sheet holds at most {MOST_ROWS:,} rows")
    rows = [frame.columns, *zip(*(cells.array for _, cells in frame.items()), strict=True)]
    typed = [[_typed(value) for value in row] for row in rows]  # any refusal comes before writing
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")
    for row in typed:
        values = (value.replace("\r", _RETURN) if kind == "s" else value for value, kind in row)
        cells = [WriteOnlyCell(sheet, value) for value in values]
        for cell, (_, kind) in zip(cells, row, strict=True):
            cell.data_type = kind or cell.data_type
        sheet.append(cells)
    book.save(draft := io.BytesIO())
    with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name in parts.namelist():
            file.writestr(name, parts.read(name).replace(_RETURN.encode(), b"&#13;"))


def _typed(value: Any) -> tuple[Any, str | None]:
    """Return what a cell holds, and its type where openpyxl would guess another or round it."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None, None
    if isinstance(value, bool | np.bool_):
        return bool(value), None
    if isinstance(value, dt.date | dt.time | dt.timedelta) and not getattr(value, "tzinfo", None):
        return value, None
    text = str(value)
    if isinstance(value, float | np.floating) and np.isfinite(value):
        return text, "n"
    if isinstance(value, int | np.integer | Decimal) and len(re.findall(r"\d", text)) in range(
        1, 16
    ):
        return text, "n"  # Excel keeps 15 digits
    if len(text) > MOST_CHARACTERS or re.search(
        "[\0-\x08\x0b\x0c\x0e-\x1f\ufdd0\ufffe\uffff]", text
    ):
        raise ValueError(f"a cell of Excel cannot hold the text {text[:30]!r}")
    return text, "s"
