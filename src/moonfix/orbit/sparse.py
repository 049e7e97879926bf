"""Orbits through states that lie hours or days apart.

A prediction from one state misses the next. That miss is measured, but the two states cannot tell
when it arose. So each interval is filled in two ways, which bracket what happened within it. Both
blend an orbit that runs forward from its start into one that runs back from its end.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from moonfix.constants import DAY_S, POSITION, VELOCITY, Array
from moonfix.errors import ImpactError
from moonfix.orbit.ephemeris import as_arc
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.survey import Stretch, in_lunar_orbit
from moonfix.orbit.trajectory import Trajectory

GROWING, FROM_START = FILLS = "growing", "from_start"
SPARSE_STEP_S, LONGEST_STEP_S = 1800.0, 3 * DAY_S

# A manoeuvre leaves a miss that is both this large and this many times the median one.
_MANOEUVRE_KM_PER_DAY, _TIMES_USUAL = 1.0, 8.0
_CORNER_S = 300.0


def is_sparse(arc: Trajectory) -> bool:
    return len(arc.t_s) < 2 or bool(np.median(np.diff(arc.t_s)) > SPARSE_STEP_S)


def blend_time_s(fill: str, interval_s: float) -> float:
    """For how long after an interval's start the miss builds up.

    NASA's solutions for LRO change about an hour after midnight.
    """
    return interval_s if fill == GROWING else min(interval_s, DAY_S) / 24


def _ramp(t_s: Array, duration_s: float) -> tuple[Array, Array]:
    """A straight rise from 0 to 1, and its rate. Rounded corners leave both ends' velocity true."""
    corner_s = min(_CORNER_S, duration_s / 2)
    rise_s = duration_s - corner_s
    in_corner_s = np.clip([t_s, t_s - rise_s], 0.0, corner_s)
    gained_s = in_corner_s**2 / (2 * corner_s) + np.maximum([t_s, t_s - rise_s] - in_corner_s, 0.0)
    rates = in_corner_s / corner_s
    return (gained_s[0] - gained_s[1]) / rise_s, (rates[0] - rates[1]) / rise_s


def blended(forward: Trajectory, backward: Trajectory, fill: str) -> Trajectory:
    """From the first state of `forward` to the last of `backward`. They share their times."""
    weight, rate = _ramp(forward.t_s, blend_time_s(fill, forward.t_s[-1]))
    apart = backward.states - forward.states
    states = forward.states + weight[:, None] * apart
    states[:, VELOCITY] += rate[:, None] * apart[:, POSITION]
    return Trajectory(forward.epoch_et_s, forward.t_s, states)


def _filled(propagate: Propagator, ends: Trajectory) -> tuple[Stretch, dict[str, Trajectory]]:
    """One interval under each fill, if it can be filled."""
    span_et_s, duration_s = (ends.start_et_s, ends.stop_et_s), float(np.ptp(ends.t_s))
    if not in_lunar_orbit(ends.states).all():
        return Stretch("not_in_lunar_orbit", *span_et_s), {}
    if round(duration_s) > LONGEST_STEP_S:
        return Stretch("gap", *span_et_s), {}
    try:
        forward = propagate(ends.start_et_s, ends.states[0], duration_s)
        backward = propagate.backward(ends.stop_et_s, ends.states[1], duration_s)
    except ImpactError:
        return Stretch("manoeuvre", *span_et_s), {}
    miss = ends.states[1] - forward.states[-1]
    sizes = 1e3 * math.hypot(*miss[POSITION]), 1e6 * math.hypot(*miss[VELOCITY])
    orbits = {fill: blended(forward, backward, fill) for fill in FILLS}
    return Stretch("filled", *span_et_s, *sizes), orbits


def intervals_of(et_s: Array, states: Array) -> list[Trajectory]:
    """Each J2000 state with the next."""
    return [as_arc(et_s[k : k + 2], states[k : k + 2]) for k in range(len(et_s) - 1)]


def fill_intervals(
    propagate: Propagator, intervals: Iterable[Trajectory]
) -> tuple[list[Stretch], dict[str, list[Trajectory]]]:
    """A stretch for each interval and, for each fill, the orbits of those that are `filled`."""
    found = [_filled(propagate, ends) for ends in intervals]
    km_per_day = [1e-3 * x.jump_m * DAY_S / (x.stop_et_s - x.start_et_s) for x, _ in found]
    usual = np.median([x for x in km_per_day if math.isfinite(x)] or [0.0])
    stretches: list[Stretch] = []
    orbits: dict[str, list[Trajectory]] = {fill: [] for fill in FILLS}
    for (stretch, by_fill), miss in zip(found, km_per_day, strict=True):
        if miss > max(_MANOEUVRE_KM_PER_DAY, _TIMES_USUAL * usual):
            stretch, by_fill = replace(stretch, kind="manoeuvre"), {}
        stretches.append(stretch)
        for fill, orbit in by_fill.items():
            orbits[fill].append(orbit)
    return stretches, orbits
