import inspect
from dataclasses import fields

import nbformat
import pytest
from helpers import COLUMNS

from itrlab import InputError, Models, Study, fit
from itrlab._support.project import project_root
from itrlab.app import options
from itrlab.app.cli import parser
from itrlab.app.options import KINDS, Options
from itrlab.app.parameters import collect, defaults

NOTEBOOK = nbformat.read(project_root() / "notebooks/analysis.ipynb", as_version=4)
LEAST = {"source": "trial.csv", **COLUMNS, "covariates": "age,marker", "horizon": "5"}
TEXTS = {int: ("3", 3), float: ("3", 3.0), str: ("03", "03"), list: ("a,b", "a,b")}


def test_the_analysis_notebooks_cell_has_every_option_with_its_default():
    assert repr(sorted(defaults(NOTEBOOK).items())) == repr(sorted(vars(Options()).items()))


@pytest.mark.parametrize("option", fields(Options), ids=lambda option: option.name)
def test_an_option_has_help_and_the_same_value_by_flag_and_by_notebook(option):
    assert option.metadata["meaning"].endswith(".") and option.metadata["value"]
    text, expected = TEXTS.get(KINDS[option.name], ("true", True))
    given = LEAST | {option.name: text}
    files = [given[name] for name in ("source", "target") if name in given]
    flags = [
        f"--{name.replace('_', '-')}" + ("" if KINDS[name] is bool else f"={value}")
        for name, value in given.items()
        if name not in ("source", "target")
    ]
    by_flag = Options.pick(vars(parser().parse_args(["fit", *files, *flags])))
    assert repr(getattr(by_flag, option.name)) == repr(expected)
    assert repr(Options.pick(collect(NOTEBOOK, "analysis", None, given.items()))) == repr(by_flag)


def test_every_argument_of_the_library_gets_its_option(monkeypatch, source, target):
    chosen = {"rule_covariates": "age", "calibrate_on": "marker", "propensity_model": "0,5"}
    seen = {}

    def spy(study, estimand, **arguments):
        seen.update(arguments)

    spy.__signature__ = inspect.signature(fit)
    monkeypatch.setattr(options.analysis, "fit", spy)
    picked = Options.pick(LEAST | chosen | {"depth": "1", "floor": "0.2"})
    study = picked.study(source, target)
    picked.fit(study)
    assert isinstance(study, Study) and study.columns == ["age", "marker"]
    assert {"study", "estimand", *seen} == set(inspect.signature(fit).parameters)
    assert (seen["depth"], seen["rule_covariates"]) == (1, ["age"])
    assert seen["models"] == Models(calibration="marker", propensity=0.5, floor=0.2)


@pytest.mark.parametrize(
    ("name", "value"), [("seed", "many"), ("budget", "30%"), ("relearn", "maybe"), ("depth", [1])]
)
def test_a_value_of_the_wrong_kind_is_named(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        Options.pick(LEAST | {name: value})


def test_a_long_seed_keeps_every_digit():
    assert Options.pick(LEAST | {"seed": str(2**70 + 1)}).seed == 2**70 + 1
