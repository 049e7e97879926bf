"""A predicted ephemeris whose error comes from the dynamics: a wrong start and wrong forces."""

from dataclasses import dataclass, replace

import numpy as np

from moonfix.constants import DAY_S, GM_MOON_KM3_S2, POSITION, VELOCITY, Array
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.orbit.elements import initial_state, orbit_axes
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Elements, Forces
from moonfix.orbit.trajectory import Frame, Trajectory
from moonfix.signal.doppler import spin_velocity
from moonfix.simulation.settings import ModelErrors


def determined_state(
    state: Array, rms_m: tuple[float, float, float], arc_days: float, rng: np.random.Generator
) -> Array:
    """A J2000 state as orbit determination over `arc_days` would give it.

    Position errors have the along-track, cross-track and radial `rms_m`. Velocity errors keep
    them that size round the orbit. Tracking fixes the period well: the error in energy only lets
    the along-track error drift by its own size over the arc.
    """
    r, v = state[POSITION], state[VELOCITY]
    radius, speed = np.linalg.norm(r), np.linalg.norm(v)
    axes = orbit_axes(r, v)
    rate = speed / radius
    place, swing = 1e-3 * np.array(rms_m) * rng.standard_normal((2, 3))
    dv = np.array([0.0, rate * swing[1], rate * (swing[2] - place[0])]) @ axes
    energy = speed * swing[0] / (3 * arc_days * DAY_S)
    dv += v / speed**2 * (energy - GM_MOON_KM3_S2 * place[2] / radius**2 - v @ dv)
    return state + np.r_[place @ axes, dv]


def imperfect_model(
    forces: Forces, field: GravityField, errors: ModelErrors, rng: np.random.Generator
) -> tuple[Forces, GravityField]:
    """The forces as a predictor might have them."""
    misjudged = max(0.0, 1 + errors.sunlight_pressure_sigma * rng.standard_normal())
    forces = forces.but(
        solid_tides=forces.solid_tides and errors.solid_tides,
        reflectivity=forces.reflectivity * misjudged,
    )
    wrong = np.array([field.cosine, field.sine])
    for degree, sigma in zip(range(2, len(field.cosine)), errors.gravity_sigmas, strict=False):
        wrong[:, degree, : degree + 1] += rng.normal(0, sigma, (2, degree + 1))
    return forces, replace(field, cosine=wrong[0], sine=wrong[1])


@dataclass(frozen=True)
class Predictor:
    """Ground control: it knows the state and the forces only roughly.

    Attributes:
        forces, field: the true force model.
        start_rms_m: the along-track, cross-track and radial error of orbit determination.
        arc_days: the length of the tracking arc that fixes the orbit's period.
        model_errors: how the predictor's forces differ from the true ones.
        pruned: whether all orbits use `Propagator.pruned`.
    """

    forces: Forces
    field: GravityField
    environment: Environment
    start_rms_m: tuple[float, float, float]
    arc_days: float
    model_errors: ModelErrors
    pruned: bool = False

    def propagator(self, forces: Forces, field: GravityField) -> Propagator:
        propagate = Propagator.build(forces, self.environment, field)
        return propagate.pruned() if self.pruned else propagate

    def predict(
        self, epoch_et_s: float, true_state: Array, duration_s: float, rng: np.random.Generator
    ) -> Trajectory:
        """A J2000 prediction that starts near `true_state`."""
        state = determined_state(true_state, self.start_rms_m, self.arc_days, rng)
        forces, field = imperfect_model(self.forces, self.field, self.model_errors, rng)
        return self.propagator(forces, field)(epoch_et_s, state, duration_s)

    def reconstruct(self, truth: Trajectory, rng: np.random.Generator) -> Trajectory:
        """A J2000 orbit as fitted afterwards: as far off as a prediction's start, throughout."""
        duration_s = truth.t_s[-1]
        arc_days = max(self.arc_days, duration_s / DAY_S)
        state = determined_state(truth.states[0], self.start_rms_m, arc_days, rng)
        propagate = self.propagator(self.forces, self.field)
        return propagate(truth.epoch_et_s, state, duration_s)


def error_by_axis_m(truth: Trajectory, predicted: Trajectory) -> Array:
    """Along-track, cross-track and radial error at the nodes of `truth`, shape (n, 3).

    Both orbits are Moon-fixed.
    """
    truth.require(Frame.MOON_FIXED)
    predicted.require(Frame.MOON_FIXED)
    position, velocity = truth.position_km.T, truth.velocity_km_s.T
    axes = orbit_axes(position, velocity + spin_velocity(position))
    t_s = truth.t_s + (truth.epoch_et_s - predicted.epoch_et_s)
    return 1e3 * np.einsum("acn,cn->na", axes, predicted.at(t_s)[POSITION] - position)


def predicted_like(
    truth: Trajectory, elements: Elements, predictor: Predictor, rng: np.random.Generator
) -> Trajectory:
    """A J2000 prediction over the span of the true orbit that began from `elements`."""
    state = initial_state(elements, truth.epoch_et_s, predictor.environment)
    return predictor.predict(truth.epoch_et_s, state, truth.t_s[-1], rng)
