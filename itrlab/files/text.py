"""Delimited text: finding its encoding, its separator and its header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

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


def read_delimited(data: bytes, name: str, as_text: bool) -> pd.DataFrame:
    """Read a CSV or TSV file. The index is each row's number, as a spreadsheet shows it."""
    text = decode(data, name).replace("\r\n", "\n").replace("\r", "\n")
    hint = re.match(r'"?sep=([\t;,|])"?[\t;,|]*\n', text)  # a line that Excel understands
    stream = io.StringIO(text[hint.end() :] if hint else text)
    try:
        separator = hint[1] if hint else _separator(text[:1_000_000])
        rows = list(islice(_reader(stream, separator), LOOK_AHEAD))
        if not any(map(filled, rows)):
            raise InputError(f"{name} is empty. Check that it is the right file.")
        top = header_row(rows)
        header, body = rows[top], [row for row in rows[top + 1 :] if filled(row)]
        if body and all(len(row) == len(header) + 1 for row in body) and any(r[-1] for r in body):
            if len({row[0] for row in body}) < len(body) or not _numbered(body):
                raise _ragged(name, top + 2, "more")
            header = ["", *header]  # R's write.table gives row names no heading
        usual = (Counter(map(len, body)).most_common(1) or [(len(header), 0)])[0][0]

        stream.seek(0)
        list(islice(_reader(stream, separator), top + 1))
        rest = stream.read()
        blank, widest = _check_rows(rest, separator, len(header), usual, name, top + 2)

        # Only between commas is a point the decimal mark, unless a quoted cell shows otherwise.
        # Elsewhere the cells stay text until their column is read.
        marks = decimal_evidence([cell.strip() for row in body for cell in row])
        points = separator == "," and "," not in marks
        numbers = points and not as_text
        frame = pd.read_csv(
            io.BytesIO(rest.encode()),
            sep=separator,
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
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(
            f"{name} cannot be read as a table ({str(error).strip()}). Look for a stray quotation "
            "mark or separator, counting lines from below the header."
        ) from None
    frame.index += top + 2
    frame = without_blank_rows(
        frame.iloc[:, : len(header)].set_axis(header, axis=1), frame.index.isin(blank)
    )
    frame.attrs["decimal"] = "file" + ("." if points else "".join(marks) * (len(marks) == 1))
    frame.attrs["separator"] = ";" if separator == ";" else ","  # for a table written back
    return frame


def _check_rows(
    text: str, separator: str, columns: int, usual: int, name: str, first: int
) -> tuple[list[int], int]:
    """Refuse a row whose cells may have moved. Return the blank rows, and the greatest width."""
    blank, widest, quoted = [], columns, '"' in text
    for number, row in enumerate(_reader(io.StringIO(text), separator), first):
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
    return all(row[0].isdigit() and row[0] != "0" for row in body)


def _ragged(name: str, row: int, how: str) -> InputError:
    return InputError(
        f"Row {row} of {name} has {how} cells than the header. Put quotation marks around any "
        "value that contains the separator, or save the file again from a spreadsheet."
    )
