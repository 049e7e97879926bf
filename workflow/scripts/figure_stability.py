"""Draw the orbit's altitude over the years.

Reads the altitude over time.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.pipeline import artifacts
from moonfix.plots.orbits import draw_stability
from moonfix.plots.style import save

params = snakemake.params
figure = draw_stability(**artifacts.load(snakemake.input.history), degree=params.gravity_degree)
save(figure, snakemake.output)
