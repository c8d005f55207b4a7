"""What the first rows of a table show: its separator, its header and its decimal mark."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from statistics import mode

from itrlab.errors import InputError
from itrlab.inputs.columns import MISSING, decimal_evidence, key

SEPARATORS = ("\t", ";", ",", "|")
LOOK_AHEAD = 200  # rows that decide the layout
BREAK = r"(?>\r\n|\n|\r)"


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


def lines_of(text: str) -> Iterator[str]:
    """Yield lines with their breaks as they are, since a quoted cell may hold either kind."""
    return iter(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline=""))


def rows_of(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Yield the cells of each row."""
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def find_separator(start: str) -> str:
    """Choose the first separator that splits nearly every row alike, and a row of names too."""
    # Comments may be many, with separators of their own. The last may be the header.
    comments = rf"\A(?:#[^\r\n]*{BREAK}+)+(?=#[^\r\n]*{BREAK}+[^#\r\n])"
    start = re.sub(comments, "", start[:1_000_000])

    def merit(separator: str) -> tuple[bool, float]:
        rows = [
            row for row in islice(rows_of(lines_of(start), separator), LOOK_AHEAD) if filled(row)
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
    lines = (
        re.split(r"[\s;,|]", line) for line in islice(lines_of(start), LOOK_AHEAD) if best in line
    )
    worded = any(2 * sum(_has_number([part]) for part in parts) < filled(parts) for parts in lines)
    if (merit(best) < (True, 0.8) or not worded) and _is_spaced(start):
        return " "
    lone = all(
        re.fullmatch(r"[^,]*|[-+]?\d+,\d+\s*", line) for line in islice(lines_of(start), LOOK_AHEAD)
    )
    if not any(merit(best)) or (best == "," and lone):
        return ";"  # one column, in which a comma is a decimal mark
    return best


def _is_spaced(start: str) -> bool:
    """Tell whether spaces part the columns, and are not just within one column's text."""
    lines = (line.strip() for line in islice(lines_of(start), LOOK_AHEAD))
    rows = [row for row in rows_of(lines, " ") if row]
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
class Layout:
    """What the first rows of a file show."""

    separator: str
    header: list[str]
    first_row: int  # the number of the row below the header, as a spreadsheet shows it
    usual_width: int
    decimal_mark: str | None


def find_layout(table: str, separator: str, name: str) -> Layout:
    """Find the header, and what the rows below it show."""
    start = table[:5_000_000]
    comments = sum(1 for _ in takewhile(lambda line: line[0] in "#\r\n", lines_of(start)))
    rows = list(islice(rows_of(lines_of(start), separator), LOOK_AHEAD + min(comments, 10_000)))
    if not any(map(filled, rows)):
        raise InputError(f"{name} is empty. Check that it is the right file.")
    top = header_row(rows)
    header, body = rows[top], [row for row in rows[top + 1 :] if filled(row)]
    one_cell_more = all(len(row) == len(header) + 1 for row in body)
    if one_cell_more and any(row[-1] for row in body):
        if not _numbered(body) and not (
            separator == " " and len({r[0] for r in body}) == len(body)
        ):
            raise ragged(name, top + 2, "more")
        header = ["", *header]  # R's write.table gives row names no heading
    marks = decimal_evidence([cell.strip() for row in body for cell in row])
    if separator == "," and "," not in marks:
        marks = {"."}  # such a file has decimal points, unless a quoted cell shows otherwise
    width = mode(map(len, body or [header]))
    return Layout(separator, header, top + 2, width, marks.pop() if len(marks) == 1 else None)


def _numbered(body: list[list[str]]) -> bool:
    """Tell whether the first cells are row numbers, and not half of a split decimal."""
    firsts = {row[0] for row in body}
    return len(firsts) == len(body) and all(map(str.isdigit, firsts)) and "0" not in firsts


def ragged(name: str, row: int, how: str) -> InputError:
    """Return the error for a row with "more" or "fewer" cells."""
    return InputError(
        f"Row {row} of {name} has {how} cells than the header. Put quotation marks around any "
        "value that contains the separator, or save the file again from a spreadsheet."
    )
