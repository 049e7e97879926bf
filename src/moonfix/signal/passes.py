"""When a site sees the satellite."""

import math
from itertools import pairwise

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.numeric.runs import runs
from moonfix.orbit.trajectory import Frame, Trajectory
from moonfix.signal.horizon import Horizon
from moonfix.signal.settings import Tracking

# In a log, a silence this long ends a pass.
PASS_GAP_S = 900.0


def pass_starts(t_s: Array) -> Array:
    """The index of each pass's first sample."""
    return np.flatnonzero(np.diff(t_s, prepend=-np.inf) > PASS_GAP_S)


def pass_slices(bounds: Array) -> list[slice]:
    """`bounds` holds the index of each pass's first sample, then the number of samples."""
    return [slice(*pair) for pair in pairwise(bounds.tolist())]


def find_passes(
    orbit: Trajectory, horizon: Horizon, tracking: Tracking, most: int
) -> tuple[Array, Array]:
    """The paper's sample times (s from the orbit's epoch), and the `bounds` of the passes.

    `orbit` is Moon-fixed. There may be fewer passes than `most`. A peak may leave a hole in one.
    """
    orbit.require(Frame.MOON_FIXED)
    near = horizon.lowered(1.0).shows(orbit.position_km.T)
    passes: list[Array] = []
    for first, last in (orbit.t_s[runs(near[:-1] | near[1:])] / tracking.interval_s).tolist():
        t_s = tracking.interval_s * np.arange(math.ceil(first), math.floor(last) + 1.0)
        t_s = t_s[horizon.shows(orbit.at(t_s)[POSITION])]
        if (len(t_s) - 1) * tracking.interval_s >= tracking.shortest_pass_s:
            passes.append(t_s)
        if len(passes) == most:
            break
    return np.concatenate([np.empty(0), *passes]), np.cumsum([0, *map(len, passes)])


def off_boresight_deg(site_km: Array, satellite_km: Array) -> Array:
    """The angle at the satellite (3, n) between the nadir and the site."""
    line = satellite_km - site_km[:, None]
    lengths = np.linalg.norm(line, axis=0) * np.linalg.norm(satellite_km, axis=0)
    return np.degrees(np.arccos(np.minimum(np.sum(line * satellite_km, axis=0) / lengths, 1.0)))
