"""The marked assignments, written out as a course for nbgrader."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from textwrap import fill, indent

import nbformat
from nbformat import NotebookNode, v4

from itrbook.marking import assignments
from itrbook.markup import Exercise, blocks, exercises
from itrbook.worksheets import KERNEL, write_new

CONFIGURATION = '''"""nbgrader's settings. Run its commands in this folder."""

from pathlib import Path


def forget_copies(notebook, resources):
    """Leave a copied cell's role to its last copy, or nbgrader stops marking the whole class."""
    seen = set()
    for cell in reversed(notebook.cells):
        name = cell.metadata.get("nbgrader", {}).get("grade_id")
        if name is None or name in seen:
            cell.metadata.pop("nbgrader", None)
        seen.add(name)
    return notebook, resources


c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "itrlab"
c.CourseDirectory.root = str(Path(__file__).resolve().parent)
c.ClearSolutions.code_stub = {"python": "# Work in this cell, and replace each ... by your answer."}
c.ClearSolutions.text_stub = "*Your answer (double-click to write here).*"
c.Execute.timeout = 30  # seconds for a cell, after which it is stopped and the rest are marked
c.Execute.skip_cells_with_tag = ""  # a test that was skipped would count as passed
c.OverwriteCells.add_missing_cells = True  # or a deleted test costs a right answer its marks
c.Autograde.sanitize_preprocessors.prepend([forget_copies])
'''
_INSTRUCTIONS = """\
## How to work

Your data follow from your identifier, so your numbers are nobody else's. Type it below, just as \
your instructor has it. **With any other identifier, the coded questions earn nothing.**

- Give each number unrounded, as your code computes it, or to at least six significant figures.
- A coded question earns all its points or none. The cell after it checks only the answers' form.
- You may add cells. Do not delete or copy those that are here, and do not rename this file.
- Before you hand it in, choose *Kernel, Restart Kernel and Run All Cells*, and save. The marker \
runs it in the same way, and stops any cell that takes more than 30 seconds."""
_IDENTIFIER = """\
student = ...  # your identifier, in quotes
### BEGIN SOLUTION
student = "instructor"
### END SOLUTION"""


def _as(cell: NotebookNode, name: str, solution: bool = False, points: int = 0) -> NotebookNode:
    """Give a cell its role in nbgrader. What is not the student's to write is locked."""
    role = {"grade": bool(points), "solution": solution, "locked": not solution, "task": False}
    marks = {"points": points} if points else {}
    cell.metadata["nbgrader"] = {"schema_version": 3, "grade_id": name, **role, **marks}
    return cell


def _test(assignment: str, question: Exercise) -> str:
    names = re.findall(r"^(\w+) = \.\.\.", question.starter, re.MULTILINE)
    arguments = [f'"{assignment}", "{question.label}", student', *(f"{n}={n}" for n in names)]
    call = "(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
    return (
        f"from itrbook import marking\n\nmarking.check_form{call}\n"
        f"### BEGIN HIDDEN TESTS\nmarking.mark{call}\n### END HIDDEN TESTS"
    )


def _question(assignment: str, number: int, question: Exercise) -> Iterator[NotebookNode]:
    name = f"q{number}"
    asked = "\n\n".join(block.markdown for block in question.question)
    points = int(re.findall(r"(\d+) points?\*", asked)[0])
    yield _as(v4.new_markdown_cell(f"## Question {number}: {question.title}\n\n{asked}"), name)
    if question.kind == "Written":
        guide = "\n\n".join(block.markdown for block in question.solution)
        yield _as(v4.new_markdown_cell(guide), f"{name}_written", True, points)
        return
    notes = (fill(b.body, 88) for b in question.solution if b.kind != "code-cell")
    worked = indent("\n".join(notes), "# ") + "\n" + question.code
    source = f"{question.starter}\n### BEGIN SOLUTION\n{worked}\n### END SOLUTION"
    yield _as(v4.new_code_cell(source), f"{name}_answer", True)
    yield _as(v4.new_code_cell(_test(assignment, question)), f"{name}_test", points=points)


def source_notebook(assignment: str) -> NotebookNode:
    """Return the instructor's version of an assignment, from which nbgrader makes the student's."""
    text = (assignments()[assignment] / "assignment.md").read_text(encoding="utf-8")
    cells = []
    for i, block in enumerate(takewhile(lambda b: b.kind != "exercise-start", blocks(text))):
        if "data" in block.option("tags"):
            cells.append(_as(v4.new_markdown_cell(_INSTRUCTIONS), "instructions"))
            cells.append(_as(v4.new_code_cell(_IDENTIFIER), "identifier", True))
        is_code = block.kind == "code-cell"
        cell = v4.new_code_cell(block.body) if is_code else v4.new_markdown_cell(block.markdown)
        cells.append(_as(cell, f"opening_{i}"))
    for number, question in enumerate(exercises(text), 1):
        cells += _question(assignment, number, question)
    return v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def write_course(out: Path) -> dict[Path, bool]:
    """Write nbgrader's settings and each assignment's source, and say which files are new."""
    texts = {out / "nbgrader_config.py": CONFIGURATION}
    for name in assignments():
        texts[out / "source" / name / f"{name}.ipynb"] = nbformat.writes(source_notebook(name))
    return write_new(texts)
