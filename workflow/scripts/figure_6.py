"""Figure 6: the error after each step.

Reads the trials' rows, and the paper's values.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.steps import draw_step_errors
from moonfix.plots.style import save
from moonfix.study.published import values_by_key

paper = values_by_key(snakemake.input.published)
save(draw_step_errors(load_frame(snakemake.input.trials), paper), snakemake.output)
