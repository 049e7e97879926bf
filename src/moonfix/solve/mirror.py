"""The mirror position (Section 4.4), and when the data have chosen between the two."""

import math

import numpy as np

from moonfix.constants import Array
from moonfix.solve.measurements import Measurements

# One side is taken as decided at odds of a million to one.
DECISIVE_LOG_ODDS = math.log(1e6)


def reflect(position_km: Array, measurements: Measurements) -> Array:
    """The image of a position in the plane of the longest pass."""
    part = measurements.longest_pass()
    state = measurements.satellite[:6, (part.start + part.stop) // 2]
    normal = np.cross(state[:3], state[3:])
    return position_km - normal * (2 * (position_km @ normal) / (normal @ normal))
