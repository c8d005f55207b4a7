"""Building on the answers that a student saved in earlier notebooks."""

from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbformat import v4

import itrbook
from itrbook import my_answer
from itrbook.markup import exercises
from itrbook.worksheets import chapter_texts, write_worksheets
from itrlab._support.project import project_root

pytestmark = pytest.mark.slow

LABEL, CASE = "ex-design-weights", (np.eye(2), np.array([0, 0]), np.array([0.25, 0.75]))
HELPER = "import numpy as np\ndef pick(mu, d):\n    return mu[np.arange(len(d)), d]\nslow = 1 / 0"
RIGHT = "POWER = -1\ndef f(mu, d, chance):\n    return np.average(pick(mu, d), 0, chance**POWER)"


@pytest.fixture(autouse=True)
def _a_students_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(answer, name="work.ipynb"):
    sources = ["%time 1", HELPER, answer, f'check_answer("{LABEL}", f)', "f = None"]
    nbformat.write(v4.new_notebook(cells=[v4.new_code_cell(s) for s in sources]), name)


def test_a_right_answer_is_fetched_with_what_it_needs(capsys):
    save(RIGHT.replace("-1", "1"), "an_old_copy.ipynb")
    save(RIGHT)
    function = my_answer(LABEL)
    assert (function.__name__, function(*CASE)) == ("f", pytest.approx(0.75))
    assert "your own answer, from work.ipynb" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("answer", "name", "reason"),
    [
        (RIGHT.replace("-1", "1"), "work.ipynb", "work.ipynb does not pass its check"),
        ("def f(:", "work.ipynb", "work.ipynb cannot be run"),
        (RIGHT, "work_solutions.ipynb", "no notebook in this folder"),
    ],
)
def test_otherwise_the_books_stands_in_and_says_why(answer, name, reason, capsys):
    save(answer, name)
    Path("empty.ipynb").touch()
    assert my_answer(LABEL)(*CASE) == pytest.approx(0.75)
    said = capsys.readouterr().out
    assert "BOOK'S answer" in said
    assert reason in said


def test_a_student_builds_acw_from_their_own_notebooks_alone(capsys, monkeypatch):
    monkeypatch.setattr(itrbook, "start", lambda: None)
    every = exercises("\n".join(chapter_texts(project_root() / "book").values()))
    steps = [exercise for exercise in every if "your own ACW" in exercise.title]
    solved = {step.starter: step.code for step in steps}
    for path in write_worksheets(Path()):
        notebook = nbformat.read(path, 4)
        for cell in notebook.cells:
            cell.source = solved.get(cell.source, cell.source)
        nbformat.write(notebook, path)
    exec("\n".join([steps[-1].setup, steps[-1].code, steps[-1].check]), {})
    said = capsys.readouterr().out
    assert len(steps) == 7
    assert all(f"{step.label}: your own answer" in said for step in steps[:-1])
    assert "BOOK'S" not in said
    assert said.endswith("Correct.\n")
