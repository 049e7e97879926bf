import json

from moonfix.atomic import write_text
from moonfix.pipeline.config import flatten, load_config
from moonfix.pipeline.job import running
from moonfix.pipeline.provenance import file_hash
from moonfix.study.records import Curves

with running() as job:
    defaults = dict(flatten(load_config().model_dump(mode="json")))
    curves = job.record("lro_curves", Curves)
    record = {
        "format_version": 1,
        "config": job["config"],
        "changed_keys": [key for key, value in flatten(job["config"]) if value != defaults[key]],
        "software": job["software"],
        "data_sha256": {path.name: file_hash(path) for path in job.inputs if path.suffix != ".npz"},
        "lro": {
            "origin": curves.origin,
            "sha256": json.loads(job.load("lro_origin")["files"]),
            "predictions": curves.summary,
            "shortfall": curves.shortfall,
        },
    }
    write_text(job.outputs[0], json.dumps(record, indent=2) + "\n")
