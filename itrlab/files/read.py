"""Reading a table from any of the supported kinds of file."""

import hashlib
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from itrlab.errors import InputError, require_choice
from itrlab.files.encodings import require_encoding
from itrlab.files.labelled import READERS, read_labelled
from itrlab.files.packed import MOST_BYTES, STREAMS, require_small, unpack
from itrlab.files.text import read_delimited
from itrlab.files.workbooks import read_sheet
from itrlab.inputs.columns import key, tidy
from itrlab.inputs.record import TableRecord, from_parquet
from itrlab.inputs.tables import code_list, from_arrow

_STARTS = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "Excel",
    rb"HEADER RECORD\*{7}LIB": "SAS transport",
    rb"\0{12}\xc2\xea\x81\x60": "SAS",
    rb"<stata_dta>": "Stata",
    rb"\$FL[23]@": "SPSS",
}
_SUFFIXES = {".dta": "Stata", ".sas7bdat": "SAS", ".xpt": "SAS transport", ".parquet": "Parquet"}
_NOT_READ = {
    rb"RD[AX][23]\n|X\n\0\0\0": "a file of R's. Export the table with write.csv",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.){257}ustar": "an archive of a kind that is not read. "
    "Unpack it first",
    rb"ARROW1|SQLite format|%PDF-|\x80[\x02-\x05]": "no table that can be read. Export it as CSV",
}


