"""The data of one analysis, validated in one place."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, is_continuous
from itrlab._support.diagnostic import messages, unclassified
from itrlab.errors import InputError, Problems, joined, listing, require_choice
from itrlab.inputs import covariates as coding
from itrlab.inputs import filters, formulas
from itrlab.inputs.formulas import Features
from itrlab.inputs.names import COMPETING, EVENT, Names, cause_name, unit_of
from itrlab.inputs.samples import Roles, Sample, read_samples
from itrlab.inputs.settings import Origin, Settings, blaming_the_encoding
from itrlab.inputs.summary import TargetSummary, read_summary
from itrlab.terms import in_users_terms, printable


class Study:
    """A source sample with outcomes, and optionally the target that a rule is meant for.

    Parameters
    ----------
    source : DataFrame
        The trial: covariates, treatment, follow-up time and event.
    target : DataFrame, optional
        The covariates of a sample from the target population.
    time : column name
        The source's follow-up time.
    event : column name
        Whether follow-up ended in the event.
    treatment : column name
        The arm.
    covariates : columns, as a list of names
        Baseline columns of both samples. Text is dummy coded.
    target_weight : column name, optional
        The target's design weights, on any scale.
    target_summary : DataFrame, optional
        In place of `target`: a table with the columns ``covariate`` and ``mean``, and perhaps
        ``sd`` and ``n``.
    event_value : values, optional
        What marks the event: one code or several. Needed unless the coding is 0/1, true/false or
        yes/no.
    competing_value : values, optional
        What marks a competing event, which rules the event out. Other codes are censoring.
    treated_value : value, optional
        What marks the treated arm of two. Needed unless the coding is 0/1, true/false or yes/no.
    arms : values, optional
        From 2 to 8 arms to compare. The first is the reference. Rows of other arms are left out.
    missing : {"error", "drop", "impute"}
        What to do about missing values. Only covariates are ever imputed.
    where : conditions, optional
        Keep the source's rows that meet all of these, such as PARAMCD=OS or cd4<=200.
    target_where : conditions, optional
        The same for the target's rows.
    id : column name, optional
        The patient's identifier. It must not repeat, and it is carried into the advice.
    start : column name, optional
        The date on which follow-up began. The time is then its last date, and counts in days.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where dates such as 03/04/2020 leave it open.
    target_columns : pairs, optional
        The target's own names: a=b if it calls the covariate a by the name b.
    na_values : values, optional
        The codes for a missing value, in place of NA and the other usual words. One such as
        age=300 holds for that column only. A blank is always missing.
    keep_case : columns, as a list of names, optional
        Columns whose levels differ by letter case, as AA, Aa and aa do.
    arm_names : pairs, optional
        What to call the arms, as in 0=placebo,1=drug. The default is their labels in the file.
    time_unit : word, optional
        The unit of the time column, such as days. It converts nothing.
    event_name : words, optional
        What to call the event, such as death or recurrence.
    competing_name : words, optional
        What to call the competing event.

    Attributes
    ----------
    n : int
        The number of source rows.
    m : int
        The number of target rows.
    time : ndarray of shape (n,)
        The follow-up time U.
    event : ndarray of shape (n,)
        1 for the event, 2 for a competing event, and 0 for censoring.
    competing : bool
        Whether a competing event was named.
    treatment : ndarray of shape (n,)
        A: the position of each patient's arm in `arms`. Of two, 1 is treated and 0 is control.
    arms : tuple of str
        The arms' values in the source, as text, with the reference first.
    names : Names
        What reports call the arms, the events and the unit of time.
    e : ndarray of shape (m,)
        Design weights, which sum to 1.
    x : ndarray of shape (n + m, p)
        The coded covariates: the source rows, and then the target's.
    columns : list of str
        The names of the columns of `x`.
    notes : list of str
        How the data were read, and what was dropped.
    warnings : list of str
        What looks wrong in the data, such as a code of 999 or several rows for a patient.
    typed_warnings : list of Diagnostic
        The same, each with its code and its figures.

    Raises
    ------
    InputError
        With the table, column, rows and remedy, if the data cannot be used.
    """

    # For a study that the first release pickled.
    arms: tuple[str, ...] = ("0", "1")
    treatment_name, competing, arms_named = "treatment", False, False
    warnings: Sequence[str] = ()
    origin, names, event_column = Origin(), Names(), "event"

    def __init__(
        self,
        source: pd.DataFrame,
        target: pd.DataFrame | None = None,
        *,
        time: str,
        event: str,
        treatment: str,
        covariates: Sequence[str],
        target_weight: str | None = None,
        target_summary: pd.DataFrame | None = None,
        event_value: Any = None,
        competing_value: Any = None,
        treated_value: Any = None,
        arms: Any = None,
        missing: str = "error",
        where: Any = None,
        target_where: Any = None,
        id: str | None = None,
        start: str | None = None,
        date_order: str | None = None,
        target_columns: Any = None,
        na_values: Any = None,
        keep_case: Sequence[str] | None = None,
        arm_names: Any = None,
        time_unit: str | None = None,
        event_name: str | None = None,
        competing_name: str | None = None,
    ) -> None:
        names = [covariates] if isinstance(covariates, str) else list(covariates)
        competing_value = None if str(competing_value) in ("", "[]", "()") else competing_value
        codes = (event_value, competing_value, treated_value, arms)
        roles = Roles(time, event, treatment, names, start, id, target_weight, *codes)
        with Problems() as problems:
            with problems.noted():
                require_choice("missing", missing, ("error", "drop", "impute"))
            with problems.noted():
                roles.require_distinct()
            _check_target(target, target_summary, target_weight, target_where, target_columns)

        settings = Settings(where, target_where, target_columns, na_values, keep_case, date_order)
        with blaming_the_encoding(source, target):
            trial, cohort = settings.open(source, target, roles)
            self.arms, self.covariates = read_samples(trial, cohort, roles, missing)
        self.time_name, self.treatment_name = str(time), str(treatment)
        self.event_column = str(event)
        self.competing, self.arms_named = competing_value is not None, arms is not None
        self.columns = coding.column_names(self.covariates)
        formulas.require_few_features(len(self.columns))

        self.time, x = trial.values[time], trial.matrix(names)
        self.event, self.treatment = (trial.values[c].astype(int) for c in (event, treatment))
        self.kept_source, self.kept_target, self.e = trial.kept, np.empty(0, bool), np.empty(0)
        ends = [trial.find(event).labels_in(self.event == cause) for cause in (1, 2)]
        self.names = Names.read(
            self.arms,
            self.treatment_name,
            trial.other_arms[0],
            arm_names=arm_names,
            time_unit=unit_of(time_unit, self.time_name, start is not None),
            event=cause_name(event_name, ends[0], EVENT),
            competing=cause_name(competing_name, ends[1], COMPETING),
        )
        _check_size(self, len(self.columns), trial.table)
        if cohort:
            self.kept_target, self.e = cohort.kept, _design_weights(cohort, target_weight)
            x = np.vstack([x, cohort.matrix(names)])
        self._set_covariates(x)
        self.origin, notes = Origin.of(trial, cohort), trial.remarks.notes
        try:
            self.usable = coding.independent_columns(x, self.n, self.columns, notes)
        except InputError as error:
            raise InputError(f"{error.args[0]} {self.overlap_filter()[0]}".strip()) from None
        self.summary: TargetSummary | None = None
        if target_summary is not None:
            self.summary = read_summary(target_summary, self.covariates, x, notes)
        self.notes = [in_users_terms(note) for note in [*self.origin.steps, *notes]]
        self.typed_warnings = trial.remarks.warnings
        self.warnings = messages(self.typed_warnings)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "typed_warnings" not in state:  # an earlier release pickled it
            self.typed_warnings = unclassified(self.warnings, vars(self.origin).get("failures", ()))

    @property
    def n(self) -> int:
        """The number of source rows."""
        return len(self.time)

    @property
    def m(self) -> int:
        """The number of target rows."""
        return len(self.e)

    @property
    def has_target(self) -> bool:
        """Whether there is a target, as rows or as a summary."""
        return self.m > 0 or self.summary is not None

    @property
    def arm_roles(self) -> tuple[str, ...]:
        """What the tables of diagnostics call the arms, whatever their names."""
        return ("control", "treated") if len(self.arms) == 2 else self.arms

    @property
    def arm_ranks(self) -> Array:
        """Numbers for the arms that do not depend on how they were listed, for folds and seeds."""
        return np.arange(2) if len(self.arms) == 2 else np.argsort(np.argsort(self.arms))

    @property
    def processes(self) -> tuple[str, ...]:
        """The causes that have a survival model, in the order of their codes in `event`."""
        return ("outcome", "competing")[: 1 + self.competing]

    def __repr__(self) -> str:
        target = f"{self.m:,} target patients" if self.m else "no target"
        counts = [
            f"{self.treatment.sum():,} treated"
            if len(self.arms) == 2
            else f"{len(self.arms)} arms",
            f"{np.sum(self.event == 1):,} events",
        ]
        if self.competing:
            counts.append(f"{np.sum(self.event == 2):,} competing events")
        return printable(
            f"Study: {self.n:,} source patients ({', '.join(counts)}), "
            f"{'a target summary' if self.summary else target}; "
            f"covariates {listing((c.name for c in self.covariates), 12)}"
        )

    def features(self, formula: str | None = None) -> Features:
        """Return a formula's features for both samples. None gives all main effects."""
        if formula not in self._features:
            if formula not in self._evaluated:
                self._evaluated[formula] = self._evaluate(formula)
            whole = self._evaluated[formula]
            rows = whole.pooled
            if self.x is not self._x:  # a resample, or a part, of the original study
                rows = self.x if rows is self._x else rows.take(self.rows, axis=0)
            self._features[formula] = Features(rows, self.n, whole.names)
        return self._features[formula]

    def calibration_features(self, formula: str | None = None, squares: bool = False) -> Features:
        """Return the features to balance. `squares` adds second moments to the main effects."""
        if self.summary is not None:
            if formula is not None:
                raise InputError(
                    "With a target summary, its rows are what is calibrated on. Leave out "
                    "--calibrate-on, and edit the summary instead."
                )
            return self.summary.features(self.x)
        main = self.features(formula)
        if formula is not None or not squares:
            return main
        continuous = [j for j, column in enumerate(main.source.T) if is_continuous(column)]
        pooled = np.hstack([main.pooled, main.pooled[:, continuous] ** 2])
        return Features(pooled, self.n, main.names + [f"{main.names[j]}²" for j in continuous])

    def overlap_filter(self) -> tuple[str, Array]:
        """Offer the filter that holds the target to the source's range, and flag whom it keeps."""
        own, owners = self.origin.target_columns, coding.owners(self.covariates)
        columns = {j: self.covariates[owner] for j, owner in enumerate(owners)}
        names = {j: own.get(c.name, c.name) for j, c in columns.items() if not c.levels}
        found, kept = filters.overlap(self.x[: self.n], self.x[self.n :], names)
        return filters.offer(
            [*self.origin.filters.get("target", ()), *found], kept
        ) if found else "", kept

    def take(self, source_rows: Array, target_rows: Array) -> "Study":
        """Return the study of these rows, which may repeat, without validating it again."""
        other = copy.copy(self)
        other.time, other.event = self.time[source_rows], self.event[source_rows]
        other.treatment, e = self.treatment[source_rows], self.e[target_rows]
        other.e = e / (e.sum() or 1)
        rows = np.concatenate([source_rows, self.n + target_rows])
        other.x = self.x.take(rows, axis=0)
        other.rows, other._features = self.rows[rows], {}
        return other

    def with_covariates(self, x: Array) -> "Study":
        """Return the study with other values in place of `x`, as after an imputation."""
        other = copy.copy(self)
        other._set_covariates(x)
        return other

    def _set_covariates(self, x: Array) -> None:
        # Resamples share `_x` and `_evaluated`, so that each formula is evaluated only once.
        self.x = self._x = x
        self.rows = np.arange(len(x))  # where each row stood in the original study
        self._evaluated: dict[str | None, Features] = {}
        self._features: dict[str | None, Features] = {}

    def _evaluate(self, formula: str | None) -> Features:
        if np.isnan(self._x).any():
            raise InputError("This study has missing covariates. itrlab.fit imputes them first.")
        if formula is not None:
            return formulas.evaluate(formula, coding.decode(self.covariates, self._x), self.n)
        names = [name for name, usable in zip(self.columns, self.usable, strict=True) if usable]
        return Features(self._x if self.usable.all() else self._x[:, self.usable], self.n, names)


def _check_target(target: Any, summary: Any, weight: Any, where: Any, columns: Any) -> None:
    if target is not None and summary is not None:
        raise InputError("Give the target's rows or its summary, not both.")
    given = {"--target-weight": weight, "--target-where": where, "--target-columns": columns}
    if target is None and (needless := [name for name, value in given.items() if value]):
        raise InputError(f"There are no target rows. Give them, or leave out {joined(needless)}.")


def _check_size(study: Study, columns: int, table: str) -> None:
    for arm, name in enumerate(study.arm_roles):
        if not (study.treatment == arm).any():
            raise InputError(
                f"The {name} arm is empty among the usable rows of {table}. Every arm is needed: "
                "check --treated-value or --arms, and whether dropping rows emptied it."
            )
    if study.n < columns + 2:
        raise InputError(
            f"There are only {study.n} usable rows in {table}, for {columns} features. Use "
            "fewer covariates, or more patients."
        )


def _design_weights(target: Sample, name: str | None) -> Array:
    weights = np.ones(len(target.frame)) if name is None else target.values[name]
    if not weights.any():
        raise InputError(
            f"The design weights in {target.find(name).place} are all zero. Correct them."
        )
    return weights / weights.sum()
