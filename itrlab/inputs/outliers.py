"""Outliers that are no measurements: codes such as 999 or −9, and values in other units.

A skewed laboratory value has a long tail, so distance alone proves nothing. An outlier is cut off
from the rest by a gap, and either repeats, or reads like a code, or is cut off on a log scale too.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from itrlab._support.arrays import Array
from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import listing
from itrlab.inputs.columns import Column, key
from itrlab.inputs.covariates import is_centre_name
from itrlab.inputs.missing import Remarks
from itrlab.terms import flag

MOST_SHARE = 0.3  # beyond this, odd values are a second group of patients
FEW_VALUES = 8  # with fewer, a column is a set of codes itself, and has no tail to judge by
_CODE = re.compile(r"-?(9+[6-9]?|88+|77+|666+|9+\.9+)")
_MEANS_MISSING = re.compile(
    r"(?i)miss|unknown|unk$|refus|declin|n.t know|^(dk|n/?a|nd)$|no (answer|response|data)"
    r"|not (asked|answered|applic|avail|assess|done|known|measured|recorded|reported|stated)"
)


class Outliers(NamedTuple):
    """Some values of a column: what is odd about them, flags for their rows, and any codes."""

    finding: str
    rows: Array
    codes: list[str]


def note_codes(columns: Sequence[Column], role: str, remarks: Remarks) -> None:
    """Record what the user's codes made missing, and warn if one may be a real value."""
    counts = []
    for column in columns:
        if column.blanked and column.codes is not None and not column.is_missing("NA"):
            remarks.warnings.append(
                Diagnostic(
                    "missing_word_already_read",
                    f"read_table has already taken NA in {column.place} as missing.",
                    "To keep it as a level, give --na-values to read_table too.",
                    {"column": column.name},
                )
            )
        if not column.codes:
            continue
        plain, is_text = replace(column, codes=None), column.is_text()
        if is_text or column.cells.dtype.kind in "mM":
            hit = (column.labels()[0] < 0) & (plain.labels()[0] >= 0)
        else:
            x = replace(column, codes=[c for c in column.codes if not c[-1].isdigit()]).parse()[0]
            hit = np.isnan(column.parse()[0]) & ~np.isnan(x)
            rest = x[~hit & ~np.isnan(x)]
            inside = hit & (x > rest.min(initial=np.inf)) & (x < rest.max(initial=-np.inf))
            if inside.any() and not column.has_own_codes:
                remarks.warnings.append(_code_in_range(column, inside, float(x[inside][0])))
        if hit.any():
            counts.append(f"{column.name}: {hit.sum():,}")
    if counts:
        remarks.steps.append(f"In {role}, those codes mark values of {listing(counts, 30)}.")


def _code_in_range(column: Column, rows: Array, code: float) -> Diagnostic:
    return Diagnostic(
        "missing_code_in_range",
        f"In {column.place}, a code for a missing value lies among the real ones, in "
        f"{column.rows(rows)}.",
        "If it is real there, give each code with its own column, as in "
        f"{flag('na-values', f'COLUMN={code:.15g}')}.",
        {"column": column.name, "value": code, "rows": int(rows.sum())},
    )


