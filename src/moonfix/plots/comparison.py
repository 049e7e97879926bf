"""Two runs side by side: their curves of accuracy, and the change in each main result."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moonfix.plots.style import GREY, METHOD_NAMES, SERIES, VERMILION, log_scale, new_figure
from moonfix.study.differences import ACCURACY, BEYOND, NO_INTERVAL, SAME, STATISTICS, with_partners

_MOST_LINEAR_PERCENT = 500


def _draw_curves(
    panels: Any, runs: list[pd.DataFrame], labels: tuple[str, str], paired: bool
) -> None:
    if paired:
        runs = [with_partners(*runs), with_partners(*runs[::-1])]
    for axes, name, letter in zip(panels, ACCURACY.statistics, "ab", strict=True):
        for trials, label, line in zip(runs, labels, ("-", "--"), strict=True):
            for (method, rows), (colour, _) in zip(
                trials.groupby("ephemeris"), SERIES, strict=False
            ):
                errors_m = rows.dropna(subset="error_m").groupby("passes")["error_m"]
                curve = errors_m.apply(lambda x, name=name: float(STATISTICS[name](x.to_numpy())))
                axes.plot(
                    curve, line, marker=".", color=colour, label=f"{METHOD_NAMES[method]}: {label}"
                )
        axes.set(title=f"({letter}) {name.capitalize()}", xlabel="Passes")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    log_scale(panels[0])
    panels[0].set_ylabel("Position error (m)")


def _compress_large_changes(axes: Any) -> None:
    """A tick for every few decades, so that their labels have room."""
    axes.set_xscale("symlog", linthresh=100, linscale=1.5)
    axes.autoscale(axis="x")
    low, high = axes.get_xlim()
    decades = np.arange(2, np.log10(max(-low, high)))
    step = math.ceil(len(decades) / 3)
    sizes = 10 ** decades[::step]
    axes.set_xticks([x for x in (*-sizes[::-1], 0, *sizes) if low <= x <= high])
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _draw_changes(axes: Any, moved: pd.DataFrame, other: str) -> None:
    for place, row in enumerate(moved.itertuples()):
        colour = VERMILION if row.verdict == BEYOND else GREY
        axes.plot(
            [100 * row.low / row.other, 100 * row.high / row.other], [place] * 2, color=colour
        )
        face = "none" if row.verdict == NO_INTERVAL else colour
        axes.plot(100 * row.change / row.other, place, "o", color=colour, markerfacecolor=face)
    axes.axvline(0, color="black", linewidth=0.6)
    label = f"Change from {other} (%), with its 95% interval"
    if max(map(abs, axes.get_xlim())) > _MOST_LINEAR_PERCENT:
        _compress_large_changes(axes)
        label += "\nThe axis is logarithmic beyond ±100%"
    axes.set_yticks(range(len(moved)), moved["study"] + ", " + moved["result"], size=7)
    axes.set_ylim(len(moved) - 0.5, -0.5)
    axes.set_xlabel(label)


def draw_comparison(
    results: pd.DataFrame, trials: list[pd.DataFrame | None], labels: tuple[str, str]
) -> Figure:
    """`trials` holds each run's table of the paper's Monte Carlo, if it has one."""
    runs, moved = [x for x in trials if x is not None], results[results["verdict"] != SAME]
    moved = moved[moved["other"] != 0]
    heights_in = [2.9] * (len(runs) == 2) + [0.8 + 0.14 * len(moved)]
    figure = new_figure(
        "Simulated. Orange changes are beyond sampling error, and hollow ones are not judged",
        sum(heights_in) + 0.2,
    )
    *top, bottom = figure.subfigures(len(heights_in), height_ratios=heights_in, squeeze=False)[:, 0]
    for part in top:
        panels = part.subplots(1, 2, sharey=True)
        accuracy = results[results["study"] == ACCURACY.name]
        _draw_curves(panels, runs, labels, paired="yes" in set(accuracy.get("paired", ())))
        part.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    if len(moved):
        _draw_changes(bottom.subplots(), moved, labels[1])
    else:
        bottom.text(0.5, 0.6, "No result that both runs have differs", ha="center")
    return figure
