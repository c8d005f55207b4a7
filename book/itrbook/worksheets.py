"""A notebook of exercises for each chapter, generated from the book's own source."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import nbformat
from nbformat import NotebookNode, v4

from itrbook.markup import Exercise, References, exercises
from itrlab._support.project import project_root
from itrlab._support.storage import write_text
from itrlab.app.markdown import title

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_INTRODUCTION = (
    "Read the chapter in the book first. Then click the set-up cell below, and press Shift+Enter "
    "to run it. Put your code or your number in place of each `...`, run that cell, and run the "
    "check after it, which gives a hint until your answer is right. The exercises get harder as "
    "they go. Simulated data here are synthetic."
)
_SECOND_PAGE = "---\n\nThe rest is on the chapter's second page. Run its set-up too."


def chapters() -> dict[int, Path]:
    """Return the first page of each chapter, by its number."""
    paths = sorted((project_root() / "book").glob("[0-9][0-9]_*.md"))
    return {int(path.name[:2]): path for path in paths}


def chapter_texts(book: Path) -> dict[int, str]:
    """Return each chapter's source. A second page, such as ``07b_residual``, follows the first."""
    texts: dict[int, str] = {}
    for path in sorted(book.glob("[0-9][0-9]*.md")):
        number = int(path.name[:2])
        texts[number] = texts.get(number, "") + path.read_text(encoding="utf-8") + "\n"
    return texts


def _code(source: str, tag: str) -> NotebookNode:
    return v4.new_code_cell(source, metadata={"tags": [tag]})


def _cells(exercise: Exercise, references: References, instructor: bool) -> Iterator[NotebookNode]:
    asked = references.plain("\n\n".join(block.markdown for block in exercise.question))
    yield v4.new_markdown_cell(
        f"## {references.names[exercise.label]}: {exercise.title}\n\n{asked}"
    )
    if instructor:
        if exercise.title.startswith("Find the fault") and exercise.kind == "Code":
            yield v4.new_markdown_cell(f"```python\n{exercise.starter}\n```")
        yield v4.new_markdown_cell("**Solution**")
        for block in exercise.solution:
            if block.kind == "code-cell":
                yield _code(block.body, "solution")
            else:
                yield v4.new_markdown_cell(references.plain(block.markdown))
    elif exercise.starter:
        yield _code(exercise.starter, "starter" if exercise.check else "work")
    if exercise.check:
        yield _code(exercise.check, "check")
    if not instructor and exercise.kind != "Code":
        yield v4.new_markdown_cell("*Your reasoning (double-click to write here):*")


def worksheet(text: str, references: References, instructor: bool) -> NotebookNode:
    """Keep a chapter's set-up and exercises. Its solutions stay only for the instructor."""
    cells = [v4.new_markdown_cell(f"# Exercises: {title(text)}\n\n{_INTRODUCTION}")]
    for setup, page in groupby(exercises(text), lambda exercise: exercise.setup):
        if len(cells) > 1:
            cells.append(v4.new_markdown_cell(_SECOND_PAGE))
        cells.append(_code(setup, "setup"))
        for exercise in page:
            cells += _cells(exercise, references, instructor)
    return v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def write_new(texts: dict[Path, str]) -> dict[Path, bool]:
    """Write the files that are absent, and say which those were. Work is never overwritten."""
    is_new = {path: not path.exists() for path in texts}
    for path in filter(is_new.get, texts):
        write_text(path, texts[path].rstrip() + "\n")
    return is_new


def write_worksheets(out: Path, instructor: bool = False) -> dict[Path, bool]:
    """Write every chapter's notebook, and say which are new. An existing file is never touched."""
    paths, texts = chapters(), chapter_texts(project_root() / "book")
    references, notebooks = References(texts), {}
    for number, text in texts.items():
        ending = "_solutions.ipynb" if instructor else ".ipynb"
        path = out / f"{paths[number].stem}{ending}"
        notebooks[path] = nbformat.writes(worksheet(text, references, instructor))
    return write_new(notebooks)
