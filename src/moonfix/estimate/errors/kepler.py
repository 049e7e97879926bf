"""An error of the ephemeris that is itself an orbit.

The states are the symmetries of Kepler's problem: a shift in time, a change of size, a tilt, and
the flow of the Runge–Lenz vector. Each carries one orbit into another at any eccentricity.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moonfix.constants import (
    DAY_S,
    GM_MOON_KM3_S2,
    MOON_RADIUS_KM,
    MOON_SPIN_RAD_S,
    POSITION,
    VELOCITY,
    Array,
)
from moonfix.estimate.errors.source import Columns, Entries, ErrorSource, Partials, Steps
from moonfix.estimate.range_rate import as_vec
from moonfix.numeric.jit import as_kernel_array, inline, kernel
from moonfix.numeric.vector import Vec, column, cross, cross_product, dot, norm, plus, scale
from moonfix.orbit.elements import mean_motion_rad_s, semi_major_axis_km
from moonfix.orbit.settings import MAX_DISTANCE_KM
from moonfix.signal.doppler import spin_velocity

SHIFT = "shift"  # how far the satellite runs ahead of the ephemeris, s
SIZE = "size"  # the relative error of the semi-major axis
TILTS = ("tilt 1", "tilt 2")  # rotations of the plane about two axes in it, rad
SHAPES = ("eccentricity 1", "eccentricity 2")  # the error of the eccentricity vector
_MODES = SHIFT, SIZE, *TILTS, *SHAPES


class ModePrior(NamedTuple):
    """A mode's variance, that of its steady rate, and its random walk per second.

    Only `share_at_start` of the variance shows when a prediction begins. The rest takes a part of
    an orbit to appear, which is hours in a high one.
    """

    variance: float
    rate_variance: float = 0.0
    walk: float = 0.0
    share_at_start: float = 1.0


@inline
def _to_inertial(a: Vec, cos: float, sin: float) -> Vec:
    return cos * a[0] - sin * a[1], sin * a[0] + cos * a[1], a[2]


@kernel
def _by_modes(
    t_s: Array,
    satellite: Array,
    by_position: Array,
    by_velocity: Array,
    plane: tuple[Vec, Vec],
    speed_km_s: float,
) -> Array:
    """A measurement's derivatives by the shift, the size, both tilts and both shapes."""
    out = np.empty((6, len(t_s)))
    spin = (0.0, 0.0, MOON_SPIN_RAD_S)
    for j in range(len(t_s)):
        r, fixed_v = column(satellite, 0, j), column(satellite, 3, j)
        v = plus(fixed_v, 1.0, cross(spin, r))
        a = plus(column(satellite, 6, j), 1.0, cross(spin, plus(fixed_v, 1.0, v)))
        by_r = plus(cross(column(by_velocity, 0, j), spin), -1.0, column(by_position, 0, j))
        by_v = scale(-1.0, column(by_velocity, 0, j))

        pull = GM_MOON_KM3_S2 / norm(r)
        shape = scale(2.0 * dot(by_r, v) - pull * dot(by_v, r) / dot(r, r), r)
        shape = plus(shape, dot(by_v, v) - dot(by_r, r), v)
        shape = plus(plus(shape, -dot(r, v), by_r), pull - dot(v, v), by_v)
        tilt = plus(cross(r, by_r), 1.0, cross(v, by_v))

        cos, sin = math.cos(MOON_SPIN_RAD_S * t_s[j]), math.sin(MOON_SPIN_RAD_S * t_s[j])
        tilt, shape = _to_inertial(tilt, cos, sin), _to_inertial(shape, cos, sin)
        out[0, j] = dot(by_r, v) + dot(by_v, a)
        out[1, j] = dot(by_r, r) - 0.5 * dot(by_v, v)
        out[2, j], out[3, j] = dot(tilt, plane[0]), dot(tilt, plane[1])
        out[4, j], out[5, j] = dot(shape, plane[0]) / speed_km_s, dot(shape, plane[1]) / speed_km_s
    return out


def orbit_size_km(state: Array) -> float:
    """The semi-major axis, from one Moon-fixed state. A halo or a flyby counts as very high."""
    position = state[POSITION]
    inertial = np.concatenate([position, state[VELOCITY] + spin_velocity(position)])
    size_km = float(semi_major_axis_km(inertial))
    return size_km if 0 < size_km < MAX_DISTANCE_KM else MAX_DISTANCE_KM


