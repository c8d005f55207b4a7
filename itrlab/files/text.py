"""Delimited text: finding its separator and its header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile
from statistics import mode

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.files.encodings import decode
from itrlab.inputs.columns import MISSING, column_facts, decimal_evidence, key, tidy

SEPARATORS = ("\t", ";", ",", "|")
LOOK_AHEAD = 200  # rows that decide the layout
_BREAK = r"(?:\r\n|\n|\r)"


def filled(row: Sequence[object]) -> int:
    """Count the cells of a row that hold something."""
    return sum(cell is not None and str(cell).strip() != "" for cell in row)


def header_row(rows: Sequence[Sequence[object]]) -> int:
    """Return the first row that is about as full as the table, which passes over a title."""
    if comments := _comments(rows):
        return comments + header_row(rows[comments:])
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


def _comments(rows: Sequence[Sequence[object]]) -> int:
    """Count the first rows that start with #, if names follow them. "#id" may be a name itself."""
    first = next((i for i, row in enumerate(rows) if filled(row) and not _is_comment(row)), 0)
    if not any(map(_is_comment, rows[:first])):
        return 0
    names, below = rows[first], [row for row in rows[first + 1 :] if filled(row)]
    numeric = [
        cell
        for j, cell in enumerate(names)
        if 2 * sum(_has_number(row[j : j + 1]) for row in below) > len(below)
    ]
    words = sum(key(cell) not in MISSING and not _has_number([cell]) for cell in numeric)
    return first if 2 * words > len(numeric) else 0  # names stand above the columns of numbers


def _is_comment(row: Sequence[object]) -> bool:
    return len(row) > 0 and str(row[0]).startswith("#")


def _has_number(row: Sequence[object]) -> bool:
    return any(re.fullmatch(r"[-+\d.,eE]*\d", str(cell).strip()[:50]) for cell in row)


def _lines(text: str) -> Iterator[str]:
    """Yield lines with their breaks as they are, since a quoted cell may hold either kind."""
    return iter(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline=""))


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(start: str) -> str:
    """Choose the first separator that splits nearly every row alike, and a row of names too."""

    def merit(separator: str) -> tuple[bool, float]:
        rows = [row for row in islice(_reader(_lines(start), separator), LOOK_AHEAD) if filled(row)]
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
    lines = (
        re.split(r"[\s;,|]", line) for line in islice(_lines(start), LOOK_AHEAD) if best in line
    )
    worded = any(2 * sum(_has_number([part]) for part in parts) < filled(parts) for parts in lines)
    if (merit(best) < (True, 0.8) or not worded) and _is_spaced(start):
        return " "
    lone = all(
        re.fullmatch(r"[^,]*|[-+]?\d+,\d+\s*", line) for line in islice(_lines(start), LOOK_AHEAD)
    )
    if not any(merit(best)) or (best == "," and lone):
        return ";"  # one column, in which a comma is a decimal mark
    return best


def _is_spaced(start: str) -> bool:
    """Tell whether spaces part the columns, and are not just within one column's text."""
    lines = (line.strip() for line in islice(_lines(start), LOOK_AHEAD))
    rows = [row for row in _reader(lines, " ") if row]
    width = mode(map(len, rows[1:] or [[]]))
    data = [row for row in rows[1:] if len(row) == width]
    columns = list(zip(*data, strict=True))
    numbers = sum(all(_has_number([cell]) for cell in cells) for cells in columns)
    if all(re.fullmatch(r"\d{3}([.,]\d+)?", cell) for cells in columns[1:] for cell in cells):
        return False  # one number, as in 250 000
    row_names = width > 3 and len(set(columns[0])) == len(data)  # R gives them no heading
    headings = (width, width - row_names, width + (rows[0][0] == "#"))
    named = any(len(row) in headings and not _has_number(row) for row in rows)
    enough = numbers >= 2 or (width >= 3 and any(map(_has_number, data)))
    return named and enough and len(data) >= 0.8 * (len(rows) - 2)


