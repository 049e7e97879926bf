"""Finding the gaps, manoeuvres and seams of an ephemeris, by propagating from node to node."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.errors import MoonfixError
from moonfix.orbit.elements import semi_major_axis_km
from moonfix.orbit.ephemeris import SAME_EPOCH_S, thin
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import MAX_DISTANCE_KM, BreakLimits
from moonfix.orbit.trajectory import Trajectory
from moonfix.runs import runs

CHECK_SPACING_S = 300.0
# The source's force model is not ours, so a break must also stand out from its neighbours.
_NEIGHBOURS, _TIMES_USUAL = 6, 8.0


@dataclass(frozen=True)
class Stretch:
    """Part of an ephemeris: clean, gap, manoeuvre, seam or not_in_lunar_orbit."""

    kind: str
    start_et_s: float
    stop_et_s: float
    jump_m: float = math.nan
    jump_mm_s: float = math.nan


def in_lunar_orbit(states: Array) -> Array:
    """Which states (n, 6) are above the surface and bound to the Moon."""
    radius_km = np.linalg.norm(states[:, :3], axis=1)
    with np.errstate(all="ignore"):
        bound = semi_major_axis_km(states) > 0
    return bound & (radius_km > MOON_RADIUS_KM) & (radius_km < MAX_DISTANCE_KM)


def mismatch(propagate: Propagator, arc: Trajectory, first: int, last: int) -> Array:
    """Node `last` less its prediction from node `first`. Infinite if there is no prediction."""
    try:
        duration_s = arc.t_s[last] - arc.t_s[first]
        leg = propagate(arc.epoch_et_s + arc.t_s[first], arc.states[first], duration_s)
    except MoonfixError:
        return np.full(6, math.inf)
    return arc.states[last] - leg.states[-1]


def _broken(propagate: Propagator, nodes: Trajectory, limits: BreakLimits) -> Array:
    misses = np.array([mismatch(propagate, nodes, k, k + 1) for k in range(len(nodes.t_s) - 1)])
    length = np.maximum(np.diff(nodes.t_s) / CHECK_SPACING_S, 1.0)
    position = np.linalg.norm(misses[:, :3], axis=1) / (1e-3 * limits.position_m * length**2)
    velocity = np.linalg.norm(misses[:, 3:], axis=1) / (1e-6 * limits.velocity_mm_s * length)
    excess = np.maximum(position, velocity)
    padded = np.pad(excess, _NEIGHBOURS, "reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    return np.isinf(excess) | (excess > np.maximum(1.0, _TIMES_USUAL * usual))


def _classify(propagate: Propagator, nodes: Trajectory, first: int, last: int) -> Stretch:
    """After a burn the paths before and after still cross. At a seam they do not."""
    span = nodes.et_s[first], nodes.et_s[last]
    jump = mismatch(propagate, nodes, first, last)
    if np.isinf(jump).any():
        return Stretch("manoeuvre", *span)
    dr, dv, duration_s = jump[:3], jump[3:], span[1] - span[0]
    speed = float(np.linalg.norm(dv))
    back_s = np.clip(dr @ dv / max(speed**2, 1e-30), 0.0, duration_s)
    crossing = np.linalg.norm(dr - back_s * dv) < 0.25 * speed * duration_s
    kind = "manoeuvre" if crossing else "seam"
    return Stretch(kind, *span, 1e3 * float(np.linalg.norm(dr)), 1e6 * speed)


def survey_arc(propagate: Propagator, arc: Trajectory, limits: BreakLimits) -> list[Stretch]:
    """The stretches of one arc. Clean ones keep `guard_s` clear of manoeuvres and seams."""
    nodes = thin(arc, CHECK_SPACING_S)
    lunar = in_lunar_orbit(nodes.states)
    lunar = lunar[:-1] & lunar[1:]
    found = [Stretch("not_in_lunar_orbit", *nodes.et_s[run]) for run in runs(~lunar)]
    for start, stop in runs(lunar):
        part = nodes.nodes(slice(start, stop + 1))
        broken = _broken(propagate, part, limits)
        found += [_classify(propagate, part, *run) for run in runs(broken)]
        for first, last in runs(~broken):
            begin = part.et_s[first] + limits.guard_s * (first > 0)
            end = part.et_s[last] - limits.guard_s * (last < len(broken))
            if len(inside := nodes_within(arc, begin, end).et_s) > 1:
                found.append(Stretch("clean", inside[0], inside[-1]))
    return sorted(found, key=lambda stretch: stretch.start_et_s)


def survey(
    propagate: Propagator, arcs: tuple[Trajectory, ...], limits: BreakLimits
) -> list[Stretch]:
    """The stretches of all arcs and the gaps between them, in time order."""
    found = [stretch for arc in arcs for stretch in survey_arc(propagate, arc, limits)]
    found += [Stretch("gap", a.stop_et_s, b.start_et_s) for a, b in pairwise(arcs)]
    return sorted(found, key=lambda stretch: stretch.start_et_s)


def nodes_within(arc: Trajectory, start_et_s: float, stop_et_s: float) -> Trajectory:
    limits = np.array([start_et_s - SAME_EPOCH_S, stop_et_s + SAME_EPOCH_S]) - arc.epoch_et_s
    return arc.nodes(slice(*np.searchsorted(arc.t_s, limits)))


def clean_arcs(arcs: tuple[Trajectory, ...], stretches: list[Stretch]) -> list[Trajectory]:
    """The nodes of each clean stretch."""
    spans = [(s.start_et_s, s.stop_et_s) for s in stretches if s.kind == "clean"]
    parts = (nodes_within(arc, *span) for span in spans for arc in arcs)
    return [part for part in parts if len(part.t_s) > 1]
