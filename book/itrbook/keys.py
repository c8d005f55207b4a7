"""The answer keys, which stay outside the student's notebook.

A key is a file named after its exercise's label. Its docstring is the general hint, and it defines:

``reference``
    The right answer. For a pencil exercise it returns a dictionary, with an entry for each answer.
``right_*``
    The right answer, written another way.
``wrong_*``
    A plausible mistake, whose docstring is its hint. A pencil's returns only the entries it spoils.
``cases(rng)``
    For a coding exercise, the tuples of arguments on which a function is tried.
``TOLERANCE``
    Optional: the largest error allowed, as a number, or as a dictionary with one for each answer.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from itrlab._support.project import project_root
from itrlab.errors import InputError

Answer = Callable[..., Any]


@cache
def load(path: Path) -> ModuleType:
    """Run a file that belongs to no package."""
    module = ModuleType(path.stem)
    SourceFileLoader(path.stem, str(path)).exec_module(module)
    return module


def hint_of(item: Any) -> str:
    """Return the docstring of a key or of a mistake, on one line."""
    return " ".join((inspect.getdoc(item) or "").split())


@dataclass(frozen=True)
class Key:
    """What is right and what is wrong, for one exercise."""

    module: ModuleType

    @classmethod
    def find(cls, label: str, folder: Path | None = None) -> "Key":
        """Load the key of an exercise in the book, or of one in this folder."""
        name = label.removeprefix("ex-").replace("-", "_")
        for path in (folder or project_root() / "book" / "keys").rglob("*.py"):
            if path.stem == name:
                return cls(load(path))
        raise InputError(
            f"No exercise has the label {label!r}. If the check's cell was changed, get a fresh "
            "copy with: itrlab exercises --out NEW_FOLDER"
        )

    @property
    def is_code(self) -> bool:
        """Whether the answer is a function."""
        return hasattr(self.module, "cases")

    def cases(self) -> list[tuple[Any, ...]]:
        """Return the arguments to try, which are the same every time."""
        return list(self.module.cases(np.random.default_rng(0)))

    def answers(self, kind: str) -> list[Answer]:
        """Return the key's "right" or its "wrong" answers."""
        return [f for name, f in vars(self.module).items() if name.startswith(f"{kind}_")]

    def tolerance(self, name: str = "") -> float:
        """Return the largest error allowed in the answer of this name."""
        given = getattr(self.module, "TOLERANCE", {})
        return float(given.get(name, 1e-6) if isinstance(given, dict) else given)
