"""Guessing what the columns of a trial's file are, from their names and their values."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.diagnostics.follow_up import FEW_AT_RISK
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import NO, YES, Column, key
from itrlab.inputs.covariates import is_centre_name, is_patient_name, learn_covariate
from itrlab.inputs.dates import looks_like_dates
from itrlab.inputs.outcomes import MOST_ARMS
from itrlab.inputs.repeats import identities
from itrlab.nuisance.product_limit import product_limit

MOST_LEVELS, MOST_MISSING = 12, 0.2  # of a covariate that is proposed
FAIR_CHANCE = 0.3  # of being followed to the proposed horizon
_UNIT = "(day|week|month|year)s?"
# For each role, the surest names come first. Those of CDISC's ADTTE lead.
NAMES = {
    "time": [
        "aval",
        rf"(\w+_)?(time|{_UNIT[:-1]}|tte|duration|follow_?up|fu)(_to_\w+|_{_UNIT})?"
        rf"|(fu|surv|os|[pdre]fs|[drs])_?(time|{_UNIT})|time_?{_UNIT}",
        r"t|\w*time\w*|\w*surv\w*",
    ],
    "event": [
        "cnsr",
        r"(\w+_)?(event|died|dead|death|relapsed?|recur(red|rence)?|cens(or(ed)?)?|alive)"
        r"|((os|[pdre]fs|vital|event)_?|f)?(stat(us)?|event)|outcome",
        r"d|delta|\w*(status|event|death)\w*",
    ],
    "treatment": [
        *("trt01p", "trtp", "trt01a", "trta", "arm", "armcd"),
        r"treat(ment|ed)?|trt|rx|tx|(\w+_)?arm|treatment_\w+|allocation|intervention",
        r"(rand\w*_|study_)?group|therapy|drug|regimen|\w*(treat|trt)\w*",
    ],
    "start": ["startdt", r"\w*(rand|start|entry|enrol|index|baseline)\w*"],
    "end": ["adt", r"\w*(end|last|exit|stop|event|death|follow|fu)\w*"],
}
_LATER = re.compile(
    r"(^|_)(death|died|dead|event|outcome|response|relapse|recur\w*|progress\w*|cens\w*|surv\w*"
    r"|os|[pdre]fs|follow_?up|fu|post\w*|after|cause|toxicity|bor|complete|adherence|(week|month|day)_?\d+)($|_)"
    r"|^(param|aval|evnt|cnsdt|src|trt|arm|actarm|dth|eos|eot|dcs|aseq|ady)|(fl|dt|dtm|dtc)$"
)
_EARLIER = re.compile(r"(^|_)(age|pack|birth|since|prior|previous|prev|pre|history|hx|past)($|_)")
_WANTED = re.compile(r"recover|discharg|heal(ed|ing)|cure|remission|extubat|pregnan|resol|improv")
_REFERENCE = re.compile(r"placebo|control|^obs|standard|usual|^none$|^0$|sham")


@dataclass(frozen=True, eq=False)
class Profile:
    """One column: its kind ("number", "text", "date", "identifier" or "empty") and its values."""

    column: Column
    kind: str
    codes: Array
    labels: list[str]
    numbers: Array | None = None

    @property
    def name(self) -> str:
        """The column's name."""
        return self.column.name

    @property
    def plain_name(self) -> str:
        """Its name in lower case, with underscores for any other signs."""
        return re.sub(r"[\W_]+", "_", key(self.name)).strip("_")

    @property
    def missing(self) -> int:
        """The number of missing values."""
        return int(np.count_nonzero(self.codes < 0))

    @property
    def levels(self) -> str:
        """Its values, each with its count."""
        counts = np.bincount(self.codes[self.codes >= 0], minlength=len(self.labels))
        pairs = sorted(zip(self.labels, counts, strict=True), key=lambda p: key(p[0]))
        return listing((f"{label} ({count:,})" for label, count in pairs), MOST_LEVELS)

    def __str__(self) -> str:
        # The file may be shared, so it never quotes an identifier, a date or free text.
        values = f"{len(self.labels):,} different values"
        if self.numbers is not None and len(self.labels) > 5:
            values = f"{np.nanmin(self.numbers):.6g} to {np.nanmax(self.numbers):.6g}"
        elif self.kind in ("number", "text") and len(self.labels) <= MOST_LEVELS:
            values = self.levels
        blanks = f"; {self.missing:,} missing" if self.missing else ""
        return "empty" if self.kind == "empty" else f"{self.kind}: {values}{blanks}"


