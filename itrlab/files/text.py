"""Delimited text: finding its encoding, its separator and its header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import mode

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.inputs.columns import decimal_evidence

SEPARATORS = ("\t", ";", ",", "|")
LOOK_AHEAD = 200  # rows that decide the layout
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, name: str) -> str:
    """Decode by the byte-order mark, or else as UTF-16, UTF-8 or Windows-1252."""
    encodings = [encoding for bom, encoding in _BOMS.items() if data.startswith(bom)][:1]
    if not encodings and b"\0" in data[:1000]:
        little = data[1:1000:2].count(0) > data[0:1000:2].count(0)
        encodings = ["utf-16-le" if little else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and _mostly_utf8(data):  # Windows-1252 would garble it
                line = data.count(b"\n", 0, error.start) + 1
                raise InputError(
                    f"{name} is UTF-8, except for a character in line {line}. Retype that one."
                ) from None
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{name} is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.")


def _mostly_utf8(data: bytes) -> bool:
    accented = re.findall(r"[^\x00-\x7f]", data.decode("utf-8", "replace"))
    return 2 * accented.count("\N{REPLACEMENT CHARACTER}") < len(accented)


def filled(row: Sequence[object]) -> int:
    """Count the cells of a row that hold something."""
    return sum(cell is not None and str(cell).strip() != "" for cell in row)


def header_row(rows: Sequence[Sequence[object]]) -> int:
    """Return the first row that is about as full as the table, which passes over a title."""
    counts = sorted(count for row in rows if (count := filled(row)))
    usual = counts[len(counts) * 3 // 4]
    least = 1 if usual == 1 else max(2, usual - 1 if usual < 6 else 0.7 * usual)
    candidates = [i for i, row in enumerate(rows) if filled(row) >= least]
    # A line such as "Exported, 2024" can be full enough, but then words follow it, not data.
    for i, following in zip(candidates, candidates[1:], strict=False):
        unnamed_index = not filled(rows[i][:1])
        as_full = filled(rows[i]) + unnamed_index >= filled(rows[following])
        if as_full or _has_number(rows[following]):
            return i
    return candidates[-1]


def _has_number(row: Sequence[object]) -> bool:
    return any(re.fullmatch(r"[-+\d.,eE]*\d", str(cell).strip()[:50]) for cell in row)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(start: str) -> str:
    """Choose the first separator that splits nearly every row alike, and a row of names too."""

    def merit(separator: str) -> tuple[bool, float]:
        rows = [
            row for row in islice(_reader(io.StringIO(start), separator), LOOK_AHEAD) if filled(row)
        ]
        width, count = (Counter(map(len, rows)).most_common(1) or [(0, 0)])[0]
        # Decimal commas split the data alike, but no row of words.
        wide = [
            re.split(r"[\t;,|]", ",".join(row)) for row in rows if len(row) >= max(width - 1, 2)
        ]
        named = any(
            2 * sum(_has_number([part]) for part in parts) < filled(parts) for parts in wide
        )
        return named, min(count / len(rows), 0.8) if width > 1 else 0

    best = max(SEPARATORS, key=merit)
    lone = all(
        re.fullmatch(r"[^,]*|[-+]?\d+,\d+", line) for line in start.split("\n", LOOK_AHEAD)[:-1]
    )
    if not any(merit(best)) or (best == "," and lone):
        return ";"  # one column, in which a comma is a decimal mark
    return best


@dataclass(frozen=True)
class _Layout:
    """What the first rows of a file show."""

    separator: str
    header: list[str]
    first_row: int  # the number of the row below the header, as a spreadsheet shows it
    usual_width: int
    decimal_mark: str | None


def read_delimited(data: bytes, name: str, as_text: bool) -> pd.DataFrame:
    """Read a CSV or TSV file. The index is each row's number, as a spreadsheet shows it."""
    text = decode(data, name).replace("\r\n", "\n").replace("\r", "\n")
    hint = re.match(r'"?sep=([\t;,|])"?[\t;,|]*\n', text)  # a line that Excel understands
    table = text[hint.end() :] if hint else text
    try:
        layout = _layout(table, hint[1] if hint else _separator(text[:1_000_000]), name)
        frame = _read_body(table, layout, name, as_text)
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(
            f"{name} cannot be read as a table ({str(error).strip()}). Look for a stray quotation "
            "mark or separator, counting lines from below the header."
        ) from None
    frame.attrs["decimal_marks"] = {"file_mark": layout.decimal_mark}
    frame.attrs["separator"] = ";" if layout.separator == ";" else ","  # for a table written back
    return frame


