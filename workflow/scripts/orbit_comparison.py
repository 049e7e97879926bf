"""Track from the low orbit and from the elliptical frozen one (Table 11).

Both have the same receiver and estimator, and each is tried at both transmit powers.

Reads the kernels and the gravity field.
Writes a row for each trial, orbit, power and time.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.estimate.three_step.settings import Solver
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Forces
from moonfix.pipeline.artifacts import load_record, save_rows
from moonfix.signal.settings import Sources
from moonfix.simulate.noise import ErrorModel
from moonfix.simulate.settings import Epochs
from moonfix.simulate.sites import Sites
from moonfix.study.orbit_comparison import Race
from moonfix.study.settings import OrbitComparison

params = snakemake.params
plan, epochs = OrbitComparison(**params.orbit_comparison), Epochs(**params.epochs)
start_et_s, stop_et_s = epochs.span_et_s
environment = Environment.from_spice(start_et_s, stop_et_s + 3600 * plan.hours)
field = load_record(snakemake.input.gravity, GravityField)
race = Race(
    plan,
    Propagator.build(Forces(**params.forces), environment, field).pruned(),
    epochs,
    Sites.picked_from(params),
    ErrorModel.picked_from(params),
    Sources(**params.sources),
    Solver(**params.solver),
)
save_rows(
    snakemake.output.rows, (row for trial in range(*params.trials) for row in race.rows(trial))
)
