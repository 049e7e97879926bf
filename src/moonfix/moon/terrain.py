"""Heights of the ground over the sphere, on grids."""

from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
import scipy

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.moon import files
from moonfix.moon.sites import site_coordinates


class Terrain(Protocol):
    @property
    def cell_km(self) -> float:
        """The size of the grid's cells."""

    def heights_km(self, positions_km: Array) -> Array:
        """Under mean-Earth positions (3, n). NaN off the map and in its holes."""


def bilinear(cells: Array, row: Array, column: Array) -> Array:
    """Interpolate between cell centres. Rows and columns count from the grid's corner."""
    rows, columns = cells.shape
    inside = (row >= 0) & (row <= rows) & (column >= 0) & (column <= columns)
    from_first_centre = np.where(inside, [row, column], 0) - 0.5
    values = scipy.ndimage.map_coordinates(cells, from_first_centre, float, order=1, mode="nearest")
    return np.where(inside, values, np.nan)


@dataclass(frozen=True, eq=False)
class GlobalGrid:
    """`cells_km` runs from the north pole and from 180° W, with a wrapped column on each side."""

    cells_km: Array

    @property
    def cell_km(self) -> float:
        return np.pi * MOON_RADIUS_KM / len(self.cells_km)

    def heights_km(self, positions_km: Array) -> Array:
        latitude_deg, longitude_deg, _ = site_coordinates(positions_km)
        per_degree = len(self.cells_km) / 180
        return bilinear(
            self.cells_km, (90 - latitude_deg) * per_degree, (longitude_deg + 180) * per_degree + 1
        )


@cache
def packaged_terrain() -> GlobalGrid:
    """The grid of 3.8 km that comes with the lunar data. It smooths small craters."""
    with files.reading(files.TERRAIN), np.load(files.TERRAIN, allow_pickle=False) as archive:
        return GlobalGrid(np.pad(archive["elev_km"], ((0, 0), (1, 1)), "wrap"))
