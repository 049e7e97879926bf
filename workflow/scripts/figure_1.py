"""Figure 1: the configured orbit beside the ingested one.

Reads the first trial's orbit, and the clean arcs of the ingested one.
Writes the figure as PDF and PNG.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.record_files import first_record, load_records
from moonfix.plots.orbits import draw_orbits
from moonfix.plots.style import save
from moonfix.study.coverage import day_to_draw
from moonfix.study.records import Origin

params = snakemake.params
configured = first_record(snakemake.input.orbit, Trajectory)
other = day_to_draw(load_records(snakemake.input.clean, Trajectory), params.max_altitude_km)
label = load_record(snakemake.input.origin, Origin).label
save(draw_orbits(configured, other, label), snakemake.output)
