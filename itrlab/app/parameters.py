"""Notebook parameters: finding the valid ones, and reading values for them.

papermill only warns of a misspelt name, and passes ``false`` and lists on as text.
"""

import ast
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode

from itrlab._support.project import project_root
from itrlab.app.options import CODES, KINDS, PAIRS, convert, repeated
from itrlab.app.study_file import Quoted, read_yaml
from itrlab.errors import InputError, Problems, did_you_mean
from itrlab.files.read import split_sheet

FILES = ("source", "target", "target_summary", "rule")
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
    valid, values = defaults(notebook), {}
    given = _read_file(file, name) if file else {}
    typed: dict[str, list[str]] = {}
    for key, value in pairs:
        value = Quoted("") if (key.replace("-", "_"), value) == ("na_values", "") else value
        typed.setdefault(key.replace("-", "_"), []).append(value)
    given |= {key: repeated(f"-p {key}", key, texts) for key, texts in typed.items()}
    with Problems() as problems:
        for key, value in given.items():
            with problems.noted():
                if key not in valid:
                    raise InputError(
                        f"The notebook {name} has no parameter {key!r}. {did_you_mean(key, valid)}"
                        f"Its parameters are: {', '.join(valid) or 'none'}."
                    )
                # In a notebook of the user's own, `start` or `id` need not name a column.
                is_own = key in ("id", "start", "where") and "target_columns" not in valid
                values[key] = _read_value(f"`{key}`" if is_own else key, value, valid[key])
    return values


def _read_file(file: str, notebook: str) -> dict[str, Any]:
    presets = project_root() / "notebooks" / "params"
    places = [Path(file), presets / f"{notebook}_{file}.yaml", project_root() / file]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        names = [p.stem.removeprefix(f"{notebook}_") for p in sorted(presets.glob(f"{notebook}_*"))]
        raise InputError(
            f"There is no file {file}. Check the path. Presets: {', '.join(names) or 'none'}."
        )
    values = read_yaml(path, file)
    for key in FILES:  # a file named in the YAML is looked for beside it first
        value = values.get(key)
        if (
            isinstance(value, str)
            and len(value) < 250
            and split_sheet(path.parent / value)[0].is_file()
        ):
            values[key] = str(path.parent / value)
    return values


def _read_value(name: str, value: Any, default: Any, within: bool = False) -> Any:
    """Read a blank, a list or one value. The parameter's default suggests its type."""
    if isinstance(default, int | float):
        return convert(name, value, type(default))
    is_text = isinstance(default, str) or KINDS.get(name) in (str, list)
    if isinstance(value, Quoted) and is_text and (value or name == "na_values" or within):
        return str(value)
    if isinstance(value, str) and not (within and is_text):
        is_word = value == "None" and name in ("rule", "treated_value", *CODES)
        if value.strip() in _UNSET and not is_word:
            return None
        value = _read_brackets(name, value, is_text)
    if isinstance(value, str) and isinstance(default, list) and not is_text:
        value = [part.strip() for part in value.split(",")]
    if isinstance(value, dict):
        if name in PAIRS:
            return convert(name, value, str)
        return {key: _read_value(key, item, None) for key, item in value.items()}
    if isinstance(value, list):
        first = default[0] if isinstance(default, list) and default else None
        return [_read_value(name, item, first, within=True) for item in value]
    return convert(name, value, str if is_text else object)


def _read_brackets(name: str, text: str, may_be_text: bool) -> Any:
    if text.lstrip().startswith(("[", "{")):
        try:
            return yaml.load(text, Loader=yaml.BaseLoader)
        except yaml.YAMLError:
            if not may_be_text:
                raise InputError(f"{name} must be a list such as [a, b], not {text!r}.") from None
    return text
