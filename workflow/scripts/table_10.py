"""Table 10: position error after one, two and the most passes.

Reads the trials' rows, and the paper's values.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study.published import values_by_key
from moonfix.study.result_tables import accuracy_table

rows = accuracy_table(load_frame(snakemake.input.trials), values_by_key(snakemake.input.published))
write_csv(snakemake.output.table, rows, digits=4, data="simulated")
