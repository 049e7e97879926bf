"""Map GDOP over the region (Section 7).

Reads the first trial's orbit.
Writes a row for each site of the grid.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import first_record, save_rows
from moonfix.pipeline.sheets import write_csv
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import Region
from moonfix.study.replication.gdop import gdop_rows
from moonfix.study.settings import Grid

params = snakemake.params
orbit, model = first_record(snakemake.input.orbit, Trajectory), ErrorModel.picked_from(params)
rows = list(gdop_rows(orbit, Region(**params.region), Grid(**params.gdop), model, params.passes))
save_rows(snakemake.output.rows, rows)
write_csv(snakemake.output.table, rows, data="simulated", changed=params.changed)
