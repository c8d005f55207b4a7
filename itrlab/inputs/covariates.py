"""Coding covariates as numbers, in the same way for the source, the target and new patients."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, Problems, listing
from itrlab.inputs.columns import LARGEST, MISSING, NO, YES, Column, find, key, match
from itrlab.terms import flag

MOST_LEVELS = 50
_PATIENT = r"(patient|pat|pt|u?subj(ect)?|participant|person|record|case|rand|screen(ing)?)"
_ID_NAME = re.compile(
    rf"(^|[\W_])(id|pid|eid|mrn|seqn|rownames)$|^{_PATIENT}[\W_]?(id|no|nr|num(ber)?|code)?$"
    rf"|(^|[\W_]){_PATIENT}[\W_]?id$"
)
_CENTRE = re.compile(
    r"(^|[\W_])(site|cent(er|re)|hosp(ital)?|clinic|inst(itution)?|ward|practice|cluster|country"
    r"|region|study|trial|family|doctor|physician|provider|inv|block|batch|strat(um|a))"
    r"[\W_]?(id|no|nr|num(ber)?|code)?$"
)
_WITH_UNIT = re.compile(
    r"([<>≤≥~$€£]?|p(?=\d+[ymwd]$))=? ?([-+]?\d[\d.,]*)( 10\^.*| ?(?:[^\W\d]|[%°+]).*)?"
)


@dataclass(frozen=True)
class Covariate:
    """A numeric covariate, or a text covariate with its levels, the reference level first."""

    name: str
    levels: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        """The names of its numeric columns, such as ``age`` or ``stage=III``."""
        if not self.levels:
            return [self.name]
        return [f"{self.name}={level}" for level in self.levels[1:] or self.levels]

    @property
    def by_case(self) -> bool:
        """Whether only letter case tells some of its levels apart."""
        return len(set(map(key, self.levels))) < len(self.levels)

    @property
    def meanings(self) -> int:
        """The number of its levels, once Y and Yes count as one."""
        answers = _answers(self.levels)
        return len({answers.get(key(level), level) for level in self.levels})

    def positions(self, column: Column) -> tuple[Array, list[str], list[int | None]]:
        """Return a column's codes and labels, and each label's level, or None for a new one."""
        keys = [key(level) for level in self.levels]  # they show whether NA is a level
        column = replace(column, keep_case=column.keep_case or self.by_case)
        if column.codes is None and MISSING.intersection(keys):
            column = replace(column, codes=sorted(MISSING.difference(keys)))
        codes, labels = column.labels()
        return codes, labels, self.levels_of(labels, column.keep_case)

    def levels_of(self, labels: Sequence[str], keep_case: bool = False) -> list[int | None]:
        """Return the position of each label among the levels. Y and 1 are also Yes."""
        if keep_case:
            return [self.levels.index(s) if s in self.levels else None for s in labels]
        known = {key(level): i for i, level in enumerate(self.levels)}
        answers = _answers([*self.levels, *labels])
        same = {answers[k]: i for k, i in known.items() if k in answers}
        return [known.get(k, same.get(answers.get(k, -1))) for k in map(key, labels)]

    def encode(self, column: Column, is_binary: bool = True) -> Array:
        """Return its numeric columns, with NaN where it is missing. If binary, yes may be 1."""
        if not self.levels:
            return _numbers(column, is_binary)[:, None]
        codes, labels, positions = self.positions(column)
        if new := [i for i, position in enumerate(positions) if position is None]:
            rows, several = np.isin(codes, new), len(new) > 1
            noun = "levels" if several else "level"
            raise InputError(
                f"The {noun} {listing(repr(labels[i]) for i in new)} in "
                f"{column.place} ({rows.sum():,} patients, in {column.rows(rows)}) "
                f"{'do' if several else 'does'} not occur in the source, which has "
                f"{listing(self.levels)}. Recode these patients to match, or leave them out."
            )
        level = np.array([*positions, -1])[codes, None]
        return np.where(
            level < 0, np.nan, level == np.arange(len(self.levels))[-len(self.columns) :]
        )

    def decode(self, x: Array) -> Array | pd.Categorical:
        """Turn its numeric columns back into one column of values."""
        if not self.levels:
            return x[:, 0]
        level = x @ np.arange(len(self.levels))[-x.shape[1] :]
        return pd.Categorical.from_codes(np.nan_to_num(level, nan=-1).astype(int), self.levels)


def _answers(labels: Sequence[str]) -> dict[str, int]:
    """Map the spellings of yes and no among some labels to 1 and 0, if that is what they are."""
    keys = set(map(key, labels))
    yes, no = (YES | {"t"}, NO | {"f"}) if {"t", "f"} <= keys else (YES, NO)
    others = keys - yes - no
    # Beside 2, a 1 is a count, and beside S, an N is north.
    if others and (
        not (keys & yes and keys & no) or any(len(k) < 2 or k.isdigit() for k in others)
    ):
        return {}
    return {k: int(k in yes) for k in keys - others}


def _numbers(column: Column, is_binary: bool) -> Array:
    if is_binary and column.cells.dtype.kind == "O" and column.parse()[1].any():
        codes, labels = column.labels()
        if len(answers := _answers(labels)) == len(labels):
            return np.array([*(answers[key(label)] for label in labels), np.nan])[codes]
    return column.numbers()


def learn_covariate(name: str, source: Column, notes: list[str]) -> Covariate:
    """Decide whether a covariate is a number or text, and find its levels."""
    numbers, text = source.parse()
    known = np.unique(numbers[np.abs(numbers) <= LARGEST])
    declared = isinstance(source.cells.dtype, pd.CategoricalDtype)
    if not (text.any() or declared):
        if _is_identifier(source.name, known, len(numbers)):
            raise _identifier(source, len(known))
        return Covariate(name)
    if not declared and (len(known) > 10 or (known % 1 != 0).any()):
        source.numbers()  # numbers with a few words among them: this names the rows

    _, labels = source.labels()
    if not declared:
        _refuse_units(source, labels)
    if len(labels) > MOST_LEVELS or len(labels) > max(len(numbers) / 2, 5):
        raise _identifier(source, len(labels))
    if not source.keep_case:
        answers = _answers(labels)
        by_answer = {answers.get(key(s), s): s for s in sorted(labels, key=_plainness)}
        labels = list(by_answer.values())
    order = [key(level) for level in source.cells.cat.categories] if declared else []
    levels = sorted(labels, key=lambda s: (order.index(key(s)) if declared else key(s), s))
    if not declared and (len(known) or len(levels) > 10 or any(map(_WITH_UNIT.fullmatch, levels))):
        notes.append(f"{name!r} is read as text, with the levels {listing(levels, 20)}.")
    if words := [level for level in levels if key(level) in MISSING]:
        notes.append(f"In {name!r}, {listing(words)} is a level, and not a missing value.")
    return Covariate(name, tuple(levels))


def _plainness(label: str) -> tuple[bool, int]:
    return key(label) in ("yes", "no"), len(label)


def _refuse_units(column: Column, labels: Sequence[str]) -> None:
    """Refuse "67 years". A few doses such as "10 mg" may well be meant as levels."""
    found = [parts for label in labels if (parts := _WITH_UNIT.fullmatch(label.casefold()))]
    units = {parts[1] + (parts[3] or "").strip().removesuffix("s") for parts in found} - {""}
    if all(re.fullmatch(r"[abcefijnopqrtuvxz]", unit) for unit in units):
        return  # such as the wards 101A and 102B
    if len({parts[2] for parts in found}) > 10 and len(units) <= 5:
        raise column.refusal(
            f"holds numbers with a unit or a sign ({listing(sorted(units))})",
            f", as in {column.rows(column.parse()[1])}. As text, each would be a level of its own. "
            "Leave only the number in each cell, in one unit for both samples.",
        )


def spelling_note(name: str, columns: Sequence[Column], covariate: Covariate | None) -> list[str]:
    """Name the spellings that are read as one label. A `covariate` also joins Y with Yes."""
    if columns[0].keep_case:
        return []
    spellings = sorted({s for c in columns for s in replace(c, keep_case=True).labels()[1]})
    levels: Sequence[object] = (
        covariate.levels_of(spellings) if covariate else [*map(key, spellings)]
    )
    groups: dict[object, list[str]] = {}
    for spelling, level in zip(spellings, levels, strict=True):
        groups.setdefault(level, []).append(spelling)
    merged = [" = ".join(group) for group in groups.values() if len(group) > 1]
    if not merged:
        return []
    note = f"In {name!r}, different spellings are read as one: {listing(merged, 12)}."
    if covariate and len(set(map(key, spellings))) < len(spellings):
        note += f" If letter case matters, as in a genotype, use {flag('keep-case', name)}."
    return [note]


def is_centre_name(name: str) -> bool:
    """Tell whether a column's name is that of a centre or another group, whose number repeats."""
    return bool(_CENTRE.search(key(name)))


