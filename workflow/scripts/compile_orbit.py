"""Call each of the propagator's kernels once. The numbers do not matter."""

import numpy as np

from moonfix.moon.environment import Environment
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.pipeline.artifacts import save
from moonfix.pipeline.job import running

with running() as job:
    environment = Environment.from_spice(0.0, 60.0)
    forces = Forces.model_validate(dict.fromkeys(Forces.model_fields, 1))
    orbit = Propagator.build(forces, environment)(0.0, np.array([2000, 0, 0, 0, 1.6, 0]), 60.0)
    orbit.moon_fixed(environment).at(orbit.t_s)
    save(job.outputs[0])
