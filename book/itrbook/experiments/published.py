"""The figures printed in Zhao, Josse and Yang (arXiv:2301.05491), for comparison with ours."""

import pandas as pd

from itrlab.datasets import FOLDER


def table_1() -> pd.DataFrame:
    """Return Table 1: six estimators in four scenarios, over 350 replicates."""
    return pd.read_csv(FOLDER / "paper_table_1.csv", index_col=["scenario", "estimator"])


def sample_size_table() -> pd.DataFrame:
    """Return the supplement's table: cross-fitted ACW with forests, over 200 replicates."""
    return pd.read_csv(FOLDER / "paper_sample_sizes.csv", index_col="population")
