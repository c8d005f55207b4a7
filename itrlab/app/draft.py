"""``itrlab init``: drafting a study's YAML file from its data."""

import os
import textwrap
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from itrlab._support.storage import require_writable
from itrlab.app import guesses
from itrlab.app.guesses import Profile, determines
from itrlab.app.options import Options
from itrlab.app.study_file import TO_FILL
from itrlab.errors import InputError, joined, listing
from itrlab.files.read import split_sheet
from itrlab.inputs import filters, repeats
from itrlab.inputs.columns import NO, YES, find, key, match, tidy
from itrlab.inputs.covariates import learn_covariate
from itrlab.inputs.dates import days_between
from itrlab.inputs.outliers import odd_values
from itrlab.inputs.record import TableRecord, reading
from itrlab.inputs.tables import SOURCE, TARGET, code_list, missing_codes, own_names
from itrlab.terms import as_yaml, in_users_terms

_PLAIN_EVENTS = ("event", "died", "dead", "death", "relapsed", "recurred")
_NOT_IN_TARGET = "not in the target"
_PLAIN_ARMS = ("treated", "treatment", "treat", "trt", "arm", "rx", "tx")


def write_draft(options: Options, path: Path) -> str:
    """Write the draft to a new file, and return what to tell its user."""
    if os.path.lexists(require_writable(path)):
        raise InputError(f"{path} exists, and is never overwritten. Give --out another name.")
    draft = Draft(options, path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(draft.text())
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path.") from None
    todo = f"Fill in {joined(draft.blanks)}, and check" if draft.blanks else "Check"
    return (
        f"Wrote {path}. {todo} the other lines, which are guesses. Then run:\n"
        f"  itrlab run analysis -f {draft.file}"
    )


class Draft:
    """The lines of a study's file. A choice that could reverse the answer is left blank."""

    def __init__(self, options: Options, path: Path) -> None:
        self.options, self.file = options, f'"{path}"' if " " in str(path) else str(path)
        self.lines: list[str] = []
        self.blanks: list[str] = []
        source, target = options.read()
        frames = [source] if target is None else [source, target]
        codes = missing_codes(options.na_values, frames)
        self.files(path, frames)
        self.source, self.target = reading(source, missing_codes=codes), None
        if target is not None:
            own = own_names(options.target_columns, list(source.columns), target)
            self.target = reading(target, missing_codes=codes, own_names=own)
            self.target = _filtered(self.target, options.target_where, TARGET)
        self.where = filters.conditions(options.where, source)
        self.profiles = self.described(self.where)
        self.roles = {role: self.choose(role) for role in ("time", "event", "treatment")}
        if (arm := self.roles["treatment"]) and arm.missing:  # such patients were not randomised
            self.where.append(f"{arm.name}!=NA")
            self.profiles = self.described(self.where)
            self.roles = {role: one and self.named(one.name) for role, one in self.roles.items()}
        self.patient, self.endpoint = self.rows()
        time = self.time()
        self.event()
        self.arms()
        self.covariates()
        self.horizon(time)
        self.line("rule_class", "auto")
        self.lines.append("")
        self.comment("Your own words for the report, as in these examples:")
        for example in ("arm_names: {0: placebo, 1: drug}", "time_unit: days", "event_name: death"):
            self.comment(example)

    def text(self) -> str:
        """Return the file: its lines, and then a list of the columns."""
        lines, self.lines = self.lines, []
        self.comment(
            f"A draft by itrlab init. Complete any line marked {TO_FILL}, check the others, and "
            f"run: itrlab run analysis -f {self.file}"
        )
        self.lines += [*lines, ""]
        self.comment(f"The columns of the source, in {len(self.profiles[0].codes):,} rows")
        for one in self.profiles:
            self.comment(f"{one.name} - {one}", 2)
        if self.target is not None:
            self.comment(f"The columns of the target, in {len(self.target):,} rows")
            for one in _profiles(self.target, TARGET):
                self.comment(f"{one.name} - {one}", 2)
        return "\n".join(self.lines) + "\n"

    def comment(self, text: str, indent: int = 0) -> None:
        """Add a comment. Nothing in it can become a line of its own."""
        safe = "".join(c if c.isprintable() else "?" for c in tidy(text))
        start = "# " + " " * indent
        rest = start + " " * indent
        self.lines += textwrap.wrap(safe, 98, initial_indent=start, subsequent_indent=rest)

    def line(self, name: str, value: str | list[str]) -> None:
        """Add a parameter."""
        self.lines.append(f"{name}: {as_yaml(value)}")

    def blank(self, name: str, hint: str) -> None:
        """Add a parameter that the user must give. The analysis refuses to run without it."""
        self.lines.append(f"{name}:  # {TO_FILL}: {''.join(filter(str.isprintable, tidy(hint)))}")
        self.blanks.append(name)

    def files(self, path: Path, frames: list[pd.DataFrame]) -> None:
        """Name the files as seen from the draft's folder, with the options that read them."""
        self.lines.append("")
        for name in ("source", "target"):
            if given := getattr(self.options, name):
                file, part = split_sheet(given)
                with suppress(ValueError):  # on another drive there is no relative path
                    file = Path(os.path.relpath(file.resolve(), path.resolve().parent))
                self.line(name, f"{file.as_posix()}#{part}" if part else file.as_posix())
        for name in ("decimal", "encoding", "na_values", "target_columns", "target_where"):
            if (value := getattr(self.options, name)) is not None:
                self.line(name, code_list(value) if isinstance(value, list) else value)
        for note in [note for frame in frames for note in TableRecord.of(frame).all_notes]:
            self.comment(in_users_terms(note, "yaml"))

    def described(self, where: list[str]) -> list[Profile]:
        """Describe the columns of the source's rows that meet these conditions."""
        self.source = _filtered(self.source, where, SOURCE)
        if not len(self.source):
            raise InputError(f"There are no rows in {self.options.source}. Check the file.")
        return _profiles(self.source, SOURCE)

    def named(self, name: str) -> Profile:
        """Return the column of this name."""
        return self.profiles[match(name, [one.name for one in self.profiles], SOURCE)]

    def choose(self, role: str) -> Profile | None:
        """Return the column that the user named for a role, or the only likely one."""
        if given := getattr(self.options, role, None):
            return self.named(given)
        found = guesses.candidates(role, self.profiles)
        return found[0] if len(found) == 1 else None

    def role(self, name: str, meaning: str) -> Profile | None:
        """Add the line of a role, or a blank with the columns that could fill it."""
        if one := self.roles[name]:
            self.line(name, one.name)
        else:
            could = [p for p in self.profiles if guesses.could_be(name, p)]
            names = listing((p.name for p in guesses.candidates(name, self.profiles) or could), 12)
            self.blank(name, f"{meaning}, such as one of {names}." if names else f"{meaning}.")
        return one

    def rows(self) -> tuple[Profile | None, Profile | None]:
        """Propose the identifier and any filter. Return it, and what tells its repeats apart."""
        ids = [
            one for one in self.profiles if one.kind == "identifier" and key(one.name) != "rownames"
        ]
        patient = min(ids, key=lambda p: (key(p.name) != "usubjid", -len(p.labels)), default=None)
        endpoint = next((p for p in self.profiles if key(p.name) == "paramcd"), None)
        first, second = repeats.pairs(patient.codes) if patient else (np.empty(0, int),) * 2
        arm = self.roles["treatment"]
        if len(first) and arm and np.mean(arm.codes[first] == arm.codes[second]) < 0.9:
            patient, first = None, first[:0]  # the numbers start again at each centre
        self.lines.append("")
        if patient:
            self.line("id", patient.name)
        if len(first) and not endpoint:
            used = [one.name for one in self.roles.values() if one]
            remedy, name = repeats.remedy(self.source, first, second, SOURCE, used)
            endpoint = self.named(name) if name else None
            if not endpoint:
                self.comment(f"Some patients have several rows. {remedy}")
        if endpoint and len(endpoint.labels) > 1:
            choices = [[*self.where, f"{endpoint.name}={v}"] for v in sorted(endpoint.labels)]
            shown = " or ".join(as_yaml(c if self.where else c[0]) for c in choices[:12])
            self.blank("where", f"a patient has a row for each {endpoint.name}. Write {shown}.")
            return patient, endpoint
        if self.where:
            self.line("where", self.where)
        return patient, None

    def time(self) -> np.ndarray | None:
        """Propose the follow-up time, or two dates. Return the times, if they can be read."""
        time, start, end = self.roles["time"], self.choose("start"), self.choose("end")
        dates = listing((one.name for one in self.profiles if one.kind == "date"), 12)
        by_dates = "," in dates and not (time or guesses.candidates("time", self.profiles))
        if by_dates and start is not end:
            time = self.roles["time"] = end
        if by_dates or self.options.start or (time and time.kind == "date"):
            if start:
                self.line("start", start.name)
            else:
                self.blank("start", f"the date on which follow-up began, one of {dates}.")
        if by_dates and not time:
            self.blank("time", f"the date of the event or of the last follow-up, one of {dates}.")
        else:
            self.role("time", "the column of follow-up times")
        if not (time and start and time.kind == "date"):
            return time.numbers if time else None
        try:
            return days_between(start.column, time.column)[0]
        except InputError as error:
            if error.code == "ambiguous_dates":
                self.blank("date_order", "dmy if the day comes first, or mdy if the month does.")
            return None

    def event(self) -> None:
        """Propose the event's column, and ask what its codes mean unless its name says so."""
        if not (event := self.role("event", "the column that says how follow-up ended")):
            self.blank("event_value", "the code of the event in that column.")
            return
        plain = (
            event.plain_name.rpartition("_")[2] in _PLAIN_EVENTS and "no" not in event.plain_name
        )
        if not (plain and set(map(key, event.labels)) <= YES | NO):
            cdisc = " In CDISC's data, 0 is the event." if key(event.name) == "cnsr" else ""
            self.blank("event_value", f"which of {event.levels} is the event?{cdisc}")
        if len(event.labels) > 2 and key(event.name) != "cnsr":
            self.comment(
                "competing_value: any code that rules the event out. Others are censoring."
            )
        words = [v for p in self.profiles if key(p.name) == "param" for v in p.labels]
        if guesses.seems_wanted(event.name, *event.labels, *words):
            self.blank("good_event", "true if patients hope for the event, and false if not.")
        else:
            self.comment("good_event: true, if the event is wanted, as recovery or discharge is.")

    def arms(self) -> None:
        """Propose the arms, and ask which of two is the treatment unless the coding says so."""
        if not (arm := self.role("treatment", "the column of arms")):
            self.comment("treated_value: the treated arm of two, unless they are coded 0 and 1.")
        elif len(arm.labels) > 2:
            self.comment("The first arm is the reference. Leave out any that you do not compare.")
            self.line("arms", guesses.arm_order(arm.labels))
        elif not (arm.plain_name in _PLAIN_ARMS and set(map(key, arm.labels)) <= YES | NO):
            self.blank(
                "treated_value", f"which of {arm.levels} is the treatment, and not the control?"
            )

    def covariates(self) -> None:
        """Propose the columns that could be baseline covariates of both samples."""
        roles = [one for one in self.roles.values() if one]
        taken = [*roles, self.patient, self.endpoint]
        for role in [role for role, one in self.roles.items() if not one]:
            taken += guesses.candidates(role, self.profiles)
        chosen, left, incomplete = list[Profile](), {}, []
        self.lines.append("")
        for one in self.profiles:
            if one in taken or one.kind not in ("number", "text"):
                continue
            reason = guesses.objection(one, roles, chosen)
            if self.endpoint and self.patient and not determines(self.patient.codes, one.codes):
                reason = "it differs between a patient's rows"
            theirs = reason or self.in_target(one)
            if isinstance(theirs, str):
                left[one.name] = theirs
                continue
            chosen.append(one)
            if one.missing or (theirs and theirs.missing):
                incomplete.append(one.name)
            for own in filter(None, [one, theirs]):
                self.outliers(one.name, own)
        self.comment("Keep only what was measured before treatment: no file shows when that was.")
        if chosen:
            self.line("covariates", [one.name for one in chosen])
        else:
            self.blank("covariates", "a list of baseline columns, such as [age, sex].")
        if left:
            self.comment(f"Left out: {'; '.join(f'{name} ({why})' for name, why in left.items())}.")
        if _NOT_IN_TARGET in left.values():
            self.comment("If the target calls one otherwise, add target_columns: [ours=theirs]")
        if incomplete:
            self.comment(f"Values are missing in {listing(incomplete, 30)}.")
            self.line("missing", "impute")
        if blank := [f"{one.name} ({one.missing:,})" for one in roles if one.missing]:
            self.comment(f"Outcomes are never imputed, so fill in the blanks of {joined(blank)}.")

    def outliers(self, name: str, one: Profile) -> None:
        """Point out the values of a covariate that may be codes, or in other units."""
        for odd in () if one.numbers is None else odd_values(one.column, one.numbers):
            line = as_yaml([f"{name}={code}" for code in odd.codes])
            hint = f" If it means missing, add na_values: {line}" if odd.codes else ""
            self.comment(f"{odd.finding}.{hint}")

    def in_target(self, one: Profile) -> Profile | str | None:
        """Return the target's column for a covariate, or why that cannot serve."""
        if self.target is None:
            return None
        try:
            theirs = guesses.profile(find(self.target, one.name, TARGET))
        except InputError:
            return _NOT_IN_TARGET
        if theirs.missing > guesses.MOST_MISSING * len(theirs.codes):
            return f"{theirs.missing / len(theirs.codes):.0%} missing in the target"
        covariate = learn_covariate(one.name, one.column, [])
        try:
            covariate.encode(theirs.column)
        except InputError:
            if not covariate.levels or set(covariate.positions(theirs.column)[2]) == {None}:
                return "the target codes it otherwise"
        return theirs

    def horizon(self, time: np.ndarray | None) -> None:
        """Propose the longest horizon that every arm supports, for any endpoint."""
        self.lines.append("")
        groups = arm.codes if (arm := self.roles["treatment"]) else np.zeros(len(self.source), int)
        if self.endpoint:
            groups = groups * len(self.endpoint.labels) + self.endpoint.codes.clip(0)
        enough = longest = 0.0
        if time is not None:
            censored = guesses.seems_censored(self.roles["event"], time)
            enough, longest = guesses.horizon(time, censored, groups)
        if enough <= 0:
            self.blank("horizon", "the time after which nothing counts, in the units of follow-up.")
            return
        who = "every arm" if arm else "the source"
        who += f", for every {self.endpoint.name}," if self.endpoint else ""
        self.comment(
            f"The longest horizon to which enough patients of {who} were followed. The limit "
            f"is {longest:.6g}. A shorter one is estimated better: choose what matters to patients."
        )
        self.lines.append(f"horizon: {enough:.12g}")


def _profiles(frame: pd.DataFrame, role: str) -> list[Profile]:
    """Describe each column that has a name of its own."""
    names = [name for name in frame.columns if name and list(frame.columns).count(name) == 1]
    if not names:
        raise InputError(f"No column of {TableRecord.of(frame).name} has a name. Add a header row.")
    return [guesses.profile(find(frame, name, role, as_written=True)) for name in names]


def _filtered(frame: pd.DataFrame, where: object, role: str) -> pd.DataFrame:
    return frame[filters.select(frame, filters.conditions(where, frame), role, [])[0]]
