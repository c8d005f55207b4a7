"""The project's own rules: imports run one way, and notebooks are committed clean."""

import ast
import re
from dataclasses import fields

import nbformat
import pandas as pd
import pytest
from links import faults

from itrlab import datasets
from itrlab.options import Options
from itrlab.project import project_root
from itrlab.publishing.parameters import collect, defaults
from itrlab.simulation import linear_design

ROOT = project_root()
LABS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_imports_follow_the_map_of_the_code():
    text = (ROOT / "book/reference/code_map.md").read_text(encoding="utf-8").partition("## ")[0]
    rows = re.findall(r"^\| \w+ \| (`.*?) \|", text, re.MULTILINE)
    layer = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)/?`", row)}
    for path in (ROOT / "itrlab").rglob("*.py"):
        own = path.relative_to(ROOT / "itrlab").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module.startswith("itrlab")
                and own[0] != "_"
            ):
                used = node.module.split(".")[1:2] or [
                    n.name for n in node.names if n.name[0] != "_"
                ]
                assert all(layer[name] <= layer[own] for name in used), (path, used)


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


def test_the_analysis_notebook_has_every_option_of_fit():
    notebook = nbformat.read(ROOT / "notebooks/analysis.ipynb", as_version=4)
    assert defaults(notebook) == {option.name: option.default for option in fields(Options)}


def test_the_example_data_are_the_draw_that_they_claim_to_be():
    drawn = linear_design(50_000, 1000).draw_frames(0)
    for shipped, frame in zip(datasets.synthetic_example(), drawn, strict=True):
        pd.testing.assert_frame_equal(shipped, frame.set_axis(shipped.columns, axis=1), atol=6e-4)


def test_the_link_check_finds_faults(tmp_path):
    links = '<a id="a" href="#a"></a><a href="#b"></a><a href="gone.html"></a>'
    (tmp_path / "index.html").write_text(links + '<script src="https://example.org/x.js"></script>')
    assert len(list(faults(tmp_path))) == 3