def read_table(
    path: str | Path,
    decimal: str | None = None,
    as_text: bool | Sequence[str] = False,
    *,
    encoding: str | None = None,
    na_values: Any = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet, Stata, SPSS or SAS file, which may be compressed.

    The encoding, the separator and the header are detected. Cells whose meaning depends on the
    decimal mark stay text, and `Study` converts the columns that it uses.

    Parameters
    ----------
    path : str or Path
        The file. Choose a sheet as in ``study.xlsx#Trial``, and one of several files in an archive
        as in ``study.zip#trial.csv``.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it open, as ``1,234`` does.
    as_text : bool or list of str
        Keep every cell, or those of these columns, as it is written, such as the zeros of ``007``.
    encoding : str, optional
        That of a file which is not Unicode, such as "cp1251". The default is to guess Windows-1252.
    na_values : values, optional
        As in `Study`, for which the table remembers them. The cells themselves stay as they are.

    Returns
    -------
    DataFrame
        Indexed by row number, and remembering the file's name for error messages.
    """
    path, part = split_sheet(path)
    if decimal is not None:
        require_choice("decimal", decimal, (".", ","))
    encoding = None if encoding is None else require_encoding(encoding)
    codes = None if na_values is None else code_list(na_values)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    name, kind = str(path), "a compressed file"
    named = [as_text] if isinstance(as_text, str) else as_text
    exact = list(map(key, named)) if isinstance(named, Iterable) else bool(as_text)
    try:
        data, suffix, part = _unpacked(data, path, part)
        kind = _kind(data, suffix, name)
        if kind == "text":
            frame = read_delimited(data, name, exact, decimal, encoding, codes is not None)
        elif kind == "Excel":
            frame = read_sheet(data, name, part, exact is True)
        else:
            if kind in READERS:
                frame = read_labelled(data, kind, name, exact is True, encoding, codes or ())
            else:
                frame = _read_parquet(data, name, exact is True)
            frame.index = pd.RangeIndex(1, len(frame) + 1)
    except InputError:
        raise
    except MemoryError:
        raise InputError(
            f"{path} does not fit in memory. Export only the columns and the rows that you need."
        ) from None
    except Exception as error:  # each reader has its own errors for a damaged file
        raise InputError(
            f"{path} cannot be read as {kind} ({type(error).__name__}). It may be damaged or "
            "protected. Save it again, or export it as CSV."
        ) from None
    record = TableRecord.of(frame)
    mark = decimal or record.stated_mark
    return replace(record, name=name, stated_mark=mark, given_codes=codes).on(_trim(frame))


def read_patients(
    path: str | Path,
    decimal: str | None,
    encoding: str | None,
    remembered: Mapping[str, Sequence[str]],
    na_values: Any = None,
) -> pd.DataFrame:
    """Read a file that is to be written back. Missing codes decide which labels it uses."""
    given = None if na_values is None else code_list(na_values)
    codes = [*code_list(remembered), *(given or [])]
    table = read_table(path, decimal, as_text=True, encoding=encoding, na_values=codes)
    return replace(TableRecord.of(table), given_codes=given).on(table)


def split_sheet(path: str | Path) -> tuple[Path, str]:
    """Separate the name of a sheet from ``study.xlsx#Trial``, or that of a file in an archive."""
    found = re.fullmatch(r"(.+?\.(?:xls[xm]?|zip))#(.+)", str(path), re.IGNORECASE)
    return (Path(found[1]), found[2]) if found else (Path(path), "")


def _unpacked(data: bytes, path: Path, part: str) -> tuple[bytes, str, str]:
    """Return the innermost file's content and ending, and any sheet that is named in it."""
    inner = Path(path.name.lower())
    for _ in range(3):
        member, sheet = split_sheet(part)
        if (found := unpack(data, str(path), member.as_posix() if part else "")) is None:
            return data, (Path(inner.stem) if inner.suffix in STREAMS else inner).suffix, part
        data, inner, part = found[0], Path(found[1].lower() or inner), sheet if found[1] else part
    raise InputError(f"{path} is compressed several times over. Unpack it first.")


def _kind(data: bytes, suffix: str, name: str) -> str:
    """Go by the content first, since exports are often misnamed."""
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return "Parquet"
    for start, what in _NOT_READ.items():
        if re.match(start, data) and b"\0" in data[:1000]:
            raise InputError(f"{name} is {what}.")
    found = [kind for start, kind in _STARTS.items() if re.match(start, data)]
    return found[0] if found else _SUFFIXES.get(suffix, "text")


def _read_parquet(data: bytes, name: str, as_text: bool) -> pd.DataFrame:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    size, groups = file.metadata, range(file.num_row_groups)
    pages = sum(size.row_group(i).total_byte_size for i in groups)
    require_small(max(pages, 8 * size.num_rows * size.num_columns), name, 4 * MOST_BYTES)
    table = file.read(use_threads=False)  # its threads can abort Python at exit
    frame, stored = from_arrow(table), (table.schema.metadata or {}).get(b"PANDAS_ATTRS", b"{}")
    if not (as_text or table.schema.pandas_metadata):
        gappy = (name for name, cells in frame.items() if cells.dtype == "Int64")
        frame = frame.astype({n: float for n in gappy if (frame[n].abs() < 2**53).all()})
    return from_parquet(frame.reset_index(drop=not any(frame.index.names)), stored)


def _trim(frame: pd.DataFrame) -> pd.DataFrame:
    """Tidy the names, and drop the columns with neither a name nor a value."""
    frame = frame.set_axis([tidy(name) for name in frame.columns], axis=1)
    keep = frame.notna().any().to_numpy() | (frame.columns != "")
    return frame if keep.all() else frame.iloc[:, keep]


def checksums(files: Mapping[str, str | Path | None]) -> pd.DataFrame:
    """Identify the files of an analysis, so that a reader can tell whether theirs are the same.

    Parameters
    ----------
    files : mapping of str to path
        Each file, by its role. What is not a regular file is left out.

    Returns
    -------
    DataFrame
        Each file's name, without its folder, its size and its SHA-256.
    """
    rows = {}
    for role, name in files.items():
        with suppress(OSError, ValueError):  # reading it will say what is wrong
            path, part = split_sheet(name or "")
            if path.is_file():
                with path.open("rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
                shown = f"{path.name}#{part}" if part else path.name
                rows[role] = shown, path.stat().st_size, digest
    columns = ["File", "Bytes", "SHA-256"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("Role")
