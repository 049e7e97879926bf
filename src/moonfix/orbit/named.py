"""Orbits that are known by name, each with its source."""

import math
from typing import NamedTuple

from moonfix.defaults import default
from moonfix.moon.time import parse_time
from moonfix.orbit.elements import mean_motion_rad_s
from moonfix.orbit.settings import Elements

ELEMENT_NAMES = (
    "semi_major_axis_km",
    "eccentricity",
    "inclination_deg",
    "ascending_node_deg",
    "argument_of_perilune_deg",
    "mean_anomaly_deg",
)
# LRO's state of 2024-03-16, from data/lro_daily_states.csv, in the mean-Earth axes.
_LRO = 1827.38, 0.009721, 83.919, 240.763, 82.170, 170.187
# NASA's reference constellation 3.1 (NTRS 20250002698, at second hand), in the principal axes.
# The last number of each is the true anomaly at the epoch.
_LCRNS_EPOCH = "2027-03-01"
_LCRNS = (
    (11315.936501, 0.691982, 59.373229, 321.019197, 92.494031, 0.0),
    (11317.948675, 0.691982, 58.951732, 320.997768, 92.505016, 180.0),
    (11305.413654, 0.691982, 52.733096, 81.148790, 92.062891, 140.049207),
    (11326.302154, 0.691982, 52.513419, 81.138818, 92.068945, 195.992393),
    (11307.882863, 0.691982, 56.310396, 204.889626, 85.444071, 164.007607),
)


class Radiated(NamedTuple):
    """What a named orbit's satellites send, where that is not the paper's. The power is assumed."""

    eirp_dbw: float | None = None
    carrier_hz: float | None = None


NAMED = {
    "paper": Radiated(),
    "lro": Radiated(),
    "pathfinder": Radiated(default("orbit_comparison.elfo.eirp_dbw")),
    "lcrns": Radiated(26.5, 2492.028e6),
}


def elements_of(numbers: tuple[float, ...], frame: str = "mean_earth") -> Elements:
    return Elements.model_validate(
        dict(zip(ELEMENT_NAMES, numbers, strict=True)) | {"frame": frame}
    )


def _lcrns(start_et_s: float) -> list[Elements]:
    """The satellites keep station, so all have gone equally far round since the epoch."""
    gone_rad, found = mean_motion_rad_s(_LCRNS[0][0]) * (start_et_s - parse_time(_LCRNS_EPOCH)), []
    for *shape, true_deg in _LCRNS:
        e, true = shape[1], math.radians(true_deg)
        eccentric = math.atan2(math.sqrt(1 - e * e) * math.sin(true), e + math.cos(true))
        mean_deg = math.degrees(eccentric - e * math.sin(eccentric) + gone_rad) % 360
        found.append(elements_of((*shape, mean_deg), "principal_axes"))
    return found


def named_orbits(name: str, start_et_s: float) -> list[Elements]:
    """The elements of each satellite. They hold at the start, whenever that is."""
    if name == "lcrns":
        return _lcrns(start_et_s)
    if name == "lro":
        return [elements_of(_LRO)]
    return [Elements(**default("orbit" if name == "paper" else "orbit_comparison.elfo.orbit"))]
