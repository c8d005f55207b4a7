import importlib
import pickle
import subprocess
import sys

import pytest

import itrlab
from itrlab._support.old_paths import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_leads_to_the_very_same_objects(old):
    module = importlib.import_module(f"itrlab.{old}")
    for home in (importlib.import_module(f"itrlab.{new}") for new in MOVED[old]):
        own = [k for k, v in vars(home).items() if getattr(v, "__module__", "") == home.__name__]
        assert module is home or own
        assert all(getattr(module, name) is getattr(home, name) for name in own)


@pytest.mark.parametrize(
    "program",
    [
        "import itrlab; itrlab.honest.Honest, itrlab.search.Landscape, itrlab.report.as_html",
        "from itrlab import trees; trees.search_tree",
        "import itrlab.publishing.parameters; itrlab.publishing.parameters.defaults",
        "from itrlab.cli import main",  # as the command of an earlier installation does
        "from itrlab.curves import *; evaluate",
        "from itrlab.inference import *; from itrlab.report import *; bootstrap, as_html",
    ],
)
def test_each_form_of_import_works_in_a_new_python(program):
    done = subprocess.run([sys.executable, "-Werror", "-c", program], capture_output=True)
    assert done.returncode == 0, done.stderr


def test_a_pickle_finds_a_class_by_its_old_path():
    assert pickle.loads(b"citrlab.inference\nEstimate\n.") is itrlab.inference.Estimate
    assert pickle.loads(b"citrlab.learning\nRuleClass\n.") is itrlab.search.rule_class.RuleClass


def test_what_never_existed_is_still_an_error():
    assert not hasattr(itrlab, "trials")
    assert not hasattr(itrlab.search, "search_forest")
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("itrlab.publishing.pdf")
