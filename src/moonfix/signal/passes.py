"""When a site sees the satellite."""

from itertools import pairwise

import numpy as np

from moonfix.constants import Array
from moonfix.moon.sites import elevation_deg
from moonfix.orbit.trajectory import Trajectory
from moonfix.runs import runs
from moonfix.signal.settings import Tracking


def pass_slices(bounds: Array) -> list[slice]:
    """`bounds` holds the index of each pass's first sample, then the number of samples."""
    return [slice(*pair) for pair in pairwise(bounds.tolist())]


def find_passes(
    orbit: Trajectory, site_km: Array, tracking: Tracking, most: int
) -> tuple[Array, Array]:
    """Sample times (s from the orbit's epoch) above the mask, and the `bounds` of the passes.

    `orbit` is Moon-fixed. There may be fewer passes than `most`.
    """
    near = elevation_deg(site_km, orbit.states[:, :3].T) > tracking.mask_deg - 1.0
    passes: list[Array] = []
    for start, stop in runs(near[:-1] | near[1:]):
        first, last = orbit.t_s[[start, stop]] / tracking.interval_s
        t_s = tracking.interval_s * np.arange(np.ceil(first), np.floor(last) + 1)
        for rise, fall in runs(elevation_deg(site_km, orbit.at(t_s)[:3]) > tracking.mask_deg):
            if t_s[fall - 1] - t_s[rise] >= tracking.shortest_pass_s:
                passes.append(t_s[rise:fall])
        if len(passes) >= most:
            break
    passes = passes[:most]
    return np.concatenate([np.empty(0), *passes]), np.cumsum([0, *map(len, passes)])


def off_boresight_deg(site_km: Array, satellite_km: Array) -> Array:
    """The angle at the satellite (3, n) between the nadir and the site."""
    line = satellite_km - site_km[:, None]
    lengths = np.linalg.norm(line, axis=0) * np.linalg.norm(satellite_km, axis=0)
    return np.degrees(np.arccos(np.minimum(np.sum(line * satellite_km, axis=0) / lengths, 1.0)))
