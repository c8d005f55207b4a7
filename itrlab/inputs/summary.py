"""A target population known only from a published table of means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, is_continuous
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import Column, find, key, table_name, tidy
from itrlab.inputs.covariates import Covariate, column_names, owners
from itrlab.inputs.formulas import Features
from itrlab.inputs.tables import as_frame

ROLE = "the target summary"
_MEDIAN = re.compile(
    r"([^=]*[,(] ?)?(medians?|iqr|quartiles?)\b[^=]*|q[13]|p(25|50|75)"
    r"|[-\d.,]+ ?[(\[][-\d.]+ ?([-–,;]|to) ?[-\d.]+[)\]]"  # as in 65 (58-72)
)


@dataclass(frozen=True)
class TargetSummary:
    """The target's means of some columns of the covariates, and of their squares.

    Feature j is column `columns[j]` raised to `powers[j]`. `size` is the number of patients
    behind the table, or None if its figures are taken as exact.
    """

    columns: Array
    powers: Array
    means: Array
    names: list[str]
    size: int | None

    def features(self, x: Array) -> Features:
        """Return the source's features, and one target row that holds their means."""
        rows = np.vstack([x[:, self.columns] ** self.powers, self.means])
        return Features(rows, len(x), self.names)

    def resample(self, features: Array, q: Array, rng: np.random.Generator) -> "TargetSummary":
        """Draw the table again, from the calibrated source that stands in for its patients."""
        if self.size is None:
            return self
        return replace(self, means=rng.multinomial(self.size, q / q.sum()) @ features / self.size)


def read_summary(
    table: pd.DataFrame, covariates: Sequence[Covariate], x: Array, notes: list[str]
) -> TargetSummary:
    """Read a table with the columns covariate and mean, and perhaps sd and n."""
    table = as_frame(table, ROLE)
    _refuse_medians(table)
    label, mean = find(table, "covariate", ROLE), find(table, "mean", ROLE)
    means, sds, sizes = mean.numbers(), _optional(table, "sd"), _optional(table, "n")
    if unused := [
        name for name in table.columns if key(name) not in ("covariate", "mean", "sd", "n", "")
    ]:
        raise InputError(
            f"{label.table} has the column {listing(unused)}, which would be ignored. Name the "
            "columns covariate, mean, sd and n, and remove any others."
        )
    if not len(table) or np.isnan(means).any():
        raise InputError(f"Give a mean, or a proportion, in every row of {label.table}.")
    if (sds < 0).any() or (sizes < 2).any() or (sizes > 1e12).any() or (sizes % 1 > 0).any():
        raise InputError(f"In {label.table}, sd cannot be negative, and n is a count of 2 or more.")
    size = None if np.isnan(sizes).all() else int(np.nanmin(sizes))
    if size is None:
        notes.append("The target summary gives no n, so the intervals take its figures as exact.")
    elif np.nanmax(sizes) > size:
        notes.append(f"The target summary gives several n. The intervals use the least, {size}.")

    stated = _rows_by_name(label, covariates)
    names, owner = column_names(covariates), owners(covariates)
    features: list[tuple[int, int, float, str]] = []
    for j, covariate in enumerate(covariates):
        columns = np.flatnonzero(owner == j).tolist()
        if covariate.levels:
            shares = _level_shares(covariate, stated, means, label.table)
            features += [(c, 1, shares[names[c]], names[c]) for c in columns if names[c] in shares]
        elif (row := stated.get(covariate.name)) is not None:
            features.append((columns[0], 1, means[row], covariate.name))
            if not np.isnan(sds[row]) and is_continuous(x[:, columns[0]]):
                # A published SD divides by n − 1.
                variance = sds[row] ** 2 * (1 - 1 / size if size else 1)
                features.append((columns[0], 2, means[row] ** 2 + variance, f"{covariate.name}²"))
            elif set(x[~np.isnan(x[:, columns[0]]), columns[0]]) == {0, 1}:
                _require_proportions(covariate.name, [means[row]], label.table)
    given = {owner[column] for column, *_ in features}
    if silent := [c.name for j, c in enumerate(covariates) if j not in given]:
        notes.append(
            f"The target summary says nothing of {listing(silent)}. Given the other covariates, "
            "the target is assumed to resemble the source in that."
        )
    column, power, value, name = zip(*features, strict=True)
    return TargetSummary(np.array(column), np.array(power), np.array(value), list(name), size)


def _refuse_medians(table: pd.DataFrame) -> None:
    texts = [*table.columns, *table.select_dtypes(object).to_numpy().ravel()]
    # A level may be called "age=above median", and a covariate "median_income".
    if found := [text for text in map(tidy, texts) if _MEDIAN.fullmatch(key(text))]:
        raise InputError(
            f"{table_name(table, ROLE)} seems to give medians or quartiles ({listing(found, 3)}). "
            "These are not supported, since calibration matches means, and a median is no stand-in "
            "for a skewed covariate's mean. Give means. Or add to the source a 0/1 covariate for "
            "lying above the target's median, and give 0.5 as its mean."
        )


def _optional(table: pd.DataFrame, name: str) -> Array:
    if name not in map(key, table.columns):
        return np.full(len(table), np.nan)
    return find(table, name, ROLE).numbers()


def _rows_by_name(label: Column, covariates: Sequence[Covariate]) -> dict[str, int]:
    """Match each row to a covariate, or to a level written as covariate=level."""
    valid = [n for c in covariates for n in [f"{c.name}={v}" for v in c.levels] or [c.name]]
    known = {key(name).replace(" ", ""): name for name in valid}
    exact = {name.replace(" ", ""): name for name in valid}  # levels may differ only by case
    rows: dict[str, int] = {}
    for row, cell in enumerate(label.cells):
        name = exact.get(tidy(cell).replace(" ", "")) or known.get(key(cell).replace(" ", ""))
        if name is None or name in rows:
            fault = "is given twice" if name else "is no covariate or level of the source"
            raise InputError(
                f"In {label.table}, {tidy(cell)!r} (row {label.cells.index[row]}) {fault}. Give "
                f"one row each for any of: {listing(valid, 30)}."
            )
        rows[name] = row
    return rows


def _level_shares(
    covariate: Covariate, stated: dict[str, int], means: Array, table: str
) -> dict[str, float]:
    levels = [f"{covariate.name}={level}" for level in covariate.levels]
    shares = {level: means[stated[level]] for level in levels if level in stated}
    _require_proportions(covariate.name, list(shares.values()), table)
    total, unstated = sum(shares.values()), [level for level in levels if level not in shares]
    if total > 1.02 or (not unstated and total < 0.98):
        raise InputError(
            f"In {table}, the proportions of {covariate.name!r} sum to {total:.3g}. Make them sum "
            "to 1, or leave one level out."
        )
    if not unstated or total > 1:  # published proportions are rounded
        return {level: shares.get(level, 0) / total for level in levels}
    if len(unstated) == 1:
        return shares | {unstated[0]: 1 - total}
    if levels[0] in shares:
        raise InputError(
            f"In {table}, give all but one of the levels of {covariate.name!r}, or merge the "
            f"others in the source. There is no row for {listing(unstated)}."
        )
    return shares


def _require_proportions(name: str, shares: list[float], table: str) -> None:
    if not all(0 <= share <= 1 for share in shares):
        raise InputError(
            f"In {table}, {name!r} needs a proportion from 0 to 1: write 0.513, not 51.3."
        )
