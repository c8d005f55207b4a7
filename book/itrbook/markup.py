"""Reading the book's MyST source, and rewriting its prose for plain Jupyter."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from itrlab.app.markdown import parse, plain_links

_ROLE = re.compile(r"\{(eq|prf:ref|ref|numref)\}`([\w-]+)`")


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

    @property
    def markdown(self) -> str:
        """Prose as it is, and anything else between fences."""
        return f"```{self.kind}\n{self.body}\n```" if self.kind else self.body

    @property
    def collapsed(self) -> bool:
        """Whether the page hides or removes this cell's code."""
        return any(word in self.option("tags") for word in ("hide", "remove"))


def blocks(text: str) -> Iterator[Block]:
    """Split a page into prose and fenced blocks."""
    lines, position = text.split("\n"), 0
    for token in parse(text):
        if token.type != "fence" or token.level or not token.map:
            continue
        if prose := "\n".join(lines[position : token.map[0]]).strip():
            yield Block("", "", "", prose)
        kind, _, title = token.info.partition(" ")
        head = re.match(r"---\n.*?\n---\n|(:[\w-]+:.*?\n)*", token.content, re.DOTALL)
        options = head[0] if head else ""
        body = token.content.removeprefix(options).strip("\n")
        yield Block(kind.strip("{}"), title, options, body)
        position = token.map[1]
    if prose := "\n".join(lines[position:]).strip():
        yield Block("", "", "", prose)


@dataclass
class Exercise:
    """An exercise, with its page's set-up. Its starter and its check are empty if it has none."""

    label: str
    title: str
    setup: str
    question: list[Block] = field(default_factory=list)
    starter: str = ""
    solution: list[Block] = field(default_factory=list)
    check: str = ""

    @property
    def kind(self) -> str:
        """Derive, Code or Investigate, from the line that opens the question."""
        return self.question[0].body.split(",")[0].lstrip("*")

    @property
    def code(self) -> str:
        """The solution's cells of code, joined."""
        return "\n\n".join(block.body for block in self.solution if block.kind == "code-cell")


def exercises(text: str) -> list[Exercise]:
    """Return the exercises of one or more pages."""
    found: list[Exercise] = []
    setup, place = "", ""
    for block in blocks(text):
        if "setup" in block.option("tags"):
            setup = block.body
        elif block.kind.startswith(("exercise-", "solution-")):
            place = block.kind
            if place == "exercise-start":
                found.append(Exercise(block.option("label"), block.title, setup))
        elif place == "exercise-start" and block.kind == "python":
            found[-1].starter = block.body
        elif place == "exercise-start":
            found[-1].question.append(block)
        elif place == "solution-start" and "check" in block.option("tags"):
            found[-1].check = block.body
        elif place == "solution-start":
            found[-1].solution.append(block)
    return found


def _equations(text: str) -> Iterator[tuple[str, str]]:
    """Yield the label and the formula of each labelled equation, inside directives too."""
    for token in parse(text):
        if token.type == "math_block_label":
            yield token.info, token.content.lstrip("\n")
        elif token.type == "fence":
            yield from _equations(token.content)


class References:
    """The labelled equations, figures, statements and exercises of every chapter."""

    def __init__(self, chapters: dict[int, str]) -> None:
        self.equations: dict[str, tuple[str, str]] = {}
        self.names: dict[str, str] = {}
        for number, text in chapters.items():
            for count, (label, formula) in enumerate(_equations(text), 1):
                self.equations[label] = f"{number}.{count}", formula
            for count, label in enumerate(re.findall(r"^ +name: (fig-[\w-]+)", text, re.M), 1):
                self.names[label] = f"Fig. {number}.{count}"
            for count, exercise in enumerate(exercises(text), 1):
                self.names[exercise.label] = f"Exercise {number}.{count}"
            for block in blocks(text):
                if block.kind.startswith("prf:"):
                    name = f'the {block.kind[4:]} "{block.title}" (chapter {number})'
                    self.names[block.option("label")] = name

    def _resolve(self, role: re.Match[str]) -> str:
        return f"({self.equations[role[2]][0]})" if role[1] == "eq" else self.names[role[2]]

    def numbered(self, text: str) -> str:
        """Resolve the references in some prose, and write each equation's number beside it."""
        text = re.sub(
            r"\$\$ \(([\w-]+)\)", lambda end: f"\\tag{{{self.equations[end[1]][0]}}}\n$$", text
        )
        return plain_links(_ROLE.sub(self._resolve, text))

    def plain(self, text: str) -> str:
        """Resolve the references in some prose, and append each equation that it refers to."""
        cited = dict(self.equations[label] for role, label in _ROLE.findall(text) if role == "eq")
        shown = (f"Equation ({number}):\n\n$$\n{formula}$$" for number, formula in cited.items())
        return "\n\n".join([self.numbered(text), *shown])
