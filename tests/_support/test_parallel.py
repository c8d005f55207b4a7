import importlib
import os
import subprocess
import sys

import pytest

from itrlab._support import parallel
from itrlab._support.parallel import Workers, one_thread


def test_outside_a_notebook_progress_leaves_standard_output_to_the_result(capsys):
    importlib.import_module("ipykernel")  # importing it does not make this a notebook
    assert list(Workers(progress=True).map(abs, [-1, -2], "Counting")) == [1, 2]
    out, err = capsys.readouterr()
    assert out == "" and "Counting" in err


LATE = """
import os, sys
from threadpoolctl import threadpool_info
from itrlab._support.parallel import one_thread

def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "openmp"}

assert "sklearn" not in sys.modules
before = os.environ.copy()
with one_thread():
    assert os.environ != before
assert os.environ == before
with one_thread():
    with one_thread():
        import sklearn.tree
        print(threads())
    print(threads())
print(threads())
with one_thread():
    print(threads())
print(threads())
"""


@pytest.mark.slow
def test_a_library_that_is_loaded_late_is_held_to_one_thread_and_then_set_free():
    env = {k: v for k, v in os.environ.items() if "THREADS" not in k} | {"OMP_NUM_THREADS": "3"}
    out = subprocess.check_output([sys.executable, "-c", LATE], env=env, text=True)
    if "set()" in out:
        pytest.skip("this scikit-learn has no OpenMP")
    assert out.split() == ["{1}", "{1}", "{3}", "{1}", "{3}"]


def test_libraries_are_not_looked_for_again_in_each_resample(monkeypatch):
    for _ in range(3):
        with one_thread():
            pass
        monkeypatch.setattr(parallel, "ThreadpoolController", None)
