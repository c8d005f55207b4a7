"""The check at the end of an exercise."""

import traceback
import warnings
from collections.abc import Mapping
from copy import deepcopy
from inspect import signature
from typing import Any

import numpy as np

from itrbook.keys import Answer, Key, hint_of

LONGEST_CASE = 500  # characters; a longer one helps nobody to debug


class NotYet(AssertionError):
    """The answer is missing or wrong."""

    def _render_traceback_(self) -> list[str]:
        return [f"Not yet. {self}"]  # Jupyter then shows the hint, and no traceback


def check_answer(label: str, function: Answer | None = None, /, **answers: Any) -> None:
    """Check an answer to one of the book's exercises, and print "Correct." if it is right.

    Parameters
    ----------
    label : str
        The exercise's label.
    function : callable, optional
        The answer to a coding exercise. It is tried on many cases.
    **answers
        The answers to a pencil exercise, by name.

    Raises
    ------
    AssertionError
        With a hint, unless the answer is right.
    """
    key = Key.find(label)
    if key.is_code:
        check_function(key, function)
    else:
        check_values(key, answers)
    print("Correct.")


def check_function(key: Key, function: Answer | None) -> None:
    """Raise `NotYet` unless a function agrees with the key in every case."""
    if not callable(function):
        raise NotYet("There is no answer: define the function in the cell above, and run that.")
    cases, tolerance = key.cases(), key.tolerance()
    given = [_outcome(function, case) for case in cases]
    expected = [key.module.reference(*deepcopy(case)) for case in cases]
    failed = [i for i in range(len(cases)) if not agree(given[i], expected[i], tolerance)]
    if not failed:
        return
    if all(map(is_blank, given)):
        raise NotYet("There is no answer: fill in the cell above, return a value, and run it.")
    for wrong in key.answers("wrong"):
        # In every case, so that a chance agreement never gives the hint for another mistake.
        pairs = zip(given, cases, strict=True)
        if all(agree(mine, _outcome(wrong, case), tolerance) for mine, case in pairs):
            raise NotYet(hint_of(wrong))
    first = failed[0]
    tried = _call(key.module.reference, cases[first])
    if isinstance(error := given[first], Exception):
        frames = traceback.extract_tb(error.__traceback__)
        file = getattr(getattr(function, "__code__", None), "co_filename", "")
        line = next((f"\n    {f.line}" for f in frames[::-1] if f.filename == file and f.line), "")
        raise NotYet(f"Your function raised {type(error).__name__}: {error}{line}{tried}")
    fault = _misshapen(given[first], expected[first])
    count = f"Your function is right in {len(cases) - len(failed)} of {len(cases)} cases."
    raise NotYet(f"{fault or count} {hint_of(key.module)}{tried}")


def check_values(key: Key, answers: Mapping[str, Any], *data: Any) -> None:
    """Raise `NotYet` unless each named answer agrees with the key."""
    expected = key.module.reference(*deepcopy(data))
    require_form({name: answers.get(name) for name in expected}, expected)
    for name, right in expected.items():
        if not agree(answers[name], right, key.tolerance(name)):
            raise NotYet(f"Look again at `{name}`. {_hint(key, name, answers[name], right, data)}")


def _hint(key: Key, name: str, given: Any, right: Any, data: tuple[Any, ...]) -> str:
    """Choose the most pointed hint that fits one wrong answer."""
    for wrong in key.answers("wrong"):
        if agree(given, wrong(*deepcopy(data)).get(name), key.tolerance(name)):
            return hint_of(wrong)
    if isinstance(right, str):
        return f"{hint_of(key.module)} Type your choice just as the cell spells it."
    return "Give more decimals." if _rounded(given, right) else hint_of(key.module)


def _rounded(given: Any, right: Any) -> bool:
    """Tell whether an answer is the right one, rounded a little too much."""
    if isinstance(right, tuple):
        return False
    given = np.asarray(given, dtype=float)
    return np.allclose(given, right, rtol=0.05, atol=0) and any(
        np.allclose(given, given.round(places), rtol=0, atol=1e-12)
        and np.allclose(given, right, rtol=1e-9, atol=0.5 / 10**places)
        for places in range(1, 6)
    )


