"""Fetching a student's own answer from an earlier notebook, to build on it."""

import ast
import json
from contextlib import suppress
from copy import deepcopy
from functools import wraps
from pathlib import Path
from typing import Any

from itrbook.checks import NotYet, check_function
from itrbook.keys import Answer, Key
from itrbook.pages import in_book

_DEFINITIONS = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.ClassDef)


def my_answer(label: str) -> Answer:
    """Return the function that you wrote for an earlier exercise, as it was last saved.

    It is read from the notebooks in the working folder. If none has an answer that passes its
    check, the book's stands in. Either way, a line says which you got.

    Parameters
    ----------
    label : str
        The label of a coding exercise, as in its check.

    Returns
    -------
    callable
        The function.
    """
    key = Key.find(label)
    function, note = key.module.reference, "no notebook in this folder has that exercise"
    for path in sorted(Path().glob("*.ipynb")):
        if path.stem.endswith("_solutions"):
            continue
        try:
            if (saved := _saved(path, label)) is None:
                continue
            check_function(key, saved)
        except Exception as error:  # it is the student's code, and may raise anything
            fault = "does not pass its check yet" if isinstance(error, NotYet) else "cannot be run"
            note = f"the answer saved in {path.name} {fault}"
        else:
            function, note = saved, ""
            print(f"{label}: your own answer, from {path.name}.")
            break
    if note and not in_book():
        print(f"{label}: the BOOK'S answer stands in, because {note}.")

    @wraps(function)
    def on_copies(*arguments: Any, **named: Any) -> Any:
        return function(*deepcopy(arguments), **deepcopy(named))  # as in its check

    return on_copies


def _saved(path: Path, label: str) -> Answer | None:
    """Run a notebook's definitions up to an exercise's check, and return what it checks."""
    opening = f'check_answer("{label}", '
    names: dict[str, Any] = {"__name__": "__main__"}
    text = path.read_text(encoding="utf-8", errors="replace")
    if json.dumps(opening)[1:-1] not in text:
        return None
    cells = ["".join(c["source"]) for c in json.loads(text)["cells"] if c["cell_type"] == "code"]
    last = next(i for i, source in enumerate(cells) if opening in source)
    name = cells[last].partition(opening)[2].partition(")")[0].strip()
    for source in cells[: last + 1]:
        try:
            statements = ast.parse(source).body
        except SyntaxError:  # a magic, or another exercise's unfinished work
            continue
        # Elsewhere an assignment may be a long simulation. Beside the answer it may be needed.
        own = any(getattr(statement, "name", "") == name for statement in statements)
        kinds = (*_DEFINITIONS, ast.Assign) if own else _DEFINITIONS
        for statement in statements:
            if isinstance(statement, kinds):
                with suppress(Exception):  # if the answer needed it, the check will fail
                    exec(compile(ast.Module([statement], []), path.name, "exec"), names)
    return names[name]
