"""Plan a group of a sweep's designs.

Reads the kernels, the gravity fields and any terrain.
Writes a row for each design, under its digest.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

from moonfix.moon.gravity import GravityField
from moonfix.pipeline.artifacts import load_record, save_rows
from moonfix.study.extensions.designs import Design
from moonfix.study.extensions.sweep import Evaluator, drawn_sites

inputs = snakemake.input
evaluator = Evaluator(
    *(load_record(x, GravityField) for x in (inputs.gravity, inputs.stability_gravity))
)
designs = [Design.model_validate_json(text) for text in snakemake.params.designs]
save_rows(
    snakemake.output.rows,
    ({"digest": x.digest} | evaluator.row(x, drawn_sites(x)) for x in designs),
)
