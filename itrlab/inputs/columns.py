"""Finding a column, and reading its cells as labels or numbers."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, did_you_mean, listing
from itrlab.inputs.precision import as_typed, widened
from itrlab.inputs.record import ColumnRecord, TableRecord

# "None" is left out: it is an ordinary level of many clinical covariates.
MISSING = frozenset(["", ".", "na", "n/a", "nan", "null", "#n/a", "<na>"])
LARGEST = 1e50  # beyond this a number is a mistake, and its powers would overflow
YES, NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}
_TRUTH = {"true": "1", "false": "0"}


def tidy(text: Any) -> str:
    """Trim a name or label, and normalise its spaces and accents."""
    if isinstance(text, bytes):
        text = text.decode("utf-8", "replace")
    return " ".join(unicodedata.normalize("NFC", str(text)).split())


def key(text: Any) -> str:
    """Return the form in which names and labels are compared: 1, 1.0 and " 1" are one label."""
    plain = tidy(text).casefold()
    return re.sub(r"^([+-]?\d+)[.,]0+$", r"\1", plain) if not _is_ambiguous(plain) else plain


def split_known(text: str, is_known: Callable[[str], bool]) -> list[str]:
    """Split "a,b,c" at its commas, except those within a known name."""
    parts, found = text.split(","), []
    while parts:
        spans = range(min(len(parts), 10), 0, -1)
        length = next((n for n in spans if is_known(",".join(parts[:n]))), 1)
        found.append(",".join(parts[:length]).strip())
        parts = parts[length:]
    return [name for name in found if name]


def parse_number(text: str, decimal: str) -> float:
    """Read one cell with this decimal mark. Return NaN if it is no number."""
    text = _TRUTH.get(text, text).replace("\N{MINUS SIGN}", "-")
    mark, group = re.escape(decimal), "[. '’]" if decimal == "," else "[, '’]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+({mark}\d*)?", text):
        text = re.sub(group, "", text)
    if re.fullmatch(rf"[+-]?((\d++{mark}?\d*+|{mark}\d+)(e[+-]?\d+)?|inf|infinity)", text):
        return float(text.replace(",", "."))
    return np.nan


@dataclass(frozen=True)
class Column:
    """One column of a table, and the words that locate it in an error message.

    `codes` are the user's for a missing value, in place of the usual words. The other settings are
    those of the table's `TableRecord`.
    """

    cells: pd.Series
    name: str
    table: str
    stated_mark: str | None = None
    file_mark: str | None = "."
    codes: Sequence[str] | None = None
    has_own_codes: bool = False
    declared: Sequence[str] = ()
    blanked: Sequence[str] = ()
    value_labels: Mapping[str, str] = field(default_factory=dict)
    keep_case: bool = False
    date_order: str | None = None

    @property
    def place(self) -> str:
        """The column and its table, in words."""
        return f"column {self.name!r} of {self.table}"

    def rows(self, flagged: Array) -> str:
        """Name the flagged rows, with what they hold."""
        bad = self.cells[flagged]
        shown = [f"{row} ({show(cell)[:30]})" for row, cell in bad.head(5).items()]
        more = f" and {len(bad) - 5:,} more" if len(bad) > 5 else ""
        return f"{'rows' if len(bad) > 1 else 'row'} {', '.join(shown)}{more}"

    def refusal(self, fault: str, rest: str) -> InputError:
        """Return the error for a fault, such as "holds lists". `rest` begins with a stop."""
        return InputError(f"The {self.place} {fault}{rest}", brief=f"it {fault}")

    def is_missing(self, cell: Any) -> bool:
        """Tell whether a cell's text marks a missing value."""
        return key(cell) in self._missing

    def label_of(self, value: Any) -> Any:
        """Return the label that stands in place of a code, where the file's labels were used."""
        if self.cells.dtype != "category" or key(value) in map(key, self.cells.cat.categories):
            return value
        return self.value_labels.get(key(value), value)

    def labels_in(self, rows: Array) -> list[str]:
        """Return the labels that occur in the flagged rows."""
        codes, labels = self.labels()
        return [labels[code] for code in np.unique(codes[rows & (codes >= 0)])]

    def is_text(self) -> bool:
        """Tell whether the column holds labels, and not numbers."""
        return self.cells.dtype.kind == "O" and not all(map(_is_number, self.labels()[1][:100]))

    def labels(self) -> tuple[Array, list[str]]:
        """Return each cell's index into the distinct labels, or −1 if missing, and the labels."""
        try:
            codes, cells = pd.factorize(self.cells)
        except TypeError:
            raise self.refusal("holds lists", ". Give one value in a cell.") from None
        cells = [_plain_date(cell) for cell in cells]
        keys, missing = [key(cell) for cell in cells], self._missing
        if self.codes is not None and (numbers := set(keys) - missing - MISSING):
            missing |= MISSING if all(map(_is_number, numbers)) else set()  # there NA is no level
        first: dict[str, tuple[int, str]] = {}
        merged = [
            -1
            if k in missing
            else first.setdefault(show(cell) if self.keep_case else k, (len(first), show(cell)))[0]
            for cell, k in zip(cells, keys, strict=True)
        ]
        return np.array([*merged, -1])[codes], [label for _, label in first.values()]

    def parse(self) -> tuple[Array, Array]:
        """Return the cells as numbers, with NaN where missing, and flags for any text."""
        numbers, text = self._parse()
        codes = [
            parse_number(code, "," if "," in code else ".") for code in self._missing - MISSING
        ]
        is_single = str(self.cells.dtype).lower().startswith(("float32", "float["))
        numbers = widened(numbers) if is_single else as_typed(numbers)
        return np.where(np.isin(numbers, codes), np.nan, numbers) if codes else numbers, text

    @cached_property
    def _missing(self) -> frozenset[str]:
        words = MISSING if self.codes is None else ["", *self.codes]
        return frozenset(map(key, [*words, *self.declared]))

    def _parse(self) -> tuple[Array, Array]:
        kind = self.cells.dtype.kind
        inferred = pd.api.types.infer_dtype(self.cells.astype(object)) if kind == "O" else ""
        if kind in "mMc" or inferred.startswith(("timedelta", "date")):
            raise self.refusal(
                "holds dates or durations", ". Convert it to a number, such as days."
            )
        if kind in "biuf":
            return self.cells.to_numpy(float, na_value=np.nan), np.zeros(len(self.cells), bool)
        if inferred != "string":
            # A spreadsheet mixes numbers with text, and its numbers are never ambiguous.
            numeric = np.array([isinstance(cell, Real | Decimal) for cell in self.cells], bool)
            if numeric.any():
                numbers, text = np.empty(len(numeric)), np.zeros(len(numeric), bool)
                numbers[numeric] = self.cells[numeric].to_numpy(float)
                rest = replace(self, cells=self.cells[~numeric])
                numbers[~numeric], text[~numeric] = rest._parse()
                return numbers, text
        elif (plain := self._plain_numbers()) is not None:
            return plain, np.zeros(len(plain), bool)
        codes, labels = self.labels()
        texts = [label.casefold() for label in labels]
        decimal = self.stated_mark or self._decimal_mark(texts, codes)
        numbers = np.array([*(parse_number(text, decimal) for text in texts), np.nan])[codes]
        return numbers, np.isnan(numbers) & (codes >= 0)

    def numbers(self) -> Array:
        """Return the cells as finite numbers, with NaN where missing."""
        numbers, text = self.parse()
        if (bad := text | (np.abs(numbers) > LARGEST)).any():
            raise self.refusal(
                "must hold finite numbers",
                f", but see {self.rows(bad)}. Correct these cells, or leave them blank if the "
                "value is missing.",
            )
        return numbers

    def _plain_numbers(self) -> Array | None:
        """Convert a column at once if its start proves a decimal mark, and nothing else is odd."""
        cells = self.cells.astype("string[pyarrow]")
        marks = decimal_evidence(cells.dropna().head(100).tolist())
        if len(marks) != 1 or self.stated_mark not in (None, *marks):
            return None
        (mark,) = marks
        if not cells.str.fullmatch(rf"-?[0-9]+([{mark}][0-9]+)?([eE][-+]?[0-9]+)?").all():
            return None
        return cells.str.replace(",", ".").fillna("nan").to_numpy(object).astype(float)

    def _decimal_mark(self, texts: list[str], codes: Array) -> str:
        """Go by the column's own cells, or else by the rest of the file. Refuse to guess."""
        marks, likely = decimal_evidence(texts), self.file_mark
        if len(marks) == 1:
            (likely,) = marks
        elif any(re.fullmatch(r"\d{3}", text) for text in texts):
            likely = None  # beside 987, the cell 1.043 may be in the thousands
        grouped = any(re.search(r"\d[.,]\d{3}[.,]\d", text) for text in texts[:2000])
        doubtful = [i for i, text in enumerate(texts) if _is_ambiguous(text, likely)]
        if doubtful and len(marks) < 2 and not grouped:
            raise InputError(
                f"The {self.place} is ambiguous: in {self.rows(np.isin(codes, doubtful))}, the "
                "mark may be a decimal mark or a thousands separator. Name the decimal mark with "
                '--decimal "," or --decimal "." (or convert the column to numbers).'
            )
        return likely or "."


