"""Check a built site for broken internal links, and for anything that needs the network.

Usage: python tests/links.py _build/html
"""

import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup


def faults(site):
    paths = [p for p in site.resolve().rglob("*.html") if "_static" not in p.parts]
    pages = {path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in paths}
    ids = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    if not pages:
        yield f"{site} has no pages"
    for path, page in pages.items():
        for tag in page.select("a[href], link[href], img[src], script[src]"):
            url = urlsplit(tag.get("href") or tag.get("src") or "")
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                if tag.name != "a" and url.scheme != "data":
                    yield f"{path.name} loads {url.geturl()}"
            elif not target.exists() or (url.fragment and unquote(url.fragment) not in ids[target]):
                yield f"{path.name} links to {url.geturl()}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
