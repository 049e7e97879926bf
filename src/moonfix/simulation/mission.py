"""A satellite's true orbit, and the ephemerides that ground control issues for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from moonfix.constants import STATE, VELOCITY, Array
from moonfix.orbit.constellation import constellation
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.quality import EXACT, PREDICTED, Quality
from moonfix.orbit.settings import Elements
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal import streams
from moonfix.simulation.prediction import Predictor

# Each upload runs this far past the next one's start, so that no sample falls between them.
_OVERLAP_S = 600.0


@dataclass(frozen=True, eq=False)
class Mission:
    """`truth` is in J2000, and all times count from its epoch.

    The predictions of missions with different `name` have independent errors.
    """

    truth: Trajectory
    predictor: Predictor
    seed: int
    trial: int
    name: str = ""
    quality: Quality = PREDICTED

    @classmethod
    def fly(
        cls,
        elements: Elements,
        epoch_et_s: float,
        duration_s: float,
        predictor: Predictor,
        seed: int,
        trial: int,
    ) -> "Mission":
        propagate = predictor.propagator(predictor.forces, predictor.field)
        state = initial_state(elements, epoch_et_s, predictor.environment)
        return cls(propagate(epoch_et_s, state, duration_s), predictor, seed, trial)

    def companions(self, elements: Elements, satellites: int) -> list["Mission"]:
        """The others of a constellation in which this one has these `elements`."""
        flight = self.truth.epoch_et_s, self.truth.t_s[-1], self.predictor, self.seed, self.trial
        return [
            replace(Mission.fly(other, *flight), name=f"satellite {number}")
            for number, other in enumerate(constellation(elements, satellites)[1:], 2)
        ]

    def of_quality(self, quality: Quality) -> "Mission":
        """With ephemerides of another quality. A factor on the forces' errors sets their growth."""
        if quality == PREDICTED or quality.is_exact:
            return self
        assert PREDICTED.day_m
        errors = self.predictor.model_errors
        factor = (quality.day_m or PREDICTED.day_m)[0] / PREDICTED.day_m[0]
        errors = errors.but(
            gravity_sigmas=[factor * x for x in errors.gravity_sigmas], solid_tides=factor < 1
        )
        predictor = replace(self.predictor, start_rms_m=quality.start_m, model_errors=errors)
        return replace(self, predictor=predictor, quality=quality)

    def stream(self, source: str) -> np.random.Generator:
        return streams.stream(self.seed, self.trial, f"{self.name} {source}".strip())

    def with_burn(self, t_s: float, delta_v_km_s: Array) -> "Mission":
        """With a burn at the first node after `t_s`. A prediction from before then lacks it."""
        truth, predictor = self.truth, self.predictor
        node = int(np.searchsorted(truth.t_s, t_s))
        state, burn_s = truth.states[node].copy(), truth.t_s[node]
        state[VELOCITY] += delta_v_km_s
        propagate = predictor.propagator(predictor.forces, predictor.field)
        after = propagate(truth.epoch_et_s + burn_s, state, truth.t_s[-1] - burn_s)
        times_s = np.r_[truth.t_s[:node], burn_s + after.t_s]
        states = np.vstack([truth.states[:node], after.states])
        return replace(self, truth=Trajectory(truth.epoch_et_s, times_s, states))

    @cached_property
    def moon_fixed(self) -> Trajectory:
        return self.truth.moon_fixed(self.predictor.environment)

    def _issued(self, orbit: Trajectory, quality: Quality) -> Ephemeris:
        name = (self.name or "satellite 1").upper()
        return Ephemeris((orbit,), simulated=True, quality=quality, satellite=name)

    def exact(self, stop_s: float) -> Ephemeris:
        return self._issued(self.truth.nodes(self.truth.t_s <= stop_s), EXACT)

    def reconstructed(self, stop_s: float) -> Ephemeris:
        rng = self.stream("reconstruction")
        orbit = self.predictor.reconstruct(self.exact(stop_s).arcs[0], rng)
        return self._issued(orbit, self.quality._replace(day_m=None))

    def predicted(self, start_s: float, stop_s: float) -> Ephemeris:
        """Predictions that start at different times have independent errors."""
        source = f"prediction from {start_s:.0f} s" if start_s else "prediction"
        state = self.truth.at(np.array([start_s]))[STATE, 0] if start_s else self.truth.states[0]
        rng = self.stream(source)
        orbit = self.predictor.predict(
            self.truth.epoch_et_s + start_s, state, stop_s - start_s, rng
        )
        return self._issued(orbit, self.quality)

    def uploads(
        self, first_s: float, every_s: float, age_s: float, stop_s: float
    ) -> list[Ephemeris]:
        """A prediction for each `every_s` from `first_s` on, which is by then `age_s` old."""
        return [
            self.predicted(due_s - age_s, min(due_s + every_s + _OVERLAP_S, stop_s))
            for due_s in np.arange(first_s, max(stop_s - _OVERLAP_S, first_s + 1), every_s).tolist()
        ]
