"""Whether simultaneous bands hold the whole true curve, in synthetic trials of several kinds."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from itrbook.experiments.several_arms import relapse_design
from itrlab._support.arrays import Array, child_seed
from itrlab.estimands import RMST
from itrlab.inference.bands import survival_bands
from itrlab.inference.curves import survival_curves
from itrlab.nuisance import Models, Nuisances
from itrlab.rules import TREAT_ALL, TREAT_NONE
from itrlab.simulation.design import Design
from itrlab.simulation.designs import linear_design
from itrlab.simulation.experiments import Grid, describe_design, describe_models
from itrlab.simulation.icu import icu_design
from itrlab.simulation.runner import Row


@dataclass(frozen=True)
class Banding:
    """Check two arms' bands, their difference's, and the untreated arm's pointwise intervals."""

    design: Design

    def settings(self) -> dict[str, Any]:
        """Return all that the results depend on besides the seed."""
        return describe_design(self.design) | {"models": describe_models(self.design.right)}

    def cells(self) -> list[Row]:
        """Return the one row, which needs no label."""
        return [{}]

    @cached_property
    def truth(self) -> Array:
        """The target's two curves and their difference, at the default times."""
        x, times = self.design.points(15), np.linspace(0, self.design.horizon, 21)
        none, everyone = (self.design.survival(x, arm, times).mean(axis=0) for arm in (0, 1))
        return np.array([none, everyone, everyone - none])

    def replicate(self, seed: int) -> list[Row]:
        """Draw one study, and record what held the truth at every time."""
        design, rules = self.design, {"untreated": TREAT_NONE, "treated": TREAT_ALL}
        fit = Nuisances(design.draw(child_seed(seed, 0)), RMST(design.horizon), design.right)
        band = survival_bands(fit, rules, seed=child_seed(seed, 1))
        pointwise = survival_curves(fit, {"untreated": TREAT_NONE})
        low, high = (np.append(band[k], pointwise[k]).reshape(4, -1) for k in ("low", "high"))
        truth = self.truth[[0, 1, 2, 0]]
        held = ((low - 1e-9 <= truth) & (truth <= high + 1e-9)).all(axis=1)
        return [dict(zip([*rules, "difference", "pointwise"], map(int, held), strict=True))]


def bands() -> Grid:
    """Return trials of about 400 patients with a shifted target, each hard in its own way."""

    def trial(patients: int = 400, shift: float = 0.5, log_risk: float = 0) -> Design:
        usual = linear_design(round(patients / 0.03), 1000, shift)
        return replace(usual, log_hazard=lambda x, arm: usual.log_hazard(x, arm) + log_risk)

    designs = {
        "200 patients": trial(200),
        "2,000 patients": trial(2000),
        "uneven weights": trial(shift=1),
        "rare events": trial(log_risk=-3.4),
        "common events": trial(log_risk=1.3),
        "wrong outcome model": replace(trial(), right=Models(outcome="X2")),
        "tied times": icu_design(),
        "competing event": relapse_design(400),
    }
    return Grid([({"design": name}, Banding(design)) for name, design in designs.items()])
