"""The Markdown of a notebook, made fit for a page that stands alone."""

import re
from itertools import pairwise

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

parse = MarkdownIt().use(dollarmath_plugin).parse


def title(text: str) -> str:
    """Return a page's main heading. A comment in a block of code is none."""
    headings = (after.content for token, after in pairwise(parse(text)) if token.tag == "h1")
    return next(headings, "Report")


def plain_links(text: str) -> str:
    """Keep only the words of links between pages, which lead nowhere outside the book."""
    return re.sub(r"\[([^\]\[]+)\]\((?!https?:)[^)\s]+\.(?:md|ipynb)(?:#[\w-]+)?\)", r"\1", text)
