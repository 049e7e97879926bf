"""Propagating a user's orbit."""

import math
from collections.abc import Iterable

import numpy as np
from tqdm import tqdm

from moonfix.constants import DAY_S, STATE, Array
from moonfix.errors import InputError
from moonfix.formats.given import File, as_uploads
from moonfix.moon.environment import Environment
from moonfix.moon.given_times import Time, one_et_s
from moonfix.moon.gravity import read_field
from moonfix.moon.time import format_tdb
from moonfix.orbit.ephemeris import SAME_EPOCH_S, Ephemeris, window
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.segments import DENSE_S, state_at
from moonfix.orbit.settings import REACH_KM
from moonfix.orbit.survey import within_reach
from moonfix.orbit.trajectory import Trajectory
from moonfix.orbit.usable import FORCES, SurveyedOrbit

MAX_STATES = 2_500_000
MAX_HOURS = 200_000
OPTIONAL_FORCES = ("earth", "sun", "solid_tides", "sunlight_pressure")


def starting_state(ephemeris: Ephemeris, et_s: float) -> Array:
    """Where two segments share an epoch, the later one's."""
    when = f"{format_tdb(et_s)} TDB"
    holding = [
        arc
        for arc in ephemeris.arcs
        if arc.start_et_s - SAME_EPOCH_S <= et_s <= arc.stop_et_s + SAME_EPOCH_S
    ]
    if not holding:
        raise InputError(f"there is no state at {when}: {ephemeris.coverage()}")
    near = window(holding[-1], et_s, et_s)
    if not within_reach(near.states).all():
        raise InputError(
            f"{ephemeris.name}: at {when} the state is not that of a spacecraft between the Moon's"
            f" surface and {REACH_KM:,.0f} km; check the centre and the units"
        )
    if np.ptp(near.t_s) < DENSE_S or np.abs(near.et_s - et_s).min() < SAME_EPOCH_S:
        return state_at(holding[-1], et_s)
    surveyed = SurveyedOrbit.of(ephemeris, et_s, et_s)
    for piece in surveyed.filled(et_s, et_s) if surveyed else ():
        return state_at(piece.inertial, et_s)
    first, last = (format_tdb(et) for et in near.et_s[[0, -1]])
    raise InputError(
        f"{ephemeris.name}: {when} lies in a gap, a seam or a manoeuvre. Start from one of the"
        f" file's own states, such as {first} or {last} TDB"
    )


def propagate(
    ephemeris: Ephemeris | File,
    start_et_s: Time,
    hours: float,
    step_s: float = 30.0,
    *,
    gravity_degree: int = FORCES.gravity_degree,
    without: Iterable[str] = (),
    progress: bool = False,
) -> Ephemeris:
    """Predict an orbit with the full force model.

    Args:
        ephemeris: gives the starting state. It may be a halo orbit or a flyby.
        start_et_s: when to start, as a date or in TDB seconds past J2000.
        hours: for how long.
        step_s: between the states that are returned. There is also one at the end.
        gravity_degree: of the lunar field, from 0 to 1200.
        without: forces to leave out: "earth", "sun", "solid_tides", "sunlight_pressure".
        progress: whether to show a bar if it takes long.

    Raises:
        ImpactError: the orbit meets the surface.
    """
    (ephemeris,), start_et_s = as_uploads(ephemeris), one_et_s(start_et_s, "start_et_s")
    without, duration_s = list(without), 3600 * hours
    if not (1e-5 <= hours <= MAX_HOURS and SAME_EPOCH_S * 10 <= step_s < math.inf):
        raise InputError(
            f"hours must be above 0 and at most {MAX_HOURS:,}, and the step 0.01 s or more"
        )
    if duration_s / step_s > MAX_STATES:
        raise InputError(f"that is more than the limit of {MAX_STATES:,} states; lengthen the step")
    if unknown := set(without) - set(OPTIONAL_FORCES):
        raise InputError(f"{unknown.pop()!r} is not one of the forces {', '.join(OPTIONAL_FORCES)}")
    field = read_field(gravity_degree)
    environment = Environment.from_spice(start_et_s, start_et_s + duration_s)
    state = starting_state(ephemeris, start_et_s)

    # A finer field shakes the satellite faster, so it needs a shorter step.
    integration_s = FORCES.step_s * min(1.0, FORCES.gravity_degree / max(gravity_degree, 1))
    forces = FORCES.but(
        gravity_degree=gravity_degree, step_s=integration_s, **dict.fromkeys(without, False)
    )
    propagator = Propagator.build(forces, environment, field)
    t_s = np.r_[np.arange(0.0, duration_s - 2 * SAME_EPOCH_S, step_s), duration_s]
    states, done = np.empty((len(t_s), 6)), 0
    with tqdm(total=hours, unit="h", unit_scale=True, delay=2, disable=not progress) as bar:
        for leg in propagator.legs(start_et_s, state, duration_s, 2 * DAY_S):
            offset_s = round(leg.epoch_et_s - start_et_s)
            stop = np.searchsorted(t_s, offset_s + leg.t_s[-1] + SAME_EPOCH_S)
            states[done:stop], done = leg.at(t_s[done:stop] - offset_s)[STATE].T, int(stop)
            bar.update(leg.t_s[-1] / 3600)
    return Ephemeris((Trajectory(start_et_s, t_s, states),), simulated=True)
