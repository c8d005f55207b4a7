"""The data that ship with the project. ``data/README.md`` has their credits."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent / "data"
BREAST_CANCER_COVARIATES = (
    "age",
    "meno",
    "size_over_20",
    "size_over_50",
    "grade_3",
    "log_nodes",
    "log_pgr",
    "log_er",
)


def gbsg() -> pd.DataFrame:
    """Load the German Breast Cancer Study Group's 686 patients (Schumacher et al. 1994).

    Returns
    -------
    DataFrame
        As ``gbsg`` in R's survival package: the treatment is ``hormon``, and ``rfstime`` is days
        to recurrence or death (``status`` 1) or to censoring.
    """
    return pd.read_csv(FOLDER / "gbsg.csv")


def rotterdam() -> pd.DataFrame:
    """Load the Rotterdam tumour bank's 2,982 patients (Royston and Altman 2013).

    Returns
    -------
    DataFrame
        As ``rotterdam`` in R's survival package.
    """
    return pd.read_csv(FOLDER / "rotterdam.csv")


def breast_cancer() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Load GBSG and Rotterdam, cut to the patients who have counterparts in the other.

    Returns
    -------
    trial : DataFrame
        605 GBSG patients of grade 2 or 3, with ``hormon``, ``rfstime``, ``status`` and the
        `BREAST_CANCER_COVARIATES`. The receptors are log(1 + level).
    cohort : DataFrame
        The covariates of 1,515 node-positive Rotterdam patients aged at most 80.
    """
    trial, cohort = gbsg().query("grade >= 2"), rotterdam().query("nodes >= 1 and age <= 80")
    source = _harmonise(trial, trial["size"] > 20, trial["size"] > 50)
    target = _harmonise(cohort, cohort["size"] != "<=20", cohort["size"] == ">50")
    source = source.join(trial[["hormon", "rfstime", "status"]])
    return source.reset_index(drop=True), target.reset_index(drop=True)


def _harmonise(raw: pd.DataFrame, over_20: pd.Series, over_50: pd.Series) -> pd.DataFrame:
    return raw[["age", "meno"]].assign(
        size_over_20=over_20.astype(int),
        size_over_50=over_50.astype(int),
        grade_3=(raw["grade"] == 3).astype(int),
        log_nodes=np.log(raw["nodes"]),
        log_pgr=np.log1p(raw["pgr"]),
        log_er=np.log1p(raw["er"]),
    )


def colon() -> pd.DataFrame:
    """Load a three-arm trial in colon cancer (Moertel et al. 1990), with a row for each patient.

    Returns
    -------
    DataFrame
        929 patients, with the arm ``rx`` and the baseline columns of ``colon`` in R's survival
        package. ``first_event`` is "recurrence", "death" without one, or "censored", on day
        ``days``. ``died`` and ``days_to_death`` describe death from any cause.
    """
    both = pd.read_csv(FOLDER / "colon.csv").set_index("id")
    recurrence, death = (both[both["etype"] == kind] for kind in (1, 2))
    recurred, died = recurrence["status"] == 1, death["status"] == 1
    patients = recurrence.drop(columns=["study", "time", "status", "etype"]).assign(
        days=recurrence["time"].where(recurred, death["time"]),
        first_event=np.select([recurred, died], ["recurrence", "death"], "censored"),
        days_to_death=death["time"],
        died=death["status"],
    )
    return patients.reset_index()


def liver() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Load the Mayo Clinic's trial in primary biliary cholangitis (Therneau and Grambsch 2000).

    Returns
    -------
    trial : DataFrame
        The 312 randomised patients of ``pbc`` in R's survival package, with ``log_bili`` added.
        ``arm`` is "penicillamine" or "placebo", and ``outcome`` is "death", "transplant" or
        "censored", on day ``time``.
    cohort : DataFrame
        The 106 who were eligible and did not take part, with what was measured in them.
    """
    raw = pd.read_csv(FOLDER / "pbc.csv")
    patients = raw.drop(columns=["trt", "status"]).assign(
        log_bili=np.log(raw["bili"]),
        arm=raw["trt"].map({1: "penicillamine", 2: "placebo"}),
        outcome=raw["status"].map({0: "censored", 1: "transplant", 2: "death"}),
    )
    trial, cohort = (patients[raw["trt"].isna() == left_out] for left_out in (False, True))
    return trial.reset_index(drop=True), cohort.dropna(axis=1, how="all").reset_index(drop=True)


def synthetic_example() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Load a synthetic trial and cohort, drawn from `itrlab.simulation.linear_design`.

    Returns
    -------
    trial : DataFrame
        ``severity``, ``marker``, ``treated``, ``years`` and ``died``.
    cohort : DataFrame
        ``severity`` and ``marker`` of 1,000 sicker patients.
    """
    return pd.read_csv(FOLDER / "synthetic_trial.csv"), pd.read_csv(FOLDER / "synthetic_cohort.csv")
