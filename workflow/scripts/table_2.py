"""Table 2: constants.

Reads the config.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.sheets import write_csv
from moonfix.study.setup_tables import constants_table

params = snakemake.params
write_csv(snakemake.output.table, constants_table(params.carrier_hz), digits=9)