@dataclass(frozen=True, eq=False)
class NominalOrbit:
    """The orbit that errors are measured from: a Moon-fixed `state` at `t_s`, and its size.

    A prediction of it began at `start_s`.
    """

    t_s: float
    state: Array
    size_km: float
    start_s: float = -math.inf

    def displaced(self, t_s: Array) -> Array:
        """How much of its full displacement a wrong velocity or force has caused, from 0 to 1.

        In Hill's equations it begins as (nt)²/2.
        """
        angle_rad = mean_motion_rad_s(self.size_km) * np.maximum(t_s - self.start_s, 0)
        return np.asarray(-np.expm1(-(angle_rad**2) / 2))

    @cached_property
    def speed_km_s(self) -> float:
        return self.size_km * mean_motion_rad_s(self.size_km)

    @cached_property
    def eccentricity(self) -> float:
        """At most that of an orbit that grazes the surface."""
        position = self.state[POSITION]
        momentum = cross_product(position, self.state[VELOCITY] + spin_velocity(position))
        squared = 1 - float(momentum @ momentum) / (GM_MOON_KM3_S2 * self.size_km)
        return min(math.sqrt(max(squared, 0)), max(1 - MOON_RADIUS_KM / self.size_km, 0))

    @cached_property
    def _plane(self) -> tuple[Vec, Vec]:
        """The along-track and radial axes at `t_s`."""
        position = self.state[POSITION]
        normal = cross_product(position, self.state[VELOCITY] + spin_velocity(position))
        along = cross_product(normal, position)
        return as_vec(along / math.hypot(*along)), as_vec(position / math.hypot(*position))

    def angle_rad(self, t_s: Array, position_km: Array) -> Array:
        """How far round the orbit some Moon-fixed positions (3, n) are."""
        x, y, z = position_km
        turned = (x + 1j * y) * np.exp(1j * MOON_SPIN_RAD_S * (t_s - self.t_s))
        along_km, radial_km = np.array(self._plane) @ [turned.real, turned.imag, z]
        return np.asarray(np.arctan2(along_km, radial_km))

    def by_modes(self, partials: Partials) -> Array:
        """The measurements' derivatives by each mode, shape (6, n)."""
        given = partials.t_s - self.t_s, partials.satellite, partials.by_position
        t_s, satellite, by_position = map(as_kernel_array, given)
        by_velocity = as_kernel_array(partials.by_velocity)
        return _by_modes(t_s, satellite, by_position, by_velocity, self._plane, self.speed_km_s)


@dataclass(frozen=True)
class KeplerError(ErrorSource):
    """Each mode has a value at the start of its arc, a steady rate and a random walk."""

    orbit: NominalOrbit
    shift: ModePrior
    size: ModePrior
    tilt: ModePrior
    shape: ModePrior
    group = "orbit"
    noise_group = "orbit's noise"
    is_of_orbit = True

    def _drifting_modes(self) -> dict[str, ModePrior]:
        return (
            {SIZE: self.size} | dict.fromkeys(TILTS, self.tilt) | dict.fromkeys(SHAPES, self.shape)
        )

    def states(self) -> dict[str, float]:
        variances = {SHIFT: self.shift.variance}
        for mode, prior in self._drifting_modes().items():
            variances |= {mode: prior.variance, f"{mode} rate": prior.rate_variance}
        return variances

    def jacobian(self, partials: Partials) -> Columns:
        priors = {SHIFT: self.shift} | self._drifting_modes()
        at_start = np.array([[priors[mode].share_at_start] for mode in _MODES])
        shares = at_start + (1 - at_start) * self.orbit.displaced(partials.t_s) ** 2
        return dict(zip(_MODES, np.sqrt(shares) * self.orbit.by_modes(partials), strict=True))

    def transition(self, steps: Steps) -> Entries:
        dt = steps.dt_s
        # A larger orbit is slower (Kepler's third law), so size feeds the shift.
        entries: Entries = {(SHIFT, SIZE): -1.5 * dt, (SHIFT, f"{SIZE} rate"): -0.75 * dt * dt}
        return entries | {(mode, f"{mode} rate"): dt for mode in self._drifting_modes()}

    def process_noise(self, steps: Steps) -> Entries:
        dt = steps.dt_s
        from_size = 0.75 * self.size.walk * dt * dt
        entries: Entries = {
            (SHIFT, SHIFT): (self.shift.walk + from_size) * dt,
            (SHIFT, SIZE): -from_size,
        }
        return entries | {(mode, mode): p.walk * dt for mode, p in self._drifting_modes().items()}


@dataclass(frozen=True, eq=False)
class PlaneDrift(ErrorSource):
    """A steady turning of the orbit's plane, by about `km_per_day` across the track."""

    orbit: NominalOrbit
    km_per_day: float
    group = "missing forces"
    is_of_orbit = True

    def states(self) -> dict[str, float]:
        variance = (self.km_per_day / self.orbit.size_km / DAY_S) ** 2
        return {f"drift in {x}": 0.0 for x in TILTS} | {
            f"drift rate in {x}": variance for x in TILTS
        }

    def jacobian(self, partials: Partials) -> Columns:
        by_mode = dict(zip(_MODES, self.orbit.by_modes(partials), strict=True))
        return {f"drift in {x}": by_mode[x] for x in TILTS}

    def transition(self, steps: Steps) -> Entries:
        return {(f"drift in {x}", f"drift rate in {x}"): steps.dt_s for x in TILTS}


@dataclass(frozen=True, eq=False)
class Manoeuvre(ErrorSource):
    """A burn of about `delta_v_km_s` on each axis, in the orbit before one of `times_s`."""

    orbit: NominalOrbit
    delta_v_km_s: float
    times_s: Array
    is_of_orbit = True

    def states(self) -> dict[str, float]:
        return {f"{mode} from the burn at {self.times_s[0]:.0f} s": 0.0 for mode in _MODES}

    def jacobian(self, partials: Partials) -> Columns:
        return dict(zip(self.states(), self.orbit.by_modes(partials), strict=True))

    def transition(self, steps: Steps) -> Entries:
        shift, size, *_ = self.states()
        return {(shift, size): -1.5 * steps.dt_s}

    def process_noise(self, steps: Steps) -> Entries:
        # Gauss's equations for a circular orbit, per unit of Δv/v, averaged over the burn's time.
        period_s = 2 * math.pi * self.orbit.size_km / self.orbit.speed_km_s
        gains = 3 * period_s**2, 4.0, 0.5, 0.5, 2.5, 2.5
        variance = (self.delta_v_km_s / self.orbit.speed_km_s) ** 2 * steps.events(self.times_s)
        shift, size, *_ = states = self.states()
        entries: Entries = {(x, x): gain * variance for x, gain in zip(states, gains, strict=True)}
        return entries | {(shift, size): -3 * period_s * variance}
