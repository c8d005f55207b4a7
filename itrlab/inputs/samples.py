"""Reading the source and the target, with all of their problems reported at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, Problems, listing
from itrlab.inputs import covariates as coding
from itrlab.inputs import filters, outcomes, outliers, repeats
from itrlab.inputs.columns import Column, find, key, table_name, tidy
from itrlab.inputs.covariates import Covariate
from itrlab.inputs.dates import days_between
from itrlab.inputs.formulas import require_few_features
from itrlab.inputs.missing import MissingValues, Remarks
from itrlab.inputs.record import TableRecord
from itrlab.inputs.tables import SOURCE, TARGET
from itrlab.terms import flag

MOST_ROWS = {SOURCE: 1_000_000, TARGET: 10_000_000}


@dataclass
class Sample:
    """One table on its way into a study.

    Of the table's rows, `selected` met the filters, and `kept` are still in use. `frame` holds
    the latter, and `values` and `columns` what was read from them, by the names in the source.
    """

    frame: pd.DataFrame
    role: str
    remarks: Remarks
    conditions: list[str] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    ids: pd.Series | None = None
    # The table with the rows that a filter lost only to blanks, and flags for those rows.
    before_blanks: tuple[pd.DataFrame, Array] | None = None
    # The labels of the arms that are not compared, and the number of their rows.
    other_arms: tuple[Sequence[str], int] = ((), 0)

    def __post_init__(self) -> None:
        self.table = table_name(self.frame, self.role)
        self.selected = self.kept = np.ones(len(self.frame), bool)
        self.remarks.notes += TableRecord.of(self.frame).all_notes

    def find(self, name: Any) -> Column:
        """Return the column that the source calls by this name."""
        return find(self.frame, name, self.role)

    def keep(self, rows: Array) -> None:
        """Go on with these rows only."""
        if not rows.all():
            self.frame, self.kept = self.frame[rows], self.kept.copy()
            self.kept[self.kept.copy()] = rows
            self.values = {name: values[rows] for name, values in self.values.items()}
            self.columns = {name: self.find(name) for name in self.columns}
            self.ids = None if self.ids is None else self.ids[rows]

    def filter(self, where: Any) -> None:
        """Keep the rows that meet the conditions."""
        if len(self.frame) == 0:
            raise InputError(f"There are no rows in {self.table}. Check the file and any filter.")
        self.conditions = filters.conditions(where, self.frame)
        steps = self.remarks.steps
        self.selected, unknown = filters.select(self.frame, self.conditions, self.role, steps)
        if unknown.any():
            either = self.selected | unknown
            self.before_blanks = self.frame[either], unknown[either]
        self.keep(self.selected)
        if len(self.frame) > MOST_ROWS[self.role]:
            raise InputError(
                f"There are {len(self.frame):,} rows in {self.table}, and the limit is "
                f"{MOST_ROWS[self.role]:,}. Use a random sample of them."
            )

    def store(self, name: str, values: Array) -> None:
        """Remember what a column was read as."""
        self.values[name], self.columns[name] = values, self.find(name)

    @property
    def flow(self) -> dict[str, int]:
        """How many rows were read, and how many went each way."""
        read, chosen, kept = len(self.kept), int(self.selected.sum()), int(self.kept.sum())
        lost = {"filtered": read - chosen, "other arms": self.other_arms[1]}
        return {
            "read": read,
            **lost,
            "dropped": chosen - lost["other arms"] - kept,
            "analysed": kept,
        }

    def matrix(self, names: Sequence[str]) -> Array:
        """Return the values of these columns, side by side."""
        return np.column_stack([self.values[name] for name in names])

    def identify(self, name: str, used: list[str]) -> None:
        """Read the identifier, and refuse repeats. The target need not have one."""
        own = TableRecord.of(self.frame).own_names.get(tidy(name), name)
        if self.role == TARGET and key(own) not in map(key, self.frame.columns):
            self.remarks.notes.append(f"{self.table} has no {name!r} to check for repeats.")
            return
        column = self.find(name)
        patient = repeats.require_one_row(column, self.frame, self.role, [name, *used])
        self.ids = column.cells.rename(column.name)
        blank = np.count_nonzero(patient < 0)
        unnamed = f", and {blank:,} rows have none" if blank else ""
        self.remarks.steps.append(
            f"In {self.role}, no value of the identifier {column.name!r} repeats{unnamed}."
        )


@dataclass(frozen=True)
class Roles:
    """What each column is, and what its codes mean: the arguments of `Study` with these names."""

    time: str
    event: str
    treatment: str
    covariates: list[str]
    start: str | None
    id: str | None
    target_weight: str | None
    event_value: Any
    competing_value: Any
    treated_value: Any
    arms: Any

    @property
    def outcomes(self) -> list[str]:
        """The columns that only the source has."""
        return [self.time, self.event, self.treatment]

    def require_distinct(self) -> None:
        """Refuse a column with two roles."""
        if not self.covariates:
            raise InputError("Name at least one covariate.")
        require_few_features(len(self.covariates))
        others = [*self.outcomes, *(name for name in (self.start, self.id) if name is not None)]
        spelt = [str(name) for name in others + self.covariates]
        for i, name in enumerate(spelt):
            # Two covariates may differ only by case, but a covariate may never be an outcome.
            if name in spelt[:i] or key(name) in map(key, spelt[: min(i, len(others))]):
                raise InputError(
                    f"The column {name!r} is named twice. Time, event, treatment, the start, the "
                    "identifier and each covariate must be different columns."
                )


def read_samples(
    source: Sample, target: Sample | None, roles: Roles, missing: str
) -> tuple[tuple[str, ...], tuple[Covariate, ...]]:
    """Fill in the samples' values, and drop their unusable rows. Return the arms and covariates."""
    samples, covariates = [sample for sample in (source, target) if sample], []
    used = [*roles.outcomes, *roles.covariates]
    with Problems() as problems:
        arms = _read_outcomes(source, roles, problems)
        for name in roles.covariates:
            with problems.noted():
                covariates.append(_read_covariate(name, source, target))
        if target and roles.target_weight is not None:
            with problems.noted():
                name = roles.target_weight
                target.store(name, outcomes.read_weights(target.find(name)))
        for sample in samples:
            if roles.id is not None:
                with problems.noted():
                    sample.identify(roles.id, used)
            if not problems.found:
                _look_for_repeats(sample, roles, used)
            outliers.note_codes(list(sample.columns.values()), sample.role, sample.remarks)
            with problems.noted():
                _drop_unusable(sample, roles, missing, arms, covariates)
    _check_filters_blanks(source, roles)
    for sample in samples:
        _look_for_outliers(sample, roles, [c.name for c in covariates if not c.levels])
    return arms, tuple(covariates)


