"""Predict each trial's orbit from a wrong start with imperfect forces.

Reads the true orbits, the sampled environment and the gravity field.
Writes the predictions, and the mean square error of each.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])


import numpy as np

from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.orbit.settings import Elements, Forces
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_record, load_records, save_records, save_rows
from moonfix.signal.streams import stream
from moonfix.simulation.prediction import Predictor, error_by_axis_m, predicted_like
from moonfix.simulation.settings import ModelErrors

params = snakemake.params
predictor = Predictor(
    Forces(**params.forces),
    load_record(snakemake.input.gravity, GravityField),
    load_record(snakemake.input.environment, Environment),
    params.rms_m,
    params.determination_arc_days,
    ModelErrors(**params.model_errors),
)
elements, truths = Elements(**params.orbit), load_records(snakemake.input.orbits, Trajectory)
predictions, errors = [], []
for trial, truth in zip(range(*params.trials), truths, strict=False):
    orbit = predicted_like(truth, elements, predictor, stream(params.seed, trial, "prediction"))
    predictions.append(orbit)
    error_m = error_by_axis_m(truth, orbit.moon_fixed(predictor.environment))
    along, cross, radial = np.mean(error_m**2, axis=0)
    errors.append({"along_track": along, "cross_track": cross, "radial": radial})
save_records(snakemake.output.orbits, predictions)
save_rows(snakemake.output.errors, errors)
