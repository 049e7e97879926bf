"""A picture of one fix: the passes, the residuals, the error ellipse and any drive."""

import math
from dataclasses import astuple
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moonfix.constants import Array
from moonfix.moon.sites import east_north_up
from moonfix.moon.time import format_utc
from moonfix.numeric.quantiles import chi_square_quantile
from moonfix.plots.style import BLUE, SERIES, VERMILION, count_passes, new_figure
from moonfix.positioning.fix import Fix, Samples
from moonfix.positioning.track import Track
from moonfix.signal.passes import pass_starts

# The radius, in standard deviations, that holds 95% of a two-dimensional normal distribution.
_RADIUS_95 = math.sqrt(chi_square_quantile(0.95, 2))
_ELLIPSES_ON_A_TRACK = 12


def _draw_samples(figure: Figure, panels: dict[str, Any], samples: Samples) -> None:
    """The Doppler, or the ranges if there is none."""
    are_ranges = samples.is_range.all()
    samples = Samples(*(x[samples.is_range == are_ranges] for x in astuple(samples)))
    measured = samples.range_km if are_ranges else samples.doppler_hz / 1e3
    residual, unit = (samples.residual_m, "m") if are_ranges else (samples.residual_hz, "Hz")
    kept, starts_et_s = samples.kept, np.empty(len(samples.kept))
    for satellite in np.unique(samples.satellite):
        et_s = samples.et_s[own := samples.satellite == satellite]
        firsts = pass_starts(et_s)
        starts_et_s[own] = np.repeat(et_s[firsts], np.diff(firsts, append=len(et_s)))
    minutes = (samples.et_s - starts_et_s) / 60
    number = 1 + np.unique(starts_et_s, return_inverse=True)[1]
    style = {"linewidths": 0, "rasterized": True, "cmap": "cividis"}
    for name, values in (("doppler", measured), ("residual", residual)):
        axes = panels[name]
        dots = axes.scatter(minutes[kept], values[kept], 1.0, number[kept], **style)
        if not kept.all():
            low, high = axes.get_ylim()
            label = "Outliers, drawn within the frame" if name == "doppler" else ""
            outliers = minutes[~kept], np.clip(values[~kept], low, high)
            axes.plot(*outliers, "x", color=VERMILION, label=label, clip_on=False)
            axes.set_ylim(low, high)
    if number.max() > 1:
        both = [panels["doppler"], panels["residual"]]
        figure.colorbar(dots, ax=both, label="Pass", ticks=MaxNLocator(integer=True), aspect=40)
    start = format_utc(samples.et_s[0], 0)
    panels["doppler"].set(
        title=f"(a) Passes from {start} UTC",
        ylabel="Range (km)" if are_ranges else "Doppler shift (kHz)",
    )
    panels["residual"].set(
        title="(b) Residuals", ylabel=f"Residual ({unit})", xlabel="Time into the pass (min)"
    )


def _ellipse_95(covariance: Array) -> Array:
    """Points (2, n) round the origin."""
    angle = np.linspace(0, 2 * np.pi, 200)
    return np.asarray(_RADIUS_95 * np.linalg.cholesky(covariance) @ [np.cos(angle), np.sin(angle)])


def _draw_ellipses(axes: Any, fix: Fix) -> None:
    for place, (colour, _) in zip(fix.candidates, SERIES, strict=False):
        label = f"{place.latitude_deg:.5f}°, {place.longitude_deg:.5f}° E"
        if fix.status == "ambiguous":
            label += f" ({place.probability:.2%})"
        axes.plot(*_ellipse_95(place.covariance_enu_m2[:2, :2]), color=colour, label=label)
    axes.plot(0, 0, "+", color="black")
    axes.set(title="(c) 95% ellipse about each fix", xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", "datalim")


def _draw_track(axes: Any, track: Track) -> None:
    level = 1e3 * east_north_up(track.position_km[-1])[:2]
    path_m = level @ (track.position_km - track.position_km[-1]).T
    axes.plot(*path_m, color="black", linewidth=0.8, label="Smoothed path")
    for k in np.linspace(0, len(track.et_s) - 1, _ELLIPSES_ON_A_TRACK).astype(int):
        ellipse_m = path_m[:, k, None] + _ellipse_95(level @ track.covariance_km2[k] @ level.T)
        axes.plot(*ellipse_m, color=BLUE, linewidth=0.6)
    axes.plot(0, 0, "+", color="black")
    axes.set(title="(d) The drive", xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", "datalim")


def draw_fix(fix: Fix) -> Figure:
    notes = [f"Status: {fix.status}", count_passes(fix.passes)]
    if fix.simulated:
        notes.append("simulated data")
    figure = new_figure("; ".join(notes), 4.6 if fix.track else 4.0)
    layout: Any = [["doppler", "ellipse"], ["residual", "track" if fix.track else "ellipse"]]
    panels = figure.subplot_mosaic(layout, width_ratios=(3, 2))
    _draw_samples(figure, panels, fix.samples)
    _draw_ellipses(panels["ellipse"], fix)
    if fix.track:
        _draw_track(panels["track"], fix.track)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
