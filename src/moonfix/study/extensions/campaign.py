"""The set-up that the studies of `locate` share: a mission for each trial, and scenes under it."""

from dataclasses import dataclass
from functools import cached_property

from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.orbit.elements import period_s
from moonfix.orbit.ephemeris import window
from moonfix.orbit.propagator import whole_nodes_s
from moonfix.orbit.settings import Elements, Forces
from moonfix.schema import Section, Whole
from moonfix.signal.horizon import Horizon
from moonfix.signal.settings import Clocks, Link, Method1, Tracking
from moonfix.simulation.mission import Mission
from moonfix.simulation.noise import Radio
from moonfix.simulation.orbits import draw_epoch_et_s
from moonfix.simulation.prediction import Predictor
from moonfix.simulation.scene import Scene
from moonfix.simulation.settings import Epochs
from moonfix.study.settings import Realistic

_ALL_PASSES = 1_000_000


class Setup(Section):
    """The parts of the config that a campaign needs."""

    seed: Whole
    orbit: Elements
    epochs: Epochs
    forces: Forces
    tracking: Tracking
    link: Link
    clocks: Clocks
    method1: Method1
    realistic: Realistic

    def predictor(self, field: GravityField, environment: Environment) -> Predictor:
        plan = self.realistic
        quality = self.method1.observed.rms_m, plan.determination_arc_days, plan.model_errors
        return Predictor(self.forces, field, environment, *quality, pruned=True)

    def radio(self, interval_s: float) -> Radio:
        """With samples at least `interval_s` apart."""
        tracking = self.tracking.but(interval_s=max(interval_s, self.tracking.interval_s))
        return Radio.picked_from(self).but(tracking=tracking)


@dataclass(frozen=True)
class Campaign:
    """A log lasts for `passes` orbits, whether or not the site hears each."""

    setup: Setup
    field: GravityField
    interval_s: float
    passes: int

    @cached_property
    def radio(self) -> Radio:
        return self.setup.radio(self.interval_s)

    @property
    def log_s(self) -> float:
        return whole_nodes_s(self.passes * period_s(self.setup.orbit.semi_major_axis_km))

    def mission(self, trial: int, duration_s: float) -> Mission:
        seed, elements = self.setup.seed, self.setup.orbit
        epoch_et_s = draw_epoch_et_s(seed, trial, self.setup.epochs)
        environment = Environment.from_spice(epoch_et_s, epoch_et_s + duration_s)
        predictor = self.setup.predictor(self.field, environment)
        return Mission.fly(elements, epoch_et_s, duration_s, predictor, seed, trial)

    def scene(
        self, missions: list[Mission], horizon: Horizon, start_s: float, stop_s: float
    ) -> Scene:
        epoch_et_s, errors = missions[0].truth.epoch_et_s, self.setup.realistic.oscillator
        orbits = [window(x.moon_fixed, epoch_et_s + start_s, epoch_et_s + stop_s) for x in missions]
        return Scene.under(orbits, horizon, _ALL_PASSES, self.radio, errors, missions[0].trial)
