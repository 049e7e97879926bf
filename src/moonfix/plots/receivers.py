"""`locate` on each kind of receiver, and a rover's traverse."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from moonfix.moon.sites import east_north_up
from moonfix.numeric.runs import runs
from moonfix.orbit.sparse import GROWING
from moonfix.plots.style import BLUE, GREEN, GREY, SKY, VERMILION, log_scale, new_figure
from moonfix.signal.passes import PASS_GAP_S
from moonfix.study.records import FILL_NAMES, ExampleDrive
from moonfix.study.summary import summarise_receivers


def _name(case: str, data: str) -> str:
    """The case's own name leaves out the first fill."""
    name = "LRO's days" if "LRO" in data else "The supplied orbit"
    name += f", {FILL_NAMES[GROWING]}" * data.endswith(FILL_NAMES[GROWING])
    return case.replace("Ingested orbit", name)


def draw_receivers(trials: pd.DataFrame) -> Figure:
    summary = summarise_receivers(trials)
    below = summary["data"].iloc[-1].partition(", filled")[0]
    note = f"Simulated: up to {summary['trials'].max():,} trials a case. Under the line: {below}"
    figure = new_figure(note, 4.2)
    error, coverage = figure.subplots(1, 2, sharey=True, width_ratios=(5, 2))
    for place, row in enumerate(summary.itertuples()):
        colour = VERMILION if "Paper" in row.case else BLUE
        errors_m = trials.loc[trials["case"] == row.case, "error_m"].dropna()
        if row.failed:
            text = {"transform": error.get_yaxis_transform(), "size": 7, "color": GREY}
            error.text(0.99, place, f"{row.failed} failed", ha="right", va="center", **text)
        if len(errors_m):
            low, first, median, third, high = errors_m.quantile([0.05, 0.25, 0.5, 0.75, 0.95])
            error.plot([low, high], [place] * 2, color=colour, linewidth=0.8)
            error.plot(
                [first, third], [place] * 2, color=colour, linewidth=4, solid_capstyle="butt"
            )
            error.plot(median, place, "o", color="white", markeredgecolor=colour, markersize=5)
            coverage.plot(row.coverage_95_percent, place, "o", color=colour, clip_on=False)
    for axes in (error, coverage):
        axes.axhline((summary["data"] == "simulated").sum() - 0.5, color=GREY, linewidth=0.6)
    log_scale(error, "x")
    error.set_yticks(
        range(len(summary)), list(map(_name, summary["case"], summary["data"])), size=7.5
    )
    error.set(title="(a) Median, quartiles, 5% and 95%", xlabel="Position error (m)")
    error.set_ylim(len(summary) - 0.5, -0.5)
    coverage.axvline(95, color=GREY, linestyle=":", linewidth=0.8)
    coverage.set(title="(b) Coverage", xlabel="Inside the 95%\nellipsoid (%)", xlim=(-4, 104))
    return figure


def draw_traverse(drive: ExampleDrive) -> Figure:
    figure = new_figure("Simulated: one rover with odometry and a fresh prediction", 3.1)
    if not len(drive.t_s):
        figure.text(0.5, 0.5, "The first trial's rover has no fix", ha="center")
        return figure
    plan, error = figure.subplots(1, 2, width_ratios=(2, 3))
    level = east_north_up(drive.true_km[0])[:2]
    true_km, found_km = (
        level @ (km - drive.true_km[0]).T for km in (drive.true_km, drive.estimated_km)
    )
    plan.plot(*true_km, color=SKY, linewidth=3.5, label="True path")
    plan.plot(*found_km, color="black", linewidth=0.7, label="Smoothed path")
    plan.plot(*found_km[:, -1], "o", color=VERMILION, markersize=5, label="Fix")
    plan.set(
        title="(a) The traverse", xlabel="East of the start (km)", ylabel="North of the start (km)"
    )
    plan.set_aspect("equal", "datalim")

    hours, in_pass = drive.t_s / 3600, np.diff(drive.heard_s) < PASS_GAP_S
    for k, (first, last) in enumerate(drive.heard_s[runs(in_pass)] / 3600):
        error.axvspan(
            first, last, color=GREEN, alpha=0.15, linewidth=0, label="" if k else "Passes"
        )
    sigma_m = 1e3 * np.sqrt(np.einsum("nii->n", drive.covariance_km2))
    error.plot(
        hours,
        1e3 * np.linalg.norm(drive.estimated_km - drive.true_km, axis=1),
        color=BLUE,
        label="Error",
    )
    error.plot(hours, sigma_m, color=GREY, linestyle="--", label="Stated rms")
    error.set(title="(b) Along the way", xlabel="Time (h)", ylabel="Distance (m)", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=6, columnspacing=1.2)
    return figure
