"""The errors that itrlab raises on purpose, and the checks that many modules share."""

import difflib
import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from itrlab.terms import in_users_terms


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause and the remedy."""

    def __init__(self, *problems: object, code: str = "", brief: str = "") -> None:
        super().__init__(*problems)
        # For the library's own callers: which fault it is, and the fault in a few words.
        self.code, self.brief = code, brief

    def __str__(self) -> str:
        texts = [in_users_terms(str(problem)) for problem in self.args]
        if len(texts) < 2:
            return "".join(texts)
        numbered = (f"{i}. {text}" for i, text in enumerate(texts, 1))
        return "\n".join([f"There are {len(texts)} problems.", *numbered])


class FitError(InputError):
    """The input is well formed, but a model cannot be fitted to these rows."""


class Problems:
    """Gathers the errors of several checks, so that a user can mend them all in one go.

    Each check stands in a ``with problems.noted()`` block, inside one ``with Problems()`` block.
    """

    def __init__(self) -> None:
        self.found: list[str] = []

    @contextmanager
    def noted(self) -> Iterator[None]:
        """Note this block's InputError, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.found += [problem for problem in error.args if problem not in self.found]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if self.found and (error is None or isinstance(error, InputError)):
            raise InputError(*self.found, *(error.args if error else ())) from None


def listing(items: Iterable[Any], most: int = 8) -> str:
    """Join items for a message, and count those beyond the first few."""
    texts = [str(item) if len(str(item)) <= 60 else f"{str(item)[:57]}..." for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def joined(parts: Iterable[str]) -> str:
    """Join phrases as "a, b and c"."""
    *first, last = list(parts) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def sentences(*parts: str) -> str:
    """Join sentences, and pass over the empty ones."""
    return " ".join(part for part in parts if part)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the closest known name, with a space after it, or nothing."""
    close = difflib.get_close_matches(name, known, n=1)
    return f"Did you mean {close[0]!r}? " if close else ""


def require_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. Choose one of: {', '.join(choices)}.")


def require_count(name: str, value: Any, least: int = 0) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if (
        isinstance(value, bool | np.timedelta64)
        or not isinstance(value, Integral)
        or int(value) < least
    ):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def require_number(name: str, value: Any, low: float = 0, high: float = math.inf) -> None:
    """Refuse anything but a finite number from `low` to `high`."""
    if isinstance(value, np.timedelta64 | timedelta):  # NumPy's passes for a whole number
        raise InputError(
            f"{name} is a duration, {value}. Give a plain number, in the time column's units."
        )
    finite = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not (finite and low <= value <= high):
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
        raise InputError(f"{name} must be a number {span}, not {value!r}.")


def require_two_arms(what: str, arms: Collection[str], remedy: str) -> None:
    """Refuse something that is only defined for a treatment and its control."""
    if len(arms) > 2:
        raise InputError(
            f"{what} is not supported with {len(arms)} arms ({listing(arms)}). {remedy}, or "
            "compare two of the arms with --arms."
        )
