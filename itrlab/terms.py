"""Naming an option as its user would write it.

Messages are written once, with flags: ``--missing drop``, or ``--arms "a,b"`` where the value is
any text. `in_users_terms` rewrites them for someone who works in Python or in a YAML file.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

TERMS_VARIABLE = "ITRLAB_TERMS"  # "flags", "yaml" or "pairs". A notebook's kernel inherits it
# The arguments of `Models` whose options have longer names.
MODEL_OPTIONS = {
    "outcome": "outcome_model",
    "outcome_treated": "outcome_model_treated",
    "propensity": "propensity_model",
    "censoring": "censoring_model",
    "calibration": "calibrate_on",
    "sampling": "sampling_model",
}
_OWNERS = {
    **dict.fromkeys([*MODEL_OPTIONS, "learner", "folds", "floor"], "Models"),
    **dict.fromkeys(["decimal", "encoding"], "read_table"),
    **dict.fromkeys(["competing_weight", "good_event"], "RMST"),
}
_COMMANDS_OWN = ("out", "save-rule", "json")
_TEXT = r'"((?:[^"\\]|\\.)*)"'
_OPTION = re.compile(
    rf"(?<![^\s(])--(?P<name>[a-z]+(?:-[a-z]+)*)"
    rf"(?: (?P<plain>drop|impute|skip|forest|auto|\d+)\b|(?P<texts> {_TEXT}(?: --\1 {_TEXT})*))?"
)
_ASCII = str.maketrans({"≥": ">=", "≤": "<=", "−": "-", "×": "*", "·": "*"})


@contextmanager
def speaking(terms: str) -> Iterator[None]:
    """Word the messages of this block in these terms."""
    os.environ[TERMS_VARIABLE] = terms
    try:
        yield
    finally:
        del os.environ[TERMS_VARIABLE]


def flag(name: str, *values: object) -> str:
    """Write an option with each of these values, as it would be typed in a shell."""
    escaped = (re.sub(r'(["\\$`])', r"\\\1", str(value)) for value in values)
    return " ".join(f'--{name} "{value}"' for value in escaped)


def in_users_terms(text: str, terms: str | None = None) -> str:
    """Turn each flag in a message into an argument, a line of YAML, or a pair for ``-p``."""
    terms = terms or os.environ.get(TERMS_VARIABLE, "python")
    return text if terms == "flags" else _OPTION.sub(lambda found: _term(found, terms), text)


def _term(found: re.Match[str], terms: str) -> str:
    if found["name"] in _COMMANDS_OWN:
        return found[0]
    name, plain = found["name"].replace("-", "_"), found["plain"]
    texts = [re.sub(r"\\(.)", r"\1", text) for text in re.findall(_TEXT, found["texts"] or "")]
    if terms == "python":
        return _argument(name, [plain] if plain else texts, bool(plain and plain.isdigit()))
    if not (plain or texts):
        return f"`{name}:`" if terms == "yaml" else f"`{name}`"
    if terms == "pairs":
        return f"-p {name} {plain or flag('', '; '.join(texts)).removeprefix('-- ')}"
    return f"the line `{name}: {plain or as_yaml(texts if len(texts) > 1 else texts[0])}`"


def _argument(name: str, values: list[str], is_number: bool) -> str:
    name = next((own for own, option in MODEL_OPTIONS.items() if option == name), name)
    owner = _OWNERS.get(name)
    if not values:
        return f"`{name}`" + (f" of {owner}" if owner else "")
    value = values[0] if is_number else repr(values if len(values) > 1 else values[0])
    return f"{owner}(..., {name}={value})" if owner else f"{name}={value}"


def as_yaml(value: str | list[str]) -> str:
    """Write text or a list for one line of YAML, in quotes wherever it could be misread."""
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    is_word = value.lower() in ("null", "none", "true", "false", "yes", "no", "on", "off")
    if re.fullmatch(r"[^\W\d][\w./]*|0|[1-9]\d*", value) and not is_word:
        return value
    return "'" + value.replace("'", "''") + "'"


def printable(text: str) -> str:
    """Return text that `print` can write, where the console has no ≥ or no Ł."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if encoding.lower().startswith("utf"):
        return text
    return text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
