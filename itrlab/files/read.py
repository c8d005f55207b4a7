"""Reading a table from any of the supported kinds of file."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from itrlab.errors import InputError, require_choice
from itrlab.files.text import LOOK_AHEAD, filled, header_row, read_delimited, without_blank_rows
from itrlab.inputs.columns import decimal_marks, key, tidy


def read_table(path: str | Path, decimal: str | None = None, as_text: bool = False) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet, Stata or SAS file.

    The encoding, the separator and the header are detected. Cells whose meaning depends on the
    decimal mark stay text, and `Study` converts the columns that it uses.

    Parameters
    ----------
    path : str or Path
        The file. Choose one of a workbook's sheets as in ``study.xlsx#Trial``.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it open, as ``1,234`` does.
    as_text : bool
        Keep every cell of a text file or a workbook as it is written, such as the zeros of ``007``.

    Returns
    -------
    DataFrame
        Indexed by row number, and remembering the file's name for error messages.
    """
    path, sheet = split_sheet(path)
    if decimal is not None:
        require_choice("decimal", decimal, (".", ","))
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    kind = _kind(data, path)
    if kind == "text":
        frame = read_delimited(data, str(path), as_text or decimal == ",")
    else:
        try:
            frame = _read_binary(io.BytesIO(data), kind, str(path), sheet, as_text)
        except InputError:
            raise
        except Exception as error:  # each reader has its own errors for a damaged file
            raise InputError(
                f"{path} cannot be read as {kind} ({type(error).__name__}). It may be damaged or "
                "protected. Save it again, or export it as CSV."
            ) from None
    marks = {"file_mark": None} | decimal_marks(frame)
    if decimal is not None:
        marks = marks | {"stated_mark": decimal}
    attrs = frame.attrs | {"name": str(path), "decimal_marks": marks}
    frame = _trim(frame)
    frame.attrs = attrs
    return frame


def split_sheet(path: str | Path) -> tuple[Path, str]:
    """Separate the name of a sheet from ``study.xlsx#Trial``."""
    found = re.fullmatch(r"(.+\.xls[xm]?)#(.+)", str(path), re.IGNORECASE)
    return (Path(found[1]), found[2]) if found else (Path(path), "")


def _kind(data: bytes, path: Path) -> str:
    """Go by the content first, since exports are often misnamed."""
    starts = {
        b"PK\x03\x04": "Excel",
        b"\xd0\xcf\x11\xe0": "Excel",
        b"HEADER RECORD*******LIB": "SAS transport",
        b"<stata_dta>": "Stata",
    }
    suffixes = {".dta": "Stata", ".sas7bdat": "SAS", ".xpt": "SAS transport", ".parquet": "Parquet"}
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return "Parquet"
    found = [kind for start, kind in starts.items() if data.startswith(start)]
    return found[0] if found else suffixes.get(path.suffix.lower(), "text")


def _read_binary(file: io.BytesIO, kind: str, name: str, sheet: str, as_text: bool) -> pd.DataFrame:
    if kind == "Excel":
        return _read_sheet(file, name, sheet, as_text)
    if kind == "Parquet":
        frame = pd.read_parquet(file, use_threads=False)  # its threads can abort Python at exit
        frame = frame.reset_index(drop=not any(frame.index.names))
    elif kind == "Stata":
        frame = _read_stata(file)
    else:
        frame = _read_sas(file, kind)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _read_stata(file: io.BytesIO) -> pd.DataFrame:
    """Use value labels only where every value has one: a lone "90 or over" is still a number."""
    import pyreadstat

    frame, meta = pyreadstat.read_dta(file)
    for column, labels in meta.variable_value_labels.items():
        if frame[column].dropna().isin(labels).all():
            levels = list(dict.fromkeys(labels[code] for code in labels))
            frame[column] = pd.Categorical(frame[column].map(labels), levels)
    return frame


def _read_sas(file: io.BytesIO, kind: str) -> pd.DataFrame:
    import pyreadstat  # pandas reads neither version 8 transport files nor their zeros

    read = pyreadstat.read_sas7bdat if kind == "SAS" else pyreadstat.read_xport
    try:
        return read(io.BytesIO(file.getvalue()))[0]
    except UnicodeError:  # a transport file does not say how its text is encoded
        return read(file, encoding="WINDOWS-1252")[0]


def _read_sheet(file: io.BytesIO, name: str, sheet: str, as_text: bool) -> pd.DataFrame:
    sheets = pd.read_excel(file, sheet_name=None, header=None, dtype=object, na_filter=False)
    tables = {title: cells for title, cells in sheets.items() if len(cells) > 1}
    titles = ", ".join(tables) or "none"
    if sheet:
        tables = {title: cells for title, cells in tables.items() if key(title) == key(sheet)}
    # Beside a real table, a sheet with one column is a cover note.
    tables = {title: cells for title, cells in tables.items() if cells.shape[1] > 1} or tables
    if len(tables) != 1:
        fault = f"no sheet {sheet!r} among those" if sheet else f"{len(tables)} sheets"
        raise InputError(f"{name} has {fault} with data ({titles}). Name one as {name}#SHEET.")
    (cells,) = tables.values()
    rows = cells.head(LOOK_AHEAD).to_numpy().tolist()
    top = header_row(rows) if any(map(filled, rows)) else 0
    body = cells.iloc[top + 1 :].to_numpy()
    frame = pd.DataFrame(np.where(body == "", None, body), columns=rows[top])
    frame.index += top + 2
    frame = without_blank_rows(frame, frame.isna().all(axis=1).to_numpy())
    return frame if as_text else frame.infer_objects()


def _trim(frame: pd.DataFrame) -> pd.DataFrame:
    """Tidy the names, and drop the columns with neither a name nor a value."""
    frame = frame.set_axis([tidy(name) for name in frame.columns], axis=1)
    keep = frame.notna().any().to_numpy() | (frame.columns != "")
    return frame if keep.all() else frame.iloc[:, keep]
