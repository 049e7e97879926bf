"""Table 6: NASA's requirement, scaled to the low orbit.

Reads the predictions' rows, and the paper's values.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study.published import values_by_key
from moonfix.study.records import Curves
from moonfix.study.result_tables import requirement_table

curves, paper = (
    load_record(snakemake.input.curves, Curves),
    values_by_key(snakemake.input.published),
)
rows = requirement_table(load_frame(snakemake.input.predictions), curves, paper)
write_csv(snakemake.output.table, rows, digits=4, data=curves.origin)
