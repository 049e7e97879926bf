"""Draw both estimators with a predicted ephemeris.

Reads the study's rows.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.realistic import draw_predicted
from moonfix.plots.style import save

save(draw_predicted(load_frame(snakemake.input.trials)), snakemake.output)
