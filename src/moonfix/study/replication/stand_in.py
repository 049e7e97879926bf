"""A simulated orbit that begins at a real state of LRO."""

import numpy as np

from moonfix.constants import DAY_S
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.moon.time import parse_time
from moonfix.orbit.ephemeris import thin
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.orbit.trajectory import Trajectory
from moonfix.study.settings import StandIn


def stand_in(plan: StandIn, forces: Forces, field: GravityField) -> Trajectory:
    """With the whole of `field`, and a state each minute."""
    forces = forces.but(gravity_degree=len(field.cosine) - 1, step_s=plan.step_s)
    start_et_s, duration_s = parse_time(plan.epoch), plan.duration_days * DAY_S
    environment = Environment.from_spice(start_et_s, start_et_s + duration_s)
    state = np.r_[plan.position_km, plan.velocity_km_s]
    return thin(Propagator.build(forces, environment, field)(start_et_s, state, duration_s), 60.0)