def is_patient_name(name: str) -> bool:
    """Tell whether a column's name is that of a patient's identifier."""
    return bool(_ID_NAME.search(key(name))) and not is_centre_name(name)


def _is_identifier(name: str, distinct: Array, rows: int) -> bool:
    if rows < 20 or len(distinct) < 0.95 * rows or (distinct % 1 != 0).any():
        return False
    return is_patient_name(name) or bool(rows > 100 and np.ptp(distinct) < 1.05 * rows)


def _identifier(column: Column, count: int) -> InputError:
    return column.refusal(
        f"has {count:,} different values",
        f", and looks like an ID or free text. The limit for a label is {MOST_LEVELS} levels, and "
        "one for every two patients. Leave it out of the covariates, or group its values.",
    )


def encode(
    covariates: Sequence[Covariate], frame: pd.DataFrame, role: str, measured: Collection[str] = ()
) -> Array:
    """Return the patients × columns matrix of these covariates. None of `measured` is binary."""
    parts = [np.empty((len(frame), 0))]
    with Problems() as problems:
        for one in covariates:
            with problems.noted():
                parts.append(one.encode(find(frame, one.name, role), one.name not in measured))
    return np.hstack(parts)


def column_names(covariates: Sequence[Covariate]) -> list[str]:
    """Return the names of all numeric columns, in order."""
    return [column for covariate in covariates for column in covariate.columns]


