import numpy as np
import pytest
from helpers import frames, quick_fit, study_of

from itrlab import RMST, TREAT_ALL, InputError, Nuisances
from itrlab.inference.curves import survival_curves


@pytest.fixture(scope="module")
def result():
    return quick_fit(study_of(*frames()), rule="all")


def test_a_time_beyond_follow_up_is_refused(result):
    with pytest.raises(InputError, match="50 lies beyond the follow-up.*data support is 12\\."):
        result.survival_curves([1, 50, 2])
    with pytest.raises(InputError, match="50 lies beyond the follow-up"):
        survival_curves(Nuisances(result.study, RMST(50)), {"all": TREAT_ALL})


@pytest.mark.parametrize("time", [-1, np.nan, np.inf, "5"])
def test_what_is_no_time_is_refused(result, time):
    with pytest.raises(InputError, match="Each time of a survival curve must be a number of at"):
        result.survival_curves([1, time])


def test_times_from_zero_to_the_end_of_follow_up_are_allowed(result):
    curves = result.survival_curves(np.array([0, 8, 12]))
    assert curves["estimate"][0] == pytest.approx(1)
    assert curves["estimate"].between(0, 1 + 1e-9).all()


def test_a_horizon_that_the_fit_allowed_is_never_refused(source):
    result = quick_fit(study_of(source.assign(event=1)), horizon=20, rule="all")
    assert result.survival_curves()["time"].max() == 20
