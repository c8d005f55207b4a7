"""Keeping the rows that meet conditions such as ``PARAMCD=OS``. They are parsed, and never run."""

import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, Problems, listing
from itrlab.inputs.columns import MISSING, Column, find, key, parse_number, table_name, tidy
from itrlab.inputs.dates import day_number, read_dates
from itrlab.inputs.outcomes import listed, named_by
from itrlab.terms import flag

_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_SIGN = re.compile(r"==|!=|<>|<=|>=|[=<>≠≤≥]")
_JOINT = re.compile(r"(?i)[,;]|&&?|\sand\s")


def conditions(given: Any, frame: pd.DataFrame) -> list[str]:
    """Return the conditions in a list, or in a text that joins them with commas or "and"."""
    if given is not None and not isinstance(given, str | list | tuple):
        raise InputError('Give conditions as text, such as "age<=80", or as a list of texts.')
    found = []
    for text in map(tidy, [given] if isinstance(given, str) else given or []):
        start = 0
        for joint in _JOINT.finditer(text):
            if _parse(text[start : joint.start()], frame) and _parse(text[joint.end() :], frame):
                found.append(text[start : joint.start()].strip())
                start = joint.end()
        found.append(text[start:].strip())
    return [text for text in found if text]


def select(frame: pd.DataFrame, given: Any, role: str, steps: list[str]) -> Array:
    """Flag the rows that meet every condition, and record how many each one removed."""
    kept = np.ones(len(frame), bool)
    with Problems() as problems:
        for text in conditions(given, frame):
            with problems.noted():
                meets, blank = _meets(text, frame, role, kept)
                if not meets.any():
                    raise InputError(
                        f"The condition {text!r} leaves no row of {table_name(frame, role)}. A "
                        "row must meet all the conditions, so write a=1,2 for either of two values."
                    )
                unknown = np.count_nonzero(blank & ~meets)
                steps.append(
                    f"The filter {text} removed {np.count_nonzero(~meets):,} of {len(meets):,} "
                    f"rows of {role}{f' ({unknown:,} for having no value)' * bool(unknown)}, and "
                    f"kept {meets.sum():,}."
                )
                kept[kept.copy()] = meets
    return kept


def _cuts(text: str) -> Iterator[tuple[str, str, str]]:
    for sign in _SIGN.finditer(text):  # a name or a value may have such a sign of its own
        name, value = text[: sign.start()].strip(), text[sign.end() :].strip()
        yield _unquoted(name), _SPELLINGS.get(sign[0], sign[0]), value


def _parse(text: str, frame: pd.DataFrame) -> tuple[str, str, str] | None:
    known = {key(name) for name in [*frame.columns, *frame.attrs.get("own_names", {})]}
    return next((cut for cut in _cuts(text) if key(cut[0]) in known), None)


def _unquoted(text: str) -> str:
    return re.sub(r"""^(["'`])((?:(?!\1).)*)\1$""", r"\2", text)


def _meets(text: str, frame: pd.DataFrame, role: str, kept: Array) -> tuple[Array, Array]:
    """Flag those of the kept rows that meet a condition, and those that have no value for it."""
    parts = _parse(text, frame) or next(_cuts(text), None)
    if parts is None:
        raise InputError(
            f"Cannot read the condition {text!r}. Write a column, one of = != < <= > >=, and a "
            "value, as in PARAMCD=OS, stage=II,III or age<=80."
        )
    name, sign, value = parts
    column = find(frame, name, role, as_written=key(name) in map(key, frame.columns))
    if sign in _ORDERS:
        values, limit = _ordered(replace(column, cells=column.cells[kept]), _unquoted(value), text)
        return _ORDERS[sign](values, limit), np.isnan(values)
    among, blank = (flags[kept] for flags in _among(column, value, sign == "="))
    return (among if sign == "=" else ~among & ~blank), blank


def _ordered(column: Column, value: str, text: str) -> tuple[Array, float]:
    if re.match(r"\d{4}-\d\d-\d\d", value) and np.isfinite(limit := day_number(value, "ymd")):
        return np.floor(read_dates([column])[0][0]), np.floor(limit)
    marks = ".," if "," in value else "."  # so 1,5 is read, and 1,000 is not
    limits = {n for mark in marks if np.isfinite(n := parse_number(value.lower(), mark))}
    if len(limits) != 1:
        raise InputError(
            f"In the condition {text!r}, compare with one number such as 1.5 or 1000, or with a "
            "date such as 2020-06-17. For text, list the values to keep, as in stage=II,III."
        )
    return column.numbers(), limits.pop()


def _among(column: Column, value: str, must_occur: bool) -> tuple[Array, Array]:
    """Flag the cells that hold one of the values, and the missing ones. NA names the latter."""
    codes, labels = column.labels()
    numbers, text = column.parse() if column.cells.dtype.kind not in "mM" else (None, codes >= 0)
    whole = _unquoted(value)
    flags = np.zeros(len(codes), bool)
    for one in [whole] if whole != value else map(_unquoted, listed(value, labels)):
        number = parse_number(one.lower(), "," if "," in one else ".")
        if column.keep_case and one in labels:
            found = codes == labels.index(one)
        elif numbers is not None and not text.any() and np.isfinite(number):
            found = numbers == number
        else:
            found = np.append(named_by(labels, one), False)[codes]
        if not found.any() and (key(one) in MISSING or column.is_missing(one)):
            found = codes < 0
        elif not found.any() and (must_occur or text.any()):  # most likely, it is misspelt
            raise InputError(
                f"No row of {column.place} has the value {one!r}, which a filter names. It holds "
                f"{listing(sorted(labels), 12) or 'only blanks'}. Name one of these."
            )
        flags |= found
    return flags, codes < 0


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
                found.append(f"{name}{sign}{repr(limit).removesuffix('.0')}")
                kept &= _ORDERS[sign](target[:, j], limit)
    return found, kept
