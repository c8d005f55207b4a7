"""The options of one analysis from files. ``itrlab fit`` and the notebooks share them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from itrlab import analysis
from itrlab.errors import InputError
from itrlab.estimands import named_estimand
from itrlab.files.read import read_table
from itrlab.inputs.columns import key
from itrlab.nuisance import Models
from itrlab.result import Result
from itrlab.rules import LinearRule, Rule, levels_of, load_rule
from itrlab.study import Study

REQUIRED = ("source", "time", "event", "treatment", "covariates", "horizon")


def _option(default: Any, kind: type, value: str, meaning: str) -> Any:
    return field(default=default, metadata={"kind": kind, "value": value, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every option, with its type and its help text."""

    source: str = _option(None, str, "SOURCE", "the trial's file")
    target: str | None = _option(None, str, "TARGET", "the target sample's file")
    time: str = _option(None, str, "COLUMN", "follow-up time")
    event: str = _option(None, str, "COLUMN", "whether follow-up ended in the event")
    treatment: str = _option(None, str, "COLUMN", "the arm")
    covariates: str | Sequence[str] = _option(None, list, "A,B,C", "baseline columns in both files")
    horizon: float = _option(None, float, "L", "in the units of the time column")
    estimand: str = _option(
        "rmst", str, "rmst|survival", "mean survival time to L, or survival past L"
    )
    estimator: str | None = _option(
        None, str, "NAME", "acw, naive, ipsw, cw-ipw, cw-or, ort or dr (acw; dr without a target)"
    )
    rule: str | None = _option(
        None,
        str,
        "RULE",
        'evaluate this rule: all, none, a saved file, or "c0 c1 ... cp" with the intercept first',
    )
    rule_covariates: str | Sequence[str] | None = _option(
        None, list, "A,B", "what the rule may use (all)"
    )
    rule_class: str = _option("linear", str, "linear|tree", "a weighted sum, or a flow chart")
    depth: int = _option(2, int, "1|2", "a tree's depth")
    min_leaf: int = _option(20, int, "N", "the fewest source patients in a tree's leaf")
    budget: float | None = _option(None, float, "SHARE", "treat at most this share of the target")
    outcome_model: str | None = _option(None, str, "FORMULA", "for the events (main effects)")
    outcome_model_treated: str | None = _option(
        None, str, "FORMULA", "for the treated arm's events, if different"
    )
    propensity_model: str | None = _option(
        None, str, "FORMULA", "for treatment, or a known probability such as 0.5 (main effects)"
    )
    censoring_model: str | None = _option(None, str, "FORMULA", "for censoring (main effects)")
    calibrate_on: str | None = _option(
        None, str, "FORMULA", "features to balance (main effects; with forests, also squares)"
    )
    sampling_model: str | None = _option(
        None, str, "FORMULA", "for IPSW's sampling score (main effects)"
    )
    learner: str = _option("cox", str, "cox|forest", "the nuisance models")
    folds: int | None = _option(
        None, int, "K", "folds for cross-fitting (none for cox, 5 for forest)"
    )
    floor: float = _option(
        0.01, float, "P", "least probability of an arm or of follow-up; 0 turns it off"
    )
    target_weight: str | None = _option(None, str, "COLUMN", "the target's design weights")
    target_summary: str | None = _option(
        None, str, "FILE", "in place of TARGET, a table of covariate, mean, sd and n"
    )
    bootstrap: int | None = _option(None, int, "B", "resamples (200 for cox, 0 for forest)")
    relearn: bool = _option(
        False, bool, "", "learn the rule again in each resample, and report its stability"
    )
    honest_folds: int = _option(5, int, "K", "folds for the honest value; 0 turns it off")
    honest_repeats: int | None = _option(
        None, int, "R", "repeats of that split (10 for cox, 3 for forest)"
    )
    sensitivity: float | None = _option(
        None,
        float,
        "DELTA",
        "bound the gains if the target's treatment effect differs by this much",
    )
    event_value: Any = _option(None, str, "V", "the value that marks an event")
    treated_value: Any = _option(None, str, "V", "the value that marks the treated arm")
    missing: str = _option("error", str, "error|drop|impute", "what to do about missing values")
    imputations: int = _option(10, int, "M", "completed data sets, when imputing")
    decimal: str | None = _option(None, str, ".|,", "the decimal mark, where a file leaves it open")
    seed: int = _option(0, int, "N", "the same seed gives the same result for any number of jobs")
    jobs: int = _option(1, int, "N", "processes; -1 uses every core")
    scheduler: str | None = _option(
        None, str, "ADDRESS", "a Dask scheduler, in place of local processes"
    )

    @classmethod
    def pick(cls, values: dict[str, Any]) -> "Options":
        """Take the options from among other variables, such as a notebook's."""
        picked = {
            f.name: _typed(f.name, values[f.name], f.metadata["kind"])
            for f in fields(cls)
            if values.get(f.name) is not None
        }
        if absent := [name for name in REQUIRED if name not in picked]:
            raise InputError(f"These are required, and were not given: {', '.join(absent)}.")
        return cls(**picked)

    def read(self) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """Read the source and the target."""
        target = None if self.target is None else read_table(self.target, self.decimal)
        return read_table(self.source, self.decimal), target

    def study(self, source: pd.DataFrame, target: pd.DataFrame | None) -> Study:
        """Validate the tables."""
        summary = (
            None if self.target_summary is None else read_table(self.target_summary, self.decimal)
        )
        return Study(
            source,
            target,
            time=self.time,
            event=self.event,
            treatment=self.treatment,
            covariates=split_names(self.covariates, source.columns),
            target_weight=self.target_weight,
            target_summary=summary,
            event_value=self.event_value,
            treated_value=self.treated_value,
            missing=self.missing,
        )

    def fit(self, study: Study, progress: bool = False) -> Result:
        """Run the analysis."""
        known = re.fullmatch(r"\s*-?\d*[.,]\d+\s*", self.propensity_model or "")
        models = Models(
            outcome=self.outcome_model,
            outcome_treated=self.outcome_model_treated,
            propensity=float(known[0].replace(",", ".")) if known else self.propensity_model,
            censoring=self.censoring_model,
            calibration=self.calibrate_on,
            sampling=self.sampling_model,
            learner=self.learner,
            folds=self.folds,
            floor=self.floor,
        )
        names = [covariate.name for covariate in study.covariates]
        return analysis.fit(
            study,
            named_estimand(self.estimand, self.horizon),
            models=models,
            rule=None if self.rule is None else parse_rule(self.rule, study),
            rule_covariates=None
            if self.rule_covariates is None
            else split_names(self.rule_covariates, names),
            progress=progress,
            **{name: getattr(self, name) for name in _PASSED_ON},
        )


