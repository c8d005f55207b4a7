"""Labels in any script: in an installed font that has it, or else as numbers with a key."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import cache, wraps
from itertools import groupby
from typing import ParamSpec

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from itrlab._support.parallel import aside

P = ParamSpec("P")
_tags: dict[str, str] = {}  # a word keeps its number from one figure to the next
_as_text = ContextVar("as_text", default=False)


@contextmanager
def as_text() -> Iterator[None]:
    """Leave every word as it is, for a figure whose viewer will draw it with fonts of its own."""
    token = _as_text.set(True)
    try:
        with warnings.catch_warnings():
            # Here the fonts only measure the words.
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
            yield
    finally:
        _as_text.reset(token)


def _lacking(font: str, text: str) -> set[str]:
    face = get_font(font)
    return {c for c in text if c not in "\t\n\r" and not face.get_char_index(ord(c))}


@cache
def _installed() -> list[FontEntry]:
    """List the fonts that can draw text, the plainest first."""
    # matplotlib's own list is as old as its first use on this computer.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(Exception):  # a font that it cannot read
            fontManager.addfont(path)
    # These have only boxes, mathematics in the place of letters, or pictures that come out blank.
    useless = re.compile(r"last ?resort|^cm|^stix|colou?r|blank", re.IGNORECASE)
    first = [f for f in fontManager.ttflist if not getattr(f, "index", 0)]  # face of each file
    fonts = [f for f in first if not useless.search(f.name)]
    return sorted(fonts, key=lambda f: (f.style != "normal", f.weight != 400, f.name, f.fname))


@cache
def _families(characters: frozenset[str]) -> tuple[str, ...]:
    """Name a few fonts that have all these characters between them, or else none."""
    lacking = []
    for font in _installed() if characters else ():
        with suppress(OSError, RuntimeError):  # removed since it was listed
            lacking.append((font, _lacking(font.fname, "".join(characters))))
    names, left = [], set(characters)
    while left:
        best = min(lacking, key=lambda pair: len(pair[1] & left), default=None)
        if best is None or left <= best[1]:
            return ()
        font, left = best[0], left & best[1]
        names.append(name := f"{font.name} for itrlab")
        if name not in fontManager.get_font_names():
            # Under its own name, a font that lacks the exact weight would be used with a warning.
            fontManager.ttflist += [replace(font, name=name, weight=w) for w in (400, 700)]
    return tuple(names)


def drawable(text: str) -> str:
    """Put a number in the place of each word that no installed font can draw."""
    if _as_text.get():
        return text
    lacking, parts = _lacking(findfont(FontProperties()), text), []
    for foreign, characters in groupby(text, lacking.__contains__):
        word = "".join(characters)
        if foreign and not _families(frozenset(word)):
            word = _tags.setdefault(word, f"⟦{len(_tags) + 1}⟧")
        parts.append(word)
    return "".join(parts)


def any_script(plot: Callable[P, Figure]) -> Callable[P, Figure]:
    """Give a plot's labels the fonts that they need, and print the key to any numbered words."""

    @wraps(plot)
    def with_fonts(*args: P.args, **options: P.kwargs) -> Figure:
        fig = plot(*args, **options)
        if _as_text.get():
            return fig
        labels = fig.findobj(Text)
        shown = "".join(label.get_text().replace("\n", "") for label in labels)
        if extra := _families(frozenset(_lacking(findfont(FontProperties()), shown))):
            for label in labels:
                label.set_fontfamily([*label.get_fontfamily(), *extra])
        if key := "; ".join(f"{tag} is {word}" for word, tag in _tags.items() if tag in shown):
            remedy = "To draw such words, install a font that has them, such as one of Noto's."
            print(f"In the figure, {key}.\n{remedy}", file=aside())
        return fig

    return with_fonts
