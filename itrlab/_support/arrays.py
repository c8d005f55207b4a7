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
    return np.array([(column != column[:1]).any() for column in x.T], bool)


def is_continuous(column: Array) -> bool:
    """Tell whether a column takes more than two values."""
    known = column[~np.isnan(column)]
    return bool(len(known) and ((known != known.min()) & (known != known.max())).any())


def child_seed(seed: int, *path: int) -> int:
    """Derive the seed of an independent random stream, named by a path of integers."""
    return int(np.random.SeedSequence(seed, spawn_key=path).generate_state(1, np.uint64)[0])
