"""The glossary, the page_header and the chapters' notebooks."""

import json
import re
import subprocess
import sys

import altair as alt
import nbformat
import pandas as pd
import pytest
import yaml
from bs4 import BeautifulSoup

from itrbook import figures
from itrbook.build import configuration
from itrbook.markup import blocks
from itrbook.site import downloads, glossary, page_header
from itrlab._support.project import BOOK_VARIABLE, project_root
from itrlab.app.kernel import own_kernel

pytestmark = pytest.mark.slow

BOOK = project_root() / "book"
PAGES = sorted(filter(downloads.has_notebook, BOOK.glob("*.md")))
TERMS = glossary.entries((BOOK / "reference/glossary.md").read_text(encoding="utf-8"))
HEAD = (BOOK / "01_ten_minutes.md").read_text(encoding="utf-8").split("\n# ")[0]


@pytest.fixture(scope="module")
def references():
    return downloads.book_references(BOOK)


def test_the_glossary_is_long_enough_and_the_book_uses_every_term():
    labs = (project_root() / "notebooks").glob("*.ipynb")
    text = " ".join(page.read_text(encoding="utf-8") for page in [*PAGES, *labs])
    assert len(TERMS) >= 40
    assert [names for names in TERMS if not glossary.pattern(names).search(text)] == []


def test_the_map_has_a_place_for_every_chapter_but_the_first():
    chapters = {p.stem.split("_")[0].lstrip("0") for p in BOOK.glob("[0-9]*.md")}
    assert chapters - {"1"} == page_header.PLACED


def test_reading_time_counts_prose_and_shown_code_but_no_exercise():
    prose, code = "word " * 1500, "```{code-cell}\n" + "x = 1\n" * 50 + "```\n"
    hidden = code.replace("}\n", "}\n:tags: [hide-input]\n")
    assert page_header.reading_minutes(f"{prose}\n\n{hidden}\n## Exercises\n\n{prose}") == 10
    assert page_header.reading_minutes(f"{prose}\n\n{code}") == 15


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_chapters_notebook_has_all_its_code_and_no_myst(page, references):
    text = page.read_text(encoding="utf-8")
    notebook = downloads.chapter_notebook(text, references, {})
    nbformat.validate(notebook)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    assert code == [block.body for block in blocks(text) if block.kind == "code-cell"]
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.findall(r"\{[\w:-]+\}`|```\{|:::|\]\(\S+\.(?:md|ipynb)|\$\$ \(|^\(\S+\)=", prose)
    assert "## Key points" in prose
    assert len(prose.split()) > 1500


@pytest.mark.parametrize(
    "address", ["github.com/a/b", "https://github.com/a", "https://me:secret@github.com/a/b"]
)
def test_a_repository_that_cannot_be_launched_is_refused_before_the_build(command, address):
    status, _, message = command("book", "--repository", address)
    assert status == 2
    assert "https://github.com/OWNER/NAME" in message
    assert "secret" not in message


def test_a_live_figure_is_inert_json_in_the_book_and_vega_in_jupyter(monkeypatch):
    shown = []
    monkeypatch.setattr(figures, "display", lambda bundle, raw: shown.append(bundle))
    chart = alt.Chart(pd.DataFrame({"x": [1 / 3], "name": ["</script>"]})).mark_point()
    figures.live(chart, "A point")
    assert shown[0].keys() == {"application/vnd.vegalite.v5+json", "image/svg+xml"}
    monkeypatch.setenv(BOOK_VARIABLE, "1")
    figures.live(chart, "A point")
    spec = json.loads(BeautifulSoup(shown[1]["text/html"], "html.parser").script.string)
    assert list(spec["datasets"].values()) == [[{"x": 0.333333, "name": "</script>"}]]


def test_a_small_book_links_first_uses_and_offers_its_notebook(tmp_path):
    (tmp_path / "book/reference").mkdir(parents=True)
    (tmp_path / "book/_static").mkdir()
    pages = {
        "02b_cox": f"{HEAD}\n# A hazard\n\nA `hazard`, a hazard ratio, two hazards, one hazard. "
        "It is {glue:text}`third`.\n\n$$\na\n$$ (eq-a)\n\nSee {eq}`eq-a`.\n\n"
        "```{code-cell}\nfrom itrbook import quote\nquote('.2f', third=1 / 3)\n```\n",
        "theory": f"{HEAD}\n# Theory\n\nWords.\n",
        "reference/glossary": "# G\n\n```{glossary}\nhazard\n  A.\n\nhazard ratio\n  B.\n```\n",
    }
    for name, text in pages.items():
        (tmp_path / f"book/{name}.md").write_text(text, encoding="utf-8")
    root, *others = (f"book/{name}" for name in pages)
    contents = {"format": "jb-book", "root": root, "chapters": [{"file": f} for f in others]}
    config = configuration("https://github.com/owner/name.git", "teaching")
    (tmp_path / "_toc.yml").write_text(yaml.safe_dump(contents))
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config))
    build = "from jupyter_book.cli.main import main; main()"
    with own_kernel():
        subprocess.run([sys.executable, "-c", build, "build", tmp_path, "-W"], check=True)

    site = tmp_path / "_build/html"
    page = BeautifulSoup((site / f"{root}.html").read_text(encoding="utf-8"), "html.parser")
    links = [(a.text, a["href"].split("#")[1]) for a in page.select("a:has(.std-term)")]
    assert links == [("hazard ratio", "term-hazard-ratio"), ("hazards", "term-hazard")]
    assert "a hazard ratio, two hazards, one hazard. It is 0.33." in page.text
    assert [box.text for box in page.select(".method-map [aria-current]")] == ["Predict"]
    assert page.select_one("a.launch")["href"] == (
        "https://mybinder.org/v2/git/https%3A%2F%2Fgithub.com%2Fowner%2Fname/teaching"
        "?urlpath=lab/tree/chapters/02b_cox.ipynb"
    )
    assert not page.select("script[src*=vega]")
    notebook = nbformat.read(site / "book" / page.select_one("a[download]")["href"], 4)
    assert "It is 0.33.\n\n$$\na\n\\tag{2.1}\n$$\n\nSee (2.1)." in notebook.cells[1].source
    assert "repository" not in configuration(None, "main")
