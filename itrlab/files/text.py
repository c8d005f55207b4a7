"""Delimited text: reading its cells, and refusing rows whose cells may have moved."""

import csv
import io
import re
from dataclasses import replace
from functools import partial
from itertools import islice
from statistics import mode

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.files.encodings import decode
from itrlab.files.layout import (
    BREAK,
    LOOK_AHEAD,
    Layout,
    find_layout,
    find_separator,
    lines_of,
    ragged,
    rows_of,
)
from itrlab.inputs.columns import key, tidy
from itrlab.inputs.record import ColumnRecord, TableRecord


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
    text, record = decode(data, name, encoding)
    hint = re.match(rf'"?sep=([\t;,|])"?[\t;,|]*{BREAK}', text)  # a line that Excel understands
    table = text[hint.end() :] if hint else text
    try:
        separator = hint[1] if hint else find_separator(table)
        table = _mended(table, separator)
        layout = find_layout(table, separator, name)
        frame = _read_body(table, layout, name, True if decimal == "," else as_text, keep_words)
    except (csv.Error, pd.errors.ParserError) as error:
        raise InputError(
            f"{name} cannot be read as a table ({str(error).strip()}). Look for a stray quotation "
            "mark or separator, counting lines from below the header."
        ) from None
    return replace(
        record,
        columns=TableRecord.of(frame).columns,
        separator=";" if layout.separator == ";" else ",",
        file_mark=layout.decimal_mark,
    ).on(frame)


def _mended(table: str, separator: str) -> str:
    """Return the same table, in a form that `csv` and pandas both take as it was meant."""
    mark = re.escape(separator)
    top = re.match(rf"(?:#[^\r\n]*{BREAK}+)+(?=[^#\r\n])", table)
    if top and table.count('"', top.end()) % 2 == 0:  # a quotation mark in a comment opens no cell
        table = re.sub(rf'(?<={mark}) *"(?![^\r\n]*")', "", top[0]) + table[top.end() :]
    if separator == " ":
        table = re.sub(r"(?m)^[ \t]+|[ \t]+(?=\r?$)", "", table)
        # NumPy writes the header as a comment.
        return re.sub(rf"\A# (?=.*{BREAK}[-+.\d])", "", table)
    if '"' in table and re.search(rf'(?<![^{mark}\n])"[^"\n]++" *+[^"{mark}\s]', table):
        # A cell such as "Bob" said only starts with a quotation.
        start, rest = rf"(?<![^{mark}\r\n])", rf"[^{mark}\r\n]"
        either = rf'{start}(?:( *"(?:[^"]++|"")*+" *(?!{rest}))|("{rest}*"{rest}*))'
        table = re.sub(either, _quoted, table)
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
        return re.sub(cell, _quoted, table)
    return re.sub(rf"({quoted})|\r", lambda found: found[1] or "\n", table)


def _quoted(found: re.Match[str]) -> str:
    """Leave the first group, a quoted cell, as it is, and put the second in quotation marks."""
    return found[1] or '"' + found[2].replace('"', '""') + '"'


def _read_body(
    table: str, layout: Layout, name: str, as_text: bool | list[str], keep_words: bool
) -> pd.DataFrame:
    stream = lines_of(table)
    list(islice(rows_of(stream, layout.separator), layout.first_row - 1))  # pass the header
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
    columns = {own: ColumnRecord(blanked=["NA"]) for own in blanked if not keep_words}
    return TableRecord(columns=columns).on(frame)


def _has_padding(body: str, separator: str) -> bool:
    """Tell whether spaces before a cell are layout, as before a quotation mark, or its own."""
    mark = re.escape(separator)
    padded = re.compile(rf'(?<![^{mark}\n]) +"')
    if separator == " " or ' "' not in body:
        return separator == " "
    return bool(padded.search(re.sub(rf'(?<![^{mark}\n])"(?:[^"]++|"")*+"', "x", body)))


def _check_rows(body: str, layout: Layout, name: str) -> tuple[list[int], int]:
    """Refuse a row whose cells may have moved. Return the blank rows, and the greatest width."""
    separator, columns, usual = layout.separator, len(layout.header), layout.usual_width
    blank, widest, quoted = [], columns, '"' in body
    cell, mark = rf"[^{re.escape(separator)}\n]*+", re.escape(separator)
    even = rf"(?:(?![{mark}\s]*?(?:\n|\Z)){cell}(?:{mark}{cell}){{{columns - 1}}}(?:\n|\Z))*+"
    if not quoted and usual == columns and separator != " " and re.fullmatch(even, body):
        return [], columns  # as most files are, and several times quicker
    for number, row in enumerate(rows_of(lines_of(body), separator), layout.first_row):
        widest = max(widest, len(row))
        if not "".join(row).strip():
            blank.append(number)
        elif len(row) > max(usual, columns) or "".join(row[columns:]).strip():
            raise ragged(name, number, "more")
        elif len(row) < min(usual, columns) and (not row[-1] or separator == " "):
            # A row may lose its last blanks, but between spaces nothing shows which were blank.
            raise ragged(name, number, "fewer")
        elif quoted and _swallows_rows(row, separator, columns):
            raise InputError(
                f"A quotation mark in row {number} of {name} is not closed there, and swallows the "
                "rows that follow. Remove it, or save the file again from a spreadsheet."
            )
    return blank, widest


def _swallows_rows(row: list[str], separator: str, columns: int) -> bool:
    """Tell whether a cell's lines have the shape of the table's rows, and not of free text."""
    for j, cell in enumerate(row):
        if "\n" in cell:
            first, *whole, last = (line.count(separator) for line in cell.split("\n"))
            if len(row) != columns:
                return first + sum(whole) + last >= columns - 1
            if (first, last) == (columns - 1 - j, j) and set(whole) <= {0, columns - 1}:
                return True
    return False


def without_blank_rows(frame: pd.DataFrame, blank: Array) -> pd.DataFrame:
    """Drop empty rows. Within a table of one column, they are missing values, and stay."""
    if frame.shape[1] == 1:
        blank = np.logical_and.accumulate(blank) | np.logical_and.accumulate(blank[::-1])[::-1]
    return frame[~blank] if blank.any() else frame
