"""Figures 3 and 4: the error of predicting the ingested orbit."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from moonfix.constants import Array
from moonfix.plots.style import BLUE, GREEN, SERIES, VERMILION, log_scale, mark_level, new_figure
from moonfix.study.records import Curves


def _note(curves: Curves) -> str:
    shortfall = textwrap.wrap(curves.shortfall[:1].upper() + curves.shortfall[1:], 130)
    return "\n".join([f"Against the {curves.origin}: {curves.summary}", *shortfall])


def draw_prediction_error(curves: Curves, paper: dict[str, float]) -> Figure:
    figure = new_figure(_note(curves), 3.2)
    panels = figure.subplots(1, 2)
    rms = np.sqrt(np.nanmean(curves.sizes**2, axis=1))
    kinds = (
        ("(a) Position", "m", 1.0, "predicted.total_rms_m"),
        ("(b) Velocity", "mm/s", 1e3, "predicted.velocity_rms_mm_s"),
    )
    for k, (axes, (title, unit, factor, key)) in enumerate(zip(panels, kinds, strict=True)):
        for label, values, (colour, _) in zip(curves.labels, rms, SERIES, strict=False):
            axes.plot(curves.t_s[1:] / 3600, factor * values[k, 1:], color=colour, label=label)
        if paper:
            mark_level(axes, paper[key], "paper")
        log_scale(axes)
        axes.set(title=title, xlabel="Time from the start (h)", ylabel=f"rms error ({unit})")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _gain(denominator: tuple[float, float], radians: Array) -> Array:
    z = np.exp(-1j * radians)
    gain = np.abs((1 - z**2) / (1 + denominator[0] * z + denominator[1] * z**2))
    return gain / gain.max()


def draw_spectrum(
    curves: Curves, filters: dict[str, tuple[float, float]], interval_s: float
) -> Figure:
    """The along-track error's spectrum once its drift is taken out, beside Equation 13's gain."""
    figure = new_figure(_note(curves), 3.2)
    whole, zoom = figure.subplots(1, 2)
    size, step_s = 8 * len(curves.t_s), curves.t_s[1]
    power = np.zeros(size // 2 + 1)
    for error_m in curves.along_m:
        t_s, error_m = curves.t_s[np.isfinite(error_m)], error_m[np.isfinite(error_m)]
        wobble_m = error_m - np.polynomial.Polynomial.fit(t_s, error_m, 2)(t_s)
        power += np.abs(np.fft.rfft(wobble_m * np.hanning(len(t_s)), size)) ** 2
    error = (
        np.fft.rfftfreq(size, step_s)[1:],
        np.sqrt(power[1:] / power.max()),
        BLUE,
        "Along-track error, less its drift",
    )

    f_hz = np.geomspace(1e-6, 0.499 / interval_s, 6000)
    names = {
        "resonator": ("Eq. 13 as a resonator", VERMILION),
        "printed": ("Eq. 13 as printed", GREEN),
    }
    gains = [
        (f_hz, _gain(filters[form], 2 * np.pi * f_hz * interval_s), colour, label)
        for form, (label, colour) in names.items()
    ]
    for frequency_hz, amplitude, colour, label in (error, *gains):
        whole.loglog(frequency_hz, amplitude, color=colour, label=label)
        zoom.plot(1e3 * frequency_hz, amplitude, color=colour)
    whole.set(title="(a) All frequencies", xlabel="Frequency (Hz)", ylim=(1e-6, 2))
    whole.set_ylabel("Amplitude (peak = 1)")
    zoom.set(title="(b) Below 1 mHz", xlabel="Frequency (mHz)", xlim=(0, 1), ylim=(0, 1.05))
    figure.legend(loc="outside upper center", ncols=3)
    return figure
