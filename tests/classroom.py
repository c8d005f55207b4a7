"""A class of synthetic submissions, marked with nbgrader's own commands."""

import csv
import os
import re
import subprocess
import sys
import sysconfig

import nbformat

from itrbook import my_data
from itrbook.keys import Key
from itrbook.marking import assignments
from itrbook.markup import exercises


def nbgrader(course, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    # As in an active environment: nbgrader looks for the program alembic there.
    active = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(command, cwd=course, env=active, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def coded(assignment):
    """Return each coded question by its cells' prefix, with its points."""
    text = (assignments()[assignment] / "assignment.md").read_text(encoding="utf-8")
    return {
        f"q{number}": (question, int(re.search(r"\d+", question.question[0].body)[0]))
        for number, question in enumerate(exercises(text), 1)
        if question.kind == "Code"
    }


def typed(assignment, question, student, mistaken=False):
    """Write a student's answers as bare numbers, as a neighbour would copy them."""
    key, data = Key.find(question.label, assignments()[assignment]), my_data(assignment, student)
    answers = key.module.reference(*data)
    if mistaken:
        for wrong in key.answers("wrong"):
            answers |= wrong(*data)
    plain = {name: getattr(value, "tolist", lambda v=value: v)() for name, value in answers.items()}
    return "\n".join(f"{name} = {value!r}" for name, value in plain.items())


def hand_in(course, assignment, student, kind):
    """Fill in the released notebook as this kind of student would. Return the marks it deserves."""
    questions = coded(assignment)
    work = {name: question.code for name, (question, _) in questions.items()}
    first, second, *_, last = questions
    identifier, lost = student, []
    if kind == "blank":
        work, identifier, lost = {}, None, questions
    elif kind == "partly_right":
        work[second] = typed(assignment, questions[second][0], student, mistaken=True)
        del work[last]
        lost = [second, last]
    elif kind == "copied_notebook":
        identifier, lost = "neighbour", questions
    elif kind == "copied_numbers":
        work = {name: typed(assignment, q, "neighbour") for name, (q, _) in questions.items()}
        lost = questions
    elif kind in ("raises", "never_ends"):
        work[first], lost = "1 / 0" if kind == "raises" else "while True:\n    pass", [first]
    else:
        assert kind in ("right", "untidy")
    sources = {f"{name}_answer": code for name, code in work.items()}
    sources |= {"identifier": f"student = {identifier!r}"} if identifier else {}
    notebook = nbformat.read(course / "release" / assignment / f"{assignment}.ipynb", 4)
    for cell in notebook.cells:
        cell.source = sources.get(cell.metadata.nbgrader.grade_id, cell.source)
    if kind == "untidy":  # one cell is copied, a test is deleted, and a wrong answer's is skipped
        found = {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells}
        notebook.cells.append(nbformat.from_dict(found[f"{first}_answer"] | {"id": "copy"}))
        notebook.cells.remove(found[f"{first}_test"])
        found[f"{last}_answer"].source, lost = "", [last]
        found[f"{last}_test"].metadata.tags = ["skip-execution"]
    folder = course / "submitted" / student / assignment
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{assignment}.ipynb")
    return sum(points for name, (_, points) in questions.items() if name not in lost)


def exported(course):
    nbgrader(course, "export")
    with open(course / "grades.csv", encoding="utf-8") as table:
        return {
            (r["assignment"], r["student_id"]): float(r["score"]) for r in csv.DictReader(table)
        }
