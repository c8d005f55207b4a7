"""Reading follow-up time, the event, the treatment and the design weights."""

import re
from typing import Any

import numpy as np

from itrlab._support.arrays import Array
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import NO, YES, Column, key

# Under such names 1 may well mean the opposite of what the library needs.
_DOUBTFUL_EVENT = re.compile(r"cnsr|cens(?!us)|zens|alive|surviv(e|or)|^survival$|event.?free")
_DOUBTFUL_TREATMENT = re.compile(r"^(is.?)?(placebo|control|untreated)(.?(arm|group))?$")


def read_time(column: Column) -> Array:
    """Return follow-up times, with NaN where missing."""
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


def read_event(column: Column, value: Any, notes: list[str]) -> Array:
    """Return 1 for an event, 0 for censoring and NaN where missing, and note the coding."""
    codes, labels = column.labels()
    if value is None and _DOUBTFUL_EVENT.search(key(column.name)):
        raise InputError(
            f"The name of {column.place} leaves its meaning open: CDISC data use 0 for the event, "
            f"and other data use 1. It holds {listing(sorted(labels))}. Say which value is the "
            "event with --event-value (event_value in Python)."
        )
    chosen = _choose(column, labels, value, "the event", "event")
    others = sorted(label for label, is_event in zip(labels, chosen, strict=True) if not is_event)
    notes.append(_coding(column, labels, chosen, "the event", "censoring"))
    if len(others) > 1:
        notes.append(
            f"The codes {listing(others)} all count as censoring. If any marks a competing risk, "
            "the results describe a world in which that risk has been removed."
        )
    return np.append(chosen, np.nan)[codes]


def read_treatment(column: Column, value: Any, notes: list[str]) -> Array:
    """Return 1 for treated, 0 for control and NaN where missing, and note the coding."""
    codes, labels = column.labels()
    if len(labels) > 2:
        raise InputError(
            f"The {column.place} has {len(labels)} arms: {listing(sorted(labels))}. A rule chooses "
            "between two. Keep the rows of two arms, or merge arms, and name one with "
            "--treated-value."
        )
    if len(labels) < 2:
        raise InputError(
            f"One arm is empty: the {column.place} holds only {listing(labels) or 'blanks'}. The "
            "source needs both treated and control patients. Check the column and any filter."
        )
    if value is None and _DOUBTFUL_TREATMENT.search(key(column.name)):
        raise _ask(column, labels, "treated", "treated")
    chosen = _choose(column, labels, value, "treated", "treated")
    notes.append(_coding(column, labels, chosen, "treated", "control"))
    return np.append(chosen, np.nan)[codes]


def arm_labels(column: Column, treatment: Array) -> tuple[str, str]:
    """Return what the column calls the control and the treatment."""
    codes, labels = column.labels()
    control, treated = (str(labels[codes[np.argmax(treatment == arm)]]) for arm in (0, 1))
    return control, treated


def _choose(column: Column, labels: list[str], value: Any, meaning: str, option: str) -> Array:
    """Flag the labels that mean 1."""
    # `key` leaves 1.000 alone, since it may be a thousand. As a code it can only be 1.
    keys = [re.sub(r"^1[.,]0+$", "1", key(label)) for label in labels]
    if value is None:
        if not set(keys) <= YES | NO:
            raise _ask(column, labels, meaning, option)
        return np.array([k in YES for k in keys], float)
    # YAML turns yes into True, so all the spellings of one truth value are taken as equal.
    wanted = next((group for group in (YES, NO) if key(value) in group), {key(value)})
    if key(value) in keys and not set(keys) <= YES | NO:
        wanted = {key(value)}
    if not wanted & set(keys):
        raise InputError(
            f"No row of {column.place} has the value {value!r}. It holds "
            f"{listing(sorted(labels))}. Give one of these as --{option}-value."
        )
    return np.array([k in wanted for k in keys], float)


def _ask(column: Column, labels: list[str], meaning: str, option: str) -> InputError:
    rest = " Every other code will count as censoring." if len(labels) > 2 else ""
    return InputError(
        f"The {column.place} holds {listing(sorted(labels))}, and which one means {meaning} is "
        f"not certain. Say so with --{option}-value ({option}_value in Python).{rest}"
    )


def _coding(column: Column, labels: list[str], chosen: Array, one: str, zero: str) -> str:
    parts = [
        f"{listing(sorted(np.array(labels)[chosen == flag]))} means {meaning}"
        for flag, meaning in ((1, one), (0, zero))
        if (chosen == flag).any()
    ]
    return f"In {column.name!r}, {' and '.join(parts)}."
