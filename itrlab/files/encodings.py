"""Turning bytes into text, and saying so when that took a guess."""

import codecs
import re

from itrlab.errors import InputError
from itrlab.inputs.record import TableRecord

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
REMEDY = (
    'name its encoding, as with --encoding "cp1251" for Cyrillic (or cp1250 for Central European, '
    "cp932 for Japanese, cp949 for Korean, gbk for Chinese), or save it as UTF-8"
)


def guessed(name: str, text: str) -> str:
    """Return the note for text that was taken as Windows-1252, with a word to judge that by."""
    word = re.search(r"\w{0,12}[^\x00-\x7f][^\s,;|\"]{0,12}", text[_first_accent(text) - 12 :])
    return (
        f"{name} is not UTF-8, so its encoding was guessed as Windows-1252"
        f"{f', which gives {word[0]!r}' if word else ''}. If that is garbled, {REMEDY}."
    )


def _first_accent(text: str) -> int:
    found = re.search(r"[^\x00-\x7f]", text)
    return max(found.start() if found else 0, 12)


def require_encoding(encoding: str) -> str:
    """Return the standard name of an encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"There is no encoding {encoding!r}. Give --encoding a name such as cp1251 or gbk."
        ) from None
    return codecs.lookup(encoding).name


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, TableRecord]:
    """Return the text, and what its table should remember of its encoding.

    One stated encoding serves several files, so a file that is plainly Unicode is read as that.
    """
    own = _plain_encoding(data, encoding)
    used = own or encoding or "cp1252"
    if not (own or encoding) and _mostly_utf8(data):  # Windows-1252 would garble it
        line = 1 + len(re.findall("\n", data.decode("utf-8", "replace").partition("\ufffd")[0]))
        raise InputError(
            f"{name} looks like UTF-8, except for a character in line {line} and perhaps others. "
            f"Retype those. If the file is in another encoding, {REMEDY}."
        )
    try:
        text = data.decode(used).removeprefix("\ufeff").rstrip("\x1a\0")
    except UnicodeError as error:
        line = 1 + data.count(b"\n", 0, getattr(error, "start", 0))
        tried = own or encoding or "UTF-8, UTF-16 or Windows-1252"
        raise InputError(
            f"{name} is not text in {tried}: see line {line}. If it is text, {REMEDY}."
        ) from None
    if "\0" in text:
        raise InputError(
            f"{name} has a NUL character in line {1 + text.count(chr(10), 0, text.index(chr(0)))}, "
            f"and {text.count(chr(0)):,} in all. It is damaged, or not text. Remove each NUL, or "
            "export the file again."
        )
    if encoding and not text.isascii():
        return text, TableRecord(stated_encoding=used.removesuffix("-sig"))
    return text, TableRecord(encoding_guess=None if own or encoding else guessed(name, text))


def _plain_encoding(data: bytes, stated: str | None) -> str | None:
    if marked := [encoding for bom, encoding in _BOMS.items() if data.startswith(bom)]:
        return marked[0]
    if stated and "a".encode(stated) != b"a":
        return None
    odd, even = (data[start:1000:2].count(0) for start in (1, 0))
    if abs(odd - even) > len(data[:1000]) / 10:  # one stray NUL is no sign of UTF-16
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = data.decode("utf-8")
    except UnicodeError:
        return None
    # A short Chinese or Korean word can pass for UTF-8's two-byte letters by chance.
    if stated and len("中".encode(stated, "ignore")) == 2 and max(text, default="") < "\u0800":
        return None
    return "utf-8"


def _mostly_utf8(data: bytes) -> bool:
    accented = re.findall(r"[^\x00-\x7f]", data.decode("utf-8", "replace"))
    return 2 * accented.count("\N{REPLACEMENT CHARACTER}") < len(accented)
