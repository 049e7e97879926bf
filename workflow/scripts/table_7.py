"""Table 7: the link budget.

Reads the config.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.sheets import write_csv
from moonfix.signal.settings import Link
from moonfix.study.setup_tables import link_table

params = snakemake.params
write_csv(snakemake.output.table, link_table(Link(**params.link)), digits=4)