def profile(column: Column) -> Profile:
    """Describe a column, however untidy."""
    if is_patient_name(column.name) and (codes := identities(column)).max() >= 0:
        return Profile(column, "identifier", codes, [""] * (codes.max() + 1))
    if column.cells.dtype.kind == "f":  # far quicker than by labels, when all values differ
        codes, values = pd.factorize(column.parse()[0])
        labels = [f"{value:.15g}" for value in values]
    else:
        try:
            codes, labels = column.labels()
        except InputError:  # its cells are lists
            return Profile(column, "text", np.arange(len(column.cells)), [""] * len(column.cells))
    if not labels:
        return Profile(column, "empty", codes, labels)
    if looks_like_dates(column):
        return Profile(column, "date", codes, labels)
    with suppress(InputError):
        if column.cells.dtype != "category":
            return Profile(column, "number", codes, labels, column.numbers())
    return Profile(column, "text", codes, labels)


def candidates(role: str, profiles: list[Profile]) -> list[Profile]:
    """Return the columns that could have a role, and whose names point to it most surely."""
    fitting = [p for p in profiles if could_be(role, p) and not _EARLIER.search(p.plain_name)]
    for pattern in NAMES[role]:
        if found := [one for one in fitting if re.fullmatch(pattern, one.plain_name)]:
            return found
    return []


def could_be(role: str, one: Profile) -> bool:
    """Tell whether a column's values suit a role."""
    if role in ("start", "end"):
        return one.kind == "date"
    if role == "time":
        is_age = _EARLIER.search(one.plain_name)
        return one.numbers is not None and len(one.labels) > 5 and not is_age
    return one.kind in ("number", "text") and 1 + (role != "event") <= len(one.labels) <= MOST_ARMS


def seems_wanted(*texts: str) -> bool:
    """Tell whether any of these names or labels speaks of an event that patients hope for."""
    return any(_WANTED.search(key(text)) for text in texts)


def arm_order(labels: list[str]) -> list[str]:
    """Put a control arm first, as the reference."""
    return sorted(labels, key=lambda label: (not _REFERENCE.search(key(label)), key(label)))


def determines(codes: Array, others: Array) -> bool:
    """Tell whether rows that share a value of one column always share the other's."""
    known = (codes >= 0) & (others >= 0)
    pairs = codes[known].astype(np.int64) * (others.max() + 1) + others[known]
    return len(np.unique(pairs)) == len(np.unique(codes[known]))


def objection(one: Profile, roles: list[Profile], chosen: list[Profile]) -> str | None:
    """Say why a column is not proposed as a covariate, beside those `chosen` already."""
    if len(one.labels) < 2:
        return "constant"
    if is_centre_name(one.name) and "region" not in one.plain_name:
        return "a centre or a group"
    outcome_names = [NAMES[role][1] for role in ("time", "event")] + NAMES["treatment"][:-1]
    name = one.plain_name
    later = _LATER.search(name) or any(re.fullmatch(pattern, name) for pattern in outcome_names)
    if later and not _EARLIER.search(name):
        return "by its name, not a baseline measurement"
    if one.missing > MOST_MISSING * len(one.codes):
        return f"{one.missing / len(one.codes):.0%} missing"
    try:
        levels = learn_covariate(one.name, one.column, []).levels
    except InputError as error:
        return error.brief or str(error)
    if len(levels) > MOST_LEVELS:
        return f"{len(levels)} levels"
    for other in [*roles, *chosen]:
        few = 10 * len(one.labels) <= len(one.codes) and determines(one.codes, other.codes)
        if few and len(other.labels) > 1 and (other in roles or determines(other.codes, one.codes)):
            return f"it restates {other.name}"
    return None


def horizon(time: Array, censored: Array, groups: Array) -> tuple[float, float]:
    """Return the longest horizon that every group supports well, and the longest that is allowed.

    Enough patients must reach the first, and one who stays free of events must have a fair chance.
    """
    good, longest = [], []
    for group in set(groups[(groups >= 0) & ~np.isnan(time)]):
        rows = (groups == group) & ~np.isnan(time)
        ends, at_risk, uncensored, _ = product_limit(time[rows], censored[rows])
        followed = np.append(1, uncensored[:-1])  # the reverse Kaplan-Meier curve, just before
        enough = at_risk >= min(FEW_AT_RISK, rows.sum() / 2)
        good.append(ends[enough & (followed >= FAIR_CHANCE)][-1])
        longest.append(ends[-1])
    best = float(min(good, default=0))
    scale = 10.0 ** (2 - np.floor(np.log10(best))) if best % 1 else 1
    return float(np.floor(round(best * scale, 6)) / scale), float(min(longest, default=0))


def seems_censored(event: Profile | None, time: Array) -> Array:
    """Flag the rows with the code that most of the longest times have, to set a horizon."""
    if event is None or not (known := (event.codes >= 0) & ~np.isnan(time)).any():
        return np.zeros(len(time), bool)
    late = known & (time >= np.quantile(time[known], 0.9))
    if set(map(key, event.labels)) <= YES | NO and not re.search(
        "cnsr|cens|alive", event.plain_name
    ):
        return np.isin(event.codes, [i for i, s in enumerate(event.labels) if key(s) in NO])
    return event.codes == np.bincount(event.codes[late]).argmax()
