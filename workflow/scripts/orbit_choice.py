"""Plan the configured orbit at other inclinations, and with a second satellite.

Reads the kernels and the gravity fields.
Writes a row for each design.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.moon.gravity import GravityField
from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.sheets import write_csv
from moonfix.study.extensions.designs import Design
from moonfix.study.extensions.orbit_choice import orbit_choice_rows
from moonfix.study.extensions.sweep import Evaluator
from moonfix.study.settings import OrbitChoice

inputs, params = snakemake.input, snakemake.params
fields = (load_record(x, GravityField) for x in (inputs.gravity, inputs.stability_gravity))
design = Design.picked_from(params)
evaluator = Evaluator(*fields, years=max(design.stability.years, 1))
rows = orbit_choice_rows(design, OrbitChoice(**params.orbit_choice), evaluator)
write_csv(snakemake.output.table, rows, data="simulated")
