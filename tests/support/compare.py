"""Comparisons that a NaN fails, as in compare.hpp. NumPy alone would broadcast unequal shapes."""

import math

import numpy as np
from numpy.typing import ArrayLike


def largest_magnitude(values: ArrayLike) -> float:
    """NaN if any value is NaN or infinite. Raises ValueError if there is none."""
    largest = float(np.abs(values).max())
    return largest if math.isfinite(largest) else math.nan


def relative_misfit(found: ArrayLike, expected: ArrayLike) -> float:
    """max |found - expected| / max |expected|, or NaN if all expected is zero. Raises ValueError for unequal shapes."""
    if np.shape(found) != np.shape(expected):
        raise ValueError(f"the shape is {np.shape(found)}, and {np.shape(expected)} was expected")
    peak = largest_magnitude(expected)
    return largest_magnitude(np.subtract(found, expected)) / peak if peak > 0 else math.nan
