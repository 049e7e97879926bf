"""Table 5: ephemeris error at each stage.

Reads the predictions' rows, the errors of the Chebyshev fits, and the paper's values.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.sheets import write_csv
from moonfix.study.published import values_by_key
from moonfix.study.records import Origin
from moonfix.study.result_tables import ephemeris_error_table

predictions, checks = load_frame(snakemake.input.predictions), load_frame(snakemake.input.checks)
origin, paper = (
    load_record(snakemake.input.origin, Origin),
    values_by_key(snakemake.input.published),
)
write_csv(
    snakemake.output.table,
    ephemeris_error_table(predictions, origin.label, checks, paper),
    digits=4,
)
