"""Read GRAIL's gravity field up to a degree.

Reads the PDS table of GRGM1200A.
Writes its coefficients.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.moon.gravity import read_field
from moonfix.pipeline.artifacts import save_record

save_record(snakemake.output.field, read_field(int(snakemake.wildcards.degree)))