def look_at(column: Column, x: Array | None, codes_only: bool, remarks: Remarks) -> None:
    """Warn of the outliers in a column, whose numbers are `x` if it was read as numbers."""
    found = list(odd_values(column, x, codes_only)) if x is not None else []
    if labels := column.value_labels:
        present = column.labels()[1]
        used = column.cells.dtype == "category"  # the labels then stand in place of the values
        named = {label: label for label in labels.values()} if used else labels
        if codes := [v for v in present if _MEANS_MISSING.search(named.get(v, ""))]:
            rows = np.isin(column.labels()[0], [present.index(code) for code in codes])
            meanings = listing(code if used else f"{code} = {labels[code]}" for code in codes)
            text = f"The {column.place} has values that its file labels as missing ({meanings}), "
            found = [one for one in found if not set(one.codes) & set(codes)]
            found.append(Outliers(f"{text}in {rows.sum():,} of its rows", rows, codes))
        elif not used and set(present) & set(labels):
            bare = sorted(set(present) - set(labels))
            remarks.notes.append(
                f"The value labels of {column.place} "
                f"({listing(f'{v} = {label}' for v, label in labels.items())}) are not used, "
                f"because {listing(bare, 5)} has none. It is read by its numbers."
            )
    for text, rows, codes in found:
        remedy = "Check these cells, and convert or correct them."
        if codes:
            option = flag("na-values", *(f"{column.name}={code}" for code in codes))
            remedy = f"They count as real values. Correct them, or if missing use {option}."
        lead = f"Some values of {column.name!r} may not be real."
        detail = f"{text}: see {column.rows(rows)}. {remedy}"
        figures = {"column": column.name, "codes": codes, "rows": int(rows.sum())}
        remarks.warnings.append(Diagnostic("outliers", lead, detail, figures))


def odd_values(column: Column, x: Array, codes_only: bool = False) -> Iterator[Outliers]:
    """Yield each group of outliers in a numeric column."""
    values, counts = np.unique(x[~np.isnan(x)], return_counts=True)
    if is_centre_name(column.name) or len(values) < 3:
        return
    coded = np.zeros(len(values), bool)
    for sign in (1, -1):
        left = np.arange(len(values))[~coded][::sign]
        while k := _codes_at_top(sign * values[left], counts[left], codes_only, sign):
            coded[left[-k:]], left = True, left[:-k]
    coded |= _heaped_nines(values, counts)
    if re.search(r"(^|[\W_])age($|[\W_])", key(column.name)):
        coded[~coded] = _impossible_ages(values[~coded], counts[~coded])
    scaled = np.zeros(len(values), bool)
    if not codes_only:
        scaled[~coded] = _other_units(values[~coded], counts[~coded])
    usual = values[~coded & ~scaled]
    for odd, guess in (
        (coded, "a code, and not a measurement"),
        (scaled, "other units, or a slip"),
    ):
        if odd.any():
            codes, rows = [f"{v:.15g}" for v in values[odd]], np.isin(x, values[odd])
            shown = listing(codes) if odd.sum() <= 3 else f"values from {codes[0]} to {codes[-1]}"
            text = (
                f"The {column.place} holds {shown} in {rows.sum():,} of its rows, and otherwise "
                f"{usual[0]:.6g} to {usual[-1]:.6g}. That looks like {guess}"
            )
            yield Outliers(text, rows, codes if odd is coded or odd.sum() <= 3 else [])


def _codes_at_top(values: Array, counts: Array, codes_only: bool, sign: int) -> int:
    """Count the largest values that are codes. With a `sign` of −1, they are given negated."""
    for k in range(1, min(5, len(values) - 1)):
        rest, top, repeats = values[:-k], sign * values[-k:], counts[-k:].sum()
        gap, span = values[-k] - rest[-1], rest[-1] - rest[0]
        steps = gap / np.median(np.diff(rest[-20:]))  # the gap, in the usual distance of values
        if sign < 0 and (rest <= 0).all() and (top < 0).all() and (top % 1 == 0).all():
            # No other value is negative.
            found = steps > 3 and (top[0] <= -9 or repeats >= 3 or (rest[-1] < 0 and steps > 10))
            is_count = len(rest) >= 10 and counts[:-k].argmax() >= len(rest) - 2  # mostly 0 or 1
            found = found or (top[-1] == -1 and repeats >= 3 and (is_count or len(rest) >= 25))
        elif all(_CODE.fullmatch(f"{value:.15g}") for value in top):
            # Chance seldom ends a tail at 999, but it may at 9, 88 or 97.
            long, nines = abs(top[0]) > 600, abs(top[-1]) in (99, 99.9) and np.ptp(top) < 4
            found = gap > span * (0.5 if long else 3 if nines else np.inf)
            found = found or (repeats >= 3 and gap >= max(span, 4))
            heaped = repeats >= 4 and np.ptp(top) < 4 and repeats > 2 * counts[-k - 1]
            found = found or (heaped and steps >= 3 and repeats * steps > 25)
        else:
            repeated = counts[-k:].min() >= 3 and repeats <= MOST_SHARE * counts.sum()
            found = not codes_only and repeated and len(rest) >= FEW_VALUES and gap > 1.2 * span
        if found:
            return k
    return 0


