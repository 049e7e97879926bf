"""Figures 8 and 9: error against the number of passes."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moonfix.plots.style import (
    METHOD_NAMES,
    PAPER,
    SERIES,
    log_scale,
    mark_level,
    new_figure,
    trial_note,
)
from moonfix.study.summary import summarise

PANELS = {"mean": "(a) Mean", "p99": "(b) 99th percentile"}


def finish_by_passes(figure: Figure, panels: Any) -> None:
    """The axes and legend of a pair of panels of error against passes."""
    for axes, title in zip(panels, PANELS.values(), strict=True):
        axes.set(title=title, xlabel="Passes")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        mark_level(axes, 10, "10 m")
    log_scale(panels[0])
    panels[0].set_ylabel("Position error (m)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)


def draw_accuracy(trials: pd.DataFrame, paper: dict[str, float]) -> Figure:
    summary = summarise(trials, ["ephemeris", "passes"])
    figure = new_figure(trial_note(summary), 3.2)
    panels = figure.subplots(1, 2, sharey=True)
    for axes, statistic in zip(panels, PANELS, strict=True):
        for (method, rows), (colour, marker) in zip(
            summary.groupby("ephemeris"), SERIES, strict=False
        ):
            name = METHOD_NAMES[method]
            axes.plot(
                rows["passes"], rows[f"{statistic}_m"], marker=marker, color=colour, label=name
            )
            if given := [n for n in rows["passes"] if f"{method}.{statistic}.{n}" in paper]:
                values = [paper[f"{method}.{statistic}.{n}"] for n in given]
                axes.plot(given, values, color=colour, label=f"{name}, paper", **PAPER)
    finish_by_passes(figure, panels)
    return figure


def draw_error_budget(ablation: pd.DataFrame, paper: dict[str, float]) -> Figure:
    summary = summarise(ablation, ["source", "passes"])
    figure = new_figure(trial_note(summary), 3.2)
    panels = figure.subplots(1, 2, sharey=True)
    for (source, rows), (colour, marker) in zip(
        summary.groupby("source", sort=False), SERIES, strict=True
    ):
        name = source.replace("_", " ").capitalize()
        for axes, statistic in zip(panels, PANELS, strict=True):
            axes.plot(
                rows["passes"], rows[f"{statistic}_m"], marker=marker, color=colour, label=name
            )
        for passes in rows["passes"]:
            if value := paper.get(f"budget.{source}.{passes}"):
                panels[0].plot(passes, value, color=colour, **PAPER)
    if paper:
        panels[0].plot([], [], color="black", label="Paper", **PAPER)
    finish_by_passes(figure, panels)
    return figure
