"""A synthetic stand-in for the paper's case study, whose patient data are not public.

The covariates match Table 2 of Zhao, Josse and Yang. Survival is tuned to two published facts:
28-day survival of 37% without and 54% with bicarbonate in the AKIN 2-3 stratum of BICAR-ICU (Jaber
et al. 2018), and ICU mortality of 57% in the cohort (Jung et al. 2011). The shape of the hazard,
the prognostic effects, the correlations and the effect outside that stratum are assumptions.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from itrlab._support.arrays import Array
from itrlab.errors import require_choice, require_count
from itrlab.rules import LinearRule
from itrlab.simulation.design import Design

COVARIATES = ("SEPSIS", "AKIN", "SOFA", "SEX", "AGE")
DAYS = 28
PUBLISHED_RULE = LinearRule(
    22.9, dict(zip(COVARIATES, (-36.1, 87.4, -9.8, 33.7, 1.0), strict=True))
)
_RANGES = {"SOFA": (0, 24), "AGE": (18, 100)}
_CORRELATION = np.array(
    [
        [1.0, 0.15, 0.3, 0.0, 0.1],
        [0.15, 1.0, 0.35, 0.0, 0.1],
        [0.3, 0.35, 1.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, 1.0, 0.0],
        [0.1, 0.1, 0.0, 0.0, 1.0],
    ]
)
# The log hazard ratio of treatment, without and with kidney injury.
EFFECTS = {
    "published": (0.15, -0.5),
    "none": (0.0, 0.0),
    "everyone": (-0.5, -0.5),
    "subgroups": (0.7, -0.7),
    "harmless": (0.0, -0.9),
}


@dataclass(frozen=True)
class Sample:
    """One row of Table 2: counts of the binary covariates, and means and SDs of the others."""

    size: int
    counts: dict[str, int]
    moments: dict[str, tuple[float, float]]
    missing_share: float

    def covariates(self, z: Array) -> pd.DataFrame:
        """Turn independent normals into patients from this sample's population."""
        x = _latent(z)
        for name, count in self.counts.items():
            x[name] = (x[name] < ndtri(count / self.size)).astype(int)
        for name, (mean, sd) in self.moments.items():
            x[name] = (mean - sd * x[name]).clip(*_RANGES[name]).round()
        return x

    def matched(self, rng: np.random.Generator) -> pd.DataFrame:
        """Draw patients whose counts are exactly the table's, and whose moments nearly are."""
        x = _latent(rng.standard_normal((self.size, len(COVARIATES))))
        for name, count in self.counts.items():
            x[name] = (x[name].rank() <= count).astype(int)
        for name, (mean, sd) in self.moments.items():
            values = mean - sd * x[name].to_numpy()
            for _ in range(200):  # rounding and clipping move the moments, so adjust again
                shown = values.clip(*_RANGES[name]).round()
                spread = (values - values.mean()) * (sd / shown.std(ddof=1)) ** 0.5
                values = values.mean() + (mean - shown.mean()) / 2 + spread
            x[name] = shown
        return x

    def summary(self) -> pd.DataFrame:
        """Return this row of the table in the form that `target_summary` takes."""
        rows = {name: (count / self.size, np.nan) for name, count in self.counts.items()}
        table = [(name, *(rows | self.moments)[name], self.size) for name in COVARIATES]
        return pd.DataFrame(table, columns=["covariate", "mean", "sd", "n"])


def _latent(z: Array) -> pd.DataFrame:
    return pd.DataFrame(z @ np.linalg.cholesky(_CORRELATION).T, columns=COVARIATES)


TRIAL = Sample(
    387,
    {"SEPSIS": 236, "AKIN": 181, "SEX": 237},
    {"SOFA": (10.12, 3.72), "AGE": (63.95, 14.41)},
    0.005,
)
COHORT = Sample(
    193,
    {"SEPSIS": 99, "AKIN": 75, "SEX": 122},
    {"SOFA": (9.10, 4.54), "AGE": (62.73, 17.49)},
    0.016,
)


@dataclass(frozen=True, kw_only=True)
class IcuDesign(Design):
    """A design whose source is drawn directly from its own population, and randomised 1:1."""

    def draw_frames(self, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Draw a synthetic trial and cohort, with the sampling error of real ones."""
        rng = np.random.default_rng(seed)
        trial = TRIAL.covariates(rng.standard_normal((self.population, self.dimension)))
        cohort = self.covariates(rng.standard_normal((self.target_size, self.dimension)))
        return self.observe(trial, rng), cohort

    def assign(self, x: pd.DataFrame, rng: np.random.Generator) -> Array:
        """Give half of the patients each arm, as blocked randomisation does."""
        return rng.permutation(len(x)) % 2 == 0


def icu_design(effect: str = "published", scale: int = 1) -> Design:
    """Return the design behind the synthetic ICU data.

    Parameters
    ----------
    effect : {"published", "none", "everyone", "subgroups", "harmless"}
        Treatment helps patients with kidney injury as in the trial, and slightly harms the rest;
        does nothing; helps all; strongly helps those patients and strongly harms the rest; or
        strongly helps them and does nothing to the rest.
    scale : int
        Multiplies the sizes of both samples, 387 and 193.

    Returns
    -------
    Design
        Its target population is the cohort's.
    """
    require_choice("effect", effect, EFFECTS)
    require_count("scale", scale, 1)
    without, with_injury = EFFECTS[effect]

    def log_hazard(x: pd.DataFrame, arm: int) -> pd.Series:
        # Kidney injury acts through SOFA, which scores the kidneys too.
        prognosis = 0.2 * x.SEPSIS + 0.08 * (x.SOFA - 10) + 0.015 * (x.AGE - 64)
        return -2.25 + prognosis + arm * np.where(x.AKIN, with_injury, without)

    return IcuDesign(
        name=f"icu, {effect}",
        dimension=len(COVARIATES),
        covariates=COHORT.covariates,
        sampling=lambda x: 1.0,
        log_hazard=log_hazard,
        growth=-0.13,
        horizon=DAYS,
        follow_up=DAYS,
        whole_days=True,
        population=TRIAL.size * scale,
        target_size=COHORT.size * scale,
    )


def icu_data(
    seed: int = 0, effect: str = "published", missing: bool = True
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Generate a synthetic trial and cohort that match the paper's Table 2.

    Parameters
    ----------
    seed : int
        Another seed gives other patients with the same summaries.
    effect : str
        As in `icu_design`.
    missing : bool
        Blank 0.5% of the trial's covariate values and 1.6% of the cohort's, at random.

    Returns
    -------
    trial, cohort : DataFrame
        387 and 193 synthetic patients. They are no clinical evidence.
    """
    rng = np.random.default_rng(seed)
    trial = icu_design(effect).observe(TRIAL.matched(rng), rng)
    cohort = COHORT.matched(rng)
    for frame, sample in ((trial, TRIAL), (cohort, COHORT)) if missing else ():
        cells = sample.size * len(COVARIATES)
        blank = rng.permutation(cells) < round(sample.missing_share * cells)
        frame[list(COVARIATES)] = frame[list(COVARIATES)].mask(blank.reshape(sample.size, -1))
    return trial, cohort
