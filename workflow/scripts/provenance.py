"""Record what the run was made from.

Reads the lunar data, to hash them, and what was predicted of the ingested orbit.
Writes the config, the versions, the hashes and the tables of each document, as JSON.
"""

from moonfix.pipeline.job import start_job

start_job(snakemake.log[0])

import json
from pathlib import Path

from moonfix.atomic import write_text
from moonfix.pipeline.artifacts import load_record
from moonfix.pipeline.provenance import provenance
from moonfix.study.records import Curves

params = snakemake.params
curves = load_record(snakemake.input.curves, Curves)
lro = {
    "origin": curves.origin,
    "sha256": {row["file"]: row["sha256"] for row in params.files},
    "predictions": curves.summary,
    "shortfall": curves.shortfall,
    "left_out": curves.left_out,
    "fills": [fill for fill in curves.fills.tolist() if fill],
}
record = provenance(params.config, params.software, snakemake.input.data, lro)
record["tables"] = params.tables
write_text(Path(snakemake.output.record), json.dumps(record, indent=2) + "\n")
