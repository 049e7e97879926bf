"""Say which files of `lro.folder` are used, and why the others are not.

Reads the listing that the workflow made of the folder.
Writes a row for each file.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.sheets import write_csv

params = snakemake.params
write_csv(
    snakemake.output.table,
    params.files or [{"file": "", "used": "no", "reason": "there is no file"}],
)
