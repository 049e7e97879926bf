"""Track from the low orbit or from the elliptical frozen one, at one transmit power (Table 11).

Given a `key`, it takes the other reading of that key.

Reads the kernels and the gravity field.
Writes a row for each trial and time.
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
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import Epochs
from moonfix.simulation.sites import Sites
from moonfix.study.replication.orbit_comparison import CommonSetup
from moonfix.study.settings import OrbitComparison

params = snakemake.params
plan, epochs = OrbitComparison(**params.orbit_comparison), Epochs(**params.epochs)
start_et_s, stop_et_s = epochs.span_et_s
environment = Environment.from_spice(start_et_s, stop_et_s + 3600 * plan.hours)
field = load_record(snakemake.input.gravity, GravityField)
setup = CommonSetup(
    plan,
    Propagator.build(Forces(**params.forces), environment, field).pruned(),
    epochs,
    Sites.picked_from(params),
    ErrorModel.picked_from(params),
    Sources(**params.sources),
    Solver(**params.solver),
)
if key := snakemake.wildcards.get("key"):
    setup = setup.reread(key)
orbit, eirp_dbw = snakemake.wildcards.orbit, float(snakemake.wildcards.eirp_dbw)
rows = (row for trial in range(*params.trials) for row in setup.rows(orbit, eirp_dbw, trial))
save_rows(snakemake.output.rows, (row | {"reread": key or ""} for row in rows))
