"""What a marked assignment's notebook calls: each student's own data, and the tests of answers."""

import hashlib
import os
from pathlib import Path
from typing import Any

import numpy as np

from itrbook.checks import NotYet, check_values, require_form
from itrbook.keys import Key, load
from itrlab._support.project import project_root
from itrlab.errors import require_choice

# nbgrader runs a submission in autograded/STUDENT/ASSIGNMENT. A later cell may leave that folder.
_OWNER = Path.cwd().parent.name if os.environ.get("NBGRADER_EXECUTION") == "autograde" else None


def assignments() -> dict[str, Path]:
    """Return the folder of each assignment, by its name."""
    texts = sorted((project_root() / "book" / "assignments").glob("*/assignment.md"))
    return {text.parent.name: text.parent for text in texts}


def _identifier(student: Any) -> str:
    if not isinstance(student, str) or not student.strip():
        raise NotYet("Set `student` to your identifier, in quotes, and run that cell first.")
    return student.strip().casefold()


def my_data(assignment: str, student: str) -> tuple[Any, ...]:
    """Return one student's synthetic data for a marked assignment.

    Parameters
    ----------
    assignment : str
        Such as ``"a1_censoring"``.
    student : str
        The identifier. Its case, and spaces around it, make no difference.

    Returns
    -------
    tuple
        What the assignment describes. It is the same on every call.
    """
    require_choice("assignment", assignment, assignments())
    digest = hashlib.sha256(f"{assignment}:{_identifier(student)}".encode()).digest()
    rng = np.random.default_rng(int.from_bytes(digest))
    return load(assignments()[assignment] / "data.py").draw(rng)


def check_form(assignment: str, label: str, student: str, /, **answers: Any) -> None:
    """Tell a student whether their answers can be marked, but not whether they are right."""
    key = Key.find(label, assignments()[assignment])
    require_form(answers, key.module.reference(*my_data(assignment, student)))
    print("These answers have the right form. That does not say that they are right.")


def mark(assignment: str, label: str, student: str, /, **answers: Any) -> None:
    """Raise `NotYet`, with a hint, unless these are the answers of whoever handed them in."""
    if _OWNER and _identifier(student) != _identifier(_OWNER):
        raise NotYet(
            f"This notebook works on the data of {student!r}, and was handed in by {_OWNER!r}."
        )
    key = Key.find(label, assignments()[assignment])
    check_values(key, answers, *my_data(assignment, student))
    print("Correct.")
