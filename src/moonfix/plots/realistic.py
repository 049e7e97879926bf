"""The studies beyond the paper: both estimators under realistic ephemeris errors."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation

from moonfix.constants import Row
from moonfix.plots.accuracy import PANELS, finish_by_passes
from moonfix.plots.style import (
    BLUE,
    GREEN,
    VERMILION,
    count_passes,
    log_scale,
    mark_level,
    new_figure,
    trial_note,
)
from moonfix.study.records import FILL_NAMES
from moonfix.study.summary import select, summarise

_ESTIMATORS: dict[str, Row] = {
    "paper": {"color": VERMILION, "marker": "s", "label": "Paper's estimator"},
    "orbit_aware": {"color": BLUE, "marker": "o", "label": "Orbit-aware estimator"},
}


def draw_predicted(trials: pd.DataFrame) -> Figure:
    summary = summarise(select(trials, ephemeris="predicted"), ["estimator", "passes"])
    figure = new_figure(f"{trial_note(summary)}. The prediction is fresh when the log begins", 3.2)
    panels = figure.subplots(1, 2, sharey=True)
    styles: dict[str, Row] = {
        "paper": _ESTIMATORS["paper"],
        "sequential": _ESTIMATORS["orbit_aware"] | {"label": "Orbit-aware, sequential"},
        "orbit_aware": {
            "color": GREEN,
            "marker": "+",
            "markersize": 10,
            "linestyle": "none",
            "label": "Orbit-aware, batch",
        },
    }
    for axes, statistic in zip(panels, PANELS, strict=True):
        for estimator, style in styles.items():
            rows = select(summary, estimator=estimator).sort_values("passes")
            axes.plot(rows["passes"], rows[f"{statistic}_m"], **style)
    finish_by_passes(figure, panels)
    return figure


def draw_correlated(trials: pd.DataFrame) -> Figure:
    summary = summarise(
        select(trials, ephemeris="correlated"), ["estimator", "correlation_s", "passes"]
    )
    figure = new_figure(f"{trial_note(summary)}. {count_passes(summary['passes'].max())}")
    error, coverage = figure.subplots(1, 2, sharex=True)
    for estimator, style in _ESTIMATORS.items():
        rows = select(summary, estimator=estimator).sort_values("correlation_s")
        error.plot(rows["correlation_s"], rows["mean_m"], **style)
        coverage.plot(
            rows["correlation_s"], rows.get("coverage_95_percent", rows["mean_m"]), **style
        )
    mark_level(error, 10, "10 m")
    coverage.axhspan(92, 98, color=GREEN, alpha=0.15, linewidth=0, label="92% to 98%")
    log_scale(error)
    log_scale(error, "x")
    error.xaxis.set_major_formatter(LogFormatterSciNotation())
    error.set(title="(a) Accuracy", ylabel="Mean position error (m)")
    coverage.set(title="(b) Truth inside the 95% ellipsoid", ylabel="Trials (%)", ylim=(-3, 103))
    for axes in (error, coverage):
        axes.set_xlabel("Correlation time of the ephemeris error (s)")
    figure.legend(*coverage.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def draw_real_orbit(sites: pd.DataFrame) -> Figure:
    summary = summarise(sites, ["ephemeris", "estimator", "fill"])
    label, failed = sites["data"].iloc[0], summary["failed"].sum()
    counts = (
        f"{summary['trials'].max()} sites, {count_passes(sites['passes'].max())}; failed: {failed}"
    )
    figure = new_figure(f"{label[0].upper()}{label[1:]}: {counts}")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    titles = {
        "full": "(a) Predicted with the full model",
        "halo_like": "(b) Predicted without tides",
    }
    for axes, (ephemeris, title) in zip(panels, titles.items(), strict=True):
        for estimator, style in _ESTIMATORS.items():
            rows = select(sites, ephemeris=ephemeris, estimator=estimator)
            for fill, line in zip(rows["fill"].unique(), ("-", "--"), strict=False):
                error_m = np.sort(select(rows, fill=fill)["error_m"])
                share = 100 * np.arange(1, len(error_m) + 1) / len(error_m)
                name = ", ".join(filter(None, [style["label"], FILL_NAMES[fill]]))
                axes.step(error_m, share, line, where="post", color=style["color"], label=name)
        axes.set(title=title, xlabel="Position error (m)")
    log_scale(panels[0], "x")
    panels[0].set(ylabel="Sites with a smaller error (%)", ylim=(0, 102))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
