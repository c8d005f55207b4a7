"""Reading a YAML file of parameters, without letting YAML reinterpret any value."""

import re
from pathlib import Path
from typing import Any

import yaml

from itrlab.errors import InputError, Problems
from itrlab.files.encodings import decode
from itrlab.terms import as_yaml

TO_FILL = "FILL IN"  # the comment beside a blank that `itrlab init` leaves for the user


class Quoted(str):
    """A value that stood in quotes, and so is text whatever it looks like."""


def read_yaml(path: Path, name: str) -> dict[str, Any]:
    """Return each name's text, list or mapping. A column called No and a label 010 stay text."""
    try:
        text = decode(path.read_bytes(), name)[0]
    except InputError:
        raise InputError(f"{name} is not text in a known encoding. Save it as UTF-8.") from None
    text = re.sub(r"(?m)^([\w-]+:)[\t\xa0]+|[\t]+(?=\r?$|#)", r"\1 ", text)  # as editors leave them
    lines = text.splitlines()
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(_explain(error, lines, name)) from None
    if root is None or root.value == "":
        return {}
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{name} must hold one 'name: value' on each line, with that space.")
    with Problems() as problems:
        for number, line in enumerate(lines, 1):
            blank = re.fullmatch(rf"([\w-]+):\s+# {TO_FILL}:? *(.*)", line)
            below = re.match(r"\s+[^\s#]|- ", "".join(lines[number : number + 1]))
            if blank and not below:
                problems.found.append(
                    f"Fill in `{blank[1]}` in line {number} of {name}: {blank[2]}"
                )
        return _mapping(root, name, problems, 0)


def _mapping(node: yaml.MappingNode, file: str, problems: Problems, depth: int) -> dict[str, Any]:
    values: dict[str, Any] = {}
    lines: dict[str, int] = {}
    for name_node, value in node.value:
        name, line = str(name_node.value), name_node.start_mark.line + 1
        name = name.replace("-", "_") if depth == 0 else name
        with problems.noted():
            if name in lines:
                raise InputError(
                    f"{file} gives `{name}` twice, in lines {lines[name]} and {line}. Keep one "
                    "line, and write several values as a list, such as [a, b]."
                )
            lines[name], values[name] = line, _value(value, file, problems, depth)
    return values


def _value(node: yaml.Node, file: str, problems: Problems, depth: int) -> Any:
    if isinstance(node, yaml.ScalarNode):
        return Quoted(node.value) if node.style else node.value
    if depth > 20:
        raise InputError(
            f"Line {node.start_mark.line + 1} of {file} refers to itself. Write it out."
        )
    if isinstance(node, yaml.MappingNode):
        return _mapping(node, file, problems, depth + 1)
    return [_value(item, file, problems, depth + 1) for item in node.value]


def _explain(error: yaml.YAMLError, lines: list[str], name: str) -> str:
    marks = [getattr(error, mark, None) for mark in ("problem_mark", "context_mark")]
    for number in [mark.line for mark in marks if mark and mark.line < len(lines)]:
        parts = re.fullmatch(r" *([\w-]+): +(.+?)(\s+#.*)?\s*", lines[number])
        if parts and not parts[2].startswith(("[", "{", "'")) and not _is_yaml(lines[number]):
            return (
                f"{name} is not valid YAML in line {number + 1}, where the value needs single "
                f"quotes. Write the line `{parts[1]}: {as_yaml(parts[2].strip(chr(34)))}`."
            )
    where = f" near line {marks[0].line + 1}" if marks[0] else ""
    return (
        f"{name} is not valid YAML{where}. Write one 'name: value' on each line, with no space "
        "or tab before the name, and put single quotes around unusual values."
    )


def _is_yaml(line: str) -> bool:
    try:
        yaml.compose(line, Loader=yaml.BaseLoader)
    except yaml.YAMLError:
        return False
    return True
