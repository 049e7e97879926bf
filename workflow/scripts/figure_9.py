"""Figure 9: the error from each source alone.

Reads the trials' rows, and the paper's values.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.accuracy import draw_error_budget
from moonfix.plots.style import save
from moonfix.study.published import values_by_key

paper = values_by_key(snakemake.input.published)
save(draw_error_budget(load_frame(snakemake.input.trials), paper), snakemake.output)
