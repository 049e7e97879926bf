from moonfix.pipeline.job import running
from moonfix.plots.example import draw_pass
from moonfix.plots.style import save
from moonfix.study.records import ExamplePass

with running() as job:
    example = job.record("example_pass", ExamplePass)
    save(draw_pass(example, job["region.latitude_deg"], job["tracking.mask_deg"]), job.outputs)
