"""A picture of one plan: the passes in the sky, and the uncertainty against time."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from moonfix.moon.time import format_utc
from moonfix.planning.plan import Plan
from moonfix.plots.style import GREY, SERIES, log_scale, new_figure


def _draw_sky(axes: Any, plan: Plan) -> None:
    """North is up and east is to the right, with the zenith in the middle."""
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    azimuths, skyline_deg = np.linspace(0, 2 * np.pi, 361), plan.horizon.elevations_deg
    steps = np.linspace(0, 2 * np.pi, len(skyline_deg), endpoint=False)
    skyline_deg = np.interp(azimuths, steps, skyline_deg, period=2 * np.pi)
    axes.fill_between(azimuths, 90 - skyline_deg, 95, color="#CCCCCC", linewidth=0, label="Hidden")
    labelled = set()
    for one in sorted(plan.passes, key=lambda one: one.satellite):
        label = "" if one.satellite in labelled else f"Satellite {one.satellite}"
        labelled.add(one.satellite)
        path = np.radians(one.track.azimuth_deg), 90 - one.track.elevation_deg
        style = {"color": colormaps["Dark2"](one.satellite - 1), "marker": "o", "markevery": [0]}
        axes.plot(*path, linewidth=0.8, markersize=2.5, label=label, **style)
    axes.set_thetagrids(range(0, 360, 90), list("NESW"))
    axes.set_rgrids([30, 60, 90], ["60°", "30°", "0°"], angle=40, size=7)
    axes.set(ylim=(0, 95), title="(a) The sky; a dot marks each rise")
    axes.legend(ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.12), columnspacing=1)


def _draw_uncertainty(axes: Any, plan: Plan) -> None:
    hours = (plan.et_s - plan.start_et_s) / 3600
    is_open = ~plan.mirror_settled
    for sigma_m, name, (colour, marker) in zip(
        plan.sigma_enu_m.T, ("East", "North", "Up"), SERIES, strict=False
    ):
        axes.plot(hours, sigma_m, color=colour, marker=marker, drawstyle="steps-post", label=name)
        axes.plot(hours[is_open], sigma_m[is_open], marker, color=colour, markerfacecolor="white")
    for one in plan.passes:
        for span_h in one.track.spans_s / 3600:
            axes.axvspan(*span_h, color=GREY, alpha=0.12, linewidth=0)
    axes.set(
        title="(b) Uncertainty; passes are shaded",
        xlabel=f"Hours from {format_utc(plan.start_et_s, 0)} UTC",
        ylabel="One standard deviation (m)",
        xlim=(0, plan.hours),
    )
    log_scale(axes)
    axes.legend(ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.2))


def draw_plan(plan: Plan) -> Figure:
    figure = new_figure("A prediction, from no data. Hollow marks: the mirror is still open", 3.7)
    grid = figure.add_gridspec(1, 2, width_ratios=(4, 5))
    _draw_sky(figure.add_subplot(grid[0], projection="polar"), plan)
    _draw_uncertainty(figure.add_subplot(grid[1]), plan)
    return figure
