"""Draw each kind of receiver's error and coverage.

Reads the study's rows.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.receivers import draw_receivers
from moonfix.plots.style import save

save(draw_receivers(load_frame(snakemake.input.trials)), snakemake.output)
