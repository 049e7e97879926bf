"""Table 8: what the orbit offers.

Reads the geometry of the passes, the edge of coverage, and the paper's values.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.elements import period_s
from moonfix.pipeline import artifacts
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study import claims
from moonfix.study.published import values_by_key
from moonfix.study.result_tables import performance_table

params = snakemake.params
period_h = period_s(params.semi_major_axis_km) / 3600
edge_deg = artifacts.load(snakemake.input.coverage)["latitude_deg"]
ours = claims.passes(load_frame(snakemake.input.geometry), period_h, edge_deg)
rows = performance_table(ours, params.mask_deg, values_by_key(snakemake.input.published))
write_csv(snakemake.output.table, rows, digits=4, data="simulated")
