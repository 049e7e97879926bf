"""Table 3: the measurement model's symbols, and their names in the code.

Reads nothing.
Writes the table as CSV.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.sheets import write_csv
from moonfix.study.setup_tables import MODEL_SYMBOLS, glossary_table

write_csv(snakemake.output.table, glossary_table(MODEL_SYMBOLS))
