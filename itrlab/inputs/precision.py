"""Undoing single precision, in which Stata and others hold 1.2 as 1.20000005.

Otherwise "creatinine ≤ 1.2" would decide differently for the same patient in another format.
"""

import numpy as np

from itrlab._support.arrays import Array


def widened(numbers: Array) -> Array:
    """Return the shortest decimals that have these single-precision values."""
    import pyarrow.compute as arrow

    shortest = arrow.cast(numbers.astype(np.float32), "string").cast("float64").to_numpy()
    return np.where(numbers == np.round(numbers), numbers, shortest)


def as_typed(numbers: Array) -> Array:
    """Mend numbers that were once single, and have since been stored or printed with more digits.

    Each must prove that for itself, by having exactly the digits that a short decimal would get.
    """
    with np.errstate(all="ignore"):
        single = numbers.astype(np.float32)
        rows = np.flatnonzero(
            (np.abs(numbers - single) < 6e-9 * np.abs(numbers)) & (numbers % 1 > 0)
        )
        scale = 10.0 ** (5 - np.floor(np.log10(np.abs(numbers[rows]))))
        off = np.abs(np.round(numbers[rows] * scale) / (numbers[rows] * scale) - 1)
    rows = rows[(off > 1e-12) & (off < 7e-8)]
    if not len(rows):
        return numbers
    values, place = np.unique(numbers[rows], return_inverse=True)
    numbers = numbers.copy()
    numbers[rows] = np.array([_mended(float(value)) for value in values])[place]
    return numbers


def _mended(value: float) -> float:
    short = float(f"{value:.6g}")
    held = float(np.float32(short))
    fewest = 9 if short == float(f"{value:.4g}") else 12  # a match by chance must be most unlikely
    printed = (float(f"{held:.{digits}g}") for digits in range(fewest, 18))
    return short if value in printed and value * 1024 % 1 else value
