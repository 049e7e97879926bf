"""Figure 10: the GDOP map.

Reads GDOP at each site, and the first trial's orbit.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.frames import load_frame
from moonfix.pipeline.record_files import first_record
from moonfix.plots.gdop import draw_gdop
from moonfix.plots.style import save

params = snakemake.params
orbit = first_record(snakemake.input.orbit, Trajectory)
save(draw_gdop(load_frame(snakemake.input.sites), orbit, params.passes), snakemake.output)
