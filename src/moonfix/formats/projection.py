"""Where the cells of a map lie on the Moon. PROJ does the projecting, through rasterio."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.errors import InputError
from moonfix.moon.sites import site_coordinates, site_position_km

_SPHERE = f"+proj=longlat +R={1e3 * MOON_RADIUS_KM}"
# In these, x is proportional to the longitude, and a map may run from 0° to 360° or from −180°.
_CYLINDRICAL = ("longlat", "eqc", "merc", "cea", "mill")


def _transformed(source: str, target: str, points: Array) -> Array:
    """Points (2, n) in another system. NaN where it has none, as for the far side of a globe."""
    from rasterio.warp import transform

    try:
        result = np.array(transform(source, target, *points))
    except Exception:  # One such point fails them all, with an error that rasterio keeps private.
        if points.shape[1] <= 1:
            return np.full(points.shape, np.nan)
        return np.hstack([_transformed(source, target, x) for x in np.array_split(points, 2, 1)])
    return np.where(np.isfinite(result), result, np.nan)


def _require_lunar_sphere(path: Path, wkt: str) -> None:
    sphere = re.search(r'(?:SPHEROID|ELLIPSOID)\["[^"]*",\s*([\d.eE+]+)', wkt)
    if not sphere:
        raise InputError(f"{path}: its projection names no sphere, so it is tied to no body")
    radius_km = 1e-3 * float(sphere[1])
    if abs(radius_km - MOON_RADIUS_KM) > 2:
        raise InputError(
            f"{path}: is a map of another body: its radius is {radius_km:g} km, and the Moon's is"
            f" {MOON_RADIUS_KM}"
        )
    if abs(radius_km - MOON_RADIUS_KM) > 1e-3:
        raise InputError(
            f"{path}: is on a sphere of {radius_km:g} km, but it must be on that of"
            f" {MOON_RADIUS_KM} km"
        )


@dataclass(frozen=True, eq=False)
class Projection:
    """Rows and columns count from the grid's corner, so the first cell's centre is at (½, ½).

    Attributes:
        crs: the coordinate reference system, as well-known text.
        to_map: the matrix (3, 3) that takes (column, row, 1) to that system's (x, y, 1).
        x_range: the values of x that make one turn of longitude, if x repeats.
    """

    crs: str
    to_map: Array
    x_range: tuple[float, float] | None

    @classmethod
    def of(cls, path: Path, dataset: Any) -> "Projection":
        if not dataset.crs:
            raise InputError(f"{path}: does not state its projection")
        crs, proj = dataset.crs.to_wkt(), dataset.crs.to_dict()
        _require_lunar_sphere(path, crs)
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(f"{path}: does not state where its cells lie")
        x_range = None
        if proj.get("proj") in _CYLINDRICAL:
            one_degree = np.array([np.add(proj.get("lon_0", 0), [0.0, 1.0]), [0.0, 0.0]])
            half_turn = 180 * float(np.ptp(_transformed(_SPHERE, crs, one_degree)[0]))
            middle = (dataset.bounds.left + dataset.bounds.right) / 2
            x_range = middle - half_turn, middle + half_turn
        return cls(crs, np.reshape(tuple(dataset.transform), (3, 3)), x_range)

    def row_and_column(self, positions_km: Array) -> Array:
        """Of mean-Earth positions (3, n), shape (2, n). NaN where the projection does not reach."""
        latitude_deg, longitude_deg, _ = site_coordinates(positions_km)
        x, y = _transformed(_SPHERE, self.crs, np.array([longitude_deg, latitude_deg]))
        if self.x_range:
            low, high = self.x_range
            x = low + (x - low) % (high - low)
        column, row, _ = np.linalg.inv(self.to_map) @ [x, y, np.ones_like(x)]
        return np.array([row, column])

    def positions_km(self, row: Array, column: Array) -> Array:
        """On the sphere, shape (3, n)."""
        points = self.to_map[:2] @ [column, row, np.ones_like(row)]
        longitude_deg, latitude_deg = _transformed(self.crs, _SPHERE, points)
        return site_position_km(latitude_deg, longitude_deg)

    def cell_km(self, row: float, column: float) -> float:
        """The longer side of a cell, on the ground."""
        corner, below, beside = self.positions_km(*np.add([[row], [column]], np.eye(2, 3, 1))).T
        return max(math.dist(corner, below), math.dist(corner, beside))

    def of_window(self, rows: range, columns: range, shape: tuple[int, int]) -> "Projection":
        """For a part of the grid, resampled to `shape`."""
        to_whole = [
            [len(columns) / shape[1], 0, columns.start],
            [0, len(rows) / shape[0], rows.start],
            [0, 0, 1],
        ]
        return replace(self, to_map=self.to_map @ to_whole)
