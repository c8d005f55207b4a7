"""What a rule is compared with, and the quantities that those comparisons give, all by name."""

from dataclasses import dataclass

from itrlab._support.arrays import Array
from itrlab.scores import Scores


@dataclass(frozen=True)
class Comparator:
    """A policy that ignores the covariates: every patient has the same chance of each arm."""

    words: str
    chances: tuple[float, ...]


def comparators(budget: float | None) -> dict[str, Comparator]:
    """Return every comparator. The chances follow the columns of the scores: control, treated."""
    share = budget or 0
    return {
        "all": Comparator("treating everyone", (0, 1)),
        "none": Comparator("treating nobody", (1, 0)),
        "random": Comparator("spending the budget at random", (1 - share, share)),
    }


def rivals(budget: float | None) -> dict[str, Comparator]:
    """Return the comparators that a rule must beat. A budget puts treat-all out of reach."""
    every = comparators(budget)
    if budget is None:
        return {name: comparator for name, comparator in every.items() if name != "random"}
    return {name: every[name] for name in ("random", "none")}


def reported_terms(scores: Scores, decisions: Array, budget: float | None) -> dict[str, Array]:
    """Return each row's term in every quantity that a result reports. Its sum is the estimate."""
    value = scores.terms(decisions)
    others = {name: scores.gamma @ other.chances for name, other in comparators(budget).items()}
    return {
        "value": value,
        "treat_all": others["all"],
        "treat_none": others["none"],
        "all_over_none": others["all"] - others["none"],
        **{f"gain_over_{name}": value - terms for name, terms in others.items()},
    }


def totals(terms: dict[str, Array]) -> dict[str, float]:
    """Sum each quantity's terms."""
    return {name: float(rows.sum()) for name, rows in terms.items()}
