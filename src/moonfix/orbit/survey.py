"""The gaps, manoeuvres and seams of an ephemeris, and the clean stretches between."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from moonfix.constants import GM_MOON_KM3_S2, MOON_RADIUS_KM, POSITION, VELOCITY, Array
from moonfix.numeric.runs import runs
from moonfix.orbit import breaks
from moonfix.orbit.breaks import CHECK_SPACING_S, miss
from moonfix.orbit.elements import semi_major_axis_km
from moonfix.orbit.ephemeris import SAME_EPOCH_S, as_arc, holes, thin
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import MAX_DISTANCE_KM, REACH_KM, BreakLimits
from moonfix.orbit.trajectory import Frame, Trajectory

_MAX_EXCESS_KM_S = 3.0

# Which of some states (n, 6) are worth surveying.
Eligible = Callable[[Array], Array]


@dataclass(frozen=True)
class Stretch:
    """Part of an ephemeris: clean, filled, gap, manoeuvre, seam or not_in_lunar_orbit.

    The jump is the state at its end less a prediction from its start. A gradual manoeuvre also has
    the along-track burn that would change the orbit's energy as much.
    """

    kind: str
    start_et_s: float
    stop_et_s: float
    jump_m: float = math.nan
    jump_mm_s: float = math.nan
    along_track_mm_s: float = math.nan


def in_lunar_orbit(states: Array) -> Array:
    """Which states (n, 6) are above the surface and bound to the Moon."""
    radius_km = np.linalg.norm(states[:, POSITION], axis=1)
    with np.errstate(all="ignore"):
        bound = semi_major_axis_km(states) > 0
    return bound & (radius_km > MOON_RADIUS_KM) & (radius_km < MAX_DISTANCE_KM)


def within_reach(states: Array) -> Array:
    """The same with halos and flybys too: near the Moon, and slower than Earth's orbiters."""
    radius_km = np.linalg.norm(states[:, POSITION], axis=1)
    with np.errstate(all="ignore"):
        excess2 = np.sum(states[:, VELOCITY] ** 2, axis=1) - 2 * GM_MOON_KM3_S2 / radius_km
    return (radius_km > MOON_RADIUS_KM) & (radius_km < REACH_KM) & (excess2 < _MAX_EXCESS_KM_S**2)


def _jump(span_et_s: tuple[float, float], jump: Array) -> Stretch:
    """After a burn the paths before and after still cross. At a seam they do not."""
    if np.isinf(jump).any():
        return Stretch("manoeuvre", *span_et_s)
    dr, dv = jump[POSITION], jump[VELOCITY]
    duration_s, speed = max(span_et_s[1] - span_et_s[0], CHECK_SPACING_S), float(np.linalg.norm(dv))
    back_s = np.clip(dr @ dv / max(speed**2, 1e-30), 0.0, duration_s)
    crossing = np.linalg.norm(dr - back_s * dv) < 0.25 * speed * duration_s
    kind = "manoeuvre" if crossing else "seam"
    return Stretch(kind, *span_et_s, 1e3 * float(np.linalg.norm(dr)), 1e6 * speed)


def _sudden_break(propagate: Propagator, nodes: Trajectory, first: int, last: int) -> Stretch:
    span_et_s = nodes.et_s[first], nodes.et_s[last]
    if holes(nodes.t_s)[first:last].any():
        return Stretch("gap", *span_et_s)
    return _jump(span_et_s, miss(propagate, nodes, first, last))


def _gradual_breaks(
    propagate: Propagator, nodes: Trajectory, misses: Array, excesses: Array, limits: BreakLimits
) -> tuple[Array, list[Stretch]]:
    """Paths that part over hours never cross, so here a manoeuvre is what changes the energy."""
    gains_km_s = breaks.along_track_gain_km_s(misses, nodes)
    burning = breaks.gradual_burns(gains_km_s, limits)
    broken, found = burning | breaks.gradual_breaks(excesses), []
    for first, last in runs(broken):
        jump = _jump(tuple(nodes.et_s[[first, last]]), miss(propagate, nodes, first, last))
        if burning[first:last].any():
            gain_mm_s = 1e6 * gains_km_s[first:last].sum()
            found.append(replace(jump, kind="manoeuvre", along_track_mm_s=gain_mm_s))
        else:
            found.append(replace(jump, kind="seam"))
    return broken, found


