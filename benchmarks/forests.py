"""Compare survival learners with the true curves. Needs the sksurv extra.

Usage: python benchmarks/forests.py book/results/forests.json
"""

import json
import sys
from importlib.metadata import version

import numpy as np
import pandas as pd
from sksurv.ensemble import RandomSurvivalForest

from itrlab._support.storage import write_text
from itrlab.nuisance import Cox, SurvivalForest
from itrlab.nuisance.adapters import as_survival_learner
from itrlab.simulation import paper_design

STUDIES, TIMES = 5, np.linspace(0.2, 4, 20)
LEARNERS = {
    "itrlab's forest": SurvivalForest(),
    "scikit-survival, its default leaves of 3": RandomSurvivalForest(),
    "scikit-survival, leaves of 10": RandomSurvivalForest(min_samples_leaf=10),
    "Cox, main effects": Cox(),
}


def main(path: str) -> None:
    """Measure each learner's error, print it and store it."""
    design, rows = paper_design(target_size=500, censoring=0.2), []
    for seed in range(STUDIES):
        source, target = design.draw_frames(seed)
        for arm, label in enumerate(("control arm", "treated arm")):
            own, truth = source[source["treatment"] == arm], design.survival(target, arm, TIMES)
            data = own[target.columns].to_numpy(), own["time"].to_numpy(), own["event"].to_numpy()
            for name, learner in LEARNERS.items():
                model = as_survival_learner(learner).fit(*data, seed)
                curves = np.exp(-model.cumulative_hazard(target.to_numpy(), TIMES))
                rows.append((label, name, np.mean((curves - truth) ** 2)))
    table = pd.DataFrame(rows, columns=["arm", "learner", "error"])
    errors = table.pivot_table("error", "learner", "arm", sort=False) ** 0.5
    print(errors)
    record = {
        "format_version": 1,
        "method": (
            "Root mean squared error of the survival probability, at 20 times up to 4 and for 500 "
            f"target patients, over {STUDIES} synthetic studies of about 3,100 source patients "
            f"from the paper's design. scikit-survival {version('scikit-survival')}, 100 trees."
        ),
        "errors": errors.round(4).to_dict("index"),
    }
    write_text(path, json.dumps(record, indent=2) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
