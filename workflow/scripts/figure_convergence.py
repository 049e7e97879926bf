from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.plots.steps import draw_convergence
from moonfix.plots.style import save
from moonfix.study.published import values_by_key

with running() as job:
    paper = values_by_key(job.all_inputs("published"))
    save(draw_convergence(frame(job, "convergence"), paper), job.outputs)
