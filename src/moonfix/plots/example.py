"""Figures 2 and 5: one simulated pass."""

import numpy as np
from matplotlib.figure import Figure

from moonfix.constants import C_KM_S, MOON_RADIUS_KM
from moonfix.moon.sites import elevation_deg
from moonfix.plots.polar import PolarMap
from moonfix.plots.style import BLUE, GREEN, GREY, SKY, VERMILION, mark_level, new_figure
from moonfix.study.records import ExamplePass

_NOTE = "Simulated: one pass, with no errors"


def draw_algebraic_step(example: ExamplePass, carrier_hz: float, window_s: float) -> Figure:
    applies = len(example.candidates_km) > 0
    note = _NOTE if applies else f"{_NOTE}. Step 1's assumptions fail, so there is no candidate"
    figure = new_figure(note, 3.3)
    curve, plan = figure.subplots(1, 2)
    seen, used = example.visible, np.abs(example.t_s) <= window_s / 2
    doppler_khz = -1e-3 * example.rate_km_s * carrier_hz / C_KM_S
    curve.plot(example.t_s[seen] / 60, doppler_khz[seen], color=GREY)
    curve.plot(example.t_s[used] / 60, doppler_khz[used], color=VERMILION, linewidth=3)
    curve.set(title="(a) What the receiver hears", xlabel="Time from the middle of the pass (min)")
    curve.set_ylabel("Doppler shift (kHz)")

    middle = int(np.argmin(np.abs(example.t_s)))
    up = example.track_km[:, middle] / np.linalg.norm(example.track_km[:, middle])
    across = np.cross(up, example.track_km[:, middle + 1])
    across /= np.linalg.norm(across)
    onto_plan = np.array([np.cross(across, up), across])
    below_km = MOON_RADIUS_KM * example.track_km / np.linalg.norm(example.track_km, axis=0)
    track, site = onto_plan @ below_km, onto_plan @ example.site_km
    plan.plot(*track[:, seen], color=GREY, label="Ground track")
    plan.plot(*track[:, used], color=VERMILION, linewidth=3, label=f"Middle {window_s:g} s")
    for end in track[:, used].T[:: max(1, used.sum() - 1)]:
        plan.plot(*np.c_[end, site], color=SKY, linewidth=0.8)
    if applies:
        candidates = onto_plan @ example.candidates_km.T
        plan.plot(
            *candidates, "o--", color=GREEN, linewidth=0.8, markersize=5, label="Candidates (Eq. 5)"
        )
        plan.plot(*candidates.mean(axis=1), "s", color="black", label="Closest approach (Eq. 4)")
    plan.plot(*site, "x", color=BLUE, markersize=7, markeredgewidth=1.8, label="Receiver")
    plan.set(
        title="(b) Seen from above", xlabel="Along the track (km)", ylabel="Across the track (km)"
    )
    plan.set_aspect("equal", "datalim")
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1.0, handlelength=1.5)
    return figure


def draw_pass(example: ExamplePass, latitudes_deg: tuple[float, float], mask_deg: float) -> Figure:
    figure = new_figure(_NOTE, 3.4)
    view = PolarMap(figure.add_subplot(1, 2, 1, projection="polar"), latitudes_deg, 15.0)
    ring = np.linspace(0, 2 * np.pi, 181)
    limits = view.radius(np.array(latitudes_deg))
    view.axes.fill_between(ring, *limits, color=SKY, alpha=0.3, linewidth=0, label="Region")
    view.plot(example.track_km, color="black", linewidth=0.9, label="Out of view")
    view.plot(example.track_km[:, example.visible], color=VERMILION, linewidth=2.5, label="In view")
    view.plot(
        example.site_km[:, None],
        "x",
        color=BLUE,
        markersize=7,
        markeredgewidth=1.8,
        label="Receiver",
    )
    view.axes.set_title("(a) Ground track", pad=14)

    axes, seen = figure.add_subplot(1, 2, 2), example.visible
    minutes, height_deg = example.t_s / 60, elevation_deg(example.site_km, example.track_km)
    axes.plot(minutes, height_deg, color="black", linewidth=0.9)
    axes.plot(minutes[seen], height_deg[seen], color=VERMILION, linewidth=2.5)
    mark_level(axes, mask_deg, "mask")
    axes.set(title=f"(b) In view for {np.ptp(minutes[seen]):.1f} min", ylabel="Elevation (deg)")
    axes.set_xlabel("Time from the middle of the pass (min)")
    figure.legend(loc="outside upper center", ncols=4)
    return figure
