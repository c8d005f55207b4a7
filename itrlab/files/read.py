"""Reading a table from any of the supported kinds of file."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from itrlab.errors import InputError, require_choice
from itrlab.files.text import LOOK_AHEAD, filled, header_row, read_delimited
from itrlab.inputs.columns import tidy


def read_table(path: str | Path, decimal: str | None = None, as_text: bool = False) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet, Stata or SAS file.

    The encoding, the separator and the header are detected. Cells whose meaning depends on the
    decimal mark stay text, and `Study` converts the columns that it uses.

    Parameters
    ----------
    path : str or Path
        The file.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it open, as ``1,234`` does.
    as_text : bool
        Keep every cell of a text file as it is written, such as the zeros of ``007``.

    Returns
    -------
    DataFrame
        Indexed by row number, and remembering the file's name for error messages.
    """
    path = Path(path)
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
            frame = _read_binary(io.BytesIO(data), kind, str(path))
        except InputError:
            raise
        except Exception as error:  # each reader has its own errors for a damaged file
            raise InputError(
                f"{path} cannot be read as {kind} ({type(error).__name__}). It may be damaged or "
                "protected. Save it again, or export it as CSV."
            ) from None
    attrs = frame.attrs | {
        "name": str(path),
        "decimal": decimal or frame.attrs.get("decimal", "file"),
    }
    frame = _trim(frame, drop_blank_rows=kind in ("text", "Excel"))
    frame.attrs = attrs
    return frame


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


def _read_binary(file: io.BytesIO, kind: str, name: str) -> pd.DataFrame:
    if kind == "Excel":
        return _read_sheet(file, name)
    if kind == "Parquet":
        frame = pd.read_parquet(file)
        frame = frame.reset_index(drop=not any(frame.index.names))
    elif kind == "Stata":
        frame = _read_stata(file)
    else:
        frame = _read_sas(file, kind)
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _read_stata(file: io.BytesIO) -> pd.DataFrame:
    """Use value labels only where every value has one: a lone "90 or over" is still a number."""
    codes = pd.read_stata(io.BytesIO(file.getvalue()), convert_categoricals=False)
    labelled = pd.read_stata(file)
    for column in labelled.select_dtypes("category"):
        if all(isinstance(level, str) for level in labelled[column].cat.categories):
            codes[column] = labelled[column]
    return codes


def _read_sas(file: io.BytesIO, kind: str) -> pd.DataFrame:
    import pyreadstat  # pandas reads neither version 8 transport files nor their zeros

    read = pyreadstat.read_sas7bdat if kind == "SAS" else pyreadstat.read_xport
    try:
        return read(io.BytesIO(file.getvalue()))[0]
    except UnicodeError:  # a transport file does not say how its text is encoded
        return read(file, encoding="WINDOWS-1252")[0]


def _read_sheet(file: io.BytesIO, name: str) -> pd.DataFrame:
    sheets = pd.read_excel(file, sheet_name=None, header=None, dtype=object, na_filter=False)
    tables = {title: cells for title, cells in sheets.items() if len(cells) > 1}
    # Beside a real table, a sheet with one column is a cover note.
    tables = {title: cells for title, cells in tables.items() if cells.shape[1] > 1} or tables
    if len(tables) != 1:
        raise InputError(
            f"{name} has {len(tables)} sheets with data ({', '.join(tables) or 'none'}). Save the "
            "one to use as a file of its own."
        )
    (cells,) = tables.values()
    rows = cells.head(LOOK_AHEAD).to_numpy().tolist()
    top = header_row(rows) if any(map(filled, rows)) else 0
    body = cells.iloc[top + 1 :].to_numpy()
    frame = pd.DataFrame(np.where(body == "", None, body), columns=rows[top]).infer_objects()
    frame.index += top + 2
    return frame


def _trim(frame: pd.DataFrame, drop_blank_rows: bool) -> pd.DataFrame:
    """Drop empty rows, and columns with neither a name nor a value."""
    frame = frame.set_axis([tidy(name) for name in frame.columns], axis=1)
    present = frame.notna().to_numpy()
    columns = present.any(axis=0) | (frame.columns != "")
    rows = present.any(axis=1) | (not drop_blank_rows)
    return frame if rows.all() and columns.all() else frame.iloc[rows, columns]
