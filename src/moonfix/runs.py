"""Runs of true values in an array."""

import numpy as np

from moonfix.constants import Array


def runs(flags: Array) -> Array:
    """Start and stop indices of each run, shape (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
