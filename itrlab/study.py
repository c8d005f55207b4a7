"""The data of one analysis, validated in one place."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, is_continuous
from itrlab.errors import InputError, listing, require_choice
from itrlab.inputs import covariates as coding
from itrlab.inputs import formulas, outcomes
from itrlab.inputs.columns import find, key, table_name
from itrlab.inputs.formulas import Features
from itrlab.inputs.summary import TargetSummary, read_summary

SOURCE, TARGET = "the source", "the target"
MOST_ROWS = {SOURCE: 1_000_000, TARGET: 10_000_000}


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
    e : ndarray of shape (m,)
        Design weights, which sum to 1.
    x : ndarray of shape (n + m, p)
        The coded covariates: the source rows, and then the target's.
    columns : list of str
        The names of the columns of `x`.
    notes : list of str
        How the data were read, and what was dropped.

    Raises
    ------
    InputError
        With the table, column, rows and remedy, if the data cannot be used.
    """

    # For a study that the first release pickled.
    arms: tuple[str, ...] = ("0", "1")
    treatment_name, competing, arms_named = "treatment", False, False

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
    ) -> None:
        require_choice("missing", missing, ("error", "drop", "impute"))
        names = [covariates] if isinstance(covariates, str) else list(covariates)
        _check_roles(names, [time, event, treatment])
        _check_tables(source, target, target_summary, target_weight)
        self.time_name, self.treatment_name = str(time), str(treatment)
        self.notes: list[str] = []
        competing_value = None if str(competing_value) in ("", "[]", "()") else competing_value
        self.competing, self.arms_named = competing_value is not None, arms is not None
        compared = np.ones(len(source), bool)
        if arms is not None:
            column = find(source, treatment, SOURCE)
            given, self.arms = outcomes.read_arms(column, arms, treated_value, self.notes)
            compared = given != -1
        # The codes are read from every row, since the chosen arms need not have them all.
        ends = outcomes.read_event(
            find(source, event, SOURCE), event_value, competing_value, self.notes
        )
        if arms is None:
            column = find(source, treatment, SOURCE)
            given, self.arms = outcomes.read_treatment(column, treated_value, self.notes)
        source = source if compared.all() else source[compared]
        times = outcomes.read_time(find(source, time, SOURCE))
        follow_up = {time: times, event: ends[compared], treatment: given[compared]}
        self.covariates = tuple(
            coding.learn_covariate(
                find(source, name, SOURCE),
                None if target is None else find(target, name, TARGET),
                self.notes,
            )
            for name in names
        )
        self.columns = coding.column_names(self.covariates)
        formulas.require_few_features(len(self.columns))

        x, kept = self._usable_rows(source, SOURCE, follow_up, missing)
        self.time = follow_up[time][kept]
        self.event, self.treatment = (follow_up[c][kept].astype(int) for c in (event, treatment))
        self.kept_source, self.kept_target, self.e = compared, np.empty(0, bool), np.empty(0)
        self.kept_source[compared.copy()] = kept
        _check_size(self, len(self.columns), table_name(source, SOURCE))
        if target is not None:
            x_target, self.kept_target = self._usable_rows(target, TARGET, {}, missing)
            self.e = _design_weights(target, target_weight, self.kept_target)
            x = np.vstack([x, x_target])

        self.usable = coding.independent_columns(x, self.n, self.columns, self.notes)
        self.summary: TargetSummary | None = None
        if target_summary is not None:
            self.summary = read_summary(target_summary, self.covariates, x, self.notes)
        self._set_covariates(x)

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
    def arm_names(self) -> tuple[str, ...]:
        """What messages and figures call the arms."""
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
            *[f"{np.sum(self.event == 2):,} competing events"] * self.competing,
        ]
        return (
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

    def _usable_rows(
        self, frame: pd.DataFrame, role: str, follow_up: dict[str, Array], missing: str
    ) -> tuple[Array, Array]:
        """Code the covariates, deal with missing values, and flag the rows that are kept."""
        table, x = table_name(frame, role), coding.encode(self.covariates, frame, role)
        gaps = coding.count_missing(self.covariates, x)
        lost = {name: int(np.isnan(v).sum()) for name, v in follow_up.items() if np.isnan(v).any()}
        no_outcome = np.isnan(sum(follow_up.values(), np.zeros(len(x))))
        incomplete = np.isnan(x).any(axis=1) | no_outcome
        counts = listing((f"{name}: {count:,}" for name, count in (lost | gaps).items()), 30)
        where = f"rows {listing(frame.index[incomplete][:1000], 5)}".partition(" and ")[0]
        if empty := [name for name, count in gaps.items() if count == len(x)]:
            raise InputError(f"In {table}, {listing(empty)} has no values at all. Leave it out.")
        if lost and missing != "drop":
            raise InputError(
                f"Values are missing in {table} ({counts}), first in rows "
                f"{listing(frame.index[no_outcome][:5])}. Time, event and treatment are never "
                "imputed. Fill them in, or leave those rows out with --missing drop."
            )
        if gaps and missing == "error":
            raise InputError(
                f"Values are missing in {table} ({counts}), first in {where}. Use --missing drop "
                "to leave those rows out, or --missing impute to fill them by chained equations."
            )
        if missing == "drop" and incomplete.any():
            if incomplete.all():
                raise InputError(f"No row of {table} is complete ({counts}). Try --missing impute.")
            self.notes.append(
                f"Dropped {incomplete.sum():,} of the {len(x):,} rows of {table} for missing "
                f"values ({counts}), first {where}."
            )
            return x[~incomplete], ~incomplete
        if gaps:
            coding.require_imputable(self.covariates, x, table)
            self.notes.append(f"Missing covariates in {table} are imputed ({counts}).")
        return x, np.ones(len(x), bool)


def _check_roles(covariates: list[str], others: list[str]) -> None:
    if not covariates:
        raise InputError("Name at least one covariate.")
    formulas.require_few_features(len(covariates))
    keys = [key(name) for name in others + covariates]
    spelt = [str(name) for name in others + covariates]
    for i, name in enumerate(spelt):
        # Two covariates may differ only by case, but a covariate may never be an outcome.
        if name in spelt[:i] or keys[i] in keys[: min(i, len(others))]:
            raise InputError(
                f"The column {name!r} is named twice. Time, event, treatment and each covariate "
                "must be different columns."
            )


def _check_tables(
    source: pd.DataFrame,
    target: pd.DataFrame | None,
    summary: pd.DataFrame | None,
    weight: str | None,
) -> None:
    if target is not None and summary is not None:
        raise InputError("Give the target's rows or its summary, not both.")
    if weight is not None and target is None:
        raise InputError("Design weights need the target's rows. Leave out --target-weight.")
    for role, frame in {SOURCE: source, **({} if target is None else {TARGET: target})}.items():
        table = table_name(frame, role)
        if len(frame) == 0:
            raise InputError(f"There are no rows in {table}. Check the file and any filter.")
        if len(frame) > MOST_ROWS[role]:
            raise InputError(
                f"There are {len(frame):,} rows in {table}, and the limit is "
                f"{MOST_ROWS[role]:,}. Use a random sample of them."
            )


def _check_size(study: Study, columns: int, table: str) -> None:
    for arm, name in enumerate(study.arm_names):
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


def _design_weights(target: pd.DataFrame, name: str | None, kept: Array) -> Array:
    weights = np.ones(len(target))
    if name is not None:
        column = find(target, name, TARGET)
        weights = outcomes.read_weights(column)
        if not weights[kept].any():
            raise InputError(f"The design weights in {column.place} are all zero. Correct them.")
    return weights[kept] / weights[kept].sum()
