import numpy as np

from moonfix.constants import DAY_S
from moonfix.formats.spk import write_spk
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.moon.time import parse_time
from moonfix.orbit.ephemeris import thin
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.pipeline.job import running
from moonfix.study.settings import StandIn

with running() as job:
    plan, field = StandIn(**job["lro.stand_in"]), job.record("gravity", GravityField)
    forces = Forces(**job["forces"]).but(gravity_degree=len(field.cosine) - 1, step_s=plan.step_s)
    start_et_s, duration_s = parse_time(plan.epoch), plan.duration_days * DAY_S
    environment = Environment.from_spice(start_et_s, start_et_s + duration_s)
    state = np.r_[plan.position_km, plan.velocity_km_s]
    orbit = Propagator.build(forces, environment, field)(start_et_s, state, duration_s)
    write_spk(job.outputs[0], (thin(orbit, 60.0),), "Simulated stand-in for LRO")
