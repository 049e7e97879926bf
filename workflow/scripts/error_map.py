"""Map the rms error that `locate` would have, with the orbit's error included.

Reads the kernels and the gravity field.
Writes a row for each site of a grid that is coarser than that of GDOP.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.moon.gravity import GravityField
from moonfix.orbit.elements import period_s
from moonfix.pipeline.artifacts import load_record, save_rows
from moonfix.pipeline.sheets import write_csv
from moonfix.study.extensions.designs import Design
from moonfix.study.extensions.orbit_choice import error_map_rows
from moonfix.study.settings import Grid

params = snakemake.params
design, grid = Design.picked_from(params), Grid(**params.gdop)
hours = params.passes * period_s(design.orbit.semi_major_axis_km) / 3600
rows = list(error_map_rows(design, grid, hours, load_record(snakemake.input.gravity, GravityField)))
save_rows(snakemake.output.rows, rows)
write_csv(snakemake.output.table, rows, data="simulated")
