"""Finding on first use what a module does not hold: a lazy name, a submodule or an old path."""

import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from itrlab._support.old_paths import MOVED

_lazy: dict[str, str] = {}  # in the form of MOVED


def offer_lazily(module: str, names: Mapping[str, Sequence[str]]) -> None:
    """Let a module offer these names, which are listed under their homes, before it loads them."""
    homes = {name: home for home, own in names.items() for name in own}
    _lazy.update({f"{module}:{name}": f"{home}:{name}" for name, home in homes.items()})
    _add_fallback(sys.modules[module])


def install() -> None:
    """Make the old paths work."""
    sys.meta_path.insert(0, _Finder())


def _add_fallback(module: ModuleType) -> None:
    vars(module).update(__getattr__=partial(_find, module), __dir__=partial(_names, module))


def _homes(module: ModuleType) -> list[ModuleType]:
    return [import_module(home) for home in MOVED.get(module.__name__, "").split()]


def _listed(table: Mapping[str, str], path: str) -> list[str]:
    """Return the single names that a table has for one module."""
    return [entry.partition(":")[2] for entry in table if entry.startswith(f"{path}:")]


def _names(module: ModuleType) -> list[str]:
    """List what a module holds and what it offers lazily. An old path lists its homes' names."""
    names = [*vars(module), *vars(module).get("__all__", ()), *_listed(_lazy, module.__name__)]
    return sorted({*names, *(name for home in _homes(module) for name in dir(home))})


def _find(module: ModuleType, name: str) -> Any:
    path = module.__name__
    if name == "__all__":  # for `from module import *`
        names = [*_names(module), *_listed(MOVED, path)]
        offered = {n: getattr(module, n) for n in names if not n.startswith("_")}
        return [n for n, value in offered.items() if not isinstance(value, ModuleType)]
    if not name.startswith("__"):
        if target := _lazy.get(f"{path}:{name}") or MOVED.get(f"{path}:{name}"):
            return resolve_name(target)
        if hasattr(module, "__path__") and name.isidentifier() and find_spec(f"{path}.{name}"):
            return import_module(f"{path}.{name}")
        for home in _homes(module):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {path!r} has no attribute {name!r}")


class _Finder:
    """Gives each package of itrlab its fallback, and answers an import of a path that is gone."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("itrlab."):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # an upgrade may leave an empty folder behind
            return ModuleSpec(name, _OldPath(), is_package=True) if name in MOVED else None
        if spec.submodule_search_locations or name in MOVED or _listed(MOVED, name):
            spec.loader = _WithFallback(name, spec.origin)
        return spec


class _WithFallback(SourceFileLoader):
    """Loads a file as usual."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_fallback(module)


class _OldPath(Loader):
    """Answers with the new module itself, or with a stand-in where it was split or changed."""

    def exec_module(self, module: ModuleType) -> None:
        path, homes = module.__name__, _homes(module)
        _add_fallback(module)  # also for another thread, which may hold the stand-in already
        if len(homes) == 1 and not any(old.startswith((f"{path}.", f"{path}:")) for old in MOVED):
            sys.modules[path] = homes[0]
