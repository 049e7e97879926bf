"""Draw the specification curve.

Reads a row for each combination of readings, and the paper's values.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.specifications import draw_specifications
from moonfix.plots.style import save
from moonfix.study.published import values_by_key

params = snakemake.params
paper = values_by_key(snakemake.input.published)
save(draw_specifications(load_frame(snakemake.input.curve), paper, params.passes), snakemake.output)
