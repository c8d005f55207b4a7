import numpy as np
import pytest
from helpers import frames, study_of

from itrlab import RMST, Nuisances
from itrlab.diagnostics.checks import diagnose
from itrlab.diagnostics.overlap import overlap

KINDS = {
    "normal": lambda rng, size: rng.normal(60, 10, size),
    "lognormal": lambda rng, size: rng.lognormal(0, 1, size),
    "mostly zero": lambda rng, size: rng.lognormal(0, 1, size) * (rng.random(size) < 0.3),
    "counts": lambda rng, size: rng.poisson(3, size) * 1.0,
    "binary": lambda rng, size: rng.integers(2, size=size) * 1.0,
}


@pytest.fixture(scope="module")
def warn():
    """Return the warnings for one covariate, whose first 400 values are the source's."""
    study = study_of(*frames(n=400, m=1000), ["marker"])

    def check(values):
        return overlap(study.with_covariates(values[:, None]))[1]

    return check


@pytest.mark.parametrize("kind", KINDS)
def test_samples_of_one_population_seldom_give_a_warning(warn, kind):
    rng = np.random.default_rng(0)
    assert sum(bool(warn(KINDS[kind](rng, 1400))) for _ in range(100)) <= 4  # 1 is expected


@pytest.mark.parametrize(
    ("kind", "value", "count"),
    [
        ("normal", 130, 4),
        ("normal", 300, 1),
        ("normal", -99, 1),
        ("lognormal", -99, 1),
        ("counts", 99, 1),
        ("binary", 9, 2),
    ],
)
def test_a_few_values_far_out_give_a_warning(warn, kind, value, count):
    rng = np.random.default_rng(0)
    for _ in range(20):
        values = KINDS[kind](rng, 1400)
        values[-count:] = value
        (found,) = warn(values)
        assert (found.code, found.figures["columns"]) == ("sampling_positivity", ["marker"])
        assert found.figures["outside"] >= count
        assert f"to {value})" in found.message  # the user must be shown the value


def test_many_values_just_outside_give_a_warning(warn):
    values = np.random.default_rng(0).uniform(18, 75, 1400)
    values[-40:] = 76
    (found,) = warn(values)
    assert found.code == "sampling_positivity"
    assert found.figures["outside"] == (values[400:] > values[:400].max()).sum() >= 40
    assert "above 74." in found.message  # and where the source ends


def test_the_table_counts_what_chance_explains():
    source, target = frames()
    target.loc[0, "age"] = source["age"].max() + 1
    diagnostics = diagnose(Nuisances(study_of(source, target), RMST(5)))
    assert diagnostics.overlap.loc["age", "target outside"] >= 1
    assert not diagnostics.warnings
