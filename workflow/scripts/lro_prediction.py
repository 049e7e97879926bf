"""Predict the ingested orbit with three force models (Section 5.1.1).

Reads its clean arcs, its SPKs and the gravity field.
Writes each prediction's error and its miss at the end, and the predictions that were left out.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

import pandas as pd

from moonfix.moon.gravity import GravityField
from moonfix.orbit.settings import Forces
from moonfix.pipeline.artifacts import load_record, save_record, save_rows
from moonfix.pipeline.lro_windows import cached_windows
from moonfix.pipeline.sheets import write_csv
from moonfix.study.replication.misses import miss_summary
from moonfix.study.replication.prediction import Predictions, force_models

inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
windows, origin, kernels = cached_windows(inputs, params)
models = force_models(Forces(**params.forces), params.prediction["low_degree"])
field = load_record(inputs.gravity, GravityField)
predictions = Predictions.make(windows, origin, kernels, models, field)

rows, misses = list(predictions.rows()), list(predictions.miss_rows())
save_rows(outputs.rows, rows)
save_record(outputs.curves, predictions.curves())
write_csv(outputs.table, rows, note=windows.shortfall, changed=params.changed)
write_csv(outputs.misses, misses, basis="measured", data=origin.label)
write_csv(outputs.miss_summary, miss_summary(pd.DataFrame(misses)), data=origin.label)
none = {"start_tdb": "", "stop_tdb": "", "crosses": "no prediction was left out"}
write_csv(outputs.left_out, windows.left_out or [none], data=origin.label)
