"""The project's own rules: no import runs in a circle, and notebooks are committed clean."""

import ast
import inspect
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import nbformat
import pandas as pd
import pytest
from links import faults

from itrlab import datasets
from itrlab._support.old_paths import MOVED
from itrlab._support.project import project_root
from itrlab.app.parameters import collect, defaults
from itrlab.simulation import linear_design

ROOT = project_root()
LABS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def imports(package):
    """Map each module to those of the package that it imports, in a function or for types too."""
    paths = {path.relative_to(package.parent): path for path in package.rglob("*.py")}
    files = {".".join(p.with_suffix("").parts).removesuffix(".__init__"): paths[p] for p in paths}
    graph = {name: set() for name in files}
    for name, path in files.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[name] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{name} has a relative import"
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[name] |= {module if module in files else node.module for module in inner}
    return {k: {m for m in v if m.split(".")[0] == package.name} for k, v in graph.items()}


def by_folder(graph):
    """Merge the modules of each folder into one."""
    merged = defaultdict(set)
    for name, used in graph.items():
        own, *others = (".".join(module.split(".")[:2]) for module in (name, *used))
        merged[own] |= set(others) - {own}
    return merged


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_import_runs_in_a_circle():
    graph = imports(ROOT / "itrlab")
    assert "itrlab.report.words" in graph["itrlab.result"]
    assert circle(graph) is None
    assert circle(by_folder(graph)) is None


def test_a_circle_is_found_wherever_it_hides(tmp_path):
    (package := tmp_path / "lab").joinpath("words").mkdir(parents=True)
    (package / "result.py").write_text("from lab.words import text")
    (package / "words/text.py").write_text("")
    (package / "words/html.py").write_text("if TYPE_CHECKING:\n    from lab.result import Result")
    assert circle(imports(package)) is None
    assert set(circle(by_folder(imports(package)))) == {"lab.result", "lab.words"}
    (package / "words/text.py").write_text("def late():\n    import lab.result")
    assert set(circle(imports(package))) == {"lab.result", "lab.words.text"}


def test_the_top_of_the_library_is_short_and_the_tests_mirror_its_folders():
    def folders(top):
        return {path.parent.name for path in (ROOT / top).glob("*/*.py")}

    assert len(list((ROOT / "itrlab").glob("*.py"))) <= 15
    assert folders("tests") - {"releases"} == folders("itrlab")


@pytest.mark.parametrize("folder", ["course", "nuisance", "plots", "simulation"])
def test_a_star_import_brings_no_module_to_overwrite_a_users_variable(folder):
    names = {}
    exec(f"from itrlab.{folder} import *", names)
    assert len(names) > 1
    assert not [name for name, value in names.items() if inspect.ismodule(value)]


def test_the_project_itself_uses_no_old_path():
    gone = [old for old in MOVED if not list((ROOT / "itrlab").glob(f"{old.replace('.', '/')}*"))]
    assert "trees" in gone
    pattern = re.compile(rf"itrlab\.({'|'.join(gone)})\b|itrlab import .*\b({'|'.join(gone)})\b")
    for folder in ("itrlab", "book", "notebooks", "benchmarks"):
        for path in (ROOT / folder).rglob("*"):
            if path.suffix in (".py", ".md", ".ipynb"):
                assert not pattern.search(path.read_text(encoding="utf-8")), path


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
