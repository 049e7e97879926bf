"""Figure 10, the GDOP map, and the same map with the orbit's error."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from moonfix.constants import POSITION, Array
from moonfix.moon.sites import site_coordinates
from moonfix.numeric.runs import runs
from moonfix.orbit.trajectory import Trajectory
from moonfix.plots.polar import PolarMap
from moonfix.plots.style import VERMILION, count_passes, new_figure

_SITE = ["latitude_deg", "longitude_deg"]


def _edges(centres: Array) -> Array:
    step = centres[1] - centres[0] if len(centres) > 1 else 1.0
    return np.r_[centres - step / 2, centres[-1] + step / 2]


def _ground_track_km(orbit: Trajectory, pole: float, passes: int) -> tuple[Array, str]:
    """Of the middle pass over the pole's hemisphere, with its label. It may be empty."""
    crossings = runs(pole * orbit.position_km[:, -1] > 0)
    if not len(crossings):
        return np.empty((3, 0)), ""
    number = min((passes + 1) // 2, len(crossings))
    start, stop = crossings[number - 1]
    t_s = np.linspace(orbit.t_s[start], orbit.t_s[stop - 1], 4000)
    return orbit.at(t_s)[POSITION], f"Ground track of pass {number}"


def _draw_cap(
    figure: Figure, panel: int, grid: pd.DataFrame, orbit: Trajectory, passes: int, **colours: Any
) -> QuadMesh:
    """Seen from above the pole."""
    latitudes, longitudes = _edges(grid.index.to_numpy()), _edges(grid.columns.to_numpy())
    latitudes = np.clip(latitudes, -90, 90)
    view = PolarMap(
        figure.add_subplot(panel, projection="polar"), (latitudes[0], latitudes[-1]), 0.0
    )
    # Each cell is drawn as several, so that its edge is round.
    fine = np.linspace(longitudes[0], longitudes[-1], 5 * grid.shape[1] + 1)
    values = np.repeat(grid.to_numpy(), 5, axis=1)
    mesh: QuadMesh = view.axes.pcolormesh(
        np.radians(fine), view.radius(latitudes), values, rasterized=True, **colours
    )
    track_km, label = _ground_track_km(orbit, view.pole, passes)
    if np.any(view.radius(site_coordinates(track_km)[0]) < view.axes.get_rmax()):
        view.plot(track_km, color=VERMILION, label=label)
    view.axes.plot(0, 0, "o", color="black", label="Pole")
    view.axes.set_axisbelow(False)
    view.axes.grid(color="white", alpha=0.4)
    for tick in view.axes.get_yticklabels():
        tick.set_bbox({"facecolor": "white", "alpha": 0.75, "pad": 1, "linewidth": 0})
    if not figure.legends:
        figure.legend(loc="outside upper center", ncols=2)
    return mesh


def _draw_patch(figure: Figure, panel: int, grid: pd.DataFrame, **colours: Any) -> QuadMesh:
    """In latitude and longitude, for a region that a view of the whole cap would hide."""
    axes = figure.add_subplot(panel, xlabel="East longitude (deg)", ylabel="Latitude (deg)")
    edges = _edges(grid.columns.to_numpy()), np.clip(_edges(grid.index.to_numpy()), -90, 90)
    return axes.pcolormesh(*edges, grid.to_numpy(), rasterized=True, **colours)


def _draw_map(
    figure: Figure, panel: int, values_m: pd.Series, orbit: Trajectory, passes: int, **bar: Any
) -> Any:
    """Of values that are indexed by their sites. It returns the axes."""
    grid = values_m.unstack()
    norm = LogNorm() if np.isfinite(grid.to_numpy()).any() else LogNorm(1, 10)
    colours = {"norm": norm, "cmap": "viridis_r"}
    from_pole_deg = 90 - np.abs(grid.index)
    if np.ptp(grid.columns) > 180 and from_pole_deg.min() <= np.ptp(from_pole_deg):
        mesh = _draw_cap(figure, panel, grid, orbit, passes, **colours)
    else:
        mesh = _draw_patch(figure, panel, grid, **colours)
    ticks = LogLocator(subs=(1, 2, 3, 5))
    colour_bar = figure.colorbar(mesh, shrink=0.8, format="%.3g", ticks=ticks, **bar)
    for axis in (colour_bar.ax.xaxis, colour_bar.ax.yaxis):
        axis.set_minor_formatter(NullFormatter())
    return mesh.axes


def draw_gdop(sites: pd.DataFrame, orbit: Trajectory, passes: int) -> Figure:
    short = int((sites["passes"] < passes).sum())
    seen = f"{count_passes(passes)}; {short} of {len(sites):,} sites see fewer"
    figure = new_figure(f"Simulated: method 2, {seen}", 3.9)
    _draw_map(
        figure, 111, sites.set_index(_SITE)["gdop_m"], orbit, passes, label="GDOP (m)", pad=0.08
    )
    return figure


def draw_error_map(
    gdop: pd.DataFrame, planned: pd.DataFrame, orbit: Trajectory, passes: int
) -> Figure:
    blank = f"{planned['error_m'].isna().sum()} of {len(planned):,} sites in (b) get no single fix"
    figure = new_figure(f"Simulated: up to {count_passes(passes)}; {blank}", 4.6)
    for panel, title, sites, column, label in (
        (121, "(a) Without the orbit's position error", gdop, "gdop_m", "GDOP (m)"),
        (122, "(b) With a prediction's error", planned, "error_m", "Planned rms error (m)"),
    ):
        values_m = sites.set_index(_SITE)[column]
        axes = _draw_map(figure, panel, values_m, orbit, passes, label=label, location="bottom")
        axes.set_title(title)
    return figure
