"""What every rule can do: decide, predict, advise and save itself."""

import copy
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab._support.storage import write_text
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import key, match, table_name
from itrlab.inputs.covariates import Covariate, encode
from itrlab.inputs.names import called
from itrlab.inputs.record import TableRecord, reading
from itrlab.inputs.tables import as_frame, missing_codes
from itrlab.rules.evidence import Evidence, for_patients
from itrlab.terms import printable

FORMAT, FORMAT_VERSION = "itrlab-rule", 3
Levels = Mapping[str, Sequence[str]]


class Rule(ABC):
    """A map from a patient's covariates to an arm: of two, 1 (treat) or 0 (do not treat).

    A rule for more arms lists their labels in `arms`, and decides on a position in that list.

    A rule reads numeric columns. A text covariate has one for each level, called
    ``covariate=level``, and `levels` lists the levels that the rule knows. A rule that
    `itrlab.fit` learned also carries its `evidence`.
    """

    levels: Levels
    arms: Sequence[str] = ()
    evidence: Evidence | None = None
    # For printing only: what a study calls the arms, and the values of its two-valued columns.
    _names: Sequence[str] = ()
    _pairs: Mapping[str, Sequence[float]] = {}

    @property
    @abstractmethod
    def columns(self) -> list[str]:
        """The numeric columns that the decision depends on."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the rule as JSON data."""

    @abstractmethod
    def _decide(self, x: Array) -> Array:
        """Decide from a matrix whose columns are `self.columns`."""

    def decide(self, x: Array, covariates: Sequence[Covariate]) -> Array:
        """Return the decisions for covariates that a study has already coded."""
        wanted = [_coded(name, self.levels, x, covariates) for name in self.columns]
        return self._decide(np.reshape(wanted, (len(wanted), len(x))).T).astype(int)

    def for_arms(self, arms: Sequence[str]) -> Self:
        """Return the rule with its decisions numbered as in a study that has these arms."""
        if tuple(self.arms) == (tuple(arms) if len(arms) > 2 else ()):
            return self
        spelt = {key(label): label for label in arms}
        if sorted(map(key, self.arms)) != sorted(spelt):
            raise InputError(
                f"The rule chooses among {listing(self.arms) or 'a treatment and its control'}, "
                f"and the study has the arms {listing(arms)}. Name the rule's arms in --arms."
            )
        return self._renumbered(tuple(arms), [arms.index(spelt[key(a)]) for a in self.arms])

    def _renumbered(self, arms: tuple[str, ...], position: list[int]) -> Self:
        """Return the same rule for `arms`, in which each of its own has this `position`."""
        raise NotImplementedError

    def predict(self, patients: pd.DataFrame, missing: str = "error") -> pd.Series:
        """Recommend a treatment for each patient.

        Parameters
        ----------
        patients : DataFrame
            A row for each patient, with the covariates that the rule uses.
        missing : {"error", "skip"}
            Whether a missing covariate is an error, or leaves that recommendation missing.

        Returns
        -------
        Series
            1 to treat and 0 not to, or a position in `arms`, with the index of `patients`.
        """
        patients, evidence = as_read_by(self, patients), self.evidence
        table = table_name(patients, "the patients")
        names = dict.fromkeys(split_column(column, self.levels)[0] for column in self.columns)
        covariates = [Covariate(name, tuple(self.levels.get(name, ()))) for name in names]
        x = encode(covariates, patients, "the patients", evidence.measured if evidence else ())
        unknown = np.isnan(x).any(axis=1)
        decisions = pd.Series(self.decide(x, covariates), patients.index, name="recommendation")
        if not unknown.any():
            return decisions
        if missing != "skip":
            raise InputError(
                f"The rule needs {listing(names)}, but values are missing in {table}, in rows "
                f"{listing(patients.index[unknown], 5)}. Fill them in, or use --missing skip to "
                "leave those patients without a recommendation."
            )
        return decisions.astype("Int64").mask(unknown)

    def advise(self, patients: pd.DataFrame, missing: str = "error") -> pd.DataFrame:
        """Give each patient the advice that the evidence supports, beside the rule's own choice.

        Parameters
        ----------
        patients, missing
            As in `predict`.

        Returns
        -------
        DataFrame
            ``recommendation``, from `predict`; ``advice``, the arm to give, if the data decide;
            ``advice_basis``; and ``outside_evidence``, for a patient beyond the source's range in
            any covariate that `patients` has.
        """
        patients = as_frame(patients, "the patients")
        decisions = self.predict(patients, missing)
        outside = self.evidence.outside(patients)[0] if self.evidence else None
        advice = for_patients(self.evidence, decisions, outside)
        advice.insert(0, "recommendation", decisions.array)
        return advice

    def with_evidence(self, evidence: Evidence | None) -> Self:
        """Return an equal rule that carries this evidence."""
        other = copy.copy(self)
        object.__setattr__(other, "evidence", evidence)  # it is no part of what a rule decides
        return other

    def worded(self, names: Sequence[str], pairs: Mapping[str, Sequence[float]]) -> Self:
        """Return an equal rule that prints these names of arms, and "sex = 1" for "sex > 0"."""
        other = copy.copy(self)
        vars(other).update(_names=names, _pairs=pairs)
        return other

    @property
    def spoken(self) -> Sequence[str]:
        """The arms' names for a sentence. With none, the rule treats or does not."""
        saved = self.evidence.spoken if self.evidence else ()
        return self._names or saved or list(map(called, self.arms))

    def action(self, decision: int) -> str:
        """Put a decision into words."""
        if self.spoken:
            return f"give {self.spoken[decision]}"
        return "treat" if decision else "do not treat"

    def _for_everyone(self, decision: int) -> str:
        if self.spoken:
            return printable(f"Give {self.spoken[decision]} to everyone.")
        return "Treat everyone." if decision else "Treat nobody."

    def save(self, path: str | Path) -> None:
        """Write the rule and its evidence to a JSON file, for `load_rule` and ``itrlab apply``."""
        # The least version that holds the rule: an older reader must refuse what it would misread.
        version = 3 if self.arms else 2 if self.evidence else 1
        stored = {"format": FORMAT, "format_version": version, **self.to_dict()}
        if version > 1:
            stored["evidence"] = self.evidence and self.evidence.to_dict()
        write_text(path, json.dumps(stored, indent=2, ensure_ascii=False) + "\n")

    def __repr__(self) -> str:
        return str(self)

    def _known(self) -> dict[str, Any]:
        """Return the arms and the levels, if there are any, as JSON data."""
        known = {"arms": list(self.arms), "levels": {k: list(v) for k, v in self.levels.items()}}
        return {name: entry for name, entry in known.items() if entry}


