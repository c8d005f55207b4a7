"""Keeping the rows that meet conditions such as ``PARAMCD=OS``. They are parsed, and never run."""

import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, Problems, listing
from itrlab.inputs.columns import MISSING, Column, find, key, parse_number, table_name, tidy
from itrlab.inputs.dates import day_number, read_dates
from itrlab.inputs.outcomes import listed, named_by
from itrlab.inputs.record import TableRecord
from itrlab.terms import flag

_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_SIGN = re.compile(r"==|!=|<>|<=|>=|[=<>≠≤≥]")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_JOINT = re.compile(r"(?i)[,;]|&&?|\sand\s")


def conditions(given: Any, frame: pd.DataFrame) -> list[str]:
    """Return the conditions in a list, or in a text that joins them with commas or "and"."""
    if given is not None and not isinstance(given, str | list | tuple):
        raise InputError('Give conditions as text, such as "age<=80", or as a list of texts.')
    found: list[str] = []
    for text in map(tidy, [given] if isinstance(given, str) else given or []):
        if found and text and not _SIGN.search(text):  # YAML has split [a=1,2] at its comma
            found[-1] += f",{text}"
            continue
        start = 0
        for joint in _JOINT.finditer(text):
            if _parse(text[start : joint.start()], frame) and _parse(text[joint.end() :], frame):
                found.append(text[start : joint.start()].strip())
                start = joint.end()
        found.append(text[start:].strip())
    return [text for text in found if text]


def equated(given: Any) -> list[str]:
    """Return what may be the columns that conditions compare with a code, before a file is read."""
    texts = given if isinstance(given, list | tuple) else [given or ""]
    cuts = (cut for text in texts for part in _JOINT.split(str(text)) for cut in _cuts(part))
    return [name for name, sign, _ in cuts if sign not in _ORDERS]


def compared(frame: pd.DataFrame, texts: Sequence[str], role: str) -> Iterator[Column]:
    """Yield the columns that these conditions hold to a numeric limit."""
    for name, sign, value in filter(None, (_parse(text, frame) for text in texts)):
        if sign in _ORDERS and not _DATE.match(_unquoted(value)):
            yield _column(frame, name, role)


def _column(frame: pd.DataFrame, name: str, role: str) -> Column:
    return find(frame, name, role, as_written=key(name) in map(key, frame.columns))


def select(
    frame: pd.DataFrame, texts: Sequence[str], role: str, steps: list[str]
) -> tuple[Array, Array]:
    """Flag the rows that meet every condition, and those that fail only for a missing value."""
    kept, possible = np.ones((2, len(frame)), bool)
    with Problems() as problems:
        for text in texts:
            with problems.noted():
                meets, blank, remark = _meets(text, frame, role, possible)
                if not (kept & meets).any():
                    raise InputError(
                        f"The condition {text!r} leaves no row of {table_name(frame, role)}. A "
                        "row must meet all the conditions, so write a=1,2 for either of two values."
                    )
                lost = kept & ~meets
                blanks = np.sum(lost & blank)
                unknown = f" ({blanks:,} for having no value)" if blanks else ""
                steps.append(
                    f"The filter {text} removed {lost.sum():,} of {kept.sum():,} rows of "
                    f"{role}{unknown}, and kept {np.sum(kept & meets):,}.{remark}"
                )
                kept, possible = kept & meets, possible & (meets | blank)
    return kept, possible & ~kept


def failing(frame: pd.DataFrame, texts: Sequence[str]) -> Array:
    """Flag the new patients who fail an analysis's conditions, as far as their table shows."""
    flags = np.zeros(len(frame), bool)
    for text in texts:
        with suppress(InputError):
            meets, blank, _ = _meets(text, frame, "the patients", ~flags, strict=False)
            flags |= ~(meets | blank)
    return flags


def _cuts(text: str) -> Iterator[tuple[str, str, str]]:
    for sign in _SIGN.finditer(text):  # a name or a value may have such a sign of its own
        name, value = text[: sign.start()].strip(), text[sign.end() :].strip()
        yield _unquoted(name), _SPELLINGS.get(sign[0], sign[0]), value


def _parse(text: str, frame: pd.DataFrame) -> tuple[str, str, str] | None:
    known = {key(name) for name in [*frame.columns, *TableRecord.of(frame).own_names]}
    return next((cut for cut in _cuts(text) if key(cut[0]) in known), None)


def _unquoted(text: str) -> str:
    return re.sub(r"""^(["'`])((?:(?!\1).)*)\1$""", r"\2", text)


def _meets(
    text: str, frame: pd.DataFrame, role: str, rows: Array, strict: bool = True
) -> tuple[Array, Array, str]:
    """Flag which of these rows meet a condition and which have no value, with any remark."""
    parts = _parse(text, frame) or next(_cuts(text), None)
    if parts is None:
        raise InputError(
            f"Cannot read the condition {text!r}. Write a column, one of = != < <= > >=, and a "
            "value, as in PARAMCD=OS, stage=II,III or age<=80."
        )
    name, sign, value = parts
    column = _column(frame, name, role)
    if sign not in _ORDERS:
        among, blank, remark = _among(column, value, sign == "=", strict)
        return (among if sign == "=" else ~among & ~blank), blank, remark
    bound, or_missing = re.subn(r"(?i), ?na$", "", value)
    values = np.full(len(frame), np.nan)
    values[rows], limit = _ordered(
        replace(column, cells=column.cells[rows]), _unquoted(bound), text
    )
    blank = np.isnan(values)
    return _ORDERS[sign](values, limit) | (blank & bool(or_missing)), blank, ""


