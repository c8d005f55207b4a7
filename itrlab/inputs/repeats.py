"""Several rows for one patient: endpoints, intervals or copies, which would count as patients."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import Column, key, show, table_name, tidy
from itrlab.inputs.covariates import is_patient_name
from itrlab.inputs.tables import SOURCE, TARGET
from itrlab.terms import flag

FEW_VALUES = 12  # of a column that a filter can choose among
_NEVER_SHARED = ("usubjid", "mrn")  # other numbers may start again at each centre
_HARM = {
    SOURCE: "Until then each row counts as a patient, so the estimates and intervals are wrong.",
    TARGET: "Until then each row counts as a patient, so those with more rows have more say.",
}
_STARTS = re.compile(r"^(t_?)?start|^(t0|time_?[01]|entry|from|begin)$")


def require_one_row(column: Column, frame: pd.DataFrame, role: str, used: list[str]) -> Array:
    """Refuse an identifier that repeats. Return its `identities`."""
    patient = identities(column)
    if len(pairs(patient)[0]):
        raise InputError(" ".join(_explain(column, patient, frame, role, used)))
    return patient


def identities(column: Column) -> Array:
    """Give the identifiers numbers, with −1 for none. 1.10 is not 1.1, and 007 is not 7."""
    cells = column.cells
    if cells.dtype.kind not in "biuf":
        try:
            cells = cells.astype("string[pyarrow]").str.strip()
        except (ValueError, TypeError):  # such as the bytes of a UUID
            cells = cells.map(ascii, na_action="ignore")
        cells = cells.mask(cells.isin(["", ".", "NA"]))
    return pd.factorize(cells)[0]


def repeated_rows(
    frame: pd.DataFrame, role: str, baseline: Array, used: list[str]
) -> Diagnostic | None:
    """Warn if a column that nobody named, or the rows themselves, show patients more than once.

    `baseline` has the covariates, and in the source the arm last. A centre's number repeats too,
    but its rows differ in these, where a patient's agree.
    """
    taken = set(map(key, used))
    others = [j for j, name in enumerate(frame.columns) if key(name) not in taken]
    for j in sorted(others, key=lambda j: key(frame.columns[j]) not in _NEVER_SHARED):
        name, cells = tidy(frame.columns[j]), frame.iloc[:, j]
        if not is_patient_name(name) and (role != SOURCE or cells.dtype.kind in "bmM"):
            continue
        column = Column(cells, name or "row names", table_name(frame, role))
        patient = identities(column)
        if _is_patient(column, patient, baseline, role):
            lead, what_to_do = _explain(column, patient, frame, role, used)
            return _warning(
                lead, what_to_do, role, rows=len(frame), patients=int(patient.max() + 1)
            )
        if key(name) in _NEVER_SHARED and (patient >= 0).all():
            return None
    return next(_without_identifier(frame, baseline, used), None) if role == SOURCE else None


def pairs(patient: Array) -> tuple[Array, Array]:
    """Return each row that has a later one with the same identifier, and that later one."""
    if patient.max(initial=-1) + 1 == np.count_nonzero(patient >= 0):
        return np.empty(0, int), np.empty(0, int)
    order = np.argsort(patient, kind="stable")
    same = (np.diff(patient[order]) == 0) & (patient[order][1:] >= 0)
    return order[:-1][same], order[1:][same]


def _is_patient(column: Column, patient: Array, baseline: Array, role: str) -> bool:
    first, second = pairs(patient)
    if not len(first):
        return False
    agree = ~(np.abs(baseline[first] - baseline[second]) > 0)  # a blank agrees with anything
    count, alike = patient.max() + 1, agree.all(axis=1).mean()
    measured = column.cells.dtype.kind == "f" and (column.cells.dropna() % 1 != 0).any()
    if not is_patient_name(column.name):
        enough = min(count, len(first)) >= 20 and len(patient) <= 20 * count
        return bool(enough and alike >= 0.9 and not measured and not _is_stratum(patient, baseline))
    # Some covariates may change between visits, but the arm or the age agrees far beyond chance.
    apart = baseline[first] != baseline[np.random.default_rng(0).permutation(second)]
    fixed = ((~agree).mean(axis=0) < 0.15 * apart.mean(axis=0)) & (apart.mean(axis=0) > 0.3)
    steady = min(count, len(first)) >= 20 and fixed.any()
    covariates_alike = agree[:, : -1 if role == SOURCE else None].all(axis=1).mean() >= 0.75
    seldom = len(first) < 0.1 * count and not measured
    return bool(key(column.name) in _NEVER_SHARED or steady or covariates_alike or seldom)


def _is_stratum(group: Array, baseline: Array) -> bool:
    """Tell whether groups are as uneven in size as a cross-table of the covariates would be."""
    sizes = np.bincount(group[group >= 0])
    patterns = len(np.unique(np.nan_to_num(baseline), axis=0))
    return bool(patterns == len(sizes) and sizes.var() > 0.5 * sizes.mean() and sizes.mean() > 3)


def _explain(
    column: Column, patient: Array, frame: pd.DataFrame, role: str, used: list[str]
) -> tuple[str, str]:
    """Say which identifier repeats, and what to do about it."""
    first, second = pairs(patient)
    example = patient == patient[first.min()]
    return (
        f"In {column.table}, the identifier {column.name!r} repeats: "
        f"{np.count_nonzero(patient >= 0):,} rows hold {patient.max() + 1:,} patients, as in "
        f"{column.rows(example)}."
    ), remedy(frame, first, second, role, used)[0]


def _warning(lead: str, what_to_do: str, role: str, **figures: int) -> Diagnostic:
    return Diagnostic("repeated_patients", lead, f"{what_to_do} {_HARM[role]}", figures)


def remedy(
    frame: pd.DataFrame, first: Array, second: Array, role: str, used: list[str]
) -> tuple[str, str | None]:
    """Say how to get one row from these pairs of rows, and name the column to filter on, if any."""
    telling, differing = [], []
    for name, cells in frame.items():
        codes = identities(Column(cells, "", ""))
        share, name = np.mean(codes[first] != codes[second]), tidy(name)
        if share and key(name) not in ("", "rownames"):
            differing.append(name)
            if share >= 0.9 and key(name) not in map(key, used):
                telling.append((key(name) != "paramcd", len(np.unique(codes)), name, cells))
    if not differing:
        return "The rows are copies of each other, so remove the extra ones.", None
    if starts := [name for _, _, name, _ in telling if _STARTS.search(key(name))]:
        return (
            f"The rows are intervals of follow-up, which {starts[0]!r} tells apart. Keep one row "
            "for each patient, with the first one's covariates and the last one's time and event."
        ), None
    _, count, name, cells = min(telling, key=lambda one: one[:2], default=(0, np.inf, "", None))
    if count > FEW_VALUES:
        return f"The rows differ in {listing(differing)}. Keep one row for each patient.", None
    return _choose(Column(cells, name, ""), role), name


def _choose(column: Column, role: str) -> str:
    cells = column.cells.map(show, na_action="ignore").astype(object)
    values = sorted(set(cells.dropna()) - {""}, key=key)
    option = "where" if role == SOURCE else "target-where"
    blank = not cells.isin(values).all()  # as in a form's first row, beside its repeats
    example = flag(option, f"{column.name}={'NA' if blank else values[0]}")
    choices = listing([*values, "NA"] if blank else values, 12)
    return (
        f"{column.name!r} tells the rows apart ({choices}). Keep one row for each patient by "
        f"choosing one of these, as with {example}."
    )


def _without_identifier(
    frame: pd.DataFrame, baseline: Array, used: list[str]
) -> Iterator[Diagnostic]:
    table = table_name(frame, SOURCE)
    for name, cells in frame.items():
        if key(name) == "paramcd" and "paramcd" not in map(key, used) and cells.nunique() > 1:
            choice = _choose(Column(cells, tidy(name), table), SOURCE)
            yield _warning(f"{table} has several endpoints.", choice, SOURCE, rows=len(frame))
    # Among different patients, some would be the only one of their kind.
    pattern = pd.DataFrame(baseline).groupby(list(range(baseline.shape[1])), dropna=False).ngroup()
    sizes, (first, second) = np.bincount(pattern), pairs(pattern.to_numpy())
    if len(sizes) >= 20 and sizes.mean() <= 4 and np.mean(sizes == 1) < 0.02:
        yield _warning(
            f"The {len(frame):,} rows of {table} seem to hold only {len(sizes):,} patients: each "
            "has the covariates and the arm of another row.",
            remedy(frame, first, second, SOURCE, used)[0],
            SOURCE,
            rows=len(frame),
            patients=len(sizes),
        )
