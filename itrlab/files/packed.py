"""Compressed files: unpacking them within a limit, and packing a table."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from itrlab.errors import InputError, listing

MOST_BYTES = 500_000_000
STREAMS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
_STARTS = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, rb"\xfd7zXZ\0": lzma}


def require_small(size: int, name: str, limit: int | None = None) -> None:
    """Refuse a file that unpacks to more than the limit."""
    if size > (limit := limit or MOST_BYTES):
        raise InputError(
            f"{name} unpacks to more than the limit of {limit / 1e6:,.0f} MB. Export only the "
            "columns and the rows that you need, or give them as a plain CSV file."
        )


def unpack(data: bytes, name: str, member: str) -> tuple[bytes, str] | None:
    """Return what a compressed file holds, and any name for that. None if it is not one."""
    for start, module in _STARTS.items():
        if re.match(start, data):
            return _read(partial(_opened, module, data), name), ""
    if not data.startswith(b"PK\x03\x04") or not zipfile.is_zipfile(io.BytesIO(data)):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "[Content_Types].xml" in archive.namelist():  # a workbook
        require_small(sum(entry.file_size for entry in archive.infolist()), name)
        return None
    if "mimetype" in archive.namelist():
        raise InputError(f"{name} is an OpenDocument file. Save it as .xlsx or as CSV.")
    # Folders, and the hidden files that macOS adds, hold no table.
    files = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
    chosen = [n for n in files if not member or member in (n, PurePosixPath(n).name)]
    if len(chosen) != 1:
        raise InputError(
            f"{name} holds {len(files)} files ({listing(files) or 'none'}). Name one as "
            f"{name}#FILE, or unpack it."
        )
    require_small(archive.getinfo(chosen[0]).file_size, name)
    return _read(lambda: archive.open(chosen[0]), name), chosen[0]


def _opened(module: Any, data: bytes) -> IO[bytes]:
    return module.open(io.BytesIO(data))


def _read(opened: Callable[[], IO[bytes]], name: str) -> bytes:
    """Measure first and keep nothing, since the size that a file declares can be false."""
    size = 0
    with opened() as stream:
        while piece := stream.read(2**22):
            require_small(size := size + len(piece), name)
    with opened() as stream:
        return stream.read(size + 1)


def pack(data: bytes, suffix: str, inner_name: str) -> bytes:
    """Compress a file's content in the format of this ending."""
    if suffix != ".zip":
        return STREAMS[suffix].compress(data)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(inner_name, data)
    return packed.getvalue()
