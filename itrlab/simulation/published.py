"""The figures printed in Zhao, Josse and Yang (arXiv:2301.05491), for comparison with ours."""

import pandas as pd

from itrlab.estimators import PAPER_ESTIMATORS
from itrlab.simulation.scenarios import PAPER_SCENARIOS

_COLUMNS = ["bias", "sd", "se", "coverage"]


def table_1() -> pd.DataFrame:
    """Return Table 1: six estimators in four scenarios, over 350 replicates."""
    rows = [
        (-0.8801, 0.4595, 0.2189, 0.0743),
        (0.0185, 0.3685, 0.2562, 0.8714),
        (0.0378, 0.3701, 0.2498, 0.8829),
        (0.0047, 0.0273, 0.0286, 0.9629),
        (0.0041, 0.0258, 0.0262, 0.9514),
        (0.0070, 0.0380, 0.0369, 0.9429),
        (-0.3528, 0.5024, 0.4598, 0.3743),
        (0.3377, 0.7144, 0.6958, 0.9829),
        (0.3406, 0.7144, 0.6957, 0.9771),
        (-0.1312, 0.0269, 0.0279, 0.0057),
        (0.0035, 0.0258, 0.0262, 0.9571),
        (0.0055, 0.0316, 0.0334, 0.9543),
        (-0.8801, 0.4595, 0.2207, 0.0686),
        (0.0185, 0.3685, 0.2486, 0.8771),
        (0.0378, 0.3701, 0.2418, 0.8886),
        (0.0103, 0.0370, 0.0362, 0.9229),
        (0.0094, 0.0365, 0.0355, 0.9400),
        (-0.0010, 0.0426, 0.0419, 0.9314),
        (-0.3528, 0.5024, 0.5018, 0.3857),
        (0.3377, 0.7144, 0.7586, 0.9914),
        (0.3406, 0.7144, 0.7570, 0.9857),
        (-0.2551, 0.0366, 0.0391, 0.0000),
        (0.0115, 0.0328, 0.0355, 0.9571),
        (0.2644, 0.0422, 0.0475, 0.0057),
    ]
    index = pd.MultiIndex.from_product(
        [PAPER_SCENARIOS, PAPER_ESTIMATORS], names=["scenario", "estimator"]
    )
    return pd.DataFrame(rows, index, _COLUMNS)


def sample_size_table() -> pd.DataFrame:
    """Return the supplement's table: cross-fitted ACW with forests, over 200 replicates."""
    rows = {
        50_000: (0.1041, 0.1394, 0.1611, 0.975),
        100_000: (0.0253, 0.0985, 0.0942, 0.935),
        200_000: (0.0134, 0.0635, 0.0627, 0.960),
        400_000: (0.0046, 0.0419, 0.0417, 0.945),
        600_000: (0.0031, 0.0317, 0.0330, 0.975),
        800_000: (0.0030, 0.0267, 0.0284, 0.970),
    }
    return pd.DataFrame.from_dict(rows, "index", columns=_COLUMNS).rename_axis("population")
