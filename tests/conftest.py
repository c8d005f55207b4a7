import matplotlib
import pytest
from helpers import frames
from hypothesis import settings

from itrlab._support.parallel import one_thread
from itrlab.app.cli import main

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=20, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _single_threaded():
    with one_thread():
        yield


@pytest.fixture
def source():
    return frames()[0]


@pytest.fixture
def target():
    return frames()[1]


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run itrlab in a folder that holds trial.csv and cohort.csv."""
    monkeypatch.chdir(tmp_path)
    for frame, name in zip(frames(), ("trial.csv", "cohort.csv"), strict=True):
        frame.to_csv(name, index=False)

    def run(*arguments):
        return main([str(argument) for argument in arguments]), *capsys.readouterr()

    return run
