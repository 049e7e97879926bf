"""A predicted ephemeris whose error comes from the dynamics: a wrong start and wrong forces."""

from dataclasses import replace

import numpy as np

from moonfix.constants import DAY_S, GM_MOON_KM3_S2, Array
from moonfix.orbit.elements import orbit_axes
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.trajectory import Trajectory
from moonfix.study.settings import ModelErrors


def determined_state(
    state: Array, rms_m: tuple[float, float, float], arc_days: float, rng: np.random.Generator
) -> Array:
    """A J2000 state as orbit determination over `arc_days` would give it.

    Position errors have the along-track, cross-track and radial `rms_m`. Velocity errors keep
    them that size round the orbit. Tracking fixes the period well: the error in energy only lets
    the along-track error drift by its own size over the arc.
    """
    r, v = state[:3], state[3:]
    radius, speed = np.linalg.norm(r), np.linalg.norm(v)
    axes = orbit_axes(r[None], v[None])[0]
    rate = speed / radius
    place, swing = 1e-3 * np.array(rms_m) * rng.standard_normal((2, 3))
    dv = np.array([0.0, rate * swing[1], rate * (swing[2] - place[0])]) @ axes
    energy = speed * swing[0] / (3 * arc_days * DAY_S)
    dv += v / speed**2 * (energy - GM_MOON_KM3_S2 * place[2] / radius**2 - v @ dv)
    return state + np.r_[place @ axes, dv]


def predicted_orbit(
    true_model: Propagator,
    errors: ModelErrors,
    epoch_et_s: float,
    state: Array,
    duration_s: float,
    rng: np.random.Generator,
) -> Trajectory:
    """Propagate a `determined_state` with imperfect forces. The result is in J2000."""
    forces = true_model.model
    misjudged = max(0.0, 1 + errors.sunlight_pressure_sigma * rng.standard_normal())
    forces = forces._replace(
        love_number=forces.love_number * errors.solid_tides,
        sunlight_km_s2=forces.sunlight_km_s2 * misjudged,
    )
    return replace(true_model, model=forces)(epoch_et_s, state, duration_s)
