"""The product-limit estimator against lifelines."""

import numpy as np
import pytest
from lifelines import AalenJohansenFitter, KaplanMeierFitter

from itrlab.nuisance.product_limit import product_limit


def sample(ties):
    """With ties, both causes and censoring share most of the times."""
    rng = np.random.default_rng(0)
    time = rng.exponential(4, 200)
    return np.ceil(time) if ties else time, rng.integers(3, size=200)


@pytest.mark.parametrize("ties", [False, True])
def test_survival_is_kaplan_meiers(ties):
    time, event = sample(ties)
    ours, theirs = product_limit(time, event), KaplanMeierFitter().fit(time, event > 0)
    table = theirs.event_table.iloc[1:]  # lifelines adds a row for time 0
    assert ours.times.tolist() == table.index.tolist()
    assert ours.at_risk.tolist() == table["at_risk"].tolist()
    assert ours.survival == pytest.approx(theirs.predict(ours.times).to_numpy(), abs=1e-12)
    for t in (0, ours.times[0], 2.5, 3, 100):  # before, at, between and after the steps
        assert ours.survival_at(t) == pytest.approx(theirs.predict(t), abs=1e-12)


@pytest.mark.parametrize("cause", [1, 2])
@pytest.mark.parametrize("ties", [False, True])
def test_incidence_is_aalen_johansens(ties, cause):
    time, event = sample(ties)
    ours = product_limit(time, event)
    # lifelines breaks ties at random. Any order among tied events gives the same curve, so they
    # are parted here, with the censored last: they are still at risk at their own time.
    parted = time + ties * (np.arange(200) / 1000 + 0.25 * (event == 0))
    theirs = AalenJohansenFitter(calculate_variance=False).fit(parted, event, cause)
    expected = theirs.cumulative_density_.iloc[:, 0].asof(ours.times + ties * 0.5)
    assert ours.incidence[cause - 1] == pytest.approx(expected.to_numpy(), abs=1e-12)
    assert ours.incidence.sum(axis=0) + ours.survival == pytest.approx(1)
