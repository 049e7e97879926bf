from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.plots.steps import draw_step_errors
from moonfix.plots.style import save
from moonfix.study.published import values_by_key

with running() as job:
    paper = values_by_key(job.all_inputs("published"))
    save(draw_step_errors(frame(job, "monte_carlo"), paper), job.outputs)
