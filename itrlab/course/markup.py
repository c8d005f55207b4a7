"""Reading the book's MyST source, and rewriting its prose for plain Jupyter."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

_FENCE = re.compile(r"^(`{3,})(.*?)\n(.*?)^\1$", re.MULTILINE | re.DOTALL)
_EQUATION = re.compile(r"^\$\$\n((?:(?!\$\$).)*)\$\$ \(([\w-]+)\)$", re.MULTILINE | re.DOTALL)
_ROLE = re.compile(r"\{(eq|prf:ref|ref)\}`([\w-]+)`")


@dataclass(frozen=True)
class Block:
    """Prose, whose kind is "", or a fenced block such as ``{code-cell}`` or ``python``."""

    kind: str
    title: str
    options: str
    body: str

    def option(self, name: str) -> str:
        """Return the value of an option, or an empty string."""
        found = re.search(rf"^:?{name}: *(.*)$", self.options, re.MULTILINE)
        return found[1] if found else ""


def blocks(text: str) -> Iterator[Block]:
    """Split a page into prose and fenced blocks."""
    position = 0
    for fence in _FENCE.finditer(text):
        if prose := text[position : fence.start()].strip():
            yield Block("", "", "", prose)
        kind, _, title = fence[2].partition(" ")
        head = re.match(r"---\n.*?\n---\n|(:[\w-]+:.*?\n)*", fence[3], re.DOTALL)
        options = head[0] if head else ""
        yield Block(kind.strip("{}"), title, options, fence[3][len(options) :].strip("\n"))
        position = fence.end()
    if prose := text[position:].strip():
        yield Block("", "", "", prose)


def plain_links(text: str) -> str:
    """Keep only the words of links between pages, which lead nowhere outside the book."""
    return re.sub(r"\[([^\]\[]+)\]\((?!https?:)[^)\s]+\.(?:md|ipynb)(?:#[\w-]+)?\)", r"\1", text)


class References:
    """The labelled equations, statements and exercises of every chapter."""

    def __init__(self, chapters: dict[int, str]) -> None:
        self.equations: dict[str, tuple[str, str]] = {}
        self.names: dict[str, str] = {}
        for number, text in chapters.items():
            for count, (formula, label) in enumerate(_EQUATION.findall(text), 1):
                self.equations[label] = f"{number}.{count}", formula
            exercises = 0
            for block in blocks(text):
                if block.kind == "exercise-start":
                    exercises += 1
                    self.names[block.option("label")] = f"Exercise {number}.{exercises}"
                elif block.kind.startswith("prf:"):
                    name = f'the {block.kind[4:]} "{block.title}" (chapter {number})'
                    self.names[block.option("label")] = name

    def plain(self, text: str) -> str:
        """Resolve the references in some prose, and append each equation that it refers to."""
        cited: dict[str, str] = {}

        def resolve(role: re.Match[str]) -> str:
            if role[1] != "eq":
                return self.names[role[2]]
            number, formula = self.equations[role[2]]
            cited[number] = formula
            return f"({number})"

        text = plain_links(_ROLE.sub(resolve, text))
        return "\n\n".join([text, *(f"Equation ({n}):\n\n$$\n{f}$$" for n, f in cited.items())])
