from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.plots.realistic import draw_real_orbit
from moonfix.plots.style import save

with running() as job:
    save(draw_real_orbit(frame(job, "real_orbit")), job.outputs)
