"""Convert the user's orbit files, or else LRO's daily states, to an SPK for each fill.

Reads the files of `lro.folder` that are marked as used, the daily states and the gravity field.
Writes both SPKs, what their origin is, and what became of each interval between sparse states.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from pathlib import Path

from moonfix.formats.spk import write_spk
from moonfix.moon.gravity import GravityField
from moonfix.orbit.settings import Forces
from moonfix.orbit.sparse import FILLS
from moonfix.pipeline.artifacts import load_record, save_record, save_records
from moonfix.study.replication.ingest import ingest

inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
paths, label = [Path(params.folder, row["file"]) for row in params.files], "ingested orbit"
if not paths:
    paths, label = [Path(inputs.daily_states)], "real orbit of LRO"
found = ingest(paths, label, Forces(**params.forces), load_record(inputs.gravity, GravityField))
for fill, path in zip(FILLS, (outputs.spk, outputs.spk_from_start), strict=True):
    write_spk(Path(path), found.arcs[fill], found.origin.under(fill if found.origin.sparse else ""))
save_record(outputs.origin, found.origin)
save_records(outputs.intervals, found.sparse_stretches)
