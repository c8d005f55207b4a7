"""A warning as an object, so that no code has to read its words to know what happened."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from itrlab.terms import in_users_terms

# Callers act on these, so a code is never renamed. `book/reference/warnings.md` explains each.
Code = Literal[
    # The files
    "outliers",
    "missing_code_in_range",
    "missing_word_already_read",
    "repeated_patients",
    "informative_missingness",
    "no_competing_event",
    # Follow-up
    "horizon_beyond_follow_up",
    "few_at_risk",
    "no_events",
    "censoring_positivity",
    "low_censoring_probability",
    # The two samples, and the arms
    "sampling_positivity",
    "calibration_failed",
    "target_ignored",
    "low_effective_sample_size",
    "treatment_positivity",
    "baseline_imbalance",
    "weighted_imbalance",
    "floored_weights",
    "large_weights",
    # The models
    "proportional_hazards",
    "specification",
    "no_cross_fitting",
    # The result
    "competing_events",
    "failed_resamples",
    "no_standard_error",
    "borderline_verdict",
    "uninformative_interval",
    "overfitted_rule",
    "impossible_value",
    "rule_for_other_arms",
    "unclassified",
]


@dataclass(frozen=True)
class Diagnostic:
    """One reason to doubt an analysis.

    Attributes
    ----------
    code : str
        Which check found it. Codes are stable, and wording is not.
    lead : str
        What is wrong, in words that a clinician can read alone.
    detail : str
        The evidence, and what to do next.
    figures : dict
        The numbers and the names behind it, as plain Python values.
    fatal : bool
        Whether it is so grave that the analysis has failed, and gives no advice.
    """

    code: Code
    lead: str
    detail: str = ""
    figures: Mapping[str, Any] = field(default_factory=dict, hash=False)
    fatal: bool = False

    def __post_init__(self) -> None:
        for part in ("lead", "detail"):
            object.__setattr__(self, part, in_users_terms(getattr(self, part).strip()))

    @property
    def message(self) -> str:
        """The lead and the detail together."""
        return f"{self.lead} {self.detail}".strip()

    def to_dict(self) -> dict[str, str]:
        """Return the code and the message as JSON data."""
        return {"code": self.code, "message": self.message}


def messages(warnings: Iterable[Diagnostic]) -> list[str]:
    """Return the warnings as text."""
    return [warning.message for warning in warnings]


def unclassified(texts: Iterable[str], failures: Sequence[str]) -> list[Diagnostic]:
    """Wrap the warnings of an earlier release, which were only text."""
    return [Diagnostic("unclassified", text, fatal=text in failures) for text in texts]