def require_form(answers: Mapping[str, Any], expected: Mapping[str, Any]) -> None:
    """Raise `NotYet` if an answer is missing, or is not the kind of thing that was asked for."""
    for name, answer in answers.items():
        if is_blank(answer):
            raise NotYet(f"There is no answer for `{name}`: fill in the cell above, and run it.")
        if fault := _misshapen(answer, expected[name]):
            raise NotYet(f"Look again at `{name}`. {fault}")


def is_blank(answer: Any) -> bool:
    """Tell whether an answer, or a part of one, is still the starter's."""
    parts = answer if isinstance(answer, list | tuple) else [answer]
    return any(part is None or part is Ellipsis for part in parts)


def agree(given: Any, expected: Any, tolerance: float) -> bool:
    """Compare numbers, arrays, words, or tuples of these, in whatever container they come."""
    if isinstance(expected, Exception):
        return repr(given) == repr(expected)
    if is_blank(given) or is_blank(expected) or _misshapen(given, expected):
        return False
    if isinstance(expected, str):
        return bool(given.strip().casefold() == expected.casefold())
    if isinstance(expected, tuple):
        return all(agree(*pair, tolerance) for pair in zip(given, expected, strict=True))
    numbers = np.asarray(given, dtype=float), np.asarray(expected, dtype=float)
    return bool(np.allclose(*numbers, rtol=1e-9, atol=tolerance, equal_nan=True))


def _misshapen(given: Any, expected: Any) -> str:
    """Say how an answer's form differs from the right one's, which gives no value away."""
    if isinstance(expected, str):
        return "" if isinstance(given, str) else "The answer should be text, in quotes."
    if isinstance(expected, tuple):
        if not isinstance(given, list | tuple) and not getattr(given, "ndim", 0):
            return f"The answer should have {len(expected)} parts."
        if len(given) != len(expected):
            return f"The answer has {len(given)} parts, and needs {len(expected)}."
        return next(filter(None, map(_misshapen, given, expected)), "")
    try:
        if given is None or isinstance(given, str):  # NumPy would read these as numbers
            raise TypeError
        shape = np.asarray(given, dtype=float).shape
    except (TypeError, ValueError):
        return f"The answer should be numbers, not {type(given).__name__}."
    if shape == np.shape(expected):
        return ""
    one = "one True or False" if np.asarray(expected).dtype == bool else "one number"
    words = [f"of shape {s}" if s else one for s in (shape, np.shape(expected))]
    return "The answer is {}, and should be {}.".format(*words)


def _outcome(function: Answer, case: tuple[Any, ...]) -> Any:
    """Return what a function returns or raises. It gets a copy, which it is free to change."""
    try:
        # A division by zero, or the mean of nobody, shows in the answer if it matters.
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mean of empty slice", RuntimeWarning)
            return function(*deepcopy(case))
    except Exception as error:
        return error


def _call(reference: Answer, case: tuple[Any, ...]) -> str:
    """Write out a failing case, if it is short enough to work by hand."""
    with np.printoptions(precision=8):
        pairs = zip(signature(reference).parameters, case, strict=False)
        text = "\n".join(f"{name} = {value!r}" for name, value in pairs)
    if len(text) > LONGEST_CASE or " at 0x" in text:
        return ""
    return "\nIt fails for:\n" + text.replace("array(", "np.array(")


def check(
    answer: Any,
    expected: Any,
    hint: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-4,
) -> None:
    """Compare an answer with the right one, in an exercise of your own.

    Parameters
    ----------
    answer, expected : float or array_like
        Numbers of the same shape.
    hint : str
        Shown for a wrong answer.
    mistakes : mapping of str to array_like, optional
        More pointed hints, each with the wrong answer that calls for it.
    tolerance : float
        The largest difference allowed.

    Raises
    ------
    AssertionError
        With a hint, unless the answer is right.
    """
    if is_blank(answer):
        raise NotYet(f"There is no answer: fill in the cell above, and return a value. {hint}")
    try:
        given = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        raise NotYet(f"The answer should be numbers, not {type(answer).__name__}. {hint}") from None

    def matches(value: Any) -> bool:
        return given.shape == np.shape(value) and np.allclose(given, value, 0, tolerance)

    if matches(expected):
        print("Correct.")
        return
    for pointed, value in (mistakes or {}).items():
        if matches(value):
            raise NotYet(pointed)
    if given.shape != np.shape(expected):
        raise NotYet(f"The answer has shape {given.shape}, and needs {np.shape(expected)}. {hint}")
    raise NotYet(hint)
