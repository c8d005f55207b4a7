"""Coding covariates as numbers, in the same way for the source, the target and new patients."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import LARGEST, NO, YES, Column, find, key, match

MOST_LEVELS = 50
_ID_NAME = re.compile(
    r"(^|[\W_])(id|pid|patid|u?subjid|mrn|seqn|rownames)$|^(patient|subject)(id)?$"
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
    def spellings(self) -> dict[str, int]:
        """The position of each level, under every way of writing it."""
        return _positions(self.levels)

    def encode(self, column: Column) -> Array:
        """Return its numeric columns, with NaN where it is missing."""
        if not self.levels:
            return column.numbers()[:, None]
        codes, labels = column.labels()
        known = self.spellings
        for i, label in enumerate(labels):
            if key(label) not in known:
                raise InputError(
                    f"The level {label!r} in {column.place} ({(codes == i).sum():,} patients, in "
                    f"{column.rows(codes == i)}) does not occur in the source, which has "
                    f"{listing(self.levels)}. Merge it with one of these, or remove its patients."
                )
        level = np.array([*(known[key(label)] for label in labels), -1])[codes, None]
        return np.where(
            level < 0, np.nan, level == np.arange(len(self.levels))[-len(self.columns) :]
        )

    def decode(self, x: Array) -> Array | pd.Categorical:
        """Turn its numeric columns back into one column of values."""
        if not self.levels:
            return x[:, 0]
        level = x @ np.arange(len(self.levels))[-x.shape[1] :]
        return pd.Categorical.from_codes(np.nan_to_num(level, nan=-1).astype(int), self.levels)


def _positions(levels: Sequence[str]) -> dict[str, int]:
    """Map each spelling of a level to its position. In a yes/no covariate, 1 is also yes."""
    known = {key(level): i for i, level in enumerate(levels)}
    if set(known) <= YES | NO:
        return {s: i for k, i in known.items() for s in (YES if k in YES else NO)} | known
    return known


def learn_covariate(source: Column, target: Column | None, notes: list[str]) -> Covariate:
    """Decide whether a covariate is a number or text, and find its levels."""
    numbers, text = source.parse()
    known = np.unique(numbers[np.abs(numbers) <= LARGEST])
    declared = isinstance(source.cells.dtype, pd.CategoricalDtype)
    if not (text.any() or declared):
        if _is_identifier(source.name, known, len(numbers)):
            raise _identifier(source, len(known))
        return Covariate(source.name)
    if not declared and (len(known) > 10 or (known % 1 != 0).any()):
        source.numbers()  # numbers with a few words among them: this names the rows

    _, labels = source.labels()
    if len(labels) > MOST_LEVELS or len(labels) > max(len(numbers) / 2, 5):
        raise _identifier(source, len(labels))
    order = [key(level) for level in source.cells.cat.categories] if declared else []
    levels = sorted(labels, key=lambda s: order.index(key(s)) if declared else key(s))
    if target is not None:
        known_levels = _positions(levels)
        present = {known_levels.get(key(label)) for label in target.labels()[1]}
        absent = [level for i, level in enumerate(levels) if i not in present]
        if absent:
            notes.append(
                f"Only the source has {source.name!r} at {listing(absent)}, so those patients get "
                "no calibration weight."
            )
    if len(known) and not declared:
        notes.append(f"{source.name!r} is read as text, with the levels {listing(levels, 20)}.")
    return Covariate(source.name, tuple(levels))


def _is_identifier(name: str, distinct: Array, rows: int) -> bool:
    if rows < 20 or len(distinct) < 0.95 * rows or (distinct % 1 != 0).any():
        return False
    return bool(_ID_NAME.search(key(name)) or (rows > 100 and np.ptp(distinct) < 1.05 * rows))


def _identifier(column: Column, count: int) -> InputError:
    return InputError(
        f"The {column.place} has {count:,} different values, and looks like an ID or free text. "
        f"The limit for a label is {MOST_LEVELS} levels, and one for every two patients. Leave it "
        "out of the covariates, or group its values."
    )


def encode(covariates: Sequence[Covariate], frame: pd.DataFrame, role: str) -> Array:
    """Return the patients × columns matrix of these covariates."""
    parts = [covariate.encode(find(frame, covariate.name, role)) for covariate in covariates]
    return np.hstack([np.empty((len(frame), 0)), *parts])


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


def count_missing(covariates: Sequence[Covariate], x: Array) -> dict[str, int]:
    """Count the missing values of each covariate that has any."""
    counts = dict(zip(owners(covariates), np.isnan(x).sum(axis=0), strict=True))
    return {covariates[j].name: int(count) for j, count in counts.items() if count}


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
