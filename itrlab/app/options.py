"""The options of one analysis from files. ``itrlab fit`` and the notebooks share them.

An option is declared once, as a keyword argument of `Study`, `fit` or `Models`. Its type and its
default come from that signature, and its help from that docstring.
"""

import inspect
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import field, make_dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import UnionType
from typing import Any, get_args

import pandas as pd

from itrlab import analysis
from itrlab.errors import InputError, Problems, require_two_arms
from itrlab.estimands import named_estimand
from itrlab.files.read import checksums, read_table
from itrlab.inputs.columns import key, split_known
from itrlab.inputs.filters import equated
from itrlab.inputs.tables import code_list, items
from itrlab.nuisance import Models
from itrlab.result import Result
from itrlab.rules import LinearRule, Rule, levels_of, load_rule
from itrlab.study import Study
from itrlab.terms import MODEL_OPTIONS

REQUIRED = ("source", "time", "event", "treatment", "covariates", "horizon")
_PYTHON_ONLY = ("models", "progress", "outcome_learner", "censoring_learner", "propensity_learner")
_KINDS: dict[Any, type] = {bool: bool, int: int, float: float, Sequence[str]: list}
# Each of these is one value or several, which `Study` tells apart.
CONDITIONS, READING = ("where", "target_where"), ("target_columns", "na_values")
PAIRS = (*READING, "arm_names")
CODES = ("event_value", "competing_value", "arms", *CONDITIONS, *PAIRS)
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


def _option(kind: type, value: str, meaning: str, default: Any = None) -> Any:
    return field(default=default, metadata={"kind": kind, "value": value, "meaning": meaning})


# A command takes these as words, where the library takes tables and objects.
_FIELDS = {
    "source": _option(str, "SOURCE", "The trial's file."),
    "target": _option(str, "TARGET", "The target sample's file."),
    "horizon": _option(float, "L", "Nothing counts after this time, in the time column's units."),
    "estimand": _option(str, "rmst|survival", "Mean survival to L, or survival past L.", "rmst"),
    "competing_weight": _option(
        float, "W", "How much a competing event counts against an arm, from 0 to 1.", 0.0
    ),
    "good_event": _option(bool, "BOOL", "The event is wanted, such as recovery.", False),
    "rule": _option(
        str, "RULE", 'One to evaluate: all, none, an arm, a file or "intercept c1 ... cp".'
    ),
    "target_summary": _option(str, "FILE", "In place of TARGET: covariate, mean, sd and n."),
    "decimal": _option(str, ".|,", "The decimal mark, where a file leaves it open."),
    "encoding": _option(str, "NAME", "That of a file which is not Unicode, such as cp1251."),
}


