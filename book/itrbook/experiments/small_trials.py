"""Trials of a few hundred patients, with effects of several shapes. All are synthetic."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from itrlab._support.arrays import Array
from itrlab.errors import require_choice, require_count
from itrlab.simulation.design import Design, OfPatients
from itrlab.study import Study

# The number of covariates, the number of patients, and the log hazard ratio of treatment.
SHAPES: dict[str, tuple[int, int, OfPatients]] = {
    "dense": (5, 400, lambda x: -0.35 * (x.X1 + x.X2 - x.X3 + x.X4 - x.X5)),
    "sparse": (10, 400, lambda x: -0.7 * (x.X2 + 0.5 * x.X1)),
    "band": (5, 800, lambda x: np.where(x.X2.abs() < 0.7, -0.9, 0.7)),
    "faint": (5, 400, lambda x: -0.2 * (x.X1 + x.X2 - x.X3 + x.X4 - x.X5)),
    "chequered": (5, 800, lambda x: np.where((x.X2 > 0) == (x.X4 > 0), -0.8, 0.8)),
}


def small_design(shape: str, scale: int = 1) -> Design:
    """Return a small randomised trial, whose patients are healthier than the target's.

    Parameters
    ----------
    shape : {"dense", "sparse", "band", "faint", "chequered"}
        The effect depends a little on each of five covariates; on two of ten; on whether one of
        five lies in a middle band; faintly on each of five; or on whether two have the same sign.
        Band and chequered have about 800 patients, and the others 400.
    scale : int
        Multiplies the sizes of the trial and of its target sample of 1,000.

    Returns
    -------
    Design
        Its covariates are independent normals, and its horizon is 5.
    """
    require_choice("shape", shape, SHAPES)
    require_count("scale", scale, 1)
    dimension, patients, effect = SHAPES[shape]
    return Design(
        name=shape,
        dimension=dimension,
        sampling=lambda x: np.minimum(0.03 * np.exp(-0.5 * x.X1 - 0.125), 1),
        log_hazard=lambda x, arm: -1.4 + 0.4 * x.X1 + 0.3 * x.X3 + arm * effect(x),
        log_censoring=lambda x, arm: -2.5 + 0.3 * x.X2,
        horizon=5,
        follow_up=8,
        population=round(scale * patients / 0.03),
        target_size=1000 * scale,
    )


@dataclass(frozen=True, kw_only=True)
class GappyDesign(Design):
    """A design whose source lacks `column` with the chance `blank(x)`. Its studies impute it."""

    column: str
    blank: OfPatients

    def draw_frames(self, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Draw a synthetic source with gaps, and a complete target."""
        source, target = super().draw_frames(seed)
        lost = np.random.default_rng([seed, 1]).random(len(source)) < self.blank(source)
        return source.assign(**{self.column: source[self.column].mask(lost)}), target

    def draw(self, seed: int = 0) -> Study:
        """Draw a synthetic study."""
        return self.study(*self.draw_frames(seed), missing="impute")


def with_gaps(design: Design, column: str, blank: OfPatients) -> GappyDesign:
    """Return a design in which one of the source's covariates is missing at random."""
    named: dict[str, Any] = vars(design) | {"name": f"{design.name}, with gaps in {column}"}
    return GappyDesign(**named, column=column, blank=blank)


def confounded_design(patients: int = 4000) -> Design:
    """Return an observational study of a drug with a hazard ratio of 0.7 for everyone.

    The severe are both likelier to be treated and likelier to die. Severity is not recorded for
    70% of the patients at one of the two sites.
    """

    def covariates(z: Array) -> pd.DataFrame:
        return pd.DataFrame({"severity": z[:, 0].clip(-4, 4), "site": (z[:, 1] > 0) * 1})

    design = Design(
        name="confounded",
        covariates=covariates,
        sampling=lambda x: 1.0,
        propensity=lambda x: expit(1.2 * x.severity),
        log_hazard=lambda x, arm: -1.6 + 0.8 * x.severity + arm * np.log(0.7),
        log_censoring=lambda x, arm: -2.5,
        horizon=5,
        follow_up=8,
        population=patients,
        target_size=1000,
    )
    return with_gaps(design, "severity", lambda x: 0.7 * x.site)
