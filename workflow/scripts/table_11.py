"""Table 11: the time to an error under 10 m.

Reads the rows of the Monte Carlo and of the elliptical orbit, and the paper's values.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.elements import period_s
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key
from moonfix.study.result_tables import time_table

params = snakemake.params
period_h = period_s(params.semi_major_axis_km) / 3600
ours = claims.time_to_goal(load_frame(snakemake.input.trials), period_h)
ours |= claims.tracking_time_to_goal(load_frame(snakemake.input.elfo), "elfo", params.eirp_dbw)
rows = time_table(ours, values_by_key(snakemake.input.published))
write_csv(snakemake.output.table, rows, digits=3, data="simulated")
