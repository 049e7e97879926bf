"""Physical constants, and the types that every layer shares."""

import math
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]
Row = dict[str, Any]  # of a table, by column

# The parts of a state vector, or the rows of an array of them.
POSITION, VELOCITY, ACCELERATION = slice(0, 3), slice(3, 6), slice(6, 9)
STATE = slice(0, 6)

C_KM_S = 299792.458
DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
AU_KM = 149597870.7

# The sphere that heights refer to. The gravity field carries its own radius and GM.
MOON_RADIUS_KM = 1737.4
MOON_SPIN_RAD_S = 2 * math.pi / (27.321661 * DAY_S)
SUN_RADIUS_KM = 695700.0

# DE440 (Park et al. 2021).
GM_MOON_KM3_S2 = 4902.800118
GM_EARTH_KM3_S2 = 398600.435507
GM_SUN_KM3_S2 = 132712440041.279419

# The path and the SHA-256 of each file that something was read from.
Files = tuple[tuple[str, str], ...]
