"""Table 1: the orbit's elements.

Reads the config.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.settings import Elements
from moonfix.pipeline.sheets import write_csv
from moonfix.study.setup_tables import orbit_table

params = snakemake.params
write_csv(snakemake.output.table, orbit_table(Elements(**params.orbit)), digits=12)