def _find_breaks(
    propagate: Propagator, nodes: Trajectory, limits: BreakLimits, gradual: bool
) -> tuple[Array, list[Stretch]]:
    """Which intervals are broken, and a stretch for each run of them."""
    if gradual:  # a sum over hours would gather the errors of rough misses
        misses = np.array([miss(propagate, nodes, k, k + 1) for k in range(len(nodes.t_s) - 1)])
    else:
        misses = breaks.screened_misses(propagate, nodes, limits)
    excesses = breaks.excess(misses, nodes, propagate.model.degree, limits)
    broken = breaks.sudden_breaks(misses, excesses, nodes)
    found = [_sudden_break(propagate, nodes, *run) for run in runs(broken)]
    for first, last in runs(~broken) if gradual else ():
        part, between = nodes.nodes(slice(first, last + 1)), slice(first, last)
        broken[between], more = _gradual_breaks(
            propagate, part, misses[between], excesses[between], limits
        )
        found += more
    return broken, found


def _survey_arc(
    propagate: Propagator, arc: Trajectory, limits: BreakLimits, eligible: Eligible, gradual: bool
) -> list[Stretch]:
    """The stretches of one arc. Clean ones keep `guard_s` clear of manoeuvres and seams."""
    arc.require(Frame.J2000)
    nodes = thin(arc, CHECK_SPACING_S)
    lunar = eligible(nodes.states)
    lunar = lunar[:-1] & lunar[1:]
    found = [Stretch("not_in_lunar_orbit", *nodes.et_s[run]) for run in runs(~lunar)]
    for start, stop in runs(lunar):
        part = nodes.nodes(slice(start, stop + 1))
        broken, its_breaks = _find_breaks(propagate, part, limits, gradual)
        found += its_breaks
        for first, last in runs(~broken):
            begin = part.et_s[first] + limits.guard_s * (first > 0)
            end = part.et_s[last] - limits.guard_s * (last < len(broken))
            if len(inside := nodes_within(arc, begin, end).et_s) > 1:
                found.append(Stretch("clean", inside[0], inside[-1]))
    return found


def _between(
    propagate: Propagator, before: Trajectory, after: Trajectory, limits: BreakLimits
) -> Stretch | None:
    """What lies from one arc to the next. None if they meet, and agree within the limits."""
    span_et_s = before.stop_et_s, after.start_et_s
    apart_s = after.start_et_s - before.stop_et_s
    if apart_s > 1.5 * max([*np.diff(before.t_s[-3:]), *np.diff(after.t_s[:3]), SAME_EPOCH_S]):
        return Stretch("gap", *span_et_s)
    ends = as_arc(np.array(span_et_s), np.array([before.states[-1], after.states[0]]))
    meet = apart_s <= SAME_EPOCH_S
    jump = after.states[0] - before.states[-1] if meet else miss(propagate, ends, 0, 1)
    if breaks.excess(jump[None], ends, propagate.model.degree, limits)[0] > 1:
        return _jump(span_et_s, jump)
    return None if meet else Stretch("gap", *span_et_s)


def survey(
    propagate: Propagator,
    arcs: tuple[Trajectory, ...],
    limits: BreakLimits,
    eligible: Eligible = in_lunar_orbit,
    gradual: bool = True,
) -> list[Stretch]:
    """The stretches of all arcs and what lies between them, in time order.

    Without `gradual`, a burn or a seam that is spread over hours counts as clean. Such an orbit can
    still be interpolated, but not predicted.
    """
    found = [one for arc in arcs for one in _survey_arc(propagate, arc, limits, eligible, gradual)]
    found += filter(None, (_between(propagate, *pair, limits) for pair in pairwise(arcs)))
    return sorted(found, key=lambda stretch: (stretch.start_et_s, stretch.stop_et_s))


def nodes_within(arc: Trajectory, start_et_s: float, stop_et_s: float) -> Trajectory:
    limits = np.array([start_et_s - SAME_EPOCH_S, stop_et_s + SAME_EPOCH_S]) - arc.epoch_et_s
    return arc.nodes(slice(*np.searchsorted(arc.t_s, limits)))


def clean_arcs(arcs: tuple[Trajectory, ...], stretches: list[Stretch]) -> list[Trajectory]:
    """The nodes of each clean stretch."""
    spans = [(s.start_et_s, s.stop_et_s) for s in stretches if s.kind == "clean"]
    starts_et_s = [arc.start_et_s - SAME_EPOCH_S for arc in arcs]
    return [nodes_within(arcs[bisect_right(starts_et_s, span[0]) - 1], *span) for span in spans]
