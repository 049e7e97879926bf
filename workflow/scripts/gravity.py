from moonfix.moon.gravity import read_field
from moonfix.pipeline.artifacts import save_records
from moonfix.pipeline.job import running

with running() as job:
    save_records(job.outputs[0], [read_field(degree=int(job.outputs[0].stem))])
