"""Misspecification: which of the four nuisance models are wrong."""

from dataclasses import replace
from itertools import combinations

from itrlab.errors import InputError
from itrlab.nuisance import Models
from itrlab.simulation.design import Design

# The fields of `Models` that each of the four models sets.
PARTS = {
    "outcome": ("outcome", "outcome_treated"),
    "sampling": ("calibration", "sampling"),
    "propensity": ("propensity",),
    "censoring": ("censoring",),
}
_NAMED = {
    "all_right": (),
    "outcome_right": ("sampling", "propensity", "censoring"),
    "outcome_wrong": ("outcome",),
    "all_wrong": tuple(PARTS),
}
PAPER_SCENARIOS = tuple(_NAMED)
ALL_SCENARIOS = tuple(
    next((name for name in _NAMED if _NAMED[name] == parts), f"{'+'.join(parts)}_wrong")
    for count in range(len(PARTS) + 1)
    for parts in combinations(PARTS, count)
)


def wrong_parts(name: str) -> tuple[str, ...]:
    """Return the models that are wrong in a scenario."""
    parts = _NAMED.get(name, tuple(str(name).removesuffix("_wrong").split("+")))
    if name not in _NAMED and not (str(name).endswith("_wrong") and set(parts) <= set(PARTS)):
        raise InputError(
            f"There is no scenario {name!r}. Use {', '.join(_NAMED)}, or join any of "
            f"{', '.join(PARTS)} as in 'outcome+censoring_wrong'."
        )
    return parts


def scenario(design: Design, name: str, wrong_calibration: str | None = None) -> Models:
    """Return a design's working models, with some of them made wrong.

    Parameters
    ----------
    design : Design
        Holds the right and the wrong formulas.
    name : str
        ``all_right``, ``outcome_right``, ``outcome_wrong`` or ``all_wrong``; or the wrong models
        joined as in ``sampling+censoring_wrong``. `ALL_SCENARIOS` lists all sixteen.
    wrong_calibration : str, optional
        Another wrong calibration feature. The paper's design has ``X1``, which agrees with
        Table 1. The paper's text has ``exp(X1)``.

    Returns
    -------
    Models
        The formulas of this scenario.
    """
    wrong = replace(design.wrong, calibration=wrong_calibration or design.wrong.calibration)
    fields = [field for part in wrong_parts(name) for field in PARTS[part]]
    return replace(design.right, **{field: getattr(wrong, field) for field in fields})
