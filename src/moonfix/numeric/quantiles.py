"""Quantiles. `scipy.special` loads in a third of the time that `scipy.stats` takes."""

import numpy as np
import scipy

from moonfix.constants import Array


def chi_square_quantile(probability: float, degrees_of_freedom: int) -> float:
    """The value that χ² stays below with this probability."""
    return float(scipy.special.chdtri(degrees_of_freedom, 1 - probability))


def running_quantile(values: Array, share: float, size: int) -> Array:
    """Of the `size` values about each one, with the ends mirrored as often as it takes.

    SciPy's rank filters read out of bounds, or give wrong values, where `size` exceeds the array's.
    """
    padded = np.pad(values, (size // 2, (size - 1) // 2), "reflect")
    rank, windows = int(share * size), np.lib.stride_tricks.sliding_window_view(padded, size)
    parts = np.array_split(windows, 1 + len(values) // 1000)  # partitioning copies them
    return np.concatenate([np.partition(part, rank)[:, rank] for part in parts])