@dataclass(frozen=True)
class _Layout:
    """What the first rows of a file show."""

    separator: str
    header: list[str]
    first_row: int  # the number of the row below the header, as a spreadsheet shows it
    usual_width: int
    decimal_mark: str | None


def read_delimited(
    data: bytes,
    name: str,
    as_text: bool | list[str],
    decimal: str | None,
    encoding: str | None,
    keep_words: bool,
) -> pd.DataFrame:
    """Read a CSV or TSV file. The index is each row's number, as a spreadsheet shows it.

    `as_text` is true, or lists the columns to leave as text. `keep_words` leaves NA in text alone.
    """
    text, settings = decode(data, name, encoding)
    hint = re.match(rf'"?sep=([\t;,|])"?[\t;,|]*{_BREAK}', text)  # a line that Excel understands
    table = text[hint.end() :] if hint else text
    try:
        # Comments may be many, with separators of their own. The last may be the header.
        start = re.sub(
            rf"\A(?:#[^\r\n]*{_BREAK}+)+(?=#[^\r\n]*{_BREAK}+[^#\r\n])", "", table[:1_000_000]
        )
        separator = hint[1] if hint else _separator(start)
        table = _mended(table, separator)
        layout = _layout(table, separator, name)
        frame = _read_body(table, layout, name, True if decimal == "," else as_text, keep_words)
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(
            f"{name} cannot be read as a table ({str(error).strip()}). Look for a stray quotation "
            "mark or separator, counting lines from below the header."
        ) from None
    frame.attrs |= settings | {"decimal_marks": {"file_mark": layout.decimal_mark}}
    frame.attrs["separator"] = ";" if layout.separator == ";" else ","  # for a table written back
    return frame


def _mended(table: str, separator: str) -> str:
    """Return the same table, in a form that `csv` and pandas both take as it was meant."""
    mark = re.escape(separator)
    top = re.match(rf"(?:#[^\r\n]*{_BREAK}+)+(?=[^#\r\n])", table)
    if top and table.count('"', top.end()) % 2 == 0:  # a quotation mark in a comment opens no cell
        table = re.sub(rf'(?<={mark}) *"(?![^\r\n]*")', "", top[0]) + table[top.end() :]
    if separator == " ":
        table = re.sub(r"(?m)^[ \t]+|[ \t]+(?=\r?$)", "", table)
        # NumPy writes the header as a comment.
        return re.sub(rf"\A# (?=.*{_BREAK}[-+.\d])", "", table)
    if table.count("\r") == table.count("\r\n"):
        return table
    quoted = rf'(?<![^{mark}\r\n]) *"(?:[^"]++|"")*+"'
    table = re.sub(rf"({quoted})|\r+\n", lambda found: found[1] or "\n", table)
    bare = re.sub(quoted, "", table)
    width = mode([line.count(separator) for line in bare.split("\n", LOOK_AHEAD)[:LOOK_AHEAD]])
    # A carriage return ends a row, unless the line that it lies in is one whole row already.
    if (
        "\n" in bare.rstrip()
        and width
        and all(line.count(separator) == width for line in bare.split("\n") if "\r" in line)
    ):
        cell = rf"({quoted})|(?<![^{mark}\n])([^{mark}\r\n]*\r[^{mark}\n]*)"
        return re.sub(cell, lambda f: f[1] or '"' + f[2].replace('"', '""') + '"', table)
    return re.sub(rf"({quoted})|\r", lambda found: found[1] or "\n", table)


def _layout(table: str, separator: str, name: str) -> _Layout:
    start = table[:5_000_000]
    comments = sum(1 for _ in takewhile(lambda line: line[0] in "#\r\n", _lines(start)))
    rows = list(islice(_reader(_lines(start), separator), LOOK_AHEAD + min(comments, 10_000)))
    if not any(map(filled, rows)):
        raise InputError(f"{name} is empty. Check that it is the right file.")
    top = header_row(rows)
    header, body = rows[top], [row for row in rows[top + 1 :] if filled(row)]
    one_cell_more = all(len(row) == len(header) + 1 for row in body)
    if one_cell_more and any(row[-1] for row in body):
        if not _numbered(body) and not (
            separator == " " and len({r[0] for r in body}) == len(body)
        ):
            raise _ragged(name, top + 2, "more")
        header = ["", *header]  # R's write.table gives row names no heading
    marks = decimal_evidence([cell.strip() for row in body for cell in row])
    if separator == "," and "," not in marks:
        marks = {"."}  # such a file has decimal points, unless a quoted cell shows otherwise
    width = mode(map(len, body or [header]))
    return _Layout(separator, header, top + 2, width, marks.pop() if len(marks) == 1 else None)


