"""GDOP across the region (Section 7)."""

import math
from collections.abc import Iterator

import numpy as np

from moonfix.constants import POSITION, Array, Row
from moonfix.estimate.three_step.dop import gdop_km
from moonfix.moon.sites import site_position_km
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.budget import tracking_sigma_km_s
from moonfix.signal.doppler import column_dot
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import find_passes
from moonfix.signal.settings import Tracking
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import Region
from moonfix.study.settings import Grid


def grid_deg(limits_deg: tuple[float, float], step_deg: float) -> Array:
    """From the lower limit up, and to the upper one if the step meets it.

    A narrow span gets a shorter step, so that the map has at least five cells across.
    """
    low, high = limits_deg
    step_deg = min(step_deg, (high - low) / 4) or step_deg
    return low + step_deg * np.arange(math.floor((high - low) / step_deg + 1e-9) + 1)


def site_gdop(
    orbit: Trajectory, horizon: Horizon, model: ErrorModel, passes: int, sampling: Tracking
) -> Row:
    """GDOP with method 2's weights, and how many passes it rests on. `orbit` is Moon-fixed."""
    t_s, bounds = find_passes(orbit, horizon, sampling, passes)
    if not len(t_s):
        return {"passes": 0, "gdop_m": math.nan}
    satellite = orbit.at(t_s)
    line_km = satellite[POSITION] - horizon.site_km[:, None]
    loop_km_s = tracking_sigma_km_s(model.link, np.sqrt(column_dot(line_km, line_km)))
    sigma_km_s = model.sigma_km_s(model.method2.velocity_sigma_mm_s, loop_km_s)
    gdop_m = 1e3 * gdop_km(satellite, sigma_km_s, horizon.site_km)
    return {"passes": len(bounds) - 1, "gdop_m": gdop_m}


def grid_sites(region: Region, grid: Grid) -> Iterator[tuple[Row, Array]]:
    """The coordinates and the position of each site, on the sphere."""
    longitudes_deg = grid_deg(region.longitude_deg, grid.longitude_step_deg)
    for latitude_deg in grid_deg(region.latitude_deg, grid.latitude_step_deg):
        for longitude_deg in longitudes_deg[longitudes_deg < longitudes_deg[0] + 360]:
            site = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
            yield site, site_position_km(latitude_deg, longitude_deg)


def gdop_rows(
    orbit: Trajectory, region: Region, grid: Grid, model: ErrorModel, passes: int
) -> Iterator[Row]:
    """Over the region, under the flat mask."""
    for site, site_km in grid_sites(region, grid):
        horizon = Horizon.flat(site_km, model.tracking.mask_deg)
        yield site | site_gdop(orbit, horizon, model, passes, model.tracking)
