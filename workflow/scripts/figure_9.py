from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.plots.accuracy import draw_error_budget
from moonfix.plots.style import save
from moonfix.study.published import values_by_key

with running() as job:
    paper = values_by_key(job.all_inputs("published"))
    save(draw_error_budget(frame(job, "ablation"), paper), job.outputs)
