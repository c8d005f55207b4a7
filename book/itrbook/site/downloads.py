"""Each chapter as a notebook for plain Jupyter, with its prose and the numbers of this build."""

import ast
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode, v4
from sphinx.application import Sphinx

from itrbook.markup import Block, References, blocks
from itrbook.worksheets import KERNEL, chapter_texts
from itrlab._support.storage import write_text

FOLDER = "chapters"
APPENDIX = "theory"
_NOTE = (
    "*This notebook needs `itrlab`: the book's Welcome page says how to install it. Run all the "
    "cells to see the figures. The numbers in the prose are the book's, and stay as they are when "
    "you change the code.*"
)


def has_notebook(source: Path) -> bool:
    """Tell whether a page is a chapter, the second half of one, or the appendix."""
    return source.suffix == ".md" and (source.stem[0].isdigit() or source.stem == APPENDIX)


def book_references(book: Path) -> References:
    """Return the labels of the chapters, and of the appendix, which takes the next number."""
    texts = chapter_texts(book)
    appendix = (book / f"{APPENDIX}.md").read_text(encoding="utf-8")
    return References(texts | {max(texts) + 1: appendix})


def quoted(glued: Path) -> dict[str, str]:
    """Return the numbers that a page gave to `quote`, from the file in which MyST-NB keeps them."""
    outputs = json.loads(glued.read_text(encoding="utf-8")) if glued.exists() else {}
    return {name: ast.literal_eval(out["data"]["text/plain"]) for name, out in outputs.items()}


def _markdown(block: Block, references: References, plain: Callable[[str], str]) -> str:
    """Rewrite anything but a cell of code."""
    if not block.kind:
        return plain(block.body)
    if block.kind in ("python", "bash", "text", "yaml"):
        return block.markdown
    name = plain(block.title)
    body = "\n\n".join(_markdown(inner, references, plain) for inner in blocks(block.body))
    if block.kind == "dropdown":
        return f"<details><summary>{name}</summary>\n\n{body}\n\n</details>"
    if block.kind == "exercise-start":
        return f"### {references.names[block.option('label')]}: {name}"
    if block.kind == "solution-start":
        return "**Solution**"
    if block.kind.endswith("-end") or block.kind == "method-map":
        return ""
    kind = block.kind.removeprefix("prf:").capitalize()
    return f"**{kind}: {name}**\n\n{body}" if name else f"**{kind}**\n\n{body}"


def _cells(text: str, references: References, numbers: dict[str, str]) -> Iterator[NotebookNode]:
    def plain(prose: str) -> str:
        # A number that is missing has already failed the build, with a better message.
        prose = re.sub(r"\{glue:text\}`(\w+)`", lambda role: numbers.get(role[1], "?"), prose)
        return references.numbered(prose)

    for block in blocks(text):
        if block.kind != "code-cell":
            if prose := _markdown(block, references, plain):
                yield v4.new_markdown_cell(prose)
            continue
        yield v4.new_code_cell(block.body, metadata={"jupyter": {"source_hidden": block.collapsed}})
        if "caption:" in block.options:
            figure = yaml.safe_load(block.options.strip("-\n"))["mystnb"]["figure"]
            name = references.names.get(figure.get("name"), "Figure")
            yield v4.new_markdown_cell(f"**{name}.** {plain(figure['caption'])}")


def chapter_notebook(text: str, references: References, numbers: dict[str, str]) -> NotebookNode:
    """Turn a page's source into a notebook with no MyST syntax in it."""
    heading, rest = text.split("\n---\n", 1)[1].strip().split("\n", 1)
    cells = [v4.new_markdown_cell(f"{heading}\n\n{_NOTE}"), *_cells(rest, references, numbers)]
    return v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def write_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Write every chapter's notebook into the site."""
    if error:
        return
    book, executed = Path(app.srcdir, "book"), Path(app.outdir).parent / "jupyter_execute" / "book"
    references = book_references(book)
    for source in filter(has_notebook, sorted(book.glob("*.md"))):
        numbers = quoted(executed / f"{source.stem}.glue.json")
        notebook = chapter_notebook(source.read_text(encoding="utf-8"), references, numbers)
        write_text(Path(app.outdir, FOLDER, f"{source.stem}.ipynb"), nbformat.writes(notebook))
