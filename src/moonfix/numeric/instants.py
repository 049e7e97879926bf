"""The samples that two series took at the same instants."""

import numpy as np

from moonfix.constants import Array

# Tags that agree this well are of one instant.
_TOGETHER_S = 1e-3


def common_instants(first_s: Array, second_s: Array) -> tuple[Array, Array]:
    """The indices, in each of two increasing arrays of times, of the times that both have."""
    nearest = np.minimum(second_s.searchsorted(first_s - _TOGETHER_S), len(second_s) - 1)
    common = np.flatnonzero(np.abs(second_s[nearest] - first_s) <= _TOGETHER_S)
    return common, nearest[common]