def _impossible_ages(values: Array, counts: Array) -> Array:
    """Flag a value or two beyond any age in years. Ages in months or days would leave no gap."""
    old = values > 115
    apart = old.any() and not old.all() and values[old][0] - values[~old][-1] >= 25
    return old & bool(apart and old.sum() <= 2 and counts[old].sum() <= MOST_SHARE * counts.sum())


def _heaped_nines(values: Array, counts: Array) -> Array:
    """Flag a 99 or a 999 that lies among the other values, and is far commoner than they."""
    heaped = np.zeros(len(values), bool)
    for j in np.flatnonzero(np.isin(values, [99, 99.9, 999, 999.9, 9999]) & (counts >= 6)).tolist():
        near = np.delete(counts[max(j - 5, 0) : j + 6], min(j, 5))
        heaped[j] = len(values) >= 2 * FEW_VALUES and counts[j] > 4 * near.max()
    return heaped


def _other_units(values: Array, counts: Array) -> Array:
    """Flag the few values beyond a gap that is wide even on a log scale."""
    odd, positive = np.zeros(len(values), bool), np.flatnonzero(values > 0)
    if values[0] < 0 or len(positive) <= FEW_VALUES:
        return odd
    logs, below = np.log(values[positive]), np.cumsum(counts[positive])
    gaps = np.diff(logs)
    for j in np.argsort(gaps)[-3:].tolist():
        low, high = slice(j + 1), slice(j + 1, None)
        is_high = bool(below[j] > below[-1] / 2)  # whether the few lie above the gap
        few, rest = (high, low) if is_high else (low, high)
        are_few = counts[positive[few]].sum() <= MOST_SHARE * below[-1]
        if are_few and _stand_apart(logs[few], logs[rest], gaps[j], is_high):
            odd[positive[few]] = True
    return odd


def _stand_apart(few: Array, rest: Array, gap: float, is_high: bool) -> bool:
    """Tell whether a gap between a few logged values and the rest is beyond chance or illness."""
    if len(rest) < FEW_VALUES:
        return False
    span, factor = np.ptp(rest), np.exp(abs(np.median(few) - np.median(rest)))
    sd = np.ptp(np.quantile(rest, [0.25, 0.75])) / 1.35  # a skewed value's span hides much

    # Chance leaves wide gaps at the very end of a tail, and narrower ones further in.
    wide = gap > span * (1.2 if len(few) == 1 else 1 / np.sqrt(len(few)))
    far_above = is_high and len(few) > 2 and gap > 1.5 * sd and np.log(factor) > max(6 * sd, 3.4)
    # The ill may lie several times higher than the rest, but seldom ten times.
    tenfold = gap > np.log(4) and factor > (9 if len(rest) >= 2 * FEW_VALUES else 30)
    dwarfs_the_rest = factor > 2 and gap > 3 * span
    if not ((wide or far_above) and (tenfold or dwarfs_the_rest)):
        return False
    if is_high:
        return True

    # Any value near zero is far from the rest on a log scale, so it must be far on its own too.
    spread = np.ptp(np.quantile(np.exp(rest), [0.25, 0.75]))
    room = (np.exp(rest[0]) - np.exp(few[-1])) / spread
    return bool(room > 1.5 or (room > 0.3 and len(few) >= 3 and gap > max(np.ptp(few), 1.5)))
