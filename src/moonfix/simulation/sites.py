"""Where simulated receivers stand, and what they see from there."""

import logging
import math
from functools import cache
from pathlib import Path

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.dem import DemFile
from moonfix.moon.sites import site_position_km
from moonfix.moon.terrain import Terrain, packaged_terrain
from moonfix.schema import Section, Whole
from moonfix.signal.horizon import Horizon
from moonfix.signal.settings import Tracking
from moonfix.signal.streams import stream
from moonfix.simulation.settings import Ground, Region

_MOST_DRAWS = 1000


@cache
def terrain_of(ground: Ground) -> Terrain:
    if not ground.map:
        return packaged_terrain()
    dem = DemFile.open(Path(ground.map), ground.map_unit)
    if dem.doubt:
        logging.getLogger("moonfix").warning(dem.doubt)
    return dem.overview()


def skyline(ground: Ground, latitude_deg: float, longitude_deg: float) -> Horizon | None:
    """The horizon of an antenna that stands on the map. None where the map has no height."""
    antenna_km = 1e-3 * ground.antenna_height_m
    return Horizon.above(terrain_of(ground), latitude_deg, longitude_deg, antenna_km)


def _draw_coordinates(rng: np.random.Generator, region: Region) -> tuple[float, float]:
    if region.uniform_in == "area":
        sine = rng.uniform(*np.sin(np.radians(region.latitude_deg)))
        latitude_deg = math.degrees(math.asin(sine))
    else:
        latitude_deg = rng.uniform(*region.latitude_deg)
    return latitude_deg, rng.uniform(*region.longitude_deg)


def draw_site_km(seed: int, trial: int, region: Region) -> Array:
    """At a random height, as in the paper's Section 6.1."""
    rng = stream(seed, trial, "site")
    return site_position_km(*_draw_coordinates(rng, region), rng.uniform(*region.height_km))


class Sites(Section):
    """The part of the config that places each trial's receiver."""

    seed: Whole
    region: Region
    ground: Ground
    tracking: Tracking

    def draw(self, trial: int) -> Horizon:
        mask_deg = self.tracking.mask_deg
        if not self.ground.terrain:
            return Horizon.flat(draw_site_km(self.seed, trial, self.region), mask_deg)
        rng = stream(self.seed, trial, "site")
        for _ in range(_MOST_DRAWS):
            if horizon := skyline(self.ground, *_draw_coordinates(rng, self.region)):
                return horizon.masked(mask_deg)
        raise InputError(f"ground.map: {self.ground.map} covers too little of the region")
