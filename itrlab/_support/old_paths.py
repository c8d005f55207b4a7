"""The import paths of earlier releases, which keep working."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each released module that moved, and where its names are now. If the old path is still a module
# or a folder, only the names that it lacks are looked for there.
MOVED = {
    "arrays": ["_support.arrays"],
    "budget": ["search.budget"],
    "cli": ["app.cli"],
    "curves": ["inference.curves"],
    "diagnostics": ["inference.diagnostics"],
    "honest": ["inference.honest"],
    "imputation": ["nuisance.imputation"],
    "inference": ["inference.standard_errors"],
    "learning": ["search.rule_class"],
    "methods": ["report.methods"],
    "newton": ["_support.newton"],
    "options": ["app.options"],
    "parallel": ["_support.parallel"],
    "project": ["_support.project"],
    "publishing": ["app"],
    "publishing.book": ["app.book"],
    "publishing.html": ["app.html"],
    "publishing.kernel": ["app.kernel"],
    "publishing.notebooks": ["app.notebooks"],
    "publishing.parameters": ["app.parameters"],
    "report": ["report.words", "report.html"],
    "search": ["search.genetic"],
    "sensitivity": ["inference.sensitivity"],
    "storage": ["_support.storage"],
    "trees": ["search.trees"],
}
_HOMES = {f"itrlab.{old}": [f"itrlab.{new}" for new in homes] for old, homes in MOVED.items()}


class _Redirect:
    """Answers an import of an old path with the new module itself, loaded only when asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _HOMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_HOMES[module.__name__][0])


def _moved_name(module: str, name: str) -> Any:
    """Find what a module that still exists used to hold: a module, or a name."""
    if f"{module}.{name}" in _HOMES:
        return import_module(f"{module}.{name}")
    homes = list(map(import_module, _HOMES.get(module, [])))
    if name == "__all__":  # for `from module import *`
        return [n for home in [sys.modules[module], *homes] for n in vars(home) if n[0] != "_"]
    for home in homes:
        if hasattr(home, name) and not name.startswith("__"):
            return getattr(home, name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def install() -> None:
    """Make the old paths work. Call it once the modules that still exist have been imported."""
    for name in ["itrlab", *_HOMES]:
        if name in sys.modules and sys.modules[name].__name__ == name:
            vars(sys.modules[name])["__getattr__"] = partial(_moved_name, name)
    sys.meta_path.insert(0, _Redirect())