def _read_body(
    table: str, layout: _Layout, name: str, as_text: bool | list[str], keep_words: bool
) -> pd.DataFrame:
    stream = _lines(table)
    list(islice(_reader(stream, layout.separator), layout.first_row - 1))  # pass the header
    body = "".join(stream)
    blank, widest = _check_rows(body, layout, name)
    # In any but the plainest CSV, the cells stay text until their column is read.
    numbers = (layout.separator, layout.decimal_mark) == (",", ".") and as_text is not True
    texts = [
        j for j, own in enumerate(layout.header) if as_text is True or key(own) in (as_text or ())
    ]
    read = partial(
        pd.read_csv,
        sep=layout.separator,
        names=range(widest + 1),
        index_col=False,
        skipinitialspace=as_text is not True or _has_padding(body, layout.separator),
        skip_blank_lines=False,
        keep_default_na=False,
        low_memory=False,
        float_precision="round_trip",
    )
    frame = read(
        io.BytesIO(body.encode()),
        dtype=dict.fromkeys(texts, str) if numbers else str,
        na_values=["", "NA"] if numbers else [""],
    )
    blanked = []
    gappy = [j for j, cells in frame.items() if cells.dtype == object and cells.hasnans]
    if numbers and gappy and "NA" in body:  # in a column of text, NA may be a level
        words = read(io.BytesIO(body.encode()), dtype=str, na_values=[""])
        for j in gappy:
            if keep_words and pd.api.types.infer_dtype(frame[j]) == "string":
                frame[j] = words[j]
            elif (words[j] == "NA").any():
                blanked.append(tidy(layout.header[j]))
    frame = frame.iloc[:, : len(layout.header)].set_axis(layout.header, axis=1)
    frame.index += layout.first_row
    frame = without_blank_rows(frame, frame.index.isin(blank))
    frame.attrs = column_facts({own: {"blanked": ["NA"]} for own in blanked if not keep_words})
    return frame


def _has_padding(body: str, separator: str) -> bool:
    """Tell whether spaces before a cell are layout, as before a quotation mark, or its own."""
    mark = re.escape(separator)
    padded = re.compile(rf'(?<![^{mark}\n]) +"')
    if separator == " " or ' "' not in body:
        return separator == " "
    return bool(padded.search(re.sub(rf'(?<![^{mark}\n])"(?:[^"]++|"")*+"', "x", body)))


def _check_rows(body: str, layout: _Layout, name: str) -> tuple[list[int], int]:
    """Refuse a row whose cells may have moved. Return the blank rows, and the greatest width."""
    separator, columns, usual = layout.separator, len(layout.header), layout.usual_width
    blank, widest, quoted = [], columns, '"' in body
    cell, mark = rf"[^{re.escape(separator)}\n]*+", re.escape(separator)
    even = rf"(?:(?![{mark}\s]*?(?:\n|\Z)){cell}(?:{mark}{cell}){{{columns - 1}}}(?:\n|\Z))*+"
    if not quoted and usual == columns and separator != " " and re.fullmatch(even, body):
        return [], columns  # as most files are, and several times quicker
    for number, row in enumerate(_reader(_lines(body), separator), layout.first_row):
        widest = max(widest, len(row))
        if not "".join(row).strip():
            blank.append(number)
        elif len(row) > max(usual, columns) or "".join(row[columns:]).strip():
            raise _ragged(name, number, "more")
        elif len(row) < min(usual, columns) and (not row[-1] or separator == " "):
            # A row may lose its last blanks, but between spaces nothing shows which were blank.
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
