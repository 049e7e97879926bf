"""Read the SPK back, and find its gaps, manoeuvres and seams.

Reads the ingested orbit and the gravity field.
Writes its clean arcs, and a row for each stretch.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from pathlib import Path

from moonfix.moon.gravity import GravityField
from moonfix.orbit.settings import BreakLimits, Forces
from moonfix.orbit.survey import Stretch
from moonfix.pipeline.artifacts import load_record, load_records, save_records
from moonfix.pipeline.sheets import write_csv
from moonfix.study.records import Origin
from moonfix.study.replication.ingest import coverage_rows, surveyed

params = snakemake.params
field = load_record(snakemake.input.gravity, GravityField)
intervals = list(load_records(snakemake.input.intervals, Stretch))
clean, stretches = surveyed(
    Path(snakemake.input.spk),
    intervals,
    Forces(**params.forces),
    field,
    BreakLimits(**params.breaks),
)
save_records(snakemake.output.clean, clean)
save_records(snakemake.output.stretches, stretches)
label = load_record(snakemake.input.origin, Origin).label
write_csv(snakemake.output.coverage, coverage_rows(stretches), data=label)
