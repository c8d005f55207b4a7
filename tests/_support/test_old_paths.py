import importlib
import inspect
import pickle
import subprocess
import sys
from pkgutil import resolve_name

import numpy as np
import pytest
from helpers import frames, quick_fit, study_of

import itrlab
from itrlab._support.old_paths import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_leads_to_the_very_same_objects(old):
    if ":" in old:
        assert resolve_name(old) is resolve_name(MOVED[old])
        return
    module = importlib.import_module(old)
    for home in map(importlib.import_module, MOVED[old].split()):
        # A name that is also a module's, such as search.landscape, has always meant the module.
        own = [k for k in dir(home) if k[0] != "_" and not inspect.ismodule(getattr(module, k))]
        assert own or hasattr(home, "__path__")
        assert all(getattr(module, name) is getattr(home, name) for name in own)


def test_the_released_formulas_still_give_one_number():
    follows, pi, q = np.array([[1, 0, 1], [0.5, 0.5, 0.25], [0.2, 0.3, 0.5]])
    assert itrlab.eif.outcome_regression_formula(np.array([2, 4, 8]), q) == pytest.approx(5.6)
    assert itrlab.eif.ipw_formula(follows, pi, q, np.array([3, 9, 1]), 0.5) == pytest.approx(6.4)


def test_the_released_questions_about_a_result_get_the_decisions_answers():
    from itrlab.inference import answer
    from itrlab.report import causes, doubts, policies

    result = quick_fit(study_of(*frames()), honest_folds=2, honest_repeats=2)
    assert answer.answer(result) == (result.advice.kind, None) == ("undecided", None)
    assert (policies.is_usable(result), answer.has_failed(result)) == (False, False)
    assert answer.possible_range(result) == (0, 5)
    assert set(answer.best_arm(result)) == {"0", "1"}
    assert doubts.warnings(result) == result.warnings
    for ask in (
        answer.trade_offs,
        answer.unbalanced,
        answer.impossible,
        causes.harms,
        causes.bought,
    ):
        assert ask(result) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    [
        "import itrlab; itrlab.honest.Honest, itrlab.search.Landscape, itrlab.report.as_html",
        "from itrlab import trees; trees.search_tree",
        "import itrlab.publishing.parameters; itrlab.publishing.parameters.defaults",
        "from itrlab.cli import main",  # as the command of an earlier installation does
        "from itrlab.curves import *; from itrlab.inference.answer import *; evaluate, has_failed",
        "import itrlab; itrlab.nuisance.cox.Cox, itrlab.inference.agreement.Gap, itrlab.document",
        "import itrbook.keys, itrlab.course.keys as old; assert old.Key is itrbook.keys.Key",
        "from itrlab.course import tiny, site; from itrlab.plots.style import RED; site.setup",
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