def _read_outcomes(source: Sample, roles: Roles, problems: Problems) -> tuple[str, ...]:
    notes = source.remarks.notes
    arms: tuple[str, ...] = ()
    # The codes are read from every row, since the chosen arms need not have them all.
    with problems.noted():
        column = source.find(roles.event)
        ends = outcomes.read_event(column, roles.event_value, roles.competing_value, notes)
        source.store(roles.event, ends)
    with problems.noted():
        column = source.find(roles.treatment)
        if roles.arms is None:
            given, arms = outcomes.read_treatment(column, roles.treated_value, notes)
        else:
            given, arms = outcomes.read_arms(column, roles.arms, roles.treated_value, notes)
        source.store(roles.treatment, given)
        source.other_arms = column.labels_in(given == -1), int(np.sum(given == -1))
        source.keep(given != -1)
    for column in source.columns.values():
        notes += coding.spelling_note(column.name, [column], None)
    with problems.noted():
        if roles.start is None:
            source.store(roles.time, outcomes.read_time(source.find(roles.time)))
        else:
            days, step = days_between(source.find(roles.start), source.find(roles.time))
            source.store(roles.time, days)
            source.remarks.steps.append(step)
    return arms


def _read_covariate(name: str, source: Sample, target: Sample | None) -> Covariate:
    notes = source.remarks.notes
    with Problems() as problems:
        with problems.noted():
            covariate = coding.learn_covariate(tidy(name), source.find(name), notes)
            source.store(name, covariate.encode(source.find(name)))
        if target:
            _require_column(target, name)
    if target:
        _read_in_target(name, covariate, source, target)
    if covariate.levels:
        columns = [sample.columns[name] for sample in (source, target) if sample]
        notes += coding.spelling_note(covariate.name, columns, covariate)
    return covariate


def _require_column(target: Sample, name: str) -> None:
    try:
        target.find(name)
    except InputError as error:
        if error.code != "no_column":
            raise
        hint = f"If it has another name there, use {flag('target-columns', f'{name}=NAME')}."
        raise InputError(f"{error.args[0]} {hint}") from None


