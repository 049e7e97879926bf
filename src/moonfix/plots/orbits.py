"""Figure 1, and the orbit's altitude over years."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from moonfix.constants import DAY_S, MOON_RADIUS_KM, POSITION, STATE, VELOCITY, YEAR_S, Array
from moonfix.moon.sites import site_coordinates
from moonfix.moon.time import format_tdb
from moonfix.orbit.trajectory import Trajectory
from moonfix.plots.style import BLUE, VERMILION, new_figure


def _in_own_plane_km(states: Array) -> Array:
    """Positions (6, n) along the line of nodes, and at right angles to it towards the north."""
    normal = np.cross(states[POSITION], states[VELOCITY], axis=0)
    node = np.cross([[0.0], [1e-9], [1.0]], normal, axis=0)
    axes = np.array([node, np.cross(normal, node, axis=0)])
    return np.sum(axes * states[POSITION], axis=1) / np.linalg.norm(axes, axis=1)


def draw_orbits(configured: Trajectory, other: Trajectory, other_label: str) -> Figure:
    """Both orbits are Moon-fixed."""
    day = format_tdb(other.start_et_s)[:10]
    figure = new_figure(
        f"The proposed orbit is simulated; the other is the {other_label} on {day}", 2.8
    )
    plane, profile = figure.subplots(1, 2)
    plane.add_patch(Circle((0, 0), MOON_RADIUS_KM, color="#D9D9D9", linewidth=0))
    plane.text(0, 0, "Moon", ha="center", va="center")
    name = other_label[0].upper() + other_label[1:]
    for orbit, colour, label in ((configured, BLUE, "Proposed orbit"), (other, VERMILION, name)):
        states = orbit.at(np.linspace(orbit.t_s[0], orbit.t_s[-1], 3000))[STATE]
        plane.plot(*_in_own_plane_km(states), color=colour, linewidth=0.7, label=label)
        latitude_deg, _, altitude_km = site_coordinates(states[POSITION])
        profile.plot(latitude_deg, altitude_km, color=colour, linewidth=0.7)
    plane.set(title="(a) Each in its own plane", aspect="equal", xlabel="Towards the node (km)")
    plane.set_ylabel("Towards the north (km)")
    profile.set(
        title="(b) Altitude", xlabel="Latitude (deg)", ylabel="Altitude (km)", ylim=(0, None)
    )
    profile.set_xticks(range(-90, 91, 30))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def draw_stability(history: Array, impact_days: float, degree: int) -> Figure:
    figure = new_figure(f"Simulated: gravity to degree {degree}; altitudes over the sphere", 2.6)
    axes = figure.subplots()
    days, lowest_km, _, highest_km = history.T
    years = days * DAY_S / YEAR_S
    axes.plot(years, highest_km, color=BLUE, linewidth=0.6, label="Apolune")
    axes.plot(years, lowest_km, color=VERMILION, linewidth=0.6, label="Perilune")
    if math.isfinite(impact_days):
        axes.plot(years[-1], 0, "x", color="black", markersize=8, clip_on=False, label="Impact")
    axes.set(xlabel="Time (years)", ylabel="Altitude (km)", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=3)
    return figure
