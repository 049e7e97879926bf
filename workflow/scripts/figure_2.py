from moonfix.pipeline.job import running
from moonfix.plots.example import draw_algebraic_step
from moonfix.plots.style import save
from moonfix.study.records import ExamplePass

with running() as job:
    example = job.record("example_pass", ExamplePass)
    window_s = job["solver.algebraic_window_s"]
    save(draw_algebraic_step(example, job["link.carrier_hz"], window_s), job.outputs)
