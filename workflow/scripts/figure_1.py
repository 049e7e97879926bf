import numpy as np

from moonfix.constants import MOON_RADIUS_KM
from moonfix.moon.environment import Environment
from moonfix.orbit.ephemeris import window
from moonfix.orbit.trajectory import Trajectory
from moonfix.pipeline.job import running
from moonfix.plots.orbits import draw_orbits
from moonfix.plots.style import save

with running() as job:
    ceiling_km = MOON_RADIUS_KM + job["lro.prediction.max_altitude_km"]

    def merit(arc: Trajectory) -> tuple[bool, float]:
        return bool(np.linalg.norm(arc.states[:, :3], axis=1).max() < ceiling_km), np.ptp(arc.t_s)

    arc = max(job.records("lro_clean", Trajectory), key=merit)
    arc = window(arc, arc.start_et_s, arc.start_et_s + 86400)
    other = arc.moon_fixed(Environment.from_spice(arc.start_et_s, arc.stop_et_s))
    label = job.load("lro_origin")["label"]
    save(draw_orbits(job.record("orbits", Trajectory), other, label), job.outputs)
