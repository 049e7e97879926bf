"""The trade between the accuracy, the gaps and the lifetime of a sweep's designs."""

from collections.abc import Sequence
from textwrap import wrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from moonfix.plots.style import log_scale, new_figure

_MOST_NAMED = 8
_YEAR_DAYS = 365


def _note(designs: pd.DataFrame, best: pd.DataFrame, keys: Sequence[str]) -> str:
    lines = []
    for row in best[:_MOST_NAMED].to_dict("records"):
        values = (f"{key.partition('.')[2]} {row[key]}".removesuffix(".0") for key in keys)
        lines += wrap(f"Design {row['design']}: {', '.join(values)}", 140)
    if len(best) > _MOST_NAMED:
        lines.append(f"sweep.csv marks {len(best) - _MOST_NAMED} more")
    left_out = f"{np.sum(~np.isfinite(designs['worst_error_m']))} of {len(designs)} designs"
    return "\n".join(
        [*lines, f"Simulated plans. {left_out} leave a site with no fix, and are not drawn"]
    )


def draw_sweep(designs: pd.DataFrame, keys: Sequence[str]) -> Figure:
    """`designs` are the rows of sweep.csv, and `keys` its columns that were varied."""
    shown = designs[np.isfinite(designs["worst_error_m"])]
    best = shown[shown["best"] == "yes"].sort_values(["satellites", "worst_error_m"])
    note = _note(designs, best, keys)
    figure = new_figure(note, 3.6 + 0.11 * note.count("\n"))
    gaps, lifetimes = figure.subplots(1, 2, sharey=True)
    shown = shown.assign(days=shown["impact_day"].fillna(_YEAR_DAYS))

    for (satellites, lasts), group in shown.groupby(["satellites", "lasts_a_year"]):
        colour = colormaps["Dark2"](int(satellites) - 1)
        label = f"{satellites} satellite{'s' * (satellites != 1)}, "
        label += "lasts a year" if lasts == "yes" else "hits the Moon"
        style = {"color": colour, "marker": "o" if lasts == "yes" else "x", "linestyle": "none"}
        gaps.plot(group["longest_gap_min"], group["worst_error_m"], label=label, **style)
        lifetimes.plot(group["days"], group["worst_error_m"], **style)

    ring = {"markersize": 8, "markerfacecolor": "none", "color": "black", "markeredgewidth": 0.7}
    gaps.plot(best["longest_gap_min"], best["worst_error_m"], "o", label="Among the best", **ring)
    lifetimes.plot([_YEAR_DAYS] * len(best), best["worst_error_m"], "o", **ring)
    for k, row in enumerate(best[:_MOST_NAMED].sort_values("longest_gap_min").itertuples()):
        below = 0, -11 - 7 * (k % 3)  # in three rows, since the best often lie close together
        place = row.longest_gap_min, row.worst_error_m
        gaps.annotate(
            str(row.design), place, below, textcoords="offset points", ha="center", size=7
        )

    gaps.set(title="(a) Accuracy and gaps", xlabel="Longest gap at any site (min)")
    gaps.set_ylabel("Rms error at the worst site (m)")
    gaps.margins(y=0.15)
    lifetimes.set(title="(b) Accuracy and lifetime", xlabel="Days until impact, up to a year")
    lifetimes.set_xlim(0, 1.05 * _YEAR_DAYS)
    log_scale(gaps)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