def _layout(table: str, separator: str, name: str) -> _Layout:
    rows = list(islice(_reader(io.StringIO(table), separator), LOOK_AHEAD))
    if not any(map(filled, rows)):
        raise InputError(f"{name} is empty. Check that it is the right file.")
    top = header_row(rows)
    header, body = rows[top], [row for row in rows[top + 1 :] if filled(row)]
    one_cell_more = all(len(row) == len(header) + 1 for row in body)
    if one_cell_more and any(row[-1] for row in body):
        if not _numbered(body):
            raise _ragged(name, top + 2, "more")
        header = ["", *header]  # R's write.table gives row names no heading
    marks = decimal_evidence([cell.strip() for row in body for cell in row])
    if separator == "," and "," not in marks:
        marks = {"."}  # such a file has decimal points, unless a quoted cell shows otherwise
    width = mode(map(len, body or [header]))
    return _Layout(separator, header, top + 2, width, marks.pop() if len(marks) == 1 else None)


def _read_body(table: str, layout: _Layout, name: str, as_text: bool) -> pd.DataFrame:
    stream = io.StringIO(table)
    list(islice(_reader(stream, layout.separator), layout.first_row - 1))  # pass the header
    body = stream.read()
    blank, widest = _check_rows(body, layout, name)
    # In any but the plainest CSV, the cells stay text until their column is read.
    numbers = (layout.separator, layout.decimal_mark) == (",", ".") and not as_text
    frame = pd.read_csv(
        io.BytesIO(body.encode()),
        sep=layout.separator,
        names=range(widest + 1),
        index_col=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        dtype=None if numbers else str,
        keep_default_na=False,
        na_values=["", "NA"] if numbers else [""],
        low_memory=False,
        float_precision="round_trip",
    )
    frame = frame.iloc[:, : len(layout.header)].set_axis(layout.header, axis=1)
    frame.index += layout.first_row
    return without_blank_rows(frame, frame.index.isin(blank))


def _check_rows(body: str, layout: _Layout, name: str) -> tuple[list[int], int]:
    """Refuse a row whose cells may have moved. Return the blank rows, and the greatest width."""
    separator, columns, usual = layout.separator, len(layout.header), layout.usual_width
    blank, widest, quoted = [], columns, '"' in body
    for number, row in enumerate(_reader(io.StringIO(body), separator), layout.first_row):
        widest = max(widest, len(row))
        if not "".join(row).strip():
            blank.append(number)
        elif len(row) > max(usual, columns) or "".join(row[columns:]).strip():
            raise _ragged(name, number, "more")
        elif len(row) < min(usual, columns) and not row[-1]:  # so it was not merely trimmed
            raise _ragged(name, number, "fewer")
        elif quoted and any("\n" in cell and cell.count(separator) >= columns - 1 for cell in row):
            raise InputError(
                f"A quotation mark in row {number} of {name} is not closed there, and swallows the "
                "rows that follow. Remove it, or save the file again from a spreadsheet."
            )
    return blank, widest


def without_blank_rows(frame: pd.DataFrame, blank: Array) -> pd.DataFrame:
    """Drop empty rows. Within a table of one column, they are missing values, and stay."""
    if frame.shape[1] == 1:
        blank = np.logical_and.accumulate(blank) | np.logical_and.accumulate(blank[::-1])[::-1]
    return frame[~blank] if blank.any() else frame


def _numbered(body: list[list[str]]) -> bool:
    """Tell whether the first cells are row numbers, and not half of a split decimal."""
    firsts = {row[0] for row in body}
    return len(firsts) == len(body) and all(map(str.isdigit, firsts)) and "0" not in firsts


def _ragged(name: str, row: int, how: str) -> InputError:
    return InputError(
        f"Row {row} of {name} has {how} cells than the header. Put quotation marks around any "
        "value that contains the separator, or save the file again from a spreadsheet."
    )