_PASSED_ON = (
    *("estimator", "rule_class", "depth", "min_leaf", "budget", "bootstrap", "relearn"),
    *("honest_folds", "honest_repeats", "imputations", "sensitivity", "seed", "jobs", "scheduler"),
)


def _typed(name: str, value: Any, kind: type) -> Any:
    """Convert a value from YAML. Numbers are left for `fit`, which checks their range too."""
    if kind is list:
        return [str(item) for item in value] if isinstance(value, list | tuple) else str(value)
    if kind is str and name == "rule" and isinstance(value, list):
        return " ".join(map(str, value))
    if kind is bool and not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return str(value) if kind is str else value


def split_names(names: str | Sequence[str], columns: Sequence[str]) -> list[str]:
    """Split "a,b,c" at its commas, except those within the name of a column."""
    if not isinstance(names, str):
        return list(names)
    parts, known, found = names.split(","), set(map(key, columns)), []
    while parts:
        spans = range(min(len(parts), 10), 0, -1)
        length = next((n for n in spans if key(",".join(parts[:n])) in known), 1)
        found.append(",".join(parts[:length]).strip())
        parts = parts[length:]
    return [name for name in found if name]


def parse_rule(text: str, study: Study) -> Rule | str:
    """Read "all", "none", a file's name, or an intercept and coefficients."""
    if key(text) in ("all", "none"):
        return key(text)
    try:
        numbers = [float(part) for part in re.split(r",?\s+", text.strip())]
    except ValueError:
        if len(text) < 250 and Path(text).exists():
            return load_rule(text)
        raise InputError(
            f"The rule {text!r} is no file. Give all, none, a saved rule, or numbers with spaces "
            'between them, such as "0.5 -1 0.3".'
        ) from None
    if len(numbers) != 1 + len(study.columns):
        raise InputError(
            f"The rule has {len(numbers)} numbers, and needs {1 + len(study.columns)}: the "
            f"intercept, and then {', '.join(study.columns)}."
        )
    coefficients = dict(zip(study.columns, numbers[1:], strict=True))
    return LinearRule(numbers[0], coefficients, levels_of(study.covariates))
