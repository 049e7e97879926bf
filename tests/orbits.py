"""Orbits with known flaws, for several test modules."""

import numpy as np

from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import thin


def with_gap_and_manoeuvre(config, propagate, epoch):
    """Two arcs: a burn of 0.5 m/s at 3 h, a gap from 6 h to 7 h, and then 26 clean hours."""
    before = propagate(epoch, initial_state(config.orbit, epoch, propagate.environment), 3 * 3600.0)
    burnt = before.states[-1] + np.array([0, 0, 0, 5e-4, 0, 0])
    after = propagate(before.stop_et_s, burnt, 30 * 3600.0)
    parts = before, after.nodes(after.t_s <= 3 * 3600), after.nodes(after.t_s >= 4 * 3600)
    return tuple(thin(part, 60.0) for part in parts)
