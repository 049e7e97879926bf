"""The measurement equations of Section 3, in the Moon-fixed frame.

Doppler is carried as a range rate, −λ₀D in km/s, which does not depend on the carrier.
"""

from collections.abc import Callable

import numpy as np

from moonfix.constants import (
    ACCELERATION,
    C_KM_S,
    GM_MOON_KM3_S2,
    MOON_RADIUS_KM,
    MOON_SPIN_RAD_S,
    POSITION,
    VELOCITY,
    Array,
)
from moonfix.orbit.trajectory import Frame, Trajectory


def column_dot(a: Array, b: Array) -> Array:
    """The dot product of each pair of vectors in arrays of shape (3, n)."""
    return np.asarray(np.einsum("ij,ij->j", a, b))


def to_range_rate_km_s(doppler_hz: Array, carrier_hz: float) -> Array:
    return doppler_hz * (-C_KM_S / carrier_hz)


def to_doppler_hz(range_rate_km_s: Array, carrier_hz: float) -> Array:
    return range_rate_km_s * (-carrier_hz / C_KM_S)


def rotate(vectors: Array, delay_s: Array) -> Array:
    """The matrix A: Moon-fixed vectors (3, n) in the axes of `delay_s` later."""
    cos, sin = np.cos(MOON_SPIN_RAD_S * delay_s), np.sin(MOON_SPIN_RAD_S * delay_s)
    x, y, z = vectors
    return np.array([cos * x + sin * y, cos * y - sin * x, z])


def spin_velocity(position_km: Array) -> Array:
    """ω × r for positions (3, n): what to add to a Moon-fixed velocity to make it inertial."""
    (x, y, _), velocity = position_km, np.zeros(position_km.shape)
    velocity[0], velocity[1] = -MOON_SPIN_RAD_S * y, MOON_SPIN_RAD_S * x
    return velocity


def _at_transmission(orbit: Trajectory, site_km: Array, t_s: Array) -> tuple[Array, Array]:
    """The satellite's position and velocity when it sent what arrives at `t_s`."""
    orbit.require(Frame.MOON_FIXED)
    position = orbit.at(t_s)[POSITION]
    # Each round shrinks the error in the delay by v/c.
    for _ in range(2):
        delay_s = np.linalg.norm(site_km.reshape(3, -1) - position, axis=0) / C_KM_S
        state = orbit.at(t_s - delay_s)
        position = rotate(state[POSITION], delay_s)
    return position, rotate(state[VELOCITY], delay_s)


def range_and_rate(
    orbit: Trajectory, site_km: Array, t_s: Array, site_velocity_km_s: Array | float = 0.0
) -> tuple[Array, Array]:
    """Equation 1 with perfect clocks: light-time range (km) and its rate (km/s).

    A site that moves has a position and a velocity for each time, shape (3, n).
    """
    position, velocity = _at_transmission(orbit, site_km, t_s)
    line = site_km.reshape(3, -1) - position
    range_km = np.linalg.norm(line, axis=0)
    opening = -np.sum(line * velocity, axis=0) / range_km
    turning = -np.sum(line * spin_velocity(position), axis=0) / range_km
    driving = np.sum(line * site_velocity_km_s, axis=0) / range_km
    return range_km, (opening + driving) / (1 + (turning + opening) / C_KM_S)


def with_clocks(rate_km_s: Array, receiver: Array | float, satellite: Array | float) -> Array:
    """The rest of Equation 1, given each clock's fractional frequency error."""
    return (rate_km_s * (1 + satellite) + C_KM_S * (receiver - satellite)) / (1 + receiver)


def accumulated_range_km(
    orbit: Trajectory,
    site_km: Array,
    reading_s: Array,
    receiver_error_s: Callable[[Array], Array] = np.zeros_like,
    satellite_error_s: Callable[[Array], Array] = np.zeros_like,
) -> Array:
    """Equation 2, when the receiver's clock shows `reading_s`.

    The receiver's error is a function of its reading, and the satellite's of true time.
    """
    t_s = reading_s - receiver_error_s(reading_s)
    range_km = np.linalg.norm(site_km[:, None] - _at_transmission(orbit, site_km, t_s)[0], axis=0)
    clocks_s = receiver_error_s(reading_s) - satellite_error_s(t_s - range_km / C_KM_S)
    return range_km + C_KM_S * clocks_s


def five_point_rate(f: Callable[[Array], Array], t_s: Array, step_s: float = 0.1) -> Array:
    """Equation 3."""
    near, far = (f(t_s + k * step_s) - f(t_s - k * step_s) for k in (1, 2))
    return (8 * near - far) / (12 * step_s)


def relativistic_rate_km_s(satellite: Array, site_radius_km: float = MOON_RADIUS_KM) -> Array:
    """The range rate that gravity and speed mimic, for Moon-fixed states (6 or 9, n)."""
    position = satellite[POSITION]
    velocity = satellite[VELOCITY] + spin_velocity(position)
    climb = GM_MOON_KM3_S2 * (1 / site_radius_km - 1 / np.sqrt(column_dot(position, position)))
    return (column_dot(velocity, velocity) / 2 - climb) / C_KM_S


def periodic_clock_shift(satellite: Array) -> tuple[Array, Array]:
    """The part of that which averages to zero round the orbit, as a range (km) and as its rate.

    `satellite` holds Moon-fixed states (9, n). The range is 2r·v/c, as in GPS.
    """
    r, v, a = satellite[POSITION], satellite[VELOCITY], satellite[ACCELERATION]
    return 2 * column_dot(r, v) / C_KM_S, 2 * (column_dot(v, v) + column_dot(r, a)) / C_KM_S
