"""A picture of one fix: its passes, their residuals, the error ellipse, and how the fix settled."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moonfix.estimate.candidate import Candidate
from moonfix.moon.sites import east_north_up
from moonfix.moon.time import format_utc
from moonfix.plots.style import BLUE, GREY, SERIES, VERMILION, count_passes, log_scale, new_figure
from moonfix.positioning.fix import Fix
from moonfix.positioning.samples import Samples
from moonfix.positioning.track import Track

_ELLIPSES_ON_A_TRACK = 12


def _draw_passes(above: Any, below: Any, samples: Samples, are_ranges: bool) -> None:
    """Side by side, each in a slot of its own."""
    shown = samples.is_range == are_ranges
    samples, number = samples.select(shown), samples.pass_number[shown]
    measured = samples.range_km if are_ranges else samples.doppler_hz / 1e3
    residual, unit = (samples.residual_m, "m") if are_ranges else (samples.residual_hz, "Hz")
    place, levels = number.astype(float), []
    for k in np.unique(number):
        et_s = samples.et_s[own := number == k]
        place[own] += 0.8 * ((et_s - et_s[0]) / max(np.ptp(et_s), 1e-9) - 0.5)
        levels.append((k, samples.select(own).rms(residual[own]) or math.nan))
    for axes, values in ((above, measured), (below, residual)):
        axes.plot(
            place[samples.kept],
            values[samples.kept],
            ".",
            color=BLUE,
            markersize=1,
            rasterized=True,
        )
        limits, aside = axes.get_ylim(), ~samples.kept
        label = "Set aside, drawn within the frame" if aside.any() and axes is above else ""
        axes.plot(
            place[aside],
            np.clip(values[aside], *limits),
            "x",
            color=VERMILION,
            markersize=3,
            label=label,
        )
        axes.set_ylim(limits)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    numbers, rms = np.transpose(levels)
    below.hlines(
        rms,
        numbers - 0.4,
        numbers + 0.4,
        "black",
        linewidth=1.2,
        label="Rms of each pass",
        zorder=3,
    )
    above.set_title(f"Passes from {format_utc(samples.et_s[0], 0)} UTC")
    above.set_ylabel("Range (km)" if are_ranges else "Doppler shift (kHz)")
    below.set(title="Residuals", ylabel=f"Residual ({unit})", xlabel="Pass")


def _draw_ellipses(axes: Any, fix: Fix) -> None:
    for place, (colour, _) in zip(fix.candidates, SERIES, strict=False):
        label = f"{place.latitude_deg:.5f}°, {place.longitude_deg:.5f}° E"
        if fix.status == "ambiguous":
            label += f" ({place.probability:.2%})"
        axes.plot(*place.ellipse_m(), color=colour, label=label)
    axes.plot(0, 0, "+", color="black")
    what = "the refused fit" if fix.is_refused else "each fix"
    axes.set(title=f"95% ellipse about {what}", xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", "datalim")


def _draw_history(axes: Any, fix: Fix) -> None:
    """A rover has moved since, so only its uncertainty is drawn."""
    numbers, places = [*fix.history], fix.history.values()
    rms_m = [math.hypot(*place.sigma_enu_m) for place in places]
    axes.plot(numbers, rms_m, "o", color=GREY, markersize=3, label="Stated rms error")
    if not fix.track:
        away_m = [1e3 * math.dist(place.position_km, fix.position_km) for place in places]
        axes.plot(numbers[:-1], away_m[:-1], "+", color=BLUE, label="Distance from the last fix")
    if np.isfinite(rms_m).any():
        log_scale(axes)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(title="The fix after each pass", xlabel="Pass", ylabel="Metres")


def _draw_track(axes: Any, track: Track) -> None:
    level = 1e3 * east_north_up(track.position_km[-1])[:2]
    path_m = level @ (track.position_km - track.position_km[-1]).T
    axes.plot(*path_m, color="black", linewidth=0.8)
    for k in np.linspace(0, len(track.et_s) - 1, _ELLIPSES_ON_A_TRACK).astype(int):
        ellipse_m = Candidate(track.position_km[-1], track.covariance_km2[k], 1.0).ellipse_m()
        axes.plot(*path_m[:, k, None] + ellipse_m, color=BLUE, linewidth=0.6)
    axes.plot(0, 0, "+", color="black")
    axes.set(title="The smoothed drive", xlabel="East (m)", ylabel="North (m)")
    axes.set_aspect("equal", "datalim")


def draw_fix(fix: Fix) -> Figure:
    notes = [f"Status: {fix.status}", count_passes(fix.passes), *["simulated data"] * fix.simulated]
    kinds = np.unique(fix.samples.is_range).tolist()  # a tracker's fix may have no new samples
    layout: Any = [["passes 0", "ellipse"], ["residuals 0", "history"]]
    layout += [["passes 1", "residuals 1"]] * (len(kinds) > 1) + [["track"] * 2] * bool(fix.track)
    figure = new_figure("; ".join(notes), 1 + 1.8 * len(layout))
    panels = figure.subplot_mosaic(layout, width_ratios=(3, 2))
    for k, are_ranges in enumerate(kinds):
        _draw_passes(panels[f"passes {k}"], panels[f"residuals {k}"], fix.samples, are_ranges)
    _draw_ellipses(panels["ellipse"], fix)
    _draw_history(panels["history"], fix)
    if fix.track:
        _draw_track(panels["track"], fix.track)
    entries = (zip(*x.get_legend_handles_labels(), strict=True) for x in panels.values())
    handles = {label: handle for pairs in entries for handle, label in pairs}
    figure.legend([*handles.values()], [*handles], loc="outside upper center", ncols=3)
    return figure
