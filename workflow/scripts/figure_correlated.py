"""Draw both estimators against the memory of the ephemeris error.

Reads the study's rows.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.realistic import draw_correlated
from moonfix.plots.style import save

save(draw_correlated(load_frame(snakemake.input.trials)), snakemake.output)
