"""Whether subgroup intervals hold at once, and whether the overall test keeps its level.

All the trials are synthetic.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from itrlab._support.arrays import Array, child_seed
from itrlab.estimands import named_estimand
from itrlab.inference.subgroups import subgroup_effects
from itrlab.nuisance import Models, Nuisances
from itrlab.nuisance.imputation import impute
from itrlab.simulation.design import Design
from itrlab.simulation.experiments import Grid, describe_design
from itrlab.simulation.runner import Row

HORIZON = 5


@dataclass(frozen=True, kw_only=True)
class Subgroups:
    """A randomised trial whose effect is set on the estimand's own scale.

    Unless that effect is zero, the hazard ratio varies with prognosis, so Cox models are wrong.

    Parameters
    ----------
    patients, arms : int
        About how many enter the trial, and its number of arms.
    estimand : {"rmst", "survival"}
        Both run to a horizon of 5.
    loss, gain, slope : float
        A typical control patient falls short of the best outcome by the share `loss`. Any other
        arm wins back `gain` of that for everyone, plus `slope` for men and minus it for women.
    shift : float
        How much younger the trial is than its target, in SDs. At 0 no target is used.
    competing : float
        The share of all events that are competing ones.
    missing : float
        The share of the trial whose age is imputed.
    outcome : formula, optional
        For the outcome models.
    """

    patients: int = 400
    arms: int = 2
    estimand: str = "rmst"
    loss: float = 0.4
    gain: float = 0.3
    slope: float = 0.0
    shift: float = 0.5
    competing: float = 0.0
    missing: float = 0.0
    outcome: str | None = None

    @property
    def design(self) -> Design:
        """The population, with two continuous covariates, a binary one and a rare stage."""
        hazards = np.geomspace(1e-4, 1e3, 2000)  # summed up to the horizon
        risk = -np.expm1(-hazards)
        losses = 1 - risk / hazards if self.estimand == "rmst" else risk

        def log_hazard(x: pd.DataFrame, arm: int, share: float = 1 - self.competing) -> Array:
            prognosis = expit(x.age + 0.7 * np.log(x.marker) + 0.5 * (x.stage - 2))
            loss = 0.5 + prognosis - (arm > 0) * (self.gain + self.slope * (2 * x.male - 1))
            return np.log(np.interp(self.loss * loss, losses, hazards) * share / HORIZON)

        def competing(x: pd.DataFrame, arm: int) -> Array:
            return log_hazard(x, arm, self.competing)

        return Design(
            name="subgroups",
            arms=self.arms,
            dimension=4,
            covariates=_patients,
            sampling=lambda x: 0.05 * np.exp(-self.shift * x.age - self.shift**2 / 2),
            log_hazard=log_hazard,
            log_competing=competing if self.competing else None,
            log_censoring=lambda x, arm: -2.8 + 0.3 * x.age,
            horizon=HORIZON,
            population=20 * self.patients,
            target_size=500,
        )

    def settings(self) -> dict[str, Any]:
        """Return all that the results depend on besides the seed."""
        return vars(self) | {"design": describe_design(self.design)}

    def cells(self) -> list[Row]:
        """Return the labels of the one row."""
        return [{}]

    def replicate(self, seed: int) -> list[Row]:
        """Draw one study, and see whether all of its intervals cover the truth."""
        design, estimand = self.design, named_estimand(self.estimand, HORIZON)
        source, target = design.draw_frames(child_seed(seed, 0))
        blank = np.random.default_rng(child_seed(seed, 1)).random(len(source)) < self.missing
        source["age"] = source["age"].mask(blank)
        study = design.study(source, target, missing="impute")
        fits = [
            Nuisances(one, estimand, Models(outcome=self.outcome))
            for one in impute(study, 5, child_seed(seed, 2))
        ]
        table = subgroup_effects(fits, "acw" if self.shift else "dr", study).dropna(subset="se")
        # Sex is independent of the other covariates, so their subgroups have the average effect.
        sign = table["subgroup"].map({"0": -1, "1": 1}).where(table["covariate"] == "male", 0)
        whole = self.loss * (1 - self.competing) * (HORIZON if self.estimand == "rmst" else 1)
        truth = whole * (self.gain + self.slope * sign)
        covers = truth.between(table["low"], table["high"]).all()
        p_varies = round(float(table["p_varies"].max()), 4)
        return [{"rows": len(table), "covers": int(covers), "p_varies": p_varies}]


def _patients(z: Array) -> pd.DataFrame:
    stage = 1 + np.digitize(0.4 * z[:, 0] + 0.9 * z[:, 3], [-0.4, 0.6, 1.7])
    columns = z[:, 0].clip(-4, 4), np.exp(0.5 * z[:, 1]), 1 * (z[:, 2] > 0), stage
    return pd.DataFrame(dict(zip(("age", "marker", "male", "stage"), columns, strict=True)))


def subgroups() -> Grid:
    """Return nine trials whose effect is the same for everyone, and one in which it varies."""
    cases = {
        "no effect": Subgroups(gain=0),
        "constant effect": Subgroups(),
        "no target": Subgroups(patients=300, shift=0),
        "large shift": Subgroups(shift=1),
        "uncommon events": Subgroups(patients=600, estimand="survival", loss=0.15),
        "three arms": Subgroups(patients=600, arms=3),
        "competing event": Subgroups(estimand="survival", loss=0.6, competing=0.3),
        "wrong outcome model": Subgroups(outcome="1"),
        "imputed": Subgroups(missing=0.2),
        "varying effect": Subgroups(gain=0.2, slope=0.25),
    }
    return Grid([({"design": name}, case) for name, case in cases.items()])