def _keywords(owner: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return the arguments of a function or a class that are options, by the option's name."""
    return {
        MODEL_OPTIONS.get(name, name): parameter
        for name, parameter in inspect.signature(owner).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in _PYTHON_ONLY
    }


def _declared(owner: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """Yield the field of each option that a function or a class declares."""
    for name, parameter in _keywords(owner).items():
        pattern = rf"^{parameter.name} : (.+)((?:\n +.+)+)"  # an entry of a NumPy docstring
        entry = re.search(pattern, inspect.getdoc(owner) or "", re.MULTILINE)
        doc_type, meaning = entry.groups() if entry else ("value", "")
        choices = "|".join(re.findall('"(.+?)"', doc_type))
        placeholder = choices or doc_type.split()[0].strip(",").upper()
        annotation = parameter.annotation
        if isinstance(annotation, UnionType):  # such as int | None
            annotation = get_args(annotation)[0]
        kind = _KINDS.get(annotation, str)
        default = None if parameter.default is parameter.empty else parameter.default
        yield name, _option(kind, placeholder, " ".join(meaning.split()), default)


for _name, _field in [*_declared(Study), *_declared(analysis.fit), *_declared(Models)]:
    _FIELDS.setdefault(_name, _field)
KINDS = {name: option.metadata["kind"] for name, option in _FIELDS.items()}
_SPECS = [(name, KINDS[name], option) for name, option in _FIELDS.items()]
_Fields: Any = make_dataclass("_Fields", _SPECS, frozen=True, kw_only=True)


class Options(_Fields):
    """Every option, with its type and its help text."""

    @classmethod
    def pick(cls, values: dict[str, Any]) -> "Options":
        """Take the options from among other variables, such as a notebook's."""
        # An earlier copy of a notebook has no parameter `start`, but a function of that name.
        given = [n for n in KINDS if values.get(n) is not None and not callable(values[n])]
        picked = {}
        with Problems() as problems:
            for name in given:
                with problems.noted():
                    picked[name] = convert(name, values[name], KINDS[name])
            if absent := [name for name in REQUIRED if name not in given]:
                raise InputError(f"These are required, and were not given: {', '.join(absent)}.")
        return cls(**picked)

    def read(self) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """Read the source and the target."""
        # Codes stay text, in which 1.10 is not 1.1. The target may call the identifier otherwise.
        pairs = [pair.partition("=") for pair in items(self.target_columns or [])]
        numbers = [self.time, *items(self.covariates or []), *(own for _, _, own in pairs)]
        exact = [
            name
            for name in equated(self.where) + equated(self.target_where)
            if key(name) not in map(key, numbers)
        ]
        if self.id:
            exact += [self.id, *(own for name, _, own in pairs if key(name) == key(self.id))]
        read = partial(read_table, encoding=self.encoding, na_values=self.na_values)
        tables = []
        with Problems() as problems:
            for path in (self.source, self.target):
                with problems.noted():
                    tables.append(None if path is None else read(path, self.decimal, exact))
        return tables[0], tables[1]

    def checksums(self) -> pd.DataFrame:
        """Identify the files that these options name."""
        files = {"Trial": self.source, "Target": self.target or self.target_summary}
        return checksums(files | {"Rule": self.rule})

    def study(self, source: pd.DataFrame, target: pd.DataFrame | None) -> Study:
        """Validate the tables."""
        arguments = self._arguments(Study, source.columns)
        if self.target_summary is not None:
            summary = read_table(self.target_summary, self.decimal, encoding=self.encoding)
            arguments["target_summary"] = summary
        return Study(source, target, **arguments)

    def fit(self, study: Study, progress: bool = False) -> Result:
        """Run the analysis."""
        names = [covariate.name for covariate in study.covariates]
        models, arguments = self._arguments(Models, names), self._arguments(analysis.fit, names)
        models["propensity"] = parse_propensity(self.propensity_model)
        if self.rule is not None:
            arguments["rule"] = parse_rule(self.rule, study)
        estimand = named_estimand(
            self.estimand,
            self.horizon,
            competing_weight=self.competing_weight,
            good_event=self.good_event,
        )
        return analysis.fit(
            study, estimand, models=Models(**models), progress=progress, **arguments
        )

    def _arguments(self, owner: Callable[..., Any], columns: Sequence[str]) -> dict[str, Any]:
        """Return the options that `owner` declared, as its arguments."""
        arguments = {}
        for name, parameter in _keywords(owner).items():
            value = getattr(self, name)
            is_list = KINDS[name] is list and value is not None
            arguments[parameter.name] = split_names(value, columns) if is_list else value
        return arguments


def repeated(spelt: str, name: str, values: list[str]) -> str | list[str]:
    """Gather the values of an option that was given several times, or say that the last wins."""
    if len(values) > 1 and name in CODES and name != "arms":
        return values
    if len(set(values)) > 1:  # scripts override an earlier value in this way
        print(
            f"Warning: {spelt} was given {len(values)} times, and only the last, {values[-1]}, "
            "counts. Write a list as a,b.",
            file=sys.stderr,
        )
    return values[-1]


def convert(name: str, value: Any, kind: type) -> Any:
    """Give a value from a flag, a YAML file or a notebook its type.

    The library checks its range, and refuses a count of 2.5. A list may stay as "a,b", since only
    the data show which commas belong to a name. The kind `object` guesses.
    """
    if isinstance(value, dict) and name == "arm_names":  # as text, a name's comma could mislead
        return {str(k): str(v) if isinstance(v, str) else v for k, v in value.items()}
    if isinstance(value, dict) and name in PAIRS:
        return code_list(value) if name == "na_values" else [f"{a}={b}" for a, b in value.items()]
    if isinstance(value, list | tuple) and (kind is list or name in CODES):
        return [str(item) for item in value]
    if isinstance(value, list) and name in ("rule", "propensity_model"):
        return " ".join(map(str, value))
    if name == "keep_case" and str(value).lower() == "true":
        raise InputError("Give --keep-case the names of the columns whose letter case matters.")
    if kind in (str, list):
        return str(value)
    text = str(value).strip().lower()
    if kind is bool:
        if text not in (*_TRUTH, "0", "1"):
            raise InputError(f"{name} must be true or false, not {value!r}.")
        return _TRUTH.get(text, text == "1")
    try:
        number = float(text)
    except ValueError:
        if kind is object:
            return _TRUTH.get(text, value)
        example = "2" if kind is int else "2 or 0.5"
        raise InputError(f"{name} must be a number such as {example}, not {value!r}.") from None
    if kind is float or not number.is_integer():
        return number
    return int(text) if text.isdigit() else int(number)  # a long seed would not survive a float


def split_names(names: str | Sequence[str], columns: Sequence[str]) -> list[str]:
    """Split "a,b,c" at its commas, except those within the name of a column."""
    if not isinstance(names, str):
        return list(names)
    known = set(map(key, columns))
    return split_known(names, lambda name: key(name) in known)


def parse_propensity(text: str | None) -> str | float | list[float] | None:
    """Read a known probability, one for each arm, or else leave a formula as it is."""
    if text is None:
        return None
    if re.fullmatch(r"\s*-?\d*[.,]\d+\s*", text):
        return float(text.replace(",", "."))
    comma_is_decimal = "." not in text and "/" not in text
    parts = re.split(r"[,;]?\s+|;" if comma_is_decimal else r"[,;\s]+", text.strip())
    if not all(re.fullmatch(r"\d*[.,]\d+|\d+/[1-9]\d*", part) for part in parts):
        return text
    chances = [float(Fraction(part.replace(",", "."))) for part in parts]
    return chances if len(chances) > 1 else chances[0]


def parse_rule(text: str, study: Study) -> Rule | str:
    """Read "all", "none", an arm's label, a file's name, or an intercept and coefficients."""
    if key(text) in ("all", "none", *map(key, study.arms)):
        return key(text)
    try:
        numbers = [float(part) for part in re.split(r",?\s+", text.strip())]
    except ValueError:
        if len(text) < 250 and Path(text).exists():
            return load_rule(text)
        raise InputError(
            f"The rule {text!r} is no file. Give all, none, an arm, a saved rule, or numbers with "
            'spaces between them, such as "0.5 -1 0.3".'
        ) from None
    require_two_arms("A rule as a row of numbers", study.arms, "Give an arm or a saved rule")
    if len(numbers) != 1 + len(study.columns):
        raise InputError(
            f"The rule has {len(numbers)} numbers, and needs {1 + len(study.columns)}: the "
            f"intercept, and then {', '.join(study.columns)}."
        )
    coefficients = dict(zip(study.columns, numbers[1:], strict=True))
    return LinearRule(numbers[0], coefficients, levels_of(study.covariates))
