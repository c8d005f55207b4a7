"""Notebook parameters: finding the valid ones, and reading values for them.

papermill only warns of a misspelt name, and passes ``false`` and lists on as text.
"""

import ast
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode

from itrlab._support.project import project_root
from itrlab.app.options import Options
from itrlab.errors import InputError, did_you_mean
from itrlab.files.read import split_sheet
from itrlab.files.text import decode

FILES = ("source", "target", "target_summary", "rule")
_TEXT = {f.name for f in fields(Options) if f.metadata["kind"] in (str, list)}
_UNSET = ("null", "None", "~", "")


def defaults(notebook: NotebookNode) -> dict[str, Any]:
    """Return the names that the ``parameters`` cell assigns, with their literal values."""
    found: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" not in cell.metadata.get("tags", []):
            continue
        try:
            statements = ast.parse(cell.source).body
        except SyntaxError as error:
            raise InputError(f"The parameters cell is not plain Python: {error}.") from None
        for node in statements:
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                try:
                    value = ast.literal_eval(node.value)
                except ValueError:
                    value = None
                found |= {target.id: value for target in targets if isinstance(target, ast.Name)}
    return found


def collect(
    notebook: NotebookNode, name: str, file: str | None, pairs: Sequence[Sequence[str]]
) -> dict[str, Any]:
    """Merge a YAML file with ``-p`` pairs, which win, and refuse any name that is not valid."""
    valid = defaults(notebook)
    given = _read_file(file, name) if file else {}
    given |= {key.replace("-", "_"): value for key, value in pairs}
    for key in given:
        if key not in valid:
            raise InputError(
                f"The notebook {name} has no parameter {key!r}. {did_you_mean(key, valid)}"
                f"Its parameters are: {', '.join(valid) or 'none'}."
            )
    return {key: _convert(key, value, valid[key]) for key, value in given.items()}


def _read_file(file: str, notebook: str) -> dict[str, Any]:
    presets = project_root() / "notebooks" / "params"
    places = [Path(file), presets / f"{notebook}_{file}.yaml", project_root() / file]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        names = [p.stem.removeprefix(f"{notebook}_") for p in sorted(presets.glob(f"{notebook}_*"))]
        raise InputError(
            f"There is no file {file}. Check the path. Presets: {', '.join(names) or 'none'}."
        )
    try:
        # Every value stays text, so that a column called No or a label 010 is not reinterpreted.
        values = yaml.load(decode(path.read_bytes(), file), Loader=yaml.BaseLoader) or {}
    except yaml.YAMLError as error:
        where = getattr(error, "problem_mark", None)
        raise InputError(
            f"{file} is not valid YAML{f' near line {where.line + 1}' if where else ''}. Write "
            "one 'name: value' on each line, and put single quotes around unusual values."
        ) from None
    if not isinstance(values, dict):
        raise InputError(f"{file} must hold one 'name: value' on each line.")
    values = {str(key).replace("-", "_"): value for key, value in values.items()}
    for key in FILES:  # a file named in the YAML is looked for beside it first
        value = values.get(key)
        if (
            isinstance(value, str)
            and len(value) < 250
            and split_sheet(path.parent / value)[0].is_file()
        ):
            values[key] = str(path.parent / value)
    return values


def _convert(name: str, value: Any, default: Any) -> Any:
    """Give a value, which arrives as text, the type that the parameter's default suggests."""
    numeric = isinstance(default, int | float)
    textual = not numeric and (name in _TEXT or isinstance(default, str))
    if value == "None" and name in ("rule", "event_value", "treated_value"):
        return value  # treat nobody, or a label
    if isinstance(value, str) and value.strip() in _UNSET and not numeric:
        return None
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        try:
            value = yaml.load(value, Loader=yaml.BaseLoader)
        except yaml.YAMLError:
            if not textual:
                raise InputError(f"{name} must be a list such as [a, b], not {value!r}.") from None
    if isinstance(default, list) and isinstance(value, str) and not textual:
        value = [part.strip() for part in value.split(",")]
    if isinstance(value, dict):
        return {key: _convert(key, item, None) for key, item in value.items()}
    if isinstance(value, list) and not numeric:
        return [
            _convert(name, item, default[0] if isinstance(default, list) and default else None)
            for item in value
        ]
    return value if textual else _scalar(name, value, default)


def _scalar(name: str, value: Any, default: Any) -> Any:
    text = str(value).strip().lower()
    truth = {"true": True, "yes": True, "false": False, "no": False}
    if isinstance(default, bool):
        if text not in truth | {"0": 0, "1": 1}:
            raise InputError(f"{name} must be true or false, not {value!r}.")
        return truth.get(text, text == "1")
    try:
        number = float(text)
    except ValueError:
        if isinstance(default, int | float):
            raise InputError(f"{name} must be a number such as 2 or 0.5, not {value!r}.") from None
        return truth.get(text, value)
    if not number.is_integer() or (isinstance(default, float) and "." in text):
        return number
    return int(text) if text.isdigit() else int(number)
