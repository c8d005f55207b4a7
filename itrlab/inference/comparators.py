"""What a rule is compared with, and the quantities that those comparisons give, all by name."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from itrlab._support.arrays import Array
from itrlab.inputs.names import called
from itrlab.rules import Rule, everyone
from itrlab.scores import Scores


def comparators(arms: Sequence[str], budget: float | None) -> dict[str, tuple[float, ...]]:
    """Return the policies that ignore the covariates, as every patient's chance of each arm."""
    if len(arms) > 2:
        return dict(zip(arms, map(tuple, np.eye(len(arms)).tolist()), strict=True))
    share = budget or 0
    return {"all": (0, 1), "none": (1, 0), "random": (1 - share, share)}


def rivals(arms: Sequence[str], budget: float | None) -> dict[str, tuple[float, ...]]:
    """Return the comparators that a rule must beat. A budget puts treat-all out of reach."""
    every = comparators(arms, budget)
    names = arms if len(arms) > 2 else ("all" if budget is None else "random", "none")
    return {name: every[name] for name in names}


def single_arms(arms: Sequence[str]) -> dict[str, Rule]:
    """Return the rules that give everyone one arm, by their names in tables and figures."""
    order = (1, 0) if len(arms) == 2 else range(len(arms))
    return {policy_name(arms, arm): everyone(arm, arms) for arm in order}


def policy_name(arms: Sequence[str], arm: int) -> str:
    """Name the rule that gives everyone the arm at this position."""
    return ("treat none", "treat all")[arm] if len(arms) == 2 else f"{called(arms[arm])} for all"


def policy_of(arms: Sequence[str], label: str | None) -> str:
    """Name the rule that gives everyone the arm with this label. None is the analysis's rule."""
    return "the rule" if label is None else policy_name(arms, arms.index(label))


def value_name(arms: Sequence[str], arm: int) -> str:
    """Name the value of giving everyone the arm at this position."""
    return ("treat_none", "treat_all")[arm] if len(arms) == 2 else f"arm_{arm}"


def gain_name(arms: Sequence[str], arm: int) -> str:
    """Name the rule's gain over giving everyone the arm at this position."""
    return f"gain_over_{(('none', 'all') if len(arms) == 2 else arms)[arm]}"


def difference_name(arms: Sequence[str], later: int, earlier: int) -> str:
    """Name the difference between two arms' values."""
    return "all_over_none" if len(arms) == 2 else f"arm_{later}_over_{earlier}"


def reported_terms(scores: Scores, decisions: Array, budget: float | None) -> dict[str, Array]:
    """Return each row's term in every quantity that a result reports. Its sum is the estimate."""
    value, arms, own = scores.terms(decisions), scores.arms, scores.gamma.T
    pairs, others = combinations(range(len(arms)), 2), comparators(arms, budget)
    return {
        "value": value,
        **{value_name(arms, arm): own[arm] for arm in reversed(range(len(arms)))},
        **{difference_name(arms, b, a): own[b] - own[a] for a, b in pairs},
        **{f"gain_over_{k}": value - scores.gamma @ chances for k, chances in others.items()},
    }


def totals(terms: dict[str, Array]) -> dict[str, float]:
    """Sum each quantity's terms."""
    return {name: float(rows.sum()) for name, rows in terms.items()}
