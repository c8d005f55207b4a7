"""Reading follow-up time, the event, the treatment and the design weights."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, joined, listing
from itrlab.inputs.columns import NO, YES, Column, key, split_known, tidy
from itrlab.inputs.dates import looks_like_dates
from itrlab.terms import flag

MOST_ARMS = 8

# Under such names 1 may well mean the opposite of what the library needs.
_DOUBTFUL_EVENT = re.compile(
    r"cnsr|cens(?!us)|zens|alive|living|surviv(e|or)|^survival$|.free$|event.?free|^(no|not|non)[\W_]"
)
_DOUBTFUL_TREATMENT = re.compile(r"^(is.?)?(placebo|control|untreated)(.?(arm|group))?$")
_PLAINLY_CENSORED = re.compile(r"^(0|no?|false|none|alive|cens|censor(ed)?)$")


def read_time(column: Column) -> Array:
    """Return follow-up times, with NaN where missing."""
    if column.cells.dtype.kind != "m" and looks_like_dates(column):
        raise InputError(
            f"The {column.place} looks like dates, as in {column.rows(column.cells.notna())}. "
            "Follow-up is a length of time. If these are the dates on which it ended, name the "
            'column of first dates with --start "COLUMN".'
        )
    time = column.numbers()
    if (time < 0).any():
        raise InputError(
            f"The {column.place} has negative times, in {column.rows(time < 0)}. Count time from "
            "the start of treatment, and correct or remove these rows."
        )
    return time


def read_weights(column: Column) -> Array:
    """Return design weights, on any scale."""
    weights = column.numbers()
    if (bad := ~(weights >= 0)).any():
        raise InputError(
            f"The design weights in {column.place} are negative or missing in "
            f"{column.rows(bad)}. Give every row a weight of 0 or more."
        )
    return weights


def read_event(column: Column, value: Any, competing: Any, notes: list[str]) -> Array:
    """Return 0 for censoring, 1 for the event, 2 for a competing one, and NaN where missing."""
    codes, labels = column.labels()
    if value is None and _DOUBTFUL_EVENT.search(key(column.name)):
        raise InputError(
            f"The name of {column.place} leaves its meaning open: CDISC data use 0 for the event, "
            f"and other data use 1. It holds {listing(sorted(labels))}. Say which value is the "
            'event with --event-value "VALUE".'
        )
    rivals = [] if competing is None else [*map(column.label_of, _codes(column, labels, competing))]
    rival = np.any([np.zeros(len(labels)), *(named_by(labels, code) for code in rivals)], axis=0)
    if value is None:
        chosen = np.zeros(len(labels), bool)
        chosen[~rival] = _ones(column, _among(labels, ~rival), "the event", "event")
        if rival.any() and not chosen.any():
            raise _ask(column, labels, "the event", "event")
    else:
        values = _codes(column, labels, value)
        chosen = np.any([_find(column, labels, v, "--event-value") for v in values], axis=0)
    if (chosen & rival).any():
        raise InputError(
            f"{listing(_among(labels, chosen & rival))} cannot be both the event and a competing "
            "one. Give each code to only one of --event-value and --competing-value."
        )
    cause, meanings = chosen + 2 * rival, {1: "the event", 2: "a competing event", 0: "censoring"}
    notes.append(_coding(column, labels, cause, meanings))
    others = sorted(_among(labels, cause == 0))
    for code in rivals:
        if not named_by(labels, code).any():
            # A slip of the pen would turn the competing events into censoring.
            if len(others) > 1 or not all(_PLAINLY_CENSORED.match(key(label)) for label in others):
                raise _absent(column, labels, code, "--competing-value")
            notes.append(f"No row of {column.name!r} has the competing value {code!r}.")
    if len(others) > 1 and not set(_keys(others)) <= NO:
        notes.append(
            f"The codes {listing(others)} all count as censoring. If any marks a competing risk, "
            "the results describe a world in which that risk has been removed: name it with "
            "--competing-value. If any is the event too, add it to --event-value."
        )
    return np.append(cause, np.nan)[codes]


def read_treatment(column: Column, value: Any, notes: list[str]) -> tuple[Array, tuple[str, ...]]:
    """Return 1 for treated, 0 for control and NaN where missing, and the two arms' labels."""
    codes, labels = column.labels()
    answers = set(_keys(labels))  # Y and Yes are one arm
    if len(labels) > 2 and not (answers <= YES | NO and answers & YES and answers & NO):
        example = ",".join(sorted(labels)[:MOST_ARMS])
        raise InputError(
            f"The {column.place} has {len(labels)} arms: {listing(sorted(labels))}. Name those to "
            f"compare, with the reference first, as in {flag('arms', example)}. Or "
            "merge them into two, and name one with --treated-value."
        )
    if len(labels) < 2:
        has_blanks = labels and min(codes) < 0
        blanks = " If a blank is the other arm, give it a label." if has_blanks else ""
        raise InputError(
            f"One arm is empty: the {column.place} holds only {listing(labels) or 'blanks'}. The "
            "source needs both treated and control patients. Check the column and any filter."
            + blanks
        )
    if value is None and _DOUBTFUL_TREATMENT.search(key(column.name)):
        raise _ask(column, labels, "treated", "treated")
    if value is None:
        chosen = _ones(column, labels, "treated", "treated")
    else:
        chosen = _find(column, labels, value, "--treated-value")
    notes.append(_coding(column, labels, chosen, {1: "treated", 0: "control"}))
    return np.append(chosen, np.nan)[codes], (labels[chosen.argmin()], labels[chosen.argmax()])


