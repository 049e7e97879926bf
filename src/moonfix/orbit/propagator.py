"""Propagation of a state under a force model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, POSITION, Array
from moonfix.errors import ImpactError, InputError
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField, read_field
from moonfix.moon.time import format_tdb
from moonfix.orbit import integrator
from moonfix.orbit.forces import ForceModel, accelerations, workspace
from moonfix.orbit.settings import Forces
from moonfix.orbit.trajectory import Frame, Trajectory

# Nodes this far apart interpolate a low orbit's velocity to better than 0.01 mm/s.
NODE_SPACING_S = 20.0


def whole_nodes_s(seconds: float) -> float:
    """The nearest duration that ends on a node."""
    return NODE_SPACING_S * round(seconds / NODE_SPACING_S)


@dataclass(frozen=True)
class Propagator:
    """A force model, ready to run anywhere within its environment's span."""

    model: ForceModel
    environment: Environment
    step_s: float

    @classmethod
    def build(
        cls, forces: Forces, environment: Environment, field: GravityField | None = None
    ) -> "Propagator":
        field = field or read_field(forces.gravity_degree)
        return cls(ForceModel.build(forces, field), environment, forces.step_s)

    def pruned(self, below: float = 1e-4) -> "Propagator":
        """Without the degrees that height damps to less than `below` of their size on the ground.

        At the default a low orbit strays 0.2 m in a day.
        """
        return replace(self, model=self.model._replace(pruned_below=below))

    def __call__(self, epoch_et_s: float, state: Array, duration_s: float) -> Trajectory:
        """Propagate a J2000 state (km, km/s) forward. The last node is at `duration_s` exactly."""
        states = self._states(epoch_et_s, state, duration_s)
        return Trajectory(epoch_et_s, np.linspace(0.0, duration_s, len(states)), states)

    def backward(self, epoch_et_s: float, state: Array, duration_s: float) -> Trajectory:
        """The orbit that ends in this state, with the nodes that it would have going forward."""
        states = self._states(epoch_et_s, state, -duration_s)[::-1]
        t_s = np.linspace(0.0, duration_s, len(states))
        return Trajectory(epoch_et_s - duration_s, t_s, states)

    def state_before(self, epoch_et_s: float, state: Array, earlier_s: float) -> Array:
        """The state from which this one comes."""
        return np.asarray(self._states(epoch_et_s, state, -earlier_s)[-1]) if earlier_s else state

    def _states(self, epoch_et_s: float, state: Array, duration_s: float) -> Array:
        if np.linalg.norm(state[POSITION]) < MOON_RADIUS_KM:
            raise ImpactError("the starting state is below the Moon's surface", epoch_et_s)
        self.environment.require(*sorted([epoch_et_s, epoch_et_s + duration_s]))
        stride = max(1, int(NODE_SPACING_S / self.step_s))
        intervals = max(1, math.ceil(abs(duration_s) / (stride * self.step_s) - 1e-6))
        step_s = duration_s / (intervals * stride)
        states = np.empty((intervals + 1, 6))
        states[0] = state
        outcome, step = integrator.integrate(
            self.model,
            self.environment.table,
            integrator.weights(),
            float(epoch_et_s - self.environment.start_et_s),
            float(step_s),
            stride,
            states,
            workspace(),
        )
        if outcome != integrator.FINISHED:
            et_s = epoch_et_s + step * step_s
            when = f"at {format_tdb(et_s)} TDB, {step * step_s / 3600:.2f} h after its start"
            if outcome == integrator.IMPACT:
                raise ImpactError(f"the orbit hits the Moon {when}", et_s)
            raise InputError(f"the integration fails {when}: step_s = {self.step_s:g} is too long")
        return states

    def forces_along(self, path: Trajectory, t_s: Array) -> Array:
        """The acceleration (3, n; km/s²) at a J2000 path's own positions."""
        path.require(Frame.J2000)
        self.environment.require(path.start_et_s, path.stop_et_s)
        since_start_s = (path.epoch_et_s - self.environment.start_et_s) + t_s
        positions_km = path.at(t_s)[POSITION]
        return accelerations(
            self.model, self.environment.table, since_start_s, positions_km, workspace()
        )

    def legs(
        self, epoch_et_s: float, state: Array, duration_s: float, leg_s: float
    ) -> Iterator[Trajectory]:
        """A long propagation in pieces, so that memory stays small and progress can show."""
        count = max(1, math.ceil(duration_s / leg_s - 0.01))
        for k in range(count):
            length_s = leg_s if k < count - 1 else duration_s - k * leg_s
            leg = self(epoch_et_s + k * leg_s, state, length_s)
            state = leg.states[-1]
            yield leg
