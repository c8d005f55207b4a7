"""Reading dates, and follow-up as the days between two of them."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.inputs.columns import Column
from itrlab.terms import flag

ORDERS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
YEARS = range(1900, 2200)  # beyond these a date is a code, such as 9999-12-31
SERIALS = (3000, 80_000)  # days since 1900, 1960 or 1970, as Excel, SAS, Stata and R count them
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = r"(?:[ t:](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|utc|[+-]\d\d:?\d\d)?)?"
_DATE = re.compile(rf"(.+?){_CLOCK}")
_SHORT = re.compile(r"\d\d?[-./ ]\d\d?[-./ ]")  # it starts with neither the year nor a name
_EPOCH, _DAY = dt.datetime(1970, 1, 1), dt.timedelta(days=1)


def day_number(text: str, order: str) -> float:
    """Return the days since 1970, or NaN if the text is no date in this order of its parts."""
    found = _DATE.fullmatch(text.casefold())
    date, hour, minute, second, half, zone = found.groups() if found else [""] * 6
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", date))
    if len(parts) != 3:
        return np.nan
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not parts[0].isdigit() or (not parts[1].isdigit() and order == "mdy"):
        order = "dmy" if parts[0].isdigit() else "mdy"  # a month's name shows its place
    year, month, day = (parts[order.index(part)] for part in "ymd")
    try:
        month = month if month.isdigit() else str(1 + _MONTHS.index(month[:3]))
        century = 0 if len(year) != 2 else 2000 if int(year) < 69 else 1900
        moment = dt.datetime(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return np.nan
    hours = int(hour or 0) % (12 if half else 24) + 12 * (half == "pm") + int(minute or 0) / 60
    if zone and zone[0] in "+-":
        hours -= int(f"{zone[0]}1") * (int(zone[1:3]) + int(zone[-2:]) / 60)
    days = (moment - _EPOCH) / _DAY + hours / 24 + float(second or 0) / 86_400
    return days if moment.year in YEARS else np.nan


def looks_like_dates(column: Column) -> bool:
    """Tell whether most of a column's values are dates, written as text or as 20200617."""
    labels = Column(column.cells.dropna().head(200), column.name, column.table).labels()[1]
    dated = [any(np.isfinite(day_number(label, order)) for order in ORDERS) for label in labels]
    return 2 * sum(dated) > len(dated)


def read_dates(columns: Sequence[Column]) -> tuple[list[Array], str]:
    """Return each column as days since 1970, and the order of parts, if that was in question."""
    coded, order = [column.labels() for column in columns], columns[0].date_order
    readings = {
        way: [np.array([*(day_number(s, way) for s in labels), 0])[at] for at, labels in coded]
        for way in ([order] if order else ORDERS)
    }
    unread = {way: sum(np.isnan(d).sum() for d in days) for way, days in readings.items()}
    best = min(unread, key=unread.__getitem__)
    for column, own in zip(columns, readings[best], strict=True):
        if np.isnan(own).any():
            raise InputError(
                f"The {column.place} must hold whole dates, all written in one way, but see "
                f"{column.rows(np.isnan(own))}. Write them as 2020-06-17, or leave them blank."
            )
        _refuse_half_converted(column)
    # Any 15/03/21 can be read with its year first, but then it seldom ends after it starts.
    for way, days in readings.items():
        if unread[way] or (way == "ymd" and (days[-1] < days[0])[coded[-1][0] >= 0].any()):
            continue
        for column, ours, theirs in zip(columns, readings[best], readings[way], strict=True):
            if (ours != theirs).any():
                raise InputError(
                    f"The dates in {column.place} are ambiguous: {column.rows(ours != theirs)} "
                    f"may be {ORDERS[best]} or {ORDERS[way]}. Say which, with "
                    f"{flag('date-order', best)} or {flag('date-order', way)}.",
                    code="ambiguous_dates",
                )
    read = [np.where(at < 0, np.nan, d) for d, (at, _) in zip(readings[best], coded, strict=True)]
    in_question = any(_SHORT.match(label) for _, labels in coded for label in labels)
    return read, ORDERS[best] if in_question else ""


def _refuse_half_converted(column: Column) -> None:
    """Refuse the work of a spreadsheet that swapped day and month where it could."""
    cells: list[Any] = list(column.cells.dropna().unique()) if column.cells.dtype == object else []
    days = [cell.day for cell in cells if isinstance(cell, dt.date)]
    texts = [cell for cell in cells if _SHORT.match(str(cell))]
    if days and texts and max(days) <= 12:
        raise InputError(
            f"The {column.place} mixes dates with text such as {texts[0]!r}, so a spreadsheet may "
            "have swapped day and month in the dates. Export it again with dates as 2020-06-17."
        )


def _refuse_placeholder(column: Column, days: Array) -> None:
    """Refuse a date such as 1900-01-01 or 2099-12-31, decades away from all the others."""
    values = np.unique(days[~np.isnan(days)])
    for end, rest in (
        [(values[0], values[1:]), (values[-1], values[:-1])] if len(values) > 5 else []
    ):
        if np.abs(rest - end).min() > max(np.ptp(rest), 25 * 365):
            cell = column.labels()[1][column.labels()[0][np.argmax(days == end)]]
            raise InputError(
                f"The {column.place} has a date that is decades from the others, in "
                f"{column.rows(days == end)}. Correct it, or if it marks a missing date use "
                f"{flag('na-values', f'{column.name}={cell}')}."
            )


def days_between(start: Column, end: Column) -> tuple[Array, str]:
    """Return follow-up in days, and a sentence that says how it was found."""
    if looks_like_dates(start) or looks_like_dates(end) or start.parse()[1].any():
        (first, last), way = read_dates([start, end])
        how = f", read as {way}" if way else ""
    else:
        (first, last), how = (start.numbers(), end.numbers()), ", whose numbers count days"
        for column, days in ((start, first), (end, last)):
            if (odd := (days < SERIALS[0]) | (days > SERIALS[1])).any():
                raise InputError(
                    f"With --start, the {column.place} must hold dates, but see "
                    f"{column.rows(odd)}. If {end.name!r} is already the follow-up time, leave out "
                    "--start. It cannot allow for delayed entry."
                )
    for column, days in ((start, first), (end, last)):
        _refuse_placeholder(column, days)
    if (early := last < first).any():
        raise InputError(
            f"The {end.place} lies before {start.name!r} in {end.rows(early)}. Correct these "
            "dates, and check which column is the start."
        )
    step = f"Follow-up is the days from {start.name!r} to {end.name!r}{how}."
    return (last - first).round(9), step  # equal spans must tie, whatever their dates
