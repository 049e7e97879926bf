"""Draw one rover's traverse.

Reads the true path and the estimated one.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.artifacts import load_record
from moonfix.plots.receivers import draw_traverse
from moonfix.plots.style import save
from moonfix.study.records import ExampleDrive

save(draw_traverse(load_record(snakemake.input.drive, ExampleDrive)), snakemake.output)
