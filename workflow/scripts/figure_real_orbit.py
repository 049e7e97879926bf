"""Draw both estimators' errors on the ingested orbit.

Reads a row for each site, prediction and estimator.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline.frames import load_frame
from moonfix.plots.realistic import draw_real_orbit
from moonfix.plots.style import save

save(draw_real_orbit(load_frame(snakemake.input.rows)), snakemake.output)
