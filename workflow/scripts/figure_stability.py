from moonfix.pipeline.job import running
from moonfix.plots.orbits import draw_stability
from moonfix.plots.style import save

with running() as job:
    degree = job["stability.gravity_degree"]
    save(draw_stability(**job.load("stability"), degree=degree), job.outputs)
