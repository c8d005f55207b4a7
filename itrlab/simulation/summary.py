"""Summaries of a simulation, each with its Monte Carlo error."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from itrlab.inference.standard_errors import Estimate, Z


def summarise(
    table: pd.DataFrame, by: Sequence[str] = ("scenario", "estimator"), truth: str = "best_value"
) -> pd.DataFrame:
    """Summarise the replicates of each group.

    Parameters
    ----------
    table : DataFrame
        The table of a `Run`.
    by : sequence of str
        The columns to group by.
    truth : {"best_value", "true_value"}
        What the estimates aim at: the value of the best linear rule, as in the paper, or that
        of the rule that each replicate learned.

    Returns
    -------
    DataFrame
        Bias, SD, mean SE and coverage with Monte Carlo errors (``_mc``), medians for heavy tails,
        the mean true value and PCD, and the numbers of replicates that ran and failed.
    """
    columns = ["estimate", "se", "true_value", "pcd", "best_value", "error"]
    table = table.reindex(columns=list(dict.fromkeys([*by, *columns, truth])))

    def describe(rows: pd.DataFrame) -> pd.Series:
        good = rows[rows["error"].isna()]
        error, se = (good["estimate"] - good[truth]).astype(float), good["se"].astype(float)
        root = np.sqrt(max(len(good), 1))
        coverage = (error.abs() <= Z * se)[se.notna()].mean()
        spread = ((error - error.mean()) ** 2).std() / (2 * error.std() or np.nan)
        return pd.Series(
            {
                "bias": error.mean(),
                "bias_mc": error.std() / root,
                "median_bias": error.median(),
                "sd": error.std(),
                "sd_mc": spread / root,  # by the delta method, since the tails may be heavy
                "se": se.mean(),
                "se_mc": se.std() / root,
                "median_se": se.dropna().median(),
                "coverage": coverage,
                "coverage_mc": np.sqrt(coverage * (1 - coverage)) / root,
                "true_value": good["true_value"].mean(),
                "pcd": good["pcd"].mean(),
                "replicates": len(rows),
                "failed": len(rows) - len(good),
            }
        )

    summary = table.groupby(list(by), sort=False).apply(describe, include_groups=False)
    return summary.astype({"replicates": int, "failed": int})


def log_log_slope(size: pd.Series, error: pd.Series, seed: int = 0) -> Estimate:
    """Estimate the rate at which the median absolute error shrinks with size.

    Parameters
    ----------
    size, error : Series
        One entry for each replicate at each size.
    seed : int
        Seeds the resampling of replicates that gives the standard error.

    Returns
    -------
    Estimate
        The slope of log error against log size.
    """
    rng, groups = np.random.default_rng(seed), error.dropna().abs().groupby(size)
    medians = [
        np.append(group.median(), np.median(rng.choice(group, (500, len(group))), axis=1))
        for _, group in groups
    ]
    slopes = np.polyfit(np.log([key for key, _ in groups]), np.log(medians), 1)[0]
    return Estimate(float(slopes[0]), float(slopes[1:].std(ddof=1)))
