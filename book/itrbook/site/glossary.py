"""Linking the first use of each term on a page to the glossary."""

import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from itrbook.markup import blocks

GLOSSARY = "book/reference/glossary"
_NOT_PROSE = (nodes.reference, addnodes.pending_xref, nodes.literal, nodes.math, nodes.raw)


def entries(text: str) -> list[list[str]]:
    """Return the names of each entry. They stand unindented above its definition."""
    body = "\n\n".join(block.body for block in blocks(text) if block.kind == "glossary")
    return [re.findall(r"^\S.*", entry, re.MULTILINE) for entry in body.split("\n\n")]


def pattern(names: list[str]) -> re.Pattern[str]:
    """Match any of these names as whole words, in the plural too. Abbreviations keep their case."""
    each = (re.escape(n) if n[1].isupper() else f"(?i:{re.escape(n)})" for n in names)
    either = "|".join(sorted(each, key=len, reverse=True)).replace("'", "['’]")
    # Intervals that overlap have nothing to do with the assumption of that name.
    return re.compile(rf"(?<![\w-])(?<!intervals )(?:{either})s?(?![\w-])")


def _in_prose(text: nodes.Node) -> bool:
    """Tell whether a text is in a paragraph that the reader sees without opening anything."""
    around = []
    while text := text.parent:
        around.append(text)
    closed = any(n.get("design_component") or n.get("nb_element") for n in around)
    paragraph = any(isinstance(n, nodes.paragraph) for n in around)
    return paragraph and not closed and not any(isinstance(n, _NOT_PROSE) for n in around)


def link_first_uses(app: Sphinx, doctree: nodes.document) -> None:
    """Link each term once in a chapter or a lab."""
    page = app.env.docname
    if page.startswith("book/reference/"):
        return
    terms = entries(Path(app.srcdir, f"{GLOSSARY}.md").read_text(encoding="utf-8"))
    patterns = {names[0]: pattern(names) for names in terms}
    linked: set[str] = set()
    for text in list(filter(_in_prose, doctree.findall(nodes.Text))):
        # The longest name at a place wins, so that "hazard ratio" is no use of "hazard".
        uses = [(m.start(), -m.end(), t) for t, p in patterns.items() for m in p.finditer(text)]
        pieces: list[nodes.Node] = []
        written = passed = 0
        for start, minus_end, term in sorted(uses):
            if start < passed:
                continue
            passed = -minus_end
            if term not in linked:
                linked.add(term)
                words = nodes.inline("", text[start:passed], classes=["xref", "std", "std-term"])
                where = {"refdomain": "std", "reftype": "term", "reftarget": term, "refdoc": page}
                link = addnodes.pending_xref("", words, refexplicit=True, refwarn=True, **where)
                pieces += [nodes.Text(text[written:start]), link]
                written = passed
        if pieces:
            # By identity: the siblings may hold an equal text.
            place = next(i for i, child in enumerate(text.parent.children) if child is text)
            text.parent[place : place + 1] = [*pieces, nodes.Text(text[written:])]
