"""Synthetic trials with several arms or a competing event, and the experiments on them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from itrbook.experiments.advising import Advising
from itrlab.errors import require_choice, require_number
from itrlab.nuisance import Models
from itrlab.rules import ScoreRule
from itrlab.simulation.design import Design, OfPatientsAndArm
from itrlab.simulation.experiments import Grid, Simulation
from itrlab.simulation.scenarios import PAPER_SCENARIOS
from itrlab.study import Study

# The number of arms, and each arm's log hazard ratio. X3 and X4 are noise.
_EFFECTS: dict[str, tuple[int, OfPatientsAndArm]] = {
    "sum": (
        3,
        lambda x, arm: [0, 0.3 - 0.7 * x.X1 - 0.5 * x.X2, 0.3 - 0.4 * x.X1 + 0.8 * x.X2][arm],
    ),
    "tree": (3, lambda x, arm: -0.9 * (arm == np.where(x.X1 <= -0.3, 0, 1 + (x.X2 > 0)))),
    "one best": (3, lambda x, arm: [0, -0.1, -0.5][arm]),
    "two best": (3, lambda x, arm: [0, -0.5, -0.5][arm]),
    "four equal": (4, lambda x, arm: 0),
}
# Fixed in advance, so that the estimator is judged apart from the search.
FIXED_RULE = ScoreRule(
    ("0", "1", "2"), {"0": 0, "1": -0.3, "2": -0.3}, {"1": {"X2": 1}, "2": {"X1": 0.3, "X2": -1}}
)


def arms_design(effect: str = "sum", patients: int = 1500) -> Design:
    """Return a randomised trial of several arms, with four covariates and a horizon of 5.

    Parameters
    ----------
    effect : {"sum", "tree", "one best", "two best", "four equal"}
        Each of three arms is best for some patients, as weighted sums or a tree decide; one or
        two of three arms are best for everyone; or four arms are all alike.
    patients : int
        About how many enter the trial. They are milder than the target, in X1.

    Returns
    -------
    Design
        Its arms are numbered from 0.
    """
    require_choice("effect", effect, _EFFECTS)
    arms, log_ratio = _EFFECTS[effect]
    return Design(
        name=effect,
        arms=arms,
        dimension=4,
        sampling=lambda x: np.minimum(0.05 * np.exp(-0.4 * x.X1 - 0.08), 1),
        log_hazard=lambda x, arm: -1.4 + 0.4 * x.X1 + log_ratio(x, arm),
        log_censoring=lambda x, arm: -2.5 + 0.3 * x.X2,
        horizon=5,
        follow_up=8,
        population=20 * patients,
    )


def relapse_design(patients: int = 1500, toxicity: float = 1.6) -> Design:
    """Return a trial of a drug that does nothing to relapse, and kills.

    Parameters
    ----------
    patients : int
        About how many enter the trial.
    toxicity : float
        The drug's log hazard ratio for death, which competes with relapse.

    Returns
    -------
    Design
        Two arms, two covariates and a horizon of 5. X1 is frailty, and X2 the tumour's burden.
    """
    require_number("toxicity", toxicity, -5, 5)
    return replace(
        arms_design("sum", patients),
        name="relapse",
        arms=2,
        dimension=2,
        log_hazard=lambda x, arm: -1.7 + 0.5 * x.X2,
        log_competing=lambda x, arm: -3 + 0.5 * x.X1 + toxicity * arm,
    )


def three_arm_design(population: int = 30_000, target_size: int | None = None) -> Design:
    """Return an observational study with three arms, two causes and a shift.

    X1 drives entry, the arm, censoring and both causes. The wrong models leave it out.

    Parameters
    ----------
    population : int
        About 5% of it enters the source.
    target_size : int, optional
        The default is a fifteenth of the population.

    Returns
    -------
    Design
        Two covariates and a horizon of 5.
    """
    return Design(
        name="three arms",
        arms=3,
        sampling=lambda x: np.minimum(0.05 * np.exp(-0.5 * x.X1 - 0.125), 1),
        propensity=lambda x: softmax(np.outer(x.X1, [0, -0.3, -0.45]), axis=1),
        log_hazard=lambda x, arm: -1.5 + 0.6 * x.X1 + [0, -0.6 * x.X2, -0.2 - 0.3 * x.X1][arm],
        log_competing=lambda x, arm: -2.5 + 0.5 * x.X1 + 0.3 * x.X2 + [0, 0.2, 0.6][arm],
        log_censoring=lambda x, arm: -2.4 + 0.4 * x.X1,
        horizon=5,  # and no common end of follow-up, which a Cox model of censoring would misfit
        population=population,
        target_size=population // 15 if target_size is None else target_size,
        wrong=Models(
            outcome="X2", propensity="X2", censoring="X2", calibration="X2", sampling="X2"
        ),
    )


@dataclass(frozen=True, kw_only=True)
class _Careless(Design):
    """The same patients and the same truth, analysed with the competing event as censoring."""

    def study(self, source: pd.DataFrame, target: pd.DataFrame, **options: Any) -> Study:
        return super().study(source, target, competing_value=None, **options)


def competing_risks() -> Grid:
    """Return ACW with three arms and two causes, and with the competing event as censoring."""
    design, three = three_arm_design(), ["cw-ipw", "ort", "acw"]
    careless = replace(_Careless(**vars(design)), name="three arms, competing event censored")
    common: dict[str, Any] = {"bootstrap": 100, "rule": FIXED_RULE}
    return Grid(
        [
            ({"competing": "modelled"}, Simulation(design, PAPER_SCENARIOS, three, **common)),
            ({"competing": "censored"}, Simulation(careless, estimators=["acw"], **common)),
        ]
    )


def several_arms() -> Grid:
    """Return the three searches with three or four arms, and how often their advice is right."""

    def searches(effect: str, patients: int, verdicts: str) -> Advising:
        kinds = {"auto", "linear", "tree"} if effect in ("sum", "tree") else set(verdicts.split())
        methods = {k: {"rule_class": k, "honest_folds": 5 * (k in verdicts)} for k in sorted(kinds)}
        return Advising(arms_design(effect, patients), methods)

    cases = {
        "sum": (1500, "auto"),
        "tree": (1500, "auto"),
        "one best": (900, "auto"),
        "two best": (900, "auto"),
        "four equal": (800, "auto linear tree"),
    }
    return Grid([({"design": name}, searches(name, *own)) for name, own in cases.items()])
