"""Missing values: which rows stay, and whether leaving the others out would bias the result."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from itrlab._support.arrays import Array
from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import MISSING, Column, key, tidy
from itrlab.terms import flag

LEVEL = 1e-4  # so that values missing at random are almost never called biased


@dataclass
class Remarks:
    """What reading the data brought up.

    `steps` are the notes that a methods paragraph repeats.
    """

    notes: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    may_drop: bool = True  # one option serves both samples


@dataclass(frozen=True)
class MissingValues:
    """Where one table's values are missing.

    `covariates` and `outcomes` pair each column with flags for its missing cells. The source's
    outcomes are its time, event and arm. `groups` flags the censored, the others, and each arm.
    """

    covariates: Sequence[tuple[Column, Array]]
    outcomes: Sequence[tuple[Column, Array]] = ()
    groups: Sequence[tuple[str, Array]] = ()

    def usable_rows(self, missing: str, remarks: Remarks) -> Array:
        """Flag the rows to keep, or refuse the missing values."""
        table, blanks = self.covariates[0][0].table, [flags for _, flags in self.covariates]
        none = np.zeros(len(blanks[0]), bool)
        no_outcome = np.any([none, *(flags for _, flags in self.outcomes)], axis=0)
        incomplete, empty = np.any(blanks, axis=0) | no_outcome, np.all(blanks, axis=0)
        if not incomplete.any():
            return ~incomplete
        if names := [column.name for column, flags in self.covariates if flags.all()]:
            raise InputError(f"In {table}, {listing(names)} has no values at all. Leave it out.")
        if self.outcomes and len(blanks) == 1:  # a patient with an outcome, and one ordinary blank
            empty = empty & no_outcome
        if missing == "error" or (missing == "impute" and (no_outcome & ~empty).any()):
            raise InputError(self._refusal(incomplete, no_outcome & ~empty, empty, remarks))

        lost = incomplete if missing == "drop" else empty
        if lost.all():
            raise InputError(
                f"No row of {table} is complete ({self._counts(lost)}). Try --missing impute."
            )
        if lost.any():
            why = f"missing values ({self._counts(lost)})"
            remarks.notes.append(
                f"Dropped {lost.sum():,} of the {len(lost):,} rows of {table} for "
                f"{why if missing == 'drop' else 'having no covariate at all'}, first "
                f"{self._rows(lost)}.{self._words(lost)}"
            )
        self.warn_of_bias(lost, "from the source", remarks)
        if (imputed := incomplete & ~lost).any():
            remarks.notes.append(
                f"Missing covariates in {table} are imputed ({self._counts(imputed)})."
                f"{self._words(imputed)}"
            )
        return ~lost

    def warn_of_bias(self, lost: Array, how: str, remarks: Remarks) -> None:
        """Warn if these rows, which were left out for missing values, are unlike the others."""
        if bias := self._bias(lost):
            lead = f"Rows with missing values were dropped {how}, which may bias the result."
            (why, ruinous), figures = bias, {"dropped": int(lost.sum()), "rows": len(lost)}
            remarks.warnings.append(
                Diagnostic("informative_missingness", lead, why, figures, fatal=ruinous)
            )

    def _refusal(self, incomplete: Array, no_outcome: Array, empty: Array, remarks: Remarks) -> str:
        bias = self._bias(incomplete) or self._bias(no_outcome)
        remarks.may_drop &= not bias
        if no_outcome.any():
            remedy = "Fill them in, or use --missing drop to leave those rows out."
            remedy = f"Time, event and treatment are never imputed. {bias[0] if bias else remedy}"
        elif bias:
            remedy = f"{bias[0]} Or use --missing impute to fill them by chained equations."
        elif not remarks.may_drop:
            remedy = "Fill them in, or use --missing impute to fill them by chained equations."
        else:
            remedy = (
                "Use --missing drop to leave those rows out, or --missing impute to fill them by "
                "chained equations."
            )
        if empty.any() and len(self.covariates) > 1:
            remedy += f" {empty.sum():,} rows have no covariate at all, and are never imputed."
        return (
            f"Values are missing in {self.covariates[0][0].table} ({self._counts(incomplete)}), "
            f"first in {self._rows(no_outcome if no_outcome.any() else incomplete)}."
            f"{self._words(incomplete)} {remedy}"
        )

    def _counts(self, rows: Array) -> str:
        counts = ((c.name, np.sum(blank & rows)) for c, blank in [*self.outcomes, *self.covariates])
        return listing((f"{name}: {count:,}" for name, count in counts if count), 30)

    def _rows(self, rows: Array) -> str:
        return f"rows {listing(self.covariates[0][0].cells.index[rows][:5])}"

    def _words(self, rows: Array) -> str:
        """Quote what the missing cells of text hold, since NA may be North America."""
        said = []
        for column, blank in [*self.outcomes, *self.covariates]:
            texts = {tidy(cell) for cell in column.cells[blank & rows].dropna().unique()}
            words = sorted(t for t in texts | set(column.blanked) if key(t) in MISSING - {"", "."})
            if words and (blank & rows).any() and column.codes is None and column.is_text():
                said.append(
                    f" In {column.name!r}, cells that hold {listing(map(repr, words))} count as "
                    f"missing. If that is a real level, keep it with "
                    f"{flag('na-values', f'{column.name}=')}, which leaves only blanks missing."
                )
        return "".join(said)

    def _bias(self, lost: Array) -> tuple[str, bool] | None:
        """Say why these rows must not be left out, if so, and whether that ruins the analysis."""
        if not (self.groups and lost.any()):
            return None
        (time, no_time), (event, no_event), _ = self.outcomes
        censored, ended = (flags for _, flags in self.groups[:2])
        unknown = (lost & no_event & ~no_time).sum()
        if unknown > max(censored.sum() / 4, 4):
            return (
                f"{event.name!r} is blank for {unknown:,} patients with a follow-up time, and "
                f"marks {censored.sum() or 'none'} as censored, so a blank may well mean "
                "censored. Leaving them out then biases the result. Give them a code, such as 0."
            ), not censored.any()
        if (lost & no_event).sum() > 4 and not censored.any():
            return (
                f"No patient is marked as censored, so those with a blank {event.name!r} probably "
                "are. Leaving them out biases the result. Give them a code, such as 0, and their "
                f"last follow-up in {time.name!r}."
            ), True
        for i, (name, group) in enumerate(self.groups):
            known = censored | ended if i < 2 else np.any([g for _, g in self.groups[2:]], axis=0)
            ours, others = lost[group], lost[known & ~group]
            uneven = len(ours) and len(others) and ours.mean() >= 3 * others.mean()
            if uneven and ours.sum() > others.sum() and _chance(ours, others) < LEVEL:
                by_time = i < 2 and 2 * (no_time & group).sum() > ours.sum()
                remedy = "Fill the values in, or leave out a covariate that is missing."
                if by_time:
                    remedy = f"Fill in {time.name!r}. For the living, it is the last follow-up."
                return (
                    f"They are mostly {name}: {ours.sum():,} of those {len(ours):,}, against "
                    f"{others.sum():,} of the other {len(others):,}. Leaving them out biases the "
                    f"result. {remedy}"
                ), bool(by_time and ours.mean() > 0.5)
        return None


def _chance(ours: Array, others: Array) -> float:
    """Return Fisher's one-sided p: the chance that so many of the lost rows would be ours."""
    from scipy.stats import hypergeom  # slow to import, and seldom needed

    lost = ours.sum() + others.sum()
    return float(hypergeom.sf(ours.sum() - 1, len(ours) + len(others), len(ours), lost))
