"""The real study that runs through the book."""

from itrlab import datasets
from itrlab.study import Study


def breast_cancer_study() -> Study:
    """Return `itrlab.datasets.breast_cancer` as a `Study`, with time in days."""
    return Study(
        *datasets.breast_cancer(),
        time="rfstime",
        event="status",
        treatment="hormon",
        covariates=datasets.BREAST_CANCER_COVARIATES,
        arm_names={0: "no hormone therapy", 1: "hormone therapy"},
        time_unit="days",
        event_name="recurrence or death",
    )
