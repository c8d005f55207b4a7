"""The check at the end of each coding exercise."""

from collections.abc import Mapping
from typing import Any

import numpy as np


class NotYet(AssertionError):
    """The answer is missing or wrong."""

    def _render_traceback_(self) -> list[str]:
        return [f"Not yet. {self}"]  # Jupyter then shows the hint, and no traceback


def check(
    answer: Any,
    expected: Any,
    hint: str,
    mistakes: Mapping[str, Any] | None = None,
    tolerance: float = 1e-4,
) -> None:
    """Compare a student's answer with the right one.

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
    parts = answer if isinstance(answer, list) else [answer]
    if any(part is None or part is Ellipsis for part in parts):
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
