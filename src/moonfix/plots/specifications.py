"""The specification curve: each combination of readings, in order of method 1's mean error."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from moonfix.plots.style import (
    BLUE,
    GREY,
    VERMILION,
    count_passes,
    log_scale,
    mark_level,
    new_figure,
)
from moonfix.study.replication.wording import in_words


def draw_specifications(curve: pd.DataFrame, paper: dict[str, float], passes: int) -> Figure:
    """`curve` has a row for each combination, and a column for each dotted key that is varied."""
    readings = [(key, value) for key in curve if "." in key for value in curve[key].unique()]
    labels = {
        "reproduced": f"Reproduced,\nof {curve.get('numbers', [0])[0]}",
        "method1_mean_m": f"Method 1,\n{count_passes(passes)} (m)",
        "method1_one_pass_mean_m": "Method 1,\n1 pass (m)",
    }
    columns = [column for column in labels if column in curve]
    curve = curve.sort_values(["method1_mean_m", "method2_mean_m"])
    places, own = np.arange(1, len(curve) + 1), (curve["changes"] == 0).to_numpy()
    key_in = 0.115 * len(readings) + 0.1
    figure = new_figure(
        f"Simulated: {curve['trials'].max():,} trials of each combination",
        len(columns) + key_in + 0.8,
    )
    *panels, legend = figure.subplots(
        len(columns) + 1, sharex=True, height_ratios=[*[1] * len(columns), key_in]
    )

    for axes, column in zip(panels, columns, strict=True):
        axes.plot(places, curve[column], ".", color=BLUE, markersize=1.5)
        axes.plot(
            places[own],
            curve[column][own],
            "o",
            color=VERMILION,
            markersize=5,
            label="Our readings",
        )
        axes.set_ylabel(labels[column], size=8)
    if "reproduced" in curve:
        panels[0].yaxis.set_major_locator(MaxNLocator(4, integer=True))
    for axes, count in zip(panels[-2:], (passes, 1), strict=True):
        if published := paper.get(f"method1.mean.{count}"):
            mark_level(axes, published, "paper")
        log_scale(axes)
    panels[-2].legend(loc="lower right")

    for row, (key, value) in enumerate(readings):
        chosen = places[curve[key] == value]
        legend.plot(
            chosen, np.full(len(chosen), row), "|", color=GREY, markersize=5, markeredgewidth=0.5
        )
    names = [in_words(*reading) for reading in readings]
    legend.set_yticks(range(len(readings)), names, size=7)
    legend.set(
        ylim=(len(readings) - 0.5, -0.6), xlabel="Combinations, in order of method 1's mean error"
    )
    legend.grid(False)
    return figure
