"""The planned error of each kind of signal, against time."""

import pandas as pd
from matplotlib.figure import Figure

from moonfix.plots.style import SERIES, log_scale, new_figure

_TITLES = {"paper": "The paper's orbit", "pathfinder": "Lunar Pathfinder", "lcrns": "LCRNS"}


def draw_signals(rows: pd.DataFrame) -> Figure:
    figure = new_figure("Covariance analysis of simulated orbits, at a site 5° from the pole", 3.3)
    orbits, colours = (
        rows.groupby("orbit", sort=False),
        dict(zip(rows["signal"].unique(), SERIES, strict=False)),
    )
    panels = figure.subplots(1, len(orbits), sharex=True, sharey=True, squeeze=False)[0]
    for axes, letter, (orbit, of_orbit) in zip(panels, "abc", orbits, strict=False):
        for (signal, oscillator), curve in of_orbit.groupby(["signal", "oscillator"], sort=False):
            is_tcxo, (colour, _) = oscillator == "tcxo", colours[signal]
            style = {"linestyle": "-" if is_tcxo else "--", "label": signal if is_tcxo else ""}
            axes.plot(curve["hours"], curve["error_m"], color=colour, **style)
        axes.set(title=f"({letter}) {_TITLES[str(orbit)]}", xlabel="Time (h)", ylim=(1, 3e4))
        log_scale(axes)
        log_scale(axes, "x")
    panels[0].set_ylabel("Planned rms error (m)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
