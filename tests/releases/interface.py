"""What today's code offers, in the form in which a release is recorded.

A function, a command and a notebook are all described by a list like a Python signature, such as
["study", "estimand", "*", "seed=0"]. A name that cannot be called is described by None.
"""

import argparse
import ast
import inspect
import pkgutil
import re
from dataclasses import is_dataclass
from functools import reduce

import nbformat

from itrlab._support.project import project_root
from itrlab._support.public import PUBLIC
from itrlab.app.cli import parser
from itrlab.app.parameters import defaults

ROOT = project_root()


def find(name):
    """Return what "module:attribute.attribute" names, as `from module import ...` would."""
    module, _, path = name.partition(":")
    if not path:
        return pkgutil.resolve_name(f"{module}:")
    first, *rest = path.split(".")
    return reduce(_member, rest, getattr(__import__(module, fromlist=[first]), first))


def _member(owner, name):
    if inspect.isclass(owner) and not hasattr(owner, name) and name in _attributes(owner):
        return None
    return getattr(owner, name)


def _attributes(kind):
    """Return the names on a class, and those that its instances are given."""
    names = set()
    for base in kind.__mro__:
        if is_dataclass(base) or base.__module__.startswith(("itrlab", "itrbook")):
            names |= {*vars(base), *inspect.get_annotations(base)}
            names |= set() if is_dataclass(base) else _assigned(base)
    return {name for name in names if not name.startswith("_")}


def _assigned(kind):
    nodes = ast.walk(ast.parse(inspect.getsource(kind)))
    stores = [n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)]
    return {node.attr for node in stores if ast.unparse(node.value) == "self"}


def arguments(thing):
    """Describe a function's or a class's arguments."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return None
    described = []
    for name, parameter in inspect.signature(thing).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in described:
            described.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        described.append(stars + name + re.sub(r" at 0x\w+", "", default))
    return described


def commands():
    """Describe the arguments and the flags of each command."""
    top = parser()
    (group,) = (a for a in top._actions if isinstance(a, argparse._SubParsersAction))
    parsers = {"itrlab": top} | {f"itrlab {name}": sub for name, sub in group.choices.items()}

    def describe(name, action):
        return name if action.required else f"{name}={action.default!r}"

    return {
        name: [describe(a.dest, a) for a in sub._actions if not a.option_strings and a is not group]
        + ["*"]
        + [describe(flag, a) for a in sub._actions for flag in a.option_strings]
        for name, sub in parsers.items()
    }


def notebooks():
    """Describe the parameters of each notebook."""
    return {
        path.stem: ["*", *(f"{k}={v!r}" for k, v in defaults(nbformat.read(path, 4)).items())]
        for path in sorted((ROOT / "notebooks").glob("*.ipynb"))
    }


def names():
    """Describe each public name, and each member that the API page or its class's docstring has."""
    found = {f"{module}:{name}" for module, own in PUBLIC.items() for name in own}
    for name in sorted(found):
        if inspect.isclass(kind := find(name)):
            named = set(re.findall(r"^\s*(\w+) :", kind.__doc__ or "", re.MULTILINE))
            found |= {f"{name}.{member}" for member in _attributes(kind) & named}
    return {name: arguments(find(name)) for name in sorted(found | set(documented()))}


def documented():
    """Yield each name and member that has an entry on the API page."""
    page = (ROOT / "book/reference/api.md").read_text(encoding="utf-8")
    directive = r"^\.\. auto(\w+):: (\S+)(\n +:members:(.*))?"
    for kind, path, has_members, listed in re.findall(directive, page, re.MULTILINE):
        members = re.findall(r"\w+", listed)
        if kind != "module":
            name = ":".join(path.rsplit(".", 1))
            if has_members and not members:
                members = _attributes(find(name))
            yield from [name, *(f"{name}.{member}" for member in members)]
            continue
        module = find(path)
        for member in members or _offered(module):
            yield f"{path}:{member}"
            if inspect.isclass(thing := getattr(module, member)):
                yield from (f"{path}:{member}.{name}" for name in _attributes(thing))


def _offered(module):
    """Return a module's `__all__`, or else the functions and classes that it defines."""
    own = vars(module).items()
    defined = [k for k, v in own if k[0] != "_" and getattr(v, "__module__", "") == module.__name__]
    return vars(module).get("__all__", defined)