def as_read_by(rule: Rule, patients: pd.DataFrame) -> pd.DataFrame:
    """Return a table with the missing codes and the names by which a rule reads it."""
    patients = as_frame(patients, "the patients")
    if rule.evidence:
        return rule.evidence.as_analysed(patients)
    codes = missing_codes(TableRecord.of(patients).given_codes, [patients])
    return reading(patients, missing_codes=codes)


def require_several(arms: Sequence[str]) -> None:
    """Refuse a list of arms that a rule for several cannot have."""
    text = not isinstance(arms, str) and all(isinstance(arm, str) for arm in arms)
    if not text or len(set(arms)) < max(len(arms), 3):
        raise InputError(
            "List three or more different arms as text, such as ['0', '1', '2']. A rule for two "
            "arms lists none."
        )


def levels_of(covariates: Sequence[Covariate]) -> Levels:
    """Return the levels that a rule over these covariates must remember."""
    return {covariate.name: covariate.levels for covariate in covariates if covariate.levels}


def split_column(column: str, levels: Levels) -> tuple[str, str | None]:
    """Return the covariate behind a numeric column, and the level if it is a dummy."""
    pairs = ((name, level) for name in levels for level in levels[name])
    return next((pair for pair in pairs if "=".join(pair) == column), (column, None))


def _coded(column: str, levels: Levels, x: Array, covariates: Sequence[Covariate]) -> Array:
    """Find a rule's column in a study's matrix, whose reference levels may be other ones."""
    name, level = split_column(column, {**levels_of(covariates), **levels})
    j = match(name, [covariate.name for covariate in covariates], "the covariates")
    covariate, start = covariates[j], sum(len(c.columns) for c in covariates[:j])
    values = covariate.decode(x[:, start : start + len(covariate.columns)])
    if level is None and not covariate.levels:
        return np.asarray(values)
    own = Covariate(name, tuple(levels.get(name, covariate.levels)))
    positions = own.levels_of(covariate.levels, own.by_case or covariate.by_case)
    merged = own.meanings < len(own.levels) and covariate.meanings == len(covariate.levels)
    merged &= not own.by_case  # an older rule may tell Y from Yes, which a study reads as one
    if level is None or not covariate.levels or None in positions or merged:
        raise InputError(
            f"The rule and the data code {name!r} differently: as "
            f"{listing(levels.get(name, ())) or 'a number'} in the rule, and as "
            f"{listing(covariate.levels) or 'a number'} in the data. Recode the data to match."
        )
    same = [
        v
        for v, at in zip(covariate.levels, positions, strict=True)
        if at == own.levels.index(level)
    ]
    return np.isin(values, same).astype(float)
