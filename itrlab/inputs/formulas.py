"""Model formulas, evaluated once on both samples so that their columns mean the same in each."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.errors import InputError, listing
from itrlab.inputs.columns import key

MOST_FEATURES = 200
_FUNCTIONS = {"log1p": np.log1p, "sqrt": np.sqrt, "abs": np.abs}
# A quoted name, a string, a ^, or a bare name that is no attribute, with what follows a function's
# name or a keyword.
_TOKEN = re.compile(
    r"""\bQ\(\s*(['"])(?P<asked>.+?)\1\s*\)|`(?P<quoted>[^`]+)`|'[^']*'|"[^"]*"|\^"""
    r"""|(?<![\w.])(?P<bare>[^\W\d][\w.]*+)(?=(?P<call>\s*(\(|=[^=]))?)"""
)


@dataclass(frozen=True)
class Features:
    """A model's features, without an intercept: `n` source rows, and then the target's."""

    pooled: Array
    n: int
    names: list[str]

    @property
    def source(self) -> Array:
        """The source rows."""
        return self.pooled[: self.n]

    @property
    def target(self) -> Array:
        """The target rows."""
        return self.pooled[self.n :]


def require_few_features(count: int) -> None:
    """Refuse more features than the limit."""
    if count > MOST_FEATURES:
        raise InputError(
            f"There are {count:,} features once text is dummy coded, and the limit is "
            f"{MOST_FEATURES}. Use fewer covariates, or group their levels."
        )


def evaluate(formula: str, frame: pd.DataFrame, n: int) -> Features:
    """Evaluate a right-hand side on the covariates of both samples."""
    x, aliased = _matrix(formula, frame)
    names = [_originals(name, frame) for name in aliased]
    require_few_features(len(names))
    bad = ~(np.abs(x) < 1e100)
    for j in np.flatnonzero(bad.any(axis=0)):
        raise InputError(
            f"In the formula {formula!r}, {names[j]} is infinite or undefined for "
            f"{bad[:, j].sum():,} patients. Change the term: log(1 + x), say, for log(x)."
        )
    return Features(np.ascontiguousarray(x), n, names)


def involvement(formula: str, frame: pd.DataFrame) -> Array:
    """Flag the covariates that each feature is made from, in a features × covariates matrix."""
    aliased, count = _matrix(formula, frame)[1], frame.shape[1]
    flags = [[f"_x{j}_" in name for j in range(count)] for name in aliased]
    return np.array(flags, bool).reshape(len(aliased), count)


def _originals(text: str, frame: pd.DataFrame) -> str:
    return re.sub(r"_x(\d+)_", lambda alias: frame.columns[int(alias[1])], text)


def _matrix(formula: str, frame: pd.DataFrame) -> tuple[Array, list[str]]:
    """Return a formula's features, and their names in terms of the covariates' aliases."""
    from formulaic import Formula  # slow to import, and main effects do without it

    covariates = list(frame.columns)
    if not isinstance(formula, str):
        raise InputError(f"Give only the right-hand side of a formula, not {formula!r}.")
    safe = _as_python(formula.lstrip(" ~"), covariates)
    data = frame.set_axis([f"_x{j}_" for j in range(len(covariates))], axis=1)
    try:
        _check_operators(safe, formula)
        with np.errstate(all="ignore"):  # values that are not finite are reported below
            matrix = Formula(safe).get_model_matrix(data, context=_FUNCTIONS, na_action="ignore")
        matrix = matrix.drop(columns="Intercept", errors="ignore")
        return matrix.to_numpy(float), [str(name) for name in matrix.columns]
    except InputError:
        raise
    except Exception as error:  # a formula is the user's own code, and may raise anything
        reason = _originals(str(error).strip().partition("\n")[0], frame).rstrip(".")
        raise InputError(
            f"The formula {formula!r} cannot be evaluated: {reason}. It may use the covariates "
            f"{listing(covariates, 30)}. Put an unusual name in `backticks`."
        ) from None


def _check_operators(safe: str, formula: str) -> None:
    """Refuse an outcome, and x^2, which a formula reads as x. Allow (a + b)^2."""
    from formulaic.parser.algos import tokenize

    if re.search(r"\bC\([^()]*,\s*_x\d+_\s*[,)]", safe):
        raise InputError(
            f"In the formula {formula!r}, C() takes one column. For two, write C(a) + C(b), or "
            "C(a) * C(b) with their interaction."
        )
    if found := re.search(r"\b(?:as\.)?factor\(", safe):
        raise InputError(f"In the formula {formula!r}, write C(x) for R's {found[0]}x).")
    group = ""  # the operators and brackets since the last opening bracket, with x for a term
    for token in tokenize(safe):
        symbol = token.token if token.kind.name in ("OPERATOR", "CONTEXT") else "x"
        if "~" in symbol:
            raise InputError(f"Give only the right-hand side of a formula, not {formula!r}.")
        if "**" in symbol and not ("+" in group and group.endswith(")")):
            raise InputError(f"In the formula {formula!r}, write a power as I(x**2), not x^2.")
        group = "" if symbol == "(" else group + symbol


def _as_python(formula: str, names: list[str]) -> str:
    """Read R's ^ as a power, and give each covariate an alias, so that no name is read as code."""
    aliases = {key(name): f"_x{j}_" for j, name in enumerate(names)}
    aliases |= {name: f"_x{j}_" for j, name in enumerate(names)}

    def replace(token: re.Match[str]) -> str:
        if token[0] == "^":
            return "**"
        name, method = token["asked"] or token["quoted"] or token["bare"] or "", ""
        if token["call"]:  # such as log( or age.mean(
            name, _, method = name.rpartition(".")
        alias = aliases.get(name) or aliases.get(key(name))
        if not (name and alias):
            return token[0]
        return f"{alias}.{method}" if method else alias

    return _TOKEN.sub(replace, formula)
