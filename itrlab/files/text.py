"""Delimited text: finding its encoding, its separator and its header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import pandas as pd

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
        except UnicodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{name} is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV UTF-8.")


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
        if filled(rows[i]) >= filled(rows[following]) or _has_number(rows[following]):
            return i
    return candidates[-1]


def _has_number(row: Sequence[object]) -> bool:
    return any(re.fullmatch(r"[-+\d.,eE]*\d", str(cell).strip()[:50]) for cell in row)


def _rows(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return list(islice(reader, LOOK_AHEAD))


def _separator(text: str) -> str:
    """Choose the separator that gives most rows, the header among them, the same width."""

    def merit(separator: str) -> tuple[bool, int]:
        rows = [row for row in _rows(text, separator) if filled(row)]
        widths = Counter(map(len, rows)).most_common(1) or [(0, 0)]
        width, count = widths[0]
        # Decimal commas split every row alike, but no row of words.
        named = any(len(row) >= max(width - 1, 2) and not _has_number(row) for row in rows)
        return named, count * (width > 1)

    best = max(SEPARATORS, key=merit)
    return best if any(merit(best)) else ";"  # one column, in which a comma is a decimal mark


def read_delimited(data: bytes, name: str, as_text: bool) -> pd.DataFrame:
    """Read a CSV or TSV file. The index is each row's number, as a spreadsheet shows it."""
    text = decode(data, name).replace("\r\n", "\n").replace("\r", "\n")
    hint = re.match(r'"?sep=([\t;,|])"?[\t;,|]*\n', text)  # a line that Excel understands
    text = text[hint.end() :] if hint else text
    try:
        separator = hint[1] if hint else _separator(text[:1_000_000])
        rows = _rows(text[:1_000_000], separator)
        if not any(map(filled, rows)):
            raise InputError(f"{name} is empty. Check that it is the right file.")
        top = header_row(rows)
        header, body = rows[top], [row for row in rows[top + 1 :] if filled(row)]
        if body and all(len(row) == len(header) + 1 for row in body) and any(r[-1] for r in body):
            if len({row[0] for row in body}) < len(body) or not _numbered(body):
                raise _ragged(name, top + 2)
            header = ["", *header]  # R's write.table gives row names no heading
        width = max(len(header), *map(len, body), 0) + 1

        # Only between commas is it certain that a point is the decimal mark. Elsewhere the
        # cells stay text until their column is read.
        numbers = separator == "," and not as_text
        reader = csv.reader(stream := io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for _ in range(top + 1):
            next(reader)
        frame = pd.read_csv(
            io.BytesIO(stream.read().encode()),
            sep=separator,
            names=range(width),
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
    if (spill := frame.iloc[:, len(header) :].notna().any(axis=1)).any():
        raise _ragged(name, spill.idxmax())
    frame = frame.iloc[:, : len(header)].set_axis(header, axis=1)
    marks = decimal_evidence([cell.strip() for row in body for cell in row])
    frame.attrs["decimal"] = "file" + (
        "." if separator == "," else "".join(marks) * (len(marks) == 1)
    )
    frame.attrs["separator"] = ";" if separator == ";" else ","  # for a table written back
    return frame


def _numbered(body: list[list[str]]) -> bool:
    """Tell whether the first cells are row numbers, and not half of a split decimal."""
    return all(row[0].isdigit() and row[0] != "0" for row in body)


def _ragged(name: str, row: int) -> InputError:
    return InputError(
        f"Row {row} of {name} has more cells than the header. Put quotation marks around any "
        "value that contains the separator, or save the file again from a spreadsheet."
    )
