"""Figures 3 and 4: the error of predicting the ingested orbit."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from moonfix.plots.style import (
    BLUE,
    GREEN,
    GREY,
    SERIES,
    VERMILION,
    log_scale,
    mark_level,
    new_figure,
)
from moonfix.study.records import FILL_NAMES, Curves, Spectrum

_LINES = "-", "--"  # for each fill


def _note(curves: Curves) -> str:
    shortfall = textwrap.wrap(curves.shortfall[:1].upper() + curves.shortfall[1:], 130)
    return "\n".join([f"Compared with the {curves.origin}: {curves.summary}", *shortfall])


def draw_prediction_error(curves: Curves, paper: dict[str, float]) -> Figure:
    """Between sparse states the lines bracket the error, and only the dots are measured."""
    figure = new_figure(_note(curves), 2.9)
    panels, hours = figure.subplots(1, 2), curves.t_s[1:] / 3600
    rms = np.sqrt(np.nanmean(curves.sizes[..., 1:] ** 2, axis=2))
    miss_rms, is_bracketed = np.sqrt(np.mean(curves.miss_sizes**2, axis=1)), len(curves.fills) > 1
    kinds = (
        ("(a) Position", "m", 1.0, "predicted.total_rms_m"),
        ("(b) Velocity", "mm/s", 1e3, "predicted.velocity_rms_mm_s"),
    )
    for k, (axes, (title, unit, factor, key)) in enumerate(zip(panels, kinds, strict=True)):
        for model, (label, (colour, marker)) in enumerate(zip(curves.labels, SERIES, strict=False)):
            by_fill = factor * rms[:, model, k]
            for values, line in zip(by_fill, _LINES, strict=False):
                axes.plot(hours, values, line, color=colour, linewidth=0.9, label=label)
                label = ""
            if is_bracketed:
                axes.fill_between(hours, *by_fill, color=colour, alpha=0.12, linewidth=0)
                end = np.median(curves.miss_s) / 3600, factor * miss_rms[model, k]
                axes.plot(*end, marker, color=colour, markersize=6, markerfacecolor="none")
        if paper:
            mark_level(axes, paper[key], "paper's rms")
        log_scale(axes)
        axes.set(title=title, xlabel="Time from the start (h)", ylabel=f"rms error ({unit})")
    if is_bracketed:
        for fill, line in zip(curves.fills, _LINES, strict=True):
            panels[0].plot([], line, color=GREY, label=f"Bracket: {FILL_NAMES[fill]}")
        panels[0].plot([], "o", color=GREY, markerfacecolor="none", label="Measured miss")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def draw_spectrum(
    curves: Curves, errors: list[Spectrum], resonator: Spectrum, printed: Spectrum
) -> Figure:
    """`errors` has a spectrum for each fill."""
    figure = new_figure(_note(curves), 2.7)
    whole, zoom = figure.subplots(1, 2)
    series = [
        (error, BLUE, line, f"Along-track error, {FILL_NAMES[fill] or 'less its drift'}")
        for error, fill, line in zip(errors, curves.fills, _LINES, strict=False)
    ]
    series += [
        (resonator, VERMILION, "-", "Eq. 13 as a resonator"),
        (printed, GREEN, "-", "Eq. 13 as printed"),
    ]
    for (frequency_hz, amplitude), colour, line, label in series:
        whole.loglog(frequency_hz, amplitude, line, color=colour, label=label)
        zoom.plot(1e3 * frequency_hz, amplitude, line, color=colour)
    whole.set(title="(a) All frequencies", xlabel="Frequency (Hz)", ylim=(1e-6, 2))
    whole.set_ylabel("Amplitude (peak = 1)")
    zoom.set(title="(b) Below 1 mHz", xlabel="Frequency (mHz)", xlim=(0, 1), ylim=(0, 1.05))
    figure.legend(loc="outside upper center", ncols=2)
    return figure
