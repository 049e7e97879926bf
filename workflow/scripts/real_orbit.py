"""Run both estimators with the ingested orbit as truth and our prediction as ephemeris.

Reads the filled-in days and their predictions.
Writes a row for each site, prediction and estimator, and a summary.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

import pandas as pd

from moonfix.estimate.three_step.settings import Solver
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.artifacts import load_record, load_records, save_rows
from moonfix.pipeline.sheets import write_frame
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import FrequencyErrors
from moonfix.simulation.sites import Sites
from moonfix.study.extensions.real_orbit import best_served_sites
from moonfix.study.extensions.realistic import real_orbit_rows
from moonfix.study.records import Origin
from moonfix.study.summary import summarise

params = snakemake.params
days = list(load_records(snakemake.input.days, Trajectory))
predictions = list(load_records(snakemake.input.predictions, Trajectory))
origin = load_record(snakemake.input.origin, Origin)
label = f"simulated Doppler on the {origin.label}"
model, errors, solver = (
    ErrorModel.picked_from(params),
    FrequencyErrors(**params.oscillator),
    Solver(**params.solver),
)
rows = []
for site in best_served_sites(
    days, predictions, origin.fills, Sites.picked_from(params), params.sites, params.passes
):
    rows += (row | {"fill": site.fill} for row in real_orbit_rows(site, model, errors, solver))
save_rows(snakemake.output.rows, (row | {"data": label} for row in rows))
summary = summarise(pd.DataFrame(rows), ["ephemeris", "estimator", "passes", "fill"])
write_frame(snakemake.output.summary, summary, data=label)
