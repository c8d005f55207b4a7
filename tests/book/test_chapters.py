"""The form that every page of a chapter keeps."""

import re
import subprocess
import sys

import nbformat
import pytest
from nbformat import v4

from itrbook.markup import blocks
from itrlab._support.project import project_root

BOOK = project_root() / "book"
PAGES = sorted(BOOK.glob("[0-9]*.md"))
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def read(page):
    return page.read_text(encoding="utf-8")


def undefined_in_visible_code(text, folder):
    cells = [
        v4.new_code_cell(block.body)
        for block in blocks(text)
        if block.kind == "code-cell" and not block.collapsed
    ]
    nbformat.write(v4.new_notebook(cells=cells), folder / "visible.ipynb")
    ruff = ["ruff", "check", "--isolated", "--select", "F821", "--output-format", "concise"]
    found = subprocess.run([sys.executable, "-m", *ruff, folder], capture_output=True, text=True)
    return re.findall(r"Undefined name `(\w+)`", found.stdout)


@pytest.mark.slow
@every_page
def test_visible_code_needs_no_collapsed_cell(page, tmp_path):
    assert undefined_in_visible_code(read(page), tmp_path) == []


def test_a_name_from_a_collapsed_cell_is_found(tmp_path):
    text = "```{code-cell}\n:tags: [hide-cell]\n\nx = 1\n```\n\n```{code-cell}\nprint(x)\n```"
    assert undefined_in_visible_code(text, tmp_path) == ["x"]


@every_page
def test_a_page_closes_as_a_textbook_does(page):
    text = read(page)
    headings = re.findall(r"^## (.*)", text, re.MULTILINE)
    assert headings[-4:] == ["Key points", "Quick questions", "Exercises", "Further reading"]
    if 2 <= int(page.name[:2]) <= 12:
        assert headings[-5].startswith("The breast cancer study")
    questions = text.split("## Quick questions")[1].split("## Exercises")[0]
    answers = [block.body for block in blocks(questions) if block.kind == "dropdown"]
    assert len(answers) >= 3
    assert all(answers)


@every_page
def test_each_figure_has_a_caption_and_each_live_one_a_question(page):
    parts = list(blocks(read(page).split("\n## Exercises\n")[0]))
    for i, block in enumerate(parts):
        if block.kind != "code-cell":
            continue
        if re.search(r"^live\(", block.body, re.MULTILINE):
            assert "caption:" in block.options
            assert any("**Try it.**" in before.body for before in parts[i - 3 : i])
        elif re.search(r"plt\.subplots\(|^diagram\(|^plots\.\w+\(", block.body, re.MULTILINE):
            assert "caption:" in block.options, block.body
            assert "alt:" in block.options, block.body
