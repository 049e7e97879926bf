"""Keplerian elements and the axes that move with an orbit."""

import math

import numpy as np
import spiceypy

from moonfix.constants import GM_MOON_KM3_S2, POSITION, VELOCITY, Array
from moonfix.moon.environment import Environment
from moonfix.moon.spice import SPICE_LOCK
from moonfix.numeric.vector import cross_product
from moonfix.orbit.settings import Elements


def mean_motion_rad_s(semi_major_axis_km: float) -> float:
    return math.sqrt(GM_MOON_KM3_S2 / semi_major_axis_km**3)


def period_s(semi_major_axis_km: float) -> float:
    return 2 * math.pi / mean_motion_rad_s(semi_major_axis_km)


def semi_major_axis_km(states: Array) -> Array:
    """Of inertial states, shape (..., 6). Negative where the orbit is not bound."""
    speed2 = np.sum(states[..., VELOCITY] ** 2, axis=-1)
    return 1 / (2 / np.linalg.norm(states[..., POSITION], axis=-1) - speed2 / GM_MOON_KM3_S2)


def _axes(frame: str, epoch_et_s: float, environment: Environment) -> Array:
    """The frame's axes in J2000, as rows."""
    mean_earth = environment.to_mean_earth(epoch_et_s, np.zeros(1))[0]
    if frame == "mean_earth":
        return np.asarray(mean_earth)
    if frame == "principal_axes":
        return np.asarray(environment.principal_to_mean_earth.T @ mean_earth)
    before_km, after_km = environment.earth_km(epoch_et_s, np.array([-60.0, 60.0]))
    z = np.cross(before_km, after_km)
    x = np.cross(mean_earth[-1], z)
    axes = np.array([x, np.cross(z, x), z])
    return np.asarray(axes / np.linalg.norm(axes, axis=1, keepdims=True))


def initial_state(elements: Elements, epoch_et_s: float, environment: Environment) -> Array:
    """The J2000 state (km, km/s). The elements' axes are frozen at the epoch: no spin term."""
    angles_deg = (
        elements.inclination_deg,
        elements.ascending_node_deg,
        elements.argument_of_perilune_deg,
        elements.mean_anomaly_deg,
    )
    perilune_km = elements.semi_major_axis_km * (1 - elements.eccentricity)
    conic = [perilune_km, elements.eccentricity, *np.radians(angles_deg), 0.0, GM_MOON_KM3_S2]
    with SPICE_LOCK:
        state = spiceypy.conics(conic, 0.0).reshape(2, 3)
    return (state @ _axes(elements.frame, epoch_et_s, environment)).ravel()


def _units(vectors: Array) -> Array:
    x, y, z = vectors
    return np.asarray(vectors / np.sqrt(x * x + y * y + z * z))


def orbit_axes(position: Array, velocity: Array) -> Array:
    """Along-track, cross-track and radial unit vectors (Table 5's order) for inputs (3, ...).

    The result has shape (axis, component, ...).
    """
    radial, across = _units(position), _units(cross_product(position, velocity))
    return np.array([cross_product(across, radial), across, radial])
