"""The planned error of each kind of signal, against time."""

from typing import Literal

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from moonfix.plots.style import GREY, SERIES, log_scale, new_figure

_TITLES = {"paper": "The paper's orbit", "pathfinder": "Lunar Pathfinder", "lcrns": "LCRNS"}
_CLOCKS: dict[str, tuple[str, Literal["-", "--"]]] = {
    "tcxo": ("With a TCXO", "-"),
    "rubidium": ("With a rubidium clock", "--"),
}


def draw_signals(rows: pd.DataFrame) -> Figure:
    figure = new_figure("Covariance analysis of simulated orbits, at a site 5° from the pole", 3.3)
    orbits, colours = (
        rows.groupby("orbit", sort=False),
        dict(zip(rows["signal"].unique(), SERIES, strict=False)),
    )
    panels = figure.subplots(1, len(orbits), sharex=True, sharey=True, squeeze=False)[0]
    for axes, letter, (orbit, of_orbit) in zip(panels, "abc", orbits, strict=False):
        for (signal, oscillator), curve in of_orbit.groupby(["signal", "oscillator"], sort=False):
            (colour, _), (_, linestyle) = colours[signal], _CLOCKS[str(oscillator)]
            label = signal if oscillator == "tcxo" else ""
            axes.plot(curve["hours"], curve["error_m"], linestyle, color=colour, label=label)
        axes.set(title=f"({letter}) {_TITLES[str(orbit)]}", xlabel="Time (h)", ylim=(1, 3e4))
        log_scale(axes)
        log_scale(axes, "x")
    panels[0].set_ylabel("Planned rms error (m)")
    lines, _ = panels[0].get_legend_handles_labels()
    lines += [Line2D([], [], color=GREY, linestyle=x, label=name) for name, x in _CLOCKS.values()]
    figure.legend(handles=lines, loc="outside upper center", ncols=3)
    return figure
