"""Small array helpers that the whole library shares."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def blocks(count: int, size: int) -> Iterator[slice]:
    """Cut `count` rows into slices, so that no rows × times matrix is ever held whole."""
    size = max(size, 1)
    return (slice(start, start + size) for start in range(0, count, size))


def varies(x: Array) -> Array:
    """Flag the columns of `x` that take more than one value."""
    early = (x[:20] != x[:1]).any(axis=0)  # the first rows nearly always settle it
    return early if early.all() else (x != x[:1]).any(axis=0)


def is_continuous(column: Array) -> bool:
    """Tell whether a column takes more than two values."""
    known = column[~np.isnan(column)]
    return bool(len(known) and ((known != known.min()) & (known != known.max())).any())


def sorting_order(values: Array) -> Array:
    """Return a stable argsort. NumPy is faster if 16-bit numbers first do most of the sorting."""
    rough = (values / np.abs(values).max(initial=1e-300) * 32_000).astype(np.int16)
    order = rough.argsort(kind="stable")
    return order[values[order].argsort(kind="stable")]


def child_seed(seed: int, *path: int) -> int:
    """Derive the seed of an independent random stream, named by a path of integers."""
    return int(np.random.SeedSequence(seed, spawn_key=path).generate_state(1, np.uint64)[0])
