import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from itrlab._support.arrays import sorting_order


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0])))
@example([])
@example([0.0, 0.0])
@example([1 + 1e-12, 1.0, 1 + 1e-12, -1.0])
def test_the_sorting_order_is_numpys_stable_one(values):
    assert (sorting_order(np.array(values)) == np.argsort(values, kind="stable")).all()
