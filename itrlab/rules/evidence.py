"""What to do, and the evidence that travels with a rule so that nobody applies it blindly."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError
from itrlab.inputs.columns import find, key
from itrlab.inputs.covariates import Covariate
from itrlab.inputs.filters import failing
from itrlab.inputs.names import called, is_code
from itrlab.inputs.record import TableRecord, reading
from itrlab.inputs.tables import missing_codes
from itrlab.terms import printable

KINDS = ("personalise", "one_arm", "undecided")


@dataclass(frozen=True, repr=False)
class Advice:
    """One of three answers: use the rule, give one arm to everyone, or the data do not decide.

    Attributes
    ----------
    kind : {"personalise", "one_arm", "undecided"}
        Which answer it is. A failed analysis decides nothing.
    arm : str or None
        With "one_arm", that arm's value in the file, as text.
    sentence : str
        What to do, and why.
    basis : str
        The reason in a few words, as each patient's row gives it.
    open_gain : float or None
        Unless the rule is advised: an upper confidence limit on what the best rule of the class
        gains over the best arm, in the estimand's units.
    """

    kind: str
    arm: str | None
    sentence: str
    basis: str
    open_gain: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the kind, the arm and the sentence as JSON data."""
        return {"kind": self.kind, "arm": self.arm, "sentence": self.sentence}

    def __repr__(self) -> str:
        return printable(self.sentence)


