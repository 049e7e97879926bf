"""Repeat the first trials under each other reading of the paper, one at a time.

Reads each trial's orbit, samples and noise, and its orbit begun half a turn on.
Writes rows like those of the paper's studies, each marked with its reading.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_records, save_rows
from moonfix.pipeline.chunks import cached_trials
from moonfix.simulation.settings import Ground
from moonfix.study.replication.reading_trials import Readings
from moonfix.study.replication.specifications import Specification
from moonfix.study.settings import Diagnostics

params = snakemake.params
ground, plan = Ground(**params.ground), Diagnostics(**params.diagnostics)
readings = Readings(Specification.picked_from(params), params.seed, ground, plan, params.passes)
half_turns = load_records(snakemake.input.half_turn_orbits, Trajectory)
rows = []
for trial, half_turn_on in zip(cached_trials(snakemake.input, params), half_turns, strict=True):
    rows += readings.rows(trial, half_turn_on)
save_rows(snakemake.output.rows, rows)
