from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.frames import frame
from moonfix.pipeline.job import running
from moonfix.plots.gdop import draw_gdop
from moonfix.plots.style import save

with running() as job:
    orbit = job.record("orbits", Trajectory)
    save(draw_gdop(frame(job, "gdop"), orbit, job["monte_carlo.passes"]), job.outputs)
