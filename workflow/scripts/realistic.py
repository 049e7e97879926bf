"""Run both estimators under predicted, correlated and method 1 ephemerides.

Reads each trial's orbit, samples, noise and prediction.
Writes a row for each trial, ephemeris, estimator and number of passes.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.estimate.three_step.settings import Solver
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_records, save_rows
from moonfix.pipeline.chunks import cached_trials
from moonfix.study.extensions.realistic import realistic_rows
from moonfix.study.settings import Realistic

params = snakemake.params
plan, solver = Realistic(**params.realistic), Solver(**params.solver)
predictions = load_records(snakemake.input.predictions, Trajectory)
rows = []
for trial, prediction in zip(cached_trials(snakemake.input, params), predictions, strict=True):
    rows += realistic_rows(trial, prediction, plan, solver, params.passes)
save_rows(snakemake.output.rows, rows)