def owners(covariates: Sequence[Covariate]) -> Array:
    """Return the index of the covariate that each numeric column belongs to."""
    return np.repeat(np.arange(len(covariates)), [len(c.columns) for c in covariates])


def decode(covariates: Sequence[Covariate], x: Array) -> pd.DataFrame:
    """Turn a matrix from `encode` back into a table."""
    owner = owners(covariates)
    return pd.DataFrame({c.name: c.decode(x[:, owner == j]) for j, c in enumerate(covariates)})


def select(covariates: Sequence[Covariate], names: Sequence[str]) -> Array:
    """Flag the numeric columns of the named covariates."""
    known = [covariate.name for covariate in covariates]
    return np.isin(owners(covariates), [match(name, known, "the covariates") for name in names])


def require_imputable(covariates: Sequence[Covariate], x: Array, table: str) -> None:
    """Refuse to impute a covariate from too few values, or from a tick box's ticks."""
    for name, values in decode(covariates, x).items():
        if values.isna().any() and (values.nunique() < 2 or values.count() < 5):
            raise InputError(
                f"In {table}, {name!r} cannot be imputed from {values.count()} known values "
                f"({values.nunique()} distinct). If a blank means 'no', fill that in. "
                "Otherwise use --missing drop, or leave the covariate out."
            )


def independent_columns(x: Array, n: int, names: Sequence[str], notes: list[str]) -> Array:
    """Flag the columns that are neither constant nor a combination of earlier ones.

    The first `n` rows are the source. A column that is redundant only there is an error.
    """
    complete = np.isnan(x).sum(axis=1) == 0
    if complete[:n].sum() <= x.shape[1]:  # too few complete rows to judge by
        x, complete = np.where(np.isnan(x), np.nanmedian(x, axis=0), x), np.ones(len(x), bool)
    pooled = independent(x if complete.all() else x[complete])
    source = independent(x[:n][complete[:n]])
    # With values missing, a column may be flat in the complete rows only.
    partial = (np.nanmin(x[:n], axis=0) < np.nanmax(x[:n], axis=0)) & (
        np.ptp(x[:n][complete[:n]], axis=0) == 0
    )
    for j in np.flatnonzero(~source & ~partial).tolist():
        flat = np.nanmin(x[:n, j]) == np.nanmax(x[:n, j])
        fault = "constant" if flat else "collinear with other covariates"
        if pooled[j]:
            raise InputError(
                f"{names[j]!r} is {fault} in the source but not in the target, so nobody in the "
                "source stands for some target patients. Restrict the target to patients like "
                "the source's, and leave this covariate out."
            )
        notes.append(f"{names[j]!r} is {fault}, so it is dropped.")
    return source | partial


def independent(x: Array) -> Array:
    """Flag the columns that bring variation of their own, from left to right."""
    centred = x - x[0]
    centred -= centred.mean(axis=0)
    gram = centred.T @ centred
    total, keep = np.diag(gram).copy(), np.zeros(x.shape[1], bool)
    for j in range(len(keep)):
        keep[j] = gram[j, j] > 1e-10 * total[j]
        if keep[j]:
            gram = gram - np.outer(gram[j], gram[j] / gram[j, j])
    return keep
