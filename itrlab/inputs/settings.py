"""The options that spare hand work on the tables, and the record that a study keeps of them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, Problems, joined, require_choice
from itrlab.inputs.columns import key, match, table_name, tidy
from itrlab.inputs.covariates import is_patient_name
from itrlab.inputs.dates import ORDERS
from itrlab.inputs.missing import Remarks
from itrlab.inputs.record import TableRecord
from itrlab.inputs.samples import Roles, Sample
from itrlab.inputs.tables import SOURCE, TARGET, as_frame, missing_codes, own_names


@dataclass(frozen=True)
class Settings:
    """How the tables are to be read: the arguments of `Study` with these names."""

    where: Any
    target_where: Any
    target_columns: Any
    na_values: Any
    keep_case: Any
    date_order: str | None

    def open(self, source: Any, target: Any, roles: Roles) -> tuple[Sample, Sample | None]:
        """Return the two samples, filtered and ready to be read."""
        frames = {SOURCE: _with_index(as_frame(source, SOURCE))}
        if target is not None:
            frames[TARGET] = _with_index(as_frame(target, TARGET))
            name = table_name(frames[SOURCE], SOURCE)
            if name == TableRecord.of(frames[TARGET]).name:  # two parts of one file
                frames = {
                    role: replace(TableRecord.of(frame), name=f"{role} in {name}").on(frame)
                    for role, frame in frames.items()
                }
        remarks, samples = Remarks(), {}
        with Problems() as problems:
            common = self._common(list(frames.values()), roles, problems)
            for role, frame in frames.items():
                with problems.noted():
                    own = {}
                    if role == TARGET:
                        names = [*roles.covariates, *filter(None, [roles.id])]
                        own = own_names(self.target_columns, names, frame)
                    record = replace(
                        TableRecord.of(frame),
                        own_names=own,
                        missing_codes=common.missing_codes,
                        keep_case=common.keep_case,
                        date_order=common.date_order,
                    )
                    samples[role] = Sample(record.on(frame), role, remarks)
                    remarks.steps += _described(samples[role])
                    samples[role].filter(self.target_where if role == TARGET else self.where)
            for name in [*roles.outcomes, *roles.covariates] if problems.found else []:
                with problems.noted():  # the rest cannot be judged until the rows are known
                    match(name, frames[SOURCE].columns, table_name(frames[SOURCE], SOURCE))
        remarks.steps = list(dict.fromkeys(remarks.steps))
        return samples[SOURCE], samples.get(TARGET)

    def _common(self, frames: list[pd.DataFrame], roles: Roles, problems: Problems) -> TableRecord:
        """Return the settings that both tables share."""
        common = TableRecord(date_order=self.date_order)
        with problems.noted():
            require_choice("date_order", self.date_order or "dmy", ORDERS)
        with problems.noted():
            given = [TableRecord.of(frame).given_codes for frame in frames]
            values = self.na_values
            if values is None and any(one is not None for one in given):
                values = [code for one in given for code in one or ()]
            common = replace(common, missing_codes=missing_codes(values, frames) or {})
        with problems.noted():
            cased = [self.keep_case] if isinstance(self.keep_case, str) else self.keep_case or []
            columns = {tidy(name) for frame in frames for name in frame.columns}
            known = sorted(columns - set(map(tidy, roles.outcomes)))
            cased = roles.covariates if cased is True else cased
            found = (match(name, known, "the data, outcomes apart,") for name in cased)
            common = replace(common, keep_case=[key(known[j]) for j in found])
        return common


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Offer an index of patients as a column too, so that it can be checked for repeats."""
    names = [n for n in frame.index.names if n is not None and n not in frame.columns]
    if not any(is_patient_name(str(name)) for name in names):
        return frame
    return frame.assign(**{str(name): frame.index.get_level_values(name) for name in names})


@contextmanager
def blaming_the_encoding(*tables: Any) -> Iterator[None]:
    """Add any guess of an encoding to an error that quotes accents, which it may have garbled."""
    try:
        yield
    except InputError as error:
        if str(error).isascii():
            raise
        guesses = filter(None, (TableRecord.of(table).encoding_guess for table in tables))
        raise type(error)(*error.args, *dict.fromkeys(guesses)) from None


def _described(sample: Sample) -> list[str]:
    """Put a table's settings into words."""
    record, steps = TableRecord.of(sample.frame), []
    if record.stated_encoding:
        steps.append(f"The text of {sample.role} was read as {record.stated_encoding}.")
    if codes := record.missing_codes:
        listed = {name: joined([*own, "blanks"]) for name, own in codes.items()}
        parts = [f"{own} in {name!r}" if name else own for name, own in listed.items()]
        steps.append(f"In place of the usual words, missing values are: {'; '.join(parts)}.")
    if cased := record.keep_case:
        steps.append(f"Letter case tells the levels of {joined(map(repr, cased))} apart.")
    if own := record.own_names:
        steps.append(f"In the target, {joined(f'{a!r} is {b!r}' for a, b in own.items())}.")
    return steps


@dataclass(frozen=True)
class Origin:
    """How a study came from its tables.

    `filters` has the conditions of the "source", and of the "target" if that has rows.
    `selected` and `ids` describe the patients who get advice: the target's, or else the source's.
    The first flags the rows of their table that met the filters. `flow` counts each table's rows.
    """

    steps: Sequence[str] = ()
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    target_columns: Mapping[str, str] = field(default_factory=dict)
    na_values: Mapping[str, Sequence[str]] = field(default_factory=dict)
    selected: Array | None = None
    ids: pd.Series | None = None
    flow: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Sample, target: Sample | None) -> Self:
        """Return the record of two samples that have been read."""
        patients, remarks = target or source, source.remarks
        record = TableRecord.of(patients.frame)
        samples = {one.role.removeprefix("the "): one for one in (source, target) if one}
        return cls(
            remarks.steps,
            {role: one.conditions for role, one in samples.items()},
            dict(record.own_names),
            {name: list(codes) for name, codes in record.missing_codes.items()},
            patients.selected,
            patients.ids,
            {role: one.flow for role, one in samples.items()},
        )
