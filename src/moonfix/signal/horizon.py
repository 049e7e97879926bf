"""What a site can see."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.moon.sites import azimuth_deg, east_north_up, sine_of_elevation, site_position_km
from moonfix.moon.terrain import Terrain, packaged_terrain

_AZIMUTHS = 180
# From further away, not even the highest ground rises above the lowest site's horizontal.
_REACH_KM = 270.0
# Each point along a ray lies this many times as far as the one before.
_RAY_GROWTH = 1.05
_RINGS = 4


@dataclass(frozen=True, eq=False)
class Horizon:
    """The lowest elevation at which a site hears the satellite, in each direction.

    Attributes:
        site_km: the antenna, in the mean-Earth frame.
        elevations_deg: at equal steps of azimuth, from north through east. One is a flat mask.
    """

    site_km: Array
    elevations_deg: Array

    @classmethod
    def flat(cls, site_km: Array, mask_deg: float) -> "Horizon":
        return cls(site_km, np.array([mask_deg], float))

    @classmethod
    def traced(cls, site_km: Array, terrain: Terrain) -> "Horizon":
        """The skyline. Where the map has no ground, the packaged grid continues it."""
        east, north, up = east_north_up(site_km)
        nearest_km = terrain.cell_km / 8  # so that the slope at the site itself counts
        count = 2 + int(np.log(max(_REACH_KM / nearest_km, 1)) / np.log(_RAY_GROWTH))
        angles = np.geomspace(nearest_km, _REACH_KM, count) / MOON_RADIUS_KM
        azimuths = np.linspace(0, 2 * np.pi, _AZIMUTHS, endpoint=False)
        headings = np.outer(east, np.sin(azimuths)) + np.outer(north, np.cos(azimuths))
        directions = up[:, None, None] * np.cos(angles) + headings[:, :, None] * np.sin(angles)
        # A large map is read coarsely over a wide area, so each ring of distances is asked apart.
        rings = np.array_split(MOON_RADIUS_KM * directions, _RINGS, axis=2)
        heights_km = [terrain.heights_km(x.reshape(3, -1)).reshape(x.shape[1:]) for x in rings]
        radii_km = MOON_RADIUS_KM + np.hstack(heights_km)
        if np.isnan(radii_km).any():
            # Within a cell of the site, the grid's own error would look like a wall.
            grid = packaged_terrain()
            lacking = np.isnan(radii_km) & (MOON_RADIUS_KM * angles > grid.cell_km)
            radii_km[lacking] = MOON_RADIUS_KM + grid.heights_km(directions[:, lacking])
        rise_km = radii_km * np.cos(angles) - np.linalg.norm(site_km)
        seen_deg = np.degrees(np.arctan2(rise_km, radii_km * np.sin(angles)))
        return cls(site_km, np.nan_to_num(seen_deg, nan=-90.0).max(axis=1))

    @classmethod
    def above(
        cls, terrain: Terrain, latitude_deg: float, longitude_deg: float, antenna_km: float
    ) -> "Horizon | None":
        """The skyline of an antenna this high over the ground. None where there is no height."""
        (height_km,) = terrain.heights_km(site_position_km(latitude_deg, longitude_deg)[:, None])
        if np.isnan(height_km):
            return None
        site_km = site_position_km(latitude_deg, longitude_deg, height_km + antenna_km)
        return cls.traced(site_km, terrain)

    def masked(self, mask_deg: float) -> "Horizon":
        """With the receiver's own mask, wherever that is higher."""
        return Horizon(self.site_km, np.maximum(self.elevations_deg, mask_deg))

    @cached_property
    def _all_round(self) -> tuple[Array, Array]:
        """The azimuths (deg) and the elevations, with north at both ends."""
        elevations_deg = np.append(self.elevations_deg, self.elevations_deg[0])
        return np.linspace(0, 360, len(elevations_deg)), elevations_deg

    def _towards_deg(self, satellite_km: Array) -> Array:
        if len(self.elevations_deg) == 1:
            return self.elevations_deg
        return np.interp(azimuth_deg(self.site_km, satellite_km), *self._all_round)

    def shows(self, satellite_km: Array) -> Array:
        """Which Moon-fixed positions (3, n) stand above the horizon."""
        lowest_sine = np.sin(np.radians(self._towards_deg(satellite_km)))
        return np.asarray(sine_of_elevation(self.site_km, satellite_km) > lowest_sine)

    def lowered(self, by_deg: float) -> "Horizon":
        """A flat mask this far below the lowest point."""
        return Horizon.flat(self.site_km, max(self.elevations_deg.min() - by_deg, -90.0))