def read_arms(
    column: Column, arms: Any, treated: Any, notes: list[str]
) -> tuple[Array, tuple[str, ...]]:
    """Return each row's position in `arms`, −1 if not there or NaN if missing, and the labels."""
    codes, labels = column.labels()
    wanted, position = listed(arms, labels), np.full(len(labels), -1)
    if not 2 <= len(wanted) <= MOST_ARMS:
        raise InputError(
            f"--arms takes from 2 to {MOST_ARMS} arms with commas between them, and was given "
            f"{len(wanted)}. The {column.place} holds {listing(sorted(labels), 12)}."
        )
    for arm, value in enumerate(wanted):
        found = _find(column, labels, value, "--arms")
        if (position[found] >= 0).any():
            raise InputError(f"The arm {value!r} is named twice in --arms. Name each once.")
        position[found] = arm
    if treated is not None and (
        len(wanted) > 2 or (named_by(labels, column.label_of(treated)) != (position == 1)).any()
    ):
        raise InputError(
            "--arms already gives each arm its role: the first is the reference, or the control. "
            "Leave out --treated-value."
        )
    names = tuple(_among(labels, position == arm)[0] for arm in range(len(wanted)))
    if len(names) == 2:
        notes.append(_coding(column, labels, position, {1: "treated", 0: "control"}))
    else:
        numbered = ", ".join(f"{arm} for {name}" for arm, name in enumerate(names))
        notes.append(f"The arms of {column.name!r} are numbered {numbered}.")
    rows = np.append(position, np.nan)[codes]
    if left_out := np.count_nonzero(rows == -1):
        notes.append(
            f"Left out {left_out:,} of the {len(rows):,} rows of {column.table}, whose "
            f"{column.name!r} is {listing(sorted(_among(labels, position < 0)))}."
        )
    return rows, names


def listed(values: Any, labels: list[str]) -> list[Any]:
    """Read one value, a list, "a;b" or "a,b", in which a label may itself have a comma."""
    if not isinstance(values, str):
        several = isinstance(values, Iterable) and not isinstance(values, bytes)
        given = list(values) if several else [values]  # a repeated flag may give "a,b" and "c"
        joint = [isinstance(v, str) and not named_by(labels, v).any() for v in given]
        parts = (listed(v, labels) if j else [v] for v, j in zip(given, joint, strict=True))
        return [value for part in parts for value in part] or [""]

    def is_label(text: str) -> bool:  # not by `key`, to which "1,0" is 1
        return tidy(text).casefold() in map(str.casefold, labels)

    if ";" in values and not any(";" in label for label in labels):
        return [part.strip() for part in values.split(";") if part.strip()] or [""]
    found = split_known(values, is_label)
    for label in found if len(found) > 1 else ():
        if "," in label and all(map(is_label, label.split(","))):
            raise InputError(
                f"In {values!r}, {label!r} may be one label or several. Put semicolons between "
                "the labels, or give a list."
            )
    return found or [""]


def _codes(column: Column, labels: list[str], values: Any) -> list[Any]:
    """Read a cause's codes. In a file with decimal commas, or of two codes, "1,0" is the one 1."""
    plausible = len(labels) <= 2 or "," in (column.stated_mark, column.file_mark)
    if plausible and isinstance(values, str) and key(values) in map(key, labels):
        return [values]
    return listed(values, labels)


def _among(labels: list[str], flags: Array) -> list[str]:
    return [label for label, flag in zip(labels, flags, strict=True) if flag]


def _keys(labels: list[str]) -> list[str]:
    # `key` leaves 1.000 alone, since it may be a thousand. As a code it can only be 1.
    return [re.sub(r"^1[.,]0+$", "1", key(label)) for label in labels]


def _ones(column: Column, labels: list[str], meaning: str, option: str) -> Array:
    """Flag the labels that mean 1, in a column of 0/1, true/false or yes/no."""
    if not set(_keys(labels)) <= YES | NO:
        raise _ask(column, labels, meaning, option)
    return np.array([k in YES for k in _keys(labels)], bool)


def named_by(labels: list[str], value: Any) -> Array:
    """Flag the labels that a value names."""
    keys = _keys(labels)
    # YAML turns yes into True, so all the spellings of one truth value are taken as equal.
    wanted = next((group for group in (YES, NO) if key(value) in group), {key(value)})
    if key(value) not in keys and re.fullmatch(r"0\d+", key(value)):
        return named_by(labels, int(key(value)))  # the file's 01 was read as the number 1
    if key(value) in keys and not set(keys) <= YES | NO:
        wanted = {key(value)}
    return np.array([k in wanted for k in keys], bool)


def _find(column: Column, labels: list[str], value: Any, option: str) -> Array:
    if not (flags := named_by(labels, column.label_of(value))).any():
        raise _absent(column, labels, value, option)
    return flags


def _absent(column: Column, labels: list[str], value: Any, option: str) -> InputError:
    labels = [repr(label) if "," in label else label for label in labels]
    return InputError(
        f"No row of {column.place} has the value {value!r}. It holds "
        f"{listing(sorted(labels)) or 'only blanks'}. Give one of these as {option}."
    )


def _ask(column: Column, labels: list[str], meaning: str, option: str) -> InputError:
    rest = ""
    if len(labels) > 2:
        rest = " Every other code will count as censoring, unless --competing-value names it."
    return InputError(
        f"The {column.place} holds {listing(sorted(labels))}, and which one means {meaning} is "
        f"not certain. Say so with {flag(f'{option}-value', 'VALUE')}.{rest}"
    )


def _coding(column: Column, labels: list[str], codes: Array, meanings: dict[int, str]) -> str:
    parts = [
        f"{listing(sorted(_among(labels, codes == code)))} means {meaning}"
        for code, meaning in meanings.items()
        if (codes == code).any()
    ]
    return f"In {column.name!r}, {joined(parts)}."
