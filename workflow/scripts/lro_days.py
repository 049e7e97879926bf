"""Take days of the ingested orbit as the truth, and predict each.

Reads its clean arcs, its SPKs and the gravity field.
Writes the days under each fill, and their predictions with and without tides.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.moon.gravity import GravityField
from moonfix.orbit.settings import Forces
from moonfix.pipeline.artifacts import load_record, save_records
from moonfix.pipeline.lro_windows import cached_windows
from moonfix.study.extensions.real_orbit import days_and_predictions

inputs, params = snakemake.input, snakemake.params
forces, field = Forces(**params.forces), load_record(inputs.gravity, GravityField)
days, predictions = days_and_predictions(*cached_windows(inputs, params), forces, field)
save_records(snakemake.output.days, days)
save_records(snakemake.output.predictions, predictions)
