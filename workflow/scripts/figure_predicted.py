from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.plots.realistic import draw_predicted
from moonfix.plots.style import save

with running() as job:
    save(draw_predicted(frame(job, "realistic")), job.outputs)
