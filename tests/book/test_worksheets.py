import json
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat import v4

from itrbook.markup import blocks
from itrbook.worksheets import chapters, write_worksheets
from itrlab._support.project import project_root

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def versions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("coursework")
    student, instructor = (write_worksheets(folder, flag) for flag in (False, True))
    pairs = zip(chapters(), zip(student, instructor, strict=True), strict=True)
    return {number: [nbformat.read(path, 4) for path in pair] for number, pair in pairs}


def tagged(notebook, tag):
    return [
        (i, c.source) for i, c in enumerate(notebook.cells) if tag in c.metadata.get("tags", [])
    ]


@pytest.mark.parametrize("number", chapters())
def test_a_worksheet_is_plain_and_the_students_has_no_solution(versions, number):
    student, instructor = versions[number]
    prose = "\n".join(cell.source for cell in instructor.cells if cell.cell_type == "markdown")
    assert not re.search(r"\{[\w:-]+\}`|```\{|\]\(\S+\.(md|ipynb)", prose)
    assert len(tagged(student, "starter")) == len(tagged(student, "check")) > 0
    assert tagged(student, "work")
    text = "\n".join(cell.source for cell in student.cells)
    assert not any(code in text for _, code in tagged(instructor, "solution"))
    assert "**Solution**" not in text


@pytest.mark.parametrize("number", chapters())
def test_the_instructors_solutions_need_nothing_from_the_chapter(versions, number, tmp_path):
    nbformat.write(versions[number][1], tmp_path / "solutions.ipynb")
    undefined = subprocess.run(
        [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", tmp_path],
        capture_output=True,
        text=True,
    )
    assert undefined.returncode == 0, undefined.stdout


def test_the_code_in_the_pages_passes_ruff(tmp_path):
    book = project_root() / "book"
    for page in book.rglob("*.md"):
        cells = [b.body for b in blocks(page.read_text(encoding="utf-8")) if b.kind == "code-cell"]
        if page.name == "assignment.md":
            # Its notebook asks who the student is, and offers pandas for any answer.
            cells = ['student = "someone"', *cells, "pd"]
        notebook = v4.new_notebook(cells=[v4.new_code_cell(cell) for cell in cells])
        name = "-".join(page.relative_to(book).with_suffix(".ipynb").parts)  # pages share names
        nbformat.write(notebook, tmp_path / name)
    rules = ["--select", "E,F,W,B", "--ignore", "E402,B018", "--line-length", "100"]
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--output-format", "concise"]
    found = subprocess.run([*ruff, *rules, tmp_path], capture_output=True, text=True)
    assert found.returncode == 0, found.stdout


def test_a_students_work_is_never_overwritten(command, tmp_path):
    command("exercises", "--out", "work")
    mine = tmp_path / "work" / "02_censoring.ipynb"
    assert json.loads(mine.read_text(encoding="utf-8"))["cells"]
    mine.write_text("my work")
    for flags in ([], ["--instructor"]):
        assert command("exercises", "--out", "work", *flags)[0] == 0
    assert mine.read_text() == "my work"