def _read_in_target(name: str, covariate: Covariate, source: Sample, target: Sample) -> None:
    column, notes, ours = target.find(name), source.remarks.notes, source.values[name]
    if not covariate.levels:
        is_binary = bool(np.isin(ours[~np.isnan(ours)], (0, 1)).all())
        target.store(name, covariate.encode(column, is_binary))
        if is_binary and column.is_text():
            notes.append(f"In {column.place}, yes is read as 1 and no as 0, as in the source.")
        return
    codes, labels, positions = covariate.positions(column)
    new = [label for label, at in zip(labels, positions, strict=True) if at is None]
    try:
        target.store(name, covariate.encode(column))
    except InputError as error:
        if len(new) == len(labels):  # no filter can mend another coding
            raise
        kept = np.array([*(at is not None for at in positions), True])[codes]
        wanted = [label for label in labels if label not in new]
        if (codes < 0).any():
            wanted.append("NA")
        conditions = [*target.conditions, f"{column.name}={','.join(sorted(wanted))}"]
        raise InputError(f"{error.args[0]} {filters.offer(conditions, kept)}") from None
    if absent := [level for i, level in enumerate(covariate.levels) if i not in positions]:
        notes.append(
            f"Only the source has {covariate.name!r} at {listing(absent)}, so those patients get "
            "no calibration weight."
        )


def _look_for_outliers(sample: Sample, roles: Roles, numeric: list[str]) -> None:
    # Times heap where follow-up ends, and weights may differ a hundredfold.
    uneven = [roles.target_weight, roles.time if roles.start is None else None]
    for name, column in sample.columns.items():
        x = sample.values[name].ravel() if tidy(name) in numeric or name in uneven else None
        outliers.look_at(column, x, name in uneven, sample.remarks)
    seen = {key(column.name) for column in sample.columns.values()}
    for column in filters.compared(sample.frame, sample.conditions, sample.role):
        if key(column.name) not in seen:  # a −9 meets cd4<=200
            seen.add(key(column.name))
            outliers.look_at(column, column.numbers(), False, sample.remarks)


def _look_for_repeats(sample: Sample, roles: Roles, used: list[str]) -> None:
    if sample.ids is None:
        names = [*roles.covariates, roles.treatment] if sample.role == SOURCE else roles.covariates
        own = [column.name for column in sample.columns.values()]
        warning = repeats.repeated_rows(sample.frame, sample.role, sample.matrix(names), used + own)
        sample.remarks.warnings += filter(None, [warning])


def _drop_unusable(
    sample: Sample, roles: Roles, missing: str, arms: Sequence[str], covariates: list[Covariate]
) -> None:
    blanks = _missing_values(sample, roles, arms)
    if not blanks.covariates:
        return
    rows = blanks.usable_rows(missing, sample.remarks)
    if missing == "impute" and len(covariates) == len(blanks.covariates) == len(roles.covariates):
        coding.require_imputable(covariates, sample.matrix(roles.covariates), sample.table)
    sample.keep(rows)


def _check_filters_blanks(source: Sample, roles: Roles) -> None:
    """Judge the rows that a filter lost for having no value as any dropped rows are judged."""
    if source.before_blanks is None:
        return
    (frame, lost), problems = source.before_blanks, Problems()
    wider = Sample(frame, SOURCE, Remarks())
    arms = _read_outcomes(wider, roles, problems)
    if not problems.found:
        _missing_values(wider, roles, arms).warn_of_bias(
            lost[wider.kept], "by a filter", source.remarks
        )


def _missing_values(sample: Sample, roles: Roles, arms: Sequence[str]) -> MissingValues:
    def blanks(names: Sequence[str]) -> list[tuple[Column, Array]]:
        flags = {k: np.isnan(sample.matrix([k])[:, 0]) for k in names if k in sample.values}
        return [(sample.columns[name], own) for name, own in flags.items()]

    follow_up, groups = blanks(roles.outcomes), []
    if roles.start is not None and roles.time in sample.values:
        follow_up[0] = _with_start(sample, roles.start, *follow_up[0])
    if len(follow_up) == 3:
        event, arm = sample.values[roles.event], sample.values[roles.treatment]
        groups = [("censored patients", event == 0), ("patients with an event", event > 0)]
        groups += [(f"patients of the arm {label}", arm == a) for a, label in enumerate(arms)]
    return MissingValues(blanks(roles.covariates), follow_up, groups)


def _with_start(sample: Sample, start: str, end: Column, blank: Array) -> tuple[Column, Array]:
    """Blame missing follow-up on the start's column if that has more of the blanks."""
    first = sample.find(start)
    return max(end, first, key=lambda column: np.sum(column.labels()[0] < 0)), blank
