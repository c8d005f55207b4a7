import os
from pathlib import Path

import nbformat
import pytest
from nbformat import v4

from itrlab.app.cli import main
from itrlab.app.notebooks import _hide_folders

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Run a notebook of one cell, over the outputs of an earlier run."""
    monkeypatch.chdir(tmp_path)
    Path("reports").mkdir()
    for name in ("lab.html", "rule.json"):
        Path("reports", name).write_text("old")

    def run(code):
        cells = [v4.new_markdown_cell("# Lab"), v4.new_code_cell(code)]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        nbformat.write(v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), "lab.ipynb")
        return main(["run", "lab.ipynb"]), capfd.readouterr().err

    return run


def unchanged():
    return [path.read_text() for path in Path("reports").iterdir()] == ["old", "old"]


def test_a_dead_kernel_is_explained(run):
    status, err = run("import os; os._exit(9)")
    assert status == 1 and "died" in err and "--jobs 1" in err
    assert "Traceback" not in err and unchanged()


def test_a_kernel_that_cannot_start_is_explained(run):
    Path("ipykernel_launcher.py").write_text("raise ImportError('no zmq')")
    status, err = run("1")
    assert status == 1 and "ImportError: no zmq" in err and "pip install" in err
    assert "Traceback" not in err and unchanged()


def test_one_open_file_keeps_all_the_old_outputs(run, monkeypatch):
    def replace(draft, path):
        if path.name == "rule.json":
            raise PermissionError(13, "Access is denied")
        os.replace(draft, path)

    monkeypatch.setattr(Path, "replace", replace)
    status, err = run("import os; open(os.environ['ITRLAB_OUTPUT'] + '/rule.json', 'w').close()")
    assert status == 2 and "rule.json" in err and "close it" in err
    assert unchanged()


def test_a_warning_reaches_the_report_without_its_folder(run):
    assert run("import warnings; warnings.warn('mind' + ' the gap')")[0] == 0
    for name in ("lab.html", "lab.ipynb"):
        text = Path("reports", name).read_text(encoding="utf-8")
        assert "UserWarning: mind the gap" in text and "ipykernel_" not in text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/home/Ann B Lee/a.py:3: Odd: 1/2\n  x = a / b", "a.py:3: Odd: 1/2\n  x = a / b"),
        (r"C:\Users\Ann Lee\a.py:3: Odd: in 'C:\\Ann Lee\\b.csv'", "a.py:3: Odd: in 'b.csv'"),
        ("See /srv/x/b.csv or https://example.org/a/b", "See b.csv or https://example.org/a/b"),
    ],
)
def test_paths_are_cut_and_the_rest_of_a_warning_is_kept(text, expected):
    output = v4.new_output("stream", name="stderr", text=text)
    _hide_folders(notebook := v4.new_notebook(cells=[v4.new_code_cell(outputs=[output])]))
    assert notebook.cells[0].outputs[0].text == expected