def decimal_evidence(texts: Sequence[str]) -> set[str]:
    """Return the decimal marks that some cell proves, by being a number only with that mark."""
    marks = set()
    for text in texts[:2000]:
        point, comma = (not np.isnan(parse_number(text, mark)) for mark in ".,")
        if point != comma:
            marks.add("." if point else ",")
    return marks


def _is_ambiguous(text: str, likely_mark: str | None = None) -> bool:
    match = re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", text)
    return match is not None and match[1] != likely_mark


def _is_number(text: str) -> bool:
    return not all(np.isnan(parse_number(text.casefold(), mark)) for mark in ".,")


def _plain_date(cell: Any) -> Any:
    at_midnight = isinstance(cell, datetime) and cell.tzinfo is None and cell.time() == time()
    return cell.date() if at_midnight else cell


def show(cell: Any) -> str:
    """Return a cell as a label."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else tidy(cell)


def table_name(frame: Any, role: str) -> str:
    """Return the file that a table came from, or else its role. Refuse what is not a table."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Give {role} as a DataFrame of pandas or polars, or an Arrow table, not a "
            f"{type(frame).__name__}. itrlab.read_table(path) reads one from a file."
        )
    return TableRecord.of(frame).name or role


def match(name: Any, names: Sequence[Any], where: str) -> int:
    """Find a name, forgiving letter case and stray spaces unless that makes it ambiguous."""
    found = [i for i, other in enumerate(names) if tidy(other) == tidy(name)]
    found = found or [i for i, other in enumerate(names) if key(other) == key(name)]
    if len(found) > 1:
        raise InputError(
            f"{len(found)} columns of {where} are called {name!r}. Rename all but one."
        )
    if not found:
        known = [tidy(other) for other in names]
        hint = did_you_mean(str(name), known)
        raise InputError(
            f"There is no column {name!r} in {where}. {hint}Choose from: {listing(known, 30)}.",
            code="no_column",
        )
    return found[0]


def find(frame: pd.DataFrame, name: Any, role: str, as_written: bool = False) -> Column:
    """Return the column of this name, or the one that the table's own names put in its place."""
    table, record = table_name(frame, role), TableRecord.of(frame)
    aliases, codes = record.own_names, record.missing_codes
    own = tidy(name) if as_written else aliases.get(tidy(name), tidy(name))
    position = match(own, list(frame.columns), table)
    names = {key(own), *(key(ours) for ours, theirs in aliases.items() if key(theirs) == key(own))}
    lists = [codes[k] for k in ["", *sorted(names)] if k in codes]
    from_file = record.columns.get(tidy(frame.columns[position]), ColumnRecord())
    return Column(
        frame.iloc[:, position],
        own,
        table,
        stated_mark=record.stated_mark,
        file_mark=record.file_mark,
        codes=[code for one in lists for code in one] if lists else None,
        has_own_codes=bool(names & set(codes)),
        declared=from_file.declared,
        blanked=from_file.blanked,
        value_labels=from_file.value_labels,
        keep_case=bool(names & set(record.keep_case)),
        date_order=record.date_order,
    )