@dataclass(frozen=True)
class Evidence:
    """What an analysis found about its rule. It is saved with the rule.

    Attributes
    ----------
    advice : Advice or None
        None if there was no verdict.
    arms : sequence of str
        The arms' labels, with the reference or control first.
    estimand : dict
        Its ``name``, ``horizon`` and ``label``, and any ``competing_weight``, ``good_event`` or
        ``time_unit``.
    honest_gains : dict or None
        For each comparator, the gain's ``estimate``, ``se`` and ``ci``.
    ranges : dict
        The least and the greatest value of each numeric covariate in the source.
    levels : dict
        The levels of each text covariate in the source.
    budget : float or None
        The largest share that the rule was allowed to treat.
    warnings : sequence of str
        Those of the analysis.
    na_values, target_columns : dict
        The analysis's codes for a missing value, by column, and the target's own names.
    filters : dict
        If there were any, the conditions on the ``source``, and on the ``target`` if it had rows.
    arm_names : dict
        The names that the user gave to the arms, by their labels.
    diagnostics : sequence of dict
        The ``code`` and the ``message`` of each warning. A rule that was saved earlier has none.
    """

    advice: Advice | None
    arms: Sequence[str]
    estimand: Mapping[str, Any]
    honest_gains: Mapping[str, Any] | None
    ranges: Mapping[str, Sequence[float]]
    levels: Mapping[str, Sequence[str]]
    budget: float | None
    warnings: Sequence[str]
    na_values: Mapping[str, Sequence[str]] = field(default_factory=dict)
    target_columns: Mapping[str, str] = field(default_factory=dict)
    filters: Mapping[str, Sequence[str]] = field(default_factory=dict)
    arm_names: Mapping[str, str] = field(default_factory=dict)
    diagnostics: Sequence[Mapping[str, str]] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the evidence as JSON data."""
        optional = ("na_values", "target_columns", "filters", "arm_names", "diagnostics")
        return {name: v for name, v in asdict(self).items() if v or name not in optional}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Evidence":
        """Read what `to_dict` gave. Advice that makes no sense raises a ValueError."""
        advice = None if data["advice"] is None else Advice(**data["advice"])
        arms, estimand = list(map(str, data["arms"])), data["estimand"]
        if len(arms) < 2:
            raise ValueError("it has fewer than two arms")
        if advice and advice.kind not in KINDS:
            raise ValueError(f"its advice is of the kind {advice.kind!r}")
        if advice and advice.kind == "one_arm" and advice.arm not in arms:
            raise ValueError(f"it advises {advice.arm!r}, which is not one of its arms")
        return cls(
            advice=advice,
            arms=arms,
            estimand={name: estimand[name] for name in ("name", "horizon", "label")} | estimand,
            honest_gains=data["honest_gains"],
            ranges={k: [float(low), float(high)] for k, (low, high) in data["ranges"].items()},
            levels={k: list(map(str, known)) for k, known in data["levels"].items()},
            budget=None if data["budget"] is None else float(data["budget"]),
            warnings=list(map(str, data["warnings"])),
            na_values={k: list(map(str, v)) for k, v in data.get("na_values", {}).items()},
            target_columns={k: str(own) for k, own in data.get("target_columns", {}).items()},
            filters={k: list(map(str, v)) for k, v in data.get("filters", {}).items()},
            arm_names={k: str(name) for k, name in data.get("arm_names", {}).items()},
            diagnostics=tuple(
                {name: str(one[name]) for name in ("code", "message")}
                for one in data.get("diagnostics", ())
            ),
        )

    @property
    def names(self) -> list[str]:
        """Each arm's name, or else its label."""
        return [self.arm_names.get(label, label) for label in self.arms]

    @property
    def spoken(self) -> list[str]:
        """The names for a sentence. There are none for two arms that are only codes."""
        coded = len(self.arms) == 2 and not self.arm_names and all(map(is_code, self.arms))
        return [] if coded else list(map(called, self.names))

    def for_arms(self, arms: Sequence[str]) -> "Evidence":
        """Return the evidence with the same arms in another order."""
        position = [key(arm) for arm in arms]
        return replace(self, arms=sorted(self.arms, key=lambda arm: position.index(key(arm))))

    @property
    def measured(self) -> list[str]:
        """The numeric covariates that are not just 0 or 1."""
        return [name for name, ends in self.ranges.items() if not set(ends) <= {0, 1}]

    def as_analysed(self, patients: pd.DataFrame) -> pd.DataFrame:
        """Return the table with the analysis's codes and names, beside any of its own."""
        record = TableRecord.of(patients)
        names, own = set(map(key, patients.columns)), dict(record.own_names)
        for name, theirs in self.target_columns.items():
            if (
                name in own
                or key(theirs) not in names
                or name not in {**self.ranges, **self.levels}
            ):
                continue
            if key(name) in names and key(name) != key(theirs):
                raise InputError(
                    f"These patients have both {name!r} and {theirs!r}, which was the target's "
                    f"name for it. Remove one, or in itrlab apply choose with --target-columns."
                )
            own[name] = theirs
        codes = {name: list(own) for name, own in self.na_values.items()}
        given = missing_codes(record.given_codes, [patients]) or {}
        codes |= {name: codes.get(name, []) + more for name, more in given.items()}
        return reading(patients, own_names=own, missing_codes=codes)

    def excluded(self, patients: pd.DataFrame) -> Array:
        """Flag the patients whom the filters would have kept out of the population studied."""
        conditions = self.filters.get("target", self.filters.get("source", ()))
        return failing(self.as_analysed(patients), conditions)

    def outside(self, patients: pd.DataFrame) -> tuple[Array, list[str]]:
        """Flag patients unlike any in the source. Also list the covariates that cannot be read."""
        patients, flags, unread = self.as_analysed(patients), self.excluded(patients), []
        for name in [*self.ranges, *self.levels]:
            try:
                column = find(patients, name, "the patients")
                if name in self.ranges:
                    low, high = self.ranges[name]
                    values = Covariate(name).encode(column, name not in self.measured)[:, 0]
                    flags |= (values < low) | (values > high)
                else:
                    codes, _, known = Covariate(name, tuple(self.levels[name])).positions(column)
                    flags |= np.array([*(position is None for position in known), False])[codes]
            except InputError:  # the rule does without it, or it would have refused these patients
                unread.append(name)
        return flags, unread


def for_patients(
    evidence: Evidence | None, decisions: pd.Series, outside: Array | None
) -> pd.DataFrame:
    """Return each patient's advice, its basis, and whether they lie outside the evidence."""
    advice = evidence.advice if evidence else None
    name = evidence.arm_names.get(advice.arm or "", advice.arm) if evidence and advice else None
    arm = pd.Series(name, decisions.index, dtype=object)
    basis = "no verdict on this rule" if evidence else "no evidence was saved with this rule"
    table = pd.DataFrame({"advice": arm, "advice_basis": advice.basis if advice else basis})
    if evidence and advice and advice.kind == "personalise":
        known = decisions.notna().to_numpy()
        names = np.array(evidence.names, object)[decisions.fillna(0).to_numpy(int)]
        table["advice"] = np.where(known, names, np.full(len(known), None))
        table["advice_basis"] = np.where(known, advice.basis, "the rule lacks a covariate")
    if outside is not None:
        table.loc[outside & table["advice"].notna(), "advice_basis"] += ", but extrapolated"
    unknown = pd.array([None] * len(table), "boolean")
    return table.assign(outside_evidence=unknown if outside is None else outside)
