"""A rover's true drive, and the imperfect account that its wheels give."""

import math
from dataclasses import dataclass, replace

import numpy as np

from moonfix.constants import POSITION, VELOCITY, Array
from moonfix.moon.sites import east_north_up
from moonfix.numeric.vector import cross_product
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.doppler import range_and_rate
from moonfix.signal.odometry import Odometry, OdometryErrors
from moonfix.signal.processes import gauss_markov
from moonfix.simulation.truth import Truth

STEP_S = 5.0
_STEPS_PER_ROW = 2
# The driver's curvature and the ground's slope: a standard deviation, and how far each holds.
_CURVATURE_RAD_M, _CURVE_M = 0.004, 50.0
_SLOPE, _SLOPE_M = 0.07, 300.0


def _markov(rng: np.random.Generator, driven_m: Array, correlation_m: float, rows: int) -> Array:
    return gauss_markov(rng.standard_normal((rows, len(driven_m))), driven_m, correlation_m)


@dataclass(frozen=True, eq=False)
class Traverse:
    """Mean-Earth `position_km` (3, n) at times `t_s`, which count from an orbit's epoch."""

    t_s: Array
    position_km: Array

    @classmethod
    def draw(
        cls, start_km: Array, start_s: float, speeds_m_s: Array, rng: np.random.Generator
    ) -> "Traverse":
        """A winding drive over rolling ground, with a speed for each step of `STEP_S`."""
        steps_m = speeds_m_s * STEP_S
        driven_m = np.cumsum(steps_m)
        (curvature,), (slope,) = (_markov(rng, driven_m, m, 1) for m in (_CURVE_M, _SLOPE_M))
        heading = rng.uniform(0, 2 * math.pi) + np.cumsum(_CURVATURE_RAD_M * curvature * steps_m)
        moves_m = steps_m * np.array([np.sin(heading), np.cos(heading), _SLOPE * slope])
        east_km, north_km, up_km = 1e-3 * np.pad(np.cumsum(moves_m, axis=1), ((0, 0), (1, 0)))

        east, north, _ = east_north_up(start_km)
        level_km = start_km[:, None] + np.outer(east, east_km) + np.outer(north, north_km)
        radius_km = np.linalg.norm(start_km) + up_km
        position_km = level_km * radius_km / np.linalg.norm(level_km, axis=0)
        return cls(start_s + STEP_S * np.arange(len(up_km)), position_km)

    @classmethod
    def steady(
        cls,
        start_km: Array,
        span_s: tuple[float, float],
        speed_m_s: float,
        rng: np.random.Generator,
    ) -> "Traverse":
        """Without a stop, for the whole span."""
        steps = _STEPS_PER_ROW * math.ceil((span_s[1] - span_s[0]) / STEP_S / _STEPS_PER_ROW)
        return cls.draw(start_km, span_s[0], np.full(steps, speed_m_s), rng)

    def at(self, t_s: Array) -> Array:
        """Position and velocity, shape (6, n)."""
        states = np.vstack([self.position_km, np.gradient(self.position_km, STEP_S, axis=1)])
        return np.array([np.interp(t_s, self.t_s, row) for row in states])

    def observe(self, orbit: Trajectory, standing: Truth) -> Truth:
        """The same samples as `standing`, heard on the move. The site is the last position."""
        if not standing.passes:
            return standing
        states = self.at(standing.t_s)
        range_km, rate_km_s = range_and_rate(
            orbit, states[POSITION], standing.t_s, states[VELOCITY]
        )
        return replace(
            standing, site_km=states[POSITION, -1], range_km=range_km, rate_km_s=rate_km_s
        )

    def odometry(
        self, epoch_et_s: float, errors: OdometryErrors, rng: np.random.Generator
    ) -> Odometry:
        """With times counted from `epoch_et_s`, as the rover's clock has it."""
        moves_m = 1e3 * np.diff(self.position_km)
        lengths_m = np.linalg.norm(moves_m, axis=0)
        up = (self.position_km / np.linalg.norm(self.position_km, axis=0))[:, 1:]
        scale, heading, pitch = _markov(rng, np.cumsum(lengths_m), errors.correlation_m, 3)
        reckoned_m = moves_m * (1 + errors.scale_percent / 100 * scale)
        reckoned_m += math.radians(errors.heading_deg) * heading * cross_product(up, moves_m)
        reckoned_m += math.radians(errors.pitch_deg) * pitch * up * lengths_m
        displacement_m = np.pad(np.cumsum(reckoned_m, axis=1), ((0, 0), (1, 0)))
        rows = slice(None, None, _STEPS_PER_ROW)
        return Odometry(epoch_et_s + self.t_s[rows], displacement_m.T[rows], simulated=True)