def _ordered(column: Column, value: str, text: str) -> tuple[Array, float]:
    if _DATE.match(value) and np.isfinite(limit := day_number(value, "ymd")):
        return np.floor(read_dates([column])[0][0]), np.floor(limit)
    marks = ".," if "," in value else "."  # so 1,5 is read, and 1,000 is not
    limits = {n for mark in marks if np.isfinite(n := parse_number(value.lower(), mark))}
    if len(limits) != 1:
        raise InputError(
            f"In the condition {text!r}, compare with one number such as 1.5 or 1000, or with a "
            "date such as 2020-06-17. For text, list the values to keep, as in stage=II,III."
        )
    return column.numbers(), limits.pop()


def _among(column: Column, value: str, must_occur: bool, strict: bool) -> tuple[Array, Array, str]:
    """Flag the cells that hold one of the values, and the missing ones. NA names the latter."""
    if key(value) in MISSING and column.cells.dtype.kind in "iuf":  # quicker, if all values differ
        return (blank := np.isnan(column.parse()[0])), blank, ""
    codes, labels = _spellings(column)
    whole, chosen, merged = _unquoted(value), np.zeros(len(labels) + 1, bool), []
    for one in [whole] if whole != value else map(_unquoted, listed(value, labels)):
        one = column.label_of(one)
        found = _named(labels, one, column.keep_case)
        if not found and (key(one) in MISSING or column.is_missing(one)):
            found = [-1]
        elif not found and strict and (must_occur or column.is_text()):  # most likely misspelt
            raise InputError(
                f"No row of {column.place} has the value {one!r}, which a filter names. It holds "
                f"{listing(sorted(labels), 12) or 'only blanks'}. Name one of these."
            )
        chosen[found] = True
        if len(found) > 1:
            merged.append(" = ".join(sorted(labels[i] for i in found)))
    remark = f" It took {listing(merged)} as one value." if merged else ""
    others = sorted(label for label, flag in zip(labels, chosen, strict=False) if not flag)
    if must_occur and 0 < len(others) <= 8:  # so that a misspelt cell does not vanish unseen
        remark += f" The other values were {', '.join(map(repr, others))}."
    return chosen[codes], codes < 0, remark


def _spellings(column: Column) -> tuple[Array, list[str]]:
    """Return a column's codes and labels, with no two spellings merged."""
    cells = column.cells
    if cells.dtype.kind == "f":
        cells = pd.Series(replace(column, codes=None).parse()[0], cells.index)  # 1.2 in any format
    return replace(column, cells=cells, keep_case=True).labels()


def _named(labels: list[str], value: str, keep_case: bool) -> list[int]:
    """Find a value among labels. As codes 250.1 and 250.10 differ, so numbers come last."""
    if keep_case:
        return [i for i, label in enumerate(labels) if label == value]
    if found := np.flatnonzero(named_by(labels, value)).tolist():
        return found

    def exactly(text: str) -> Decimal | None:  # a long identifier would not survive a float
        with suppress(ArithmeticError):
            return number if (number := Decimal(text.replace(",", "."))).is_finite() else None
        return None

    number = exactly(value)
    return [] if number is None else [i for i, s in enumerate(labels) if exactly(s) == number]


def offer(conditions: Sequence[str], kept: Array) -> str:
    """Return a sentence that offers a filter of the target, with the patients that it keeps."""
    if not kept.any():
        return "No target patient lies within the source's range, so no filter can help."
    return (
        f"To restrict the target to the overlap, use {flag('target-where', *conditions)}, which "
        f"keeps {kept.sum():,} of its {len(kept):,} patients."
    )


def overlap(source: Array, target: Array, names: Mapping[int, str]) -> tuple[list[str], Array]:
    """Return conditions that hold these named columns to the source's range, and whom they keep."""
    found, kept = [], np.ones(len(target), bool)
    for j, name in names.items():
        low, high = np.nanmin(source[:, j]), np.nanmax(source[:, j])
        digits = 3 - int(np.floor(np.log10(high - low))) if high > low else 15
        for sign, edge, inward in ((">=", low, 1), ("<=", high, -1)):
            if (inward * target[:, j] < inward * edge).any():
                limit = round(float(edge), digits)
                if inward * limit < inward * edge:
                    limit = round(limit + inward * 10.0**-digits, digits)
                blank = np.isnan(target[:, j])  # these are to be imputed, and stay
                condition = f"{name}{sign}{repr(limit).removesuffix('.0')}"
                found.append(f"{condition},NA" if blank.any() else condition)
                kept &= _ORDERS[sign](target[:, j], limit) | blank
    return found, kept
