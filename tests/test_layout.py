"""The project's own rules: what is public, and clean notebooks. import-linter checks imports."""

import inspect
import re

import nbformat
import pandas as pd
import pytest
from helpers import CORE
from links import faults
from releases import interface

import itrlab
from itrlab import datasets
from itrlab._support.old_paths import MOVED
from itrlab._support.project import project_root
from itrlab._support.public import PUBLIC
from itrlab.app.parameters import collect, defaults
from itrlab.simulation import linear_design

ROOT = project_root()
LABS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_the_tests_mirror_the_librarys_folders():
    def folders(top):
        return {path.parent.name for path in (ROOT / top).glob("*/*.py")}

    assert folders("tests") - {"releases", "book"} == folders("itrlab")


def test_the_api_page_describes_the_public_names_and_no_others():
    listed = {f"{module}:{name}" for module, names in PUBLIC.items() for name in names}
    entries = {name for name in interface.documented() if "." not in name.partition(":")[2]}
    assert entries <= listed
    assert all(name.partition(":")[2].isupper() for name in listed - entries)  # the constants
    for name in listed:
        assert inspect.getdoc(interface.find(name)), name


@pytest.mark.parametrize("module", [*CORE, "plots", "simulation"])
def test_a_modules_own_list_is_its_public_names(module):
    assert sorted(interface.find(f"itrlab.{module}").__all__) == sorted(PUBLIC[f"itrlab.{module}"])


def test_the_front_door_offers_its_public_names():
    assert sorted(itrlab.__all__) == sorted([*PUBLIC["itrlab"], "datasets"])
    assert set(PUBLIC["itrlab"]) <= set(dir(itrlab))


def test_the_project_itself_uses_no_old_path():
    def is_gone(old):
        path = ROOT / old.replace(".", "/")
        return not (path.with_suffix(".py").exists() or (path / "__init__.py").exists())

    gone = [re.escape(old).replace(":", r"(\.| import .*)") for old in MOVED if is_gone(old)]
    pattern = re.compile(rf"({'|'.join(gone)})\b")
    assert pattern.search("from itrlab.course import quote")
    for folder in ("itrlab", "book", "notebooks", "benchmarks"):
        for path in (ROOT / folder).rglob("*"):
            if path.suffix in (".py", ".md", ".ipynb") and path.stem not in (
                "old_paths",
                "code_map",
            ):
                assert not pattern.search(path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize("folder", ["course", "nuisance", "plots", "simulation"])
def test_a_star_import_brings_no_module_to_overwrite_a_users_variable(folder):
    names = {}
    exec(f"from itrlab.{folder} import *", names)
    assert len(names) > 1
    assert not [name for name, value in names.items() if inspect.ismodule(value)]


@pytest.mark.parametrize("path", LABS, ids=lambda path: path.stem)
def test_a_lab_has_parameters_and_no_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    assert "seed" in defaults(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)


@pytest.mark.parametrize("name", ["simulation", "misspecification", "sample_size", "asymptotics"])
def test_the_quick_preset_is_what_the_book_runs(name):
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4)
    assert collect(notebook, name, "quick", []).items() <= defaults(notebook).items()
    assert collect(notebook, name, "paper", [])["results"].endswith(".csv")


def test_the_example_data_are_the_draw_that_they_claim_to_be():
    drawn = linear_design(50_000, 1000).draw_frames(0)
    for shipped, frame in zip(datasets.synthetic_example(), drawn, strict=True):
        pd.testing.assert_frame_equal(shipped, frame.set_axis(shipped.columns, axis=1), atol=6e-4)


def test_the_link_check_finds_faults(tmp_path):
    links = '<a id="a" href="#a"></a><a href="#b"></a><a href="gone.html"></a>'
    (tmp_path / "index.html").write_text(links + '<script src="https://example.org/x.js"></script>')
    assert len(list(faults(tmp_path))) == 3
