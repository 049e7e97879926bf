"""Call each kernel of the noise models and the estimators once. The numbers do not matter."""

import numpy as np

from moonfix.pipeline.artifacts import save
from moonfix.pipeline.job import running
from moonfix.signal.processes import band_pass, gauss_markov
from moonfix.solve.descent import Tuning
from moonfix.solve.measurements import Measurements
from moonfix.solve.orbit_aware import batch_fix
from moonfix.solve.priors import ClockPrior, OrbitPrior
from moonfix.solve.search import global_search
from moonfix.solve.three_step import Descent

with running() as job:
    t_s, ones = np.arange(100.0), np.ones(100)
    satellite = np.outer([0, 0, 1900, 1.6, 0, 0, 0, 0, 0], ones)
    satellite[0] = 1.6 * t_s
    data = Measurements(t_s, t_s / 100, ones, satellite, np.array([0, 100]))
    gauss_markov(band_pass(satellite, 0.0, 0.0), t_s, 1.0)
    starts = global_search(data, free_offset=False)[:1]
    Descent(data, Tuning(False, 1.0, 1.0, 1, 0.1, 0.5, 0.1, 0.9, 1.0))(starts[0])
    batch_fix(data, starts, OrbitPrior.exact(), ClockPrior(1.0, 1.0))
    save(job.outputs[0])
