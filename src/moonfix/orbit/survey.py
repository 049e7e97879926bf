"""Finding the gaps, manoeuvres and seams of an ephemeris, by propagating from node to node."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss

from moonfix.constants import GM_MOON_KM3_S2, MOON_RADIUS_KM, POSITION, VELOCITY, Array
from moonfix.errors import MoonfixError
from moonfix.orbit.elements import semi_major_axis_km
from moonfix.orbit.ephemeris import SAME_EPOCH_S, as_arc, holes, thin
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import MAX_DISTANCE_KM, REACH_KM, BreakLimits
from moonfix.orbit.trajectory import Frame, Trajectory
from moonfix.runs import runs

CHECK_SPACING_S = 300.0
# The source's force model is not ours, so a break must also stand out from its neighbours.
_NEIGHBOURS, _TIMES_USUAL = 6, 8.0
_QUADRATURE_POINTS = 12
# Degrees that height damps this much move a rough mismatch less than the quadrature's own error.
_ROUGHLY_PRUNED_BELOW = 3e-3
_MAX_EXCESS_KM_S = 3.0
# A long step is a gap, unless the force model bridges it to about a receiver's noise.
_BRIDGED_KM_S = 3e-6

# Which of some states (n, 6) are worth surveying.
Eligible = Callable[[Array], Array]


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


def mismatch(propagate: Propagator, arc: Trajectory, first: int, last: int) -> Array:
    """Node `last` less its prediction from node `first`. Infinite if there is no prediction."""
    try:
        duration_s = arc.t_s[last] - arc.t_s[first]
        leg = propagate(arc.epoch_et_s + arc.t_s[first], arc.states[first], duration_s)
    except MoonfixError:
        return np.full(6, math.inf)
    return arc.states[last] - leg.states[-1]


def _rough_mismatches(propagate: Propagator, nodes: Trajectory) -> Array:
    """`mismatch` of each interval to first order, by integrating the forces along the given path.

    It takes a tenth of the force evaluations of a propagation.
    """
    abscissae, weights = leggauss(_QUADRATURE_POINTS)
    duration_s = np.diff(nodes.t_s)[:, None]
    elapsed_s, weights_s = duration_s * (1 + abscissae) / 2, duration_s * weights / 2
    t_s = (nodes.t_s[:-1, None] + elapsed_s).ravel()
    forces = propagate.pruned(_ROUGHLY_PRUNED_BELOW).forces_along(nodes, t_s)
    forces = forces.reshape(3, *elapsed_s.shape)
    moved_km = np.einsum("cnk,nk->nc", forces, weights_s * (duration_s - elapsed_s))
    moved_km += duration_s * nodes.velocity_km_s[:-1]
    gained_km_s = np.einsum("cnk,nk->nc", forces, weights_s)
    return np.diff(nodes.states, axis=0) - np.hstack([moved_km, gained_km_s])


def _excess(misses: Array, duration_s: Array, limits: BreakLimits) -> Array:
    """Each miss (n, 6) as a multiple of what is allowed over its interval."""
    length = np.maximum(duration_s / CHECK_SPACING_S, 1.0)
    position = np.linalg.norm(misses[:, POSITION], axis=1) / (1e-3 * limits.position_m * length**2)
    velocity = np.linalg.norm(misses[:, VELOCITY], axis=1) / (1e-6 * limits.velocity_mm_s * length)
    return np.maximum(position, velocity)


def _broken(propagate: Propagator, nodes: Trajectory, limits: BreakLimits) -> Array:
    misses, duration_s = _rough_mismatches(propagate, nodes), np.diff(nodes.t_s)
    plainly_clean = (_excess(misses, duration_s, limits) < 0.5) & (
        duration_s < 1.5 * CHECK_SPACING_S
    )
    for k in np.flatnonzero(~plainly_clean).tolist():
        misses[k] = mismatch(propagate, nodes, k, k + 1)
    excess = _excess(misses, duration_s, limits)
    padded = np.pad(excess, _NEIGHBOURS, "reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    position_km, velocity_km_s = np.linalg.norm(misses.reshape(-1, 2, 3), axis=2).T
    unbridged = holes(nodes.t_s) & ~(position_km / duration_s + velocity_km_s < _BRIDGED_KM_S)
    return np.isinf(excess) | (excess > np.maximum(1.0, _TIMES_USUAL * usual)) | unbridged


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


def _classify(propagate: Propagator, nodes: Trajectory, first: int, last: int) -> Stretch:
    span_et_s = nodes.et_s[first], nodes.et_s[last]
    if holes(nodes.t_s)[first:last].any():
        return Stretch("gap", *span_et_s)
    return _jump(span_et_s, mismatch(propagate, nodes, first, last))


def _survey_arc(
    propagate: Propagator, arc: Trajectory, limits: BreakLimits, eligible: Eligible
) -> list[Stretch]:
    """The stretches of one arc. Clean ones keep `guard_s` clear of manoeuvres and seams."""
    arc.require(Frame.J2000)
    nodes = thin(arc, CHECK_SPACING_S)
    lunar = eligible(nodes.states)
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
    jump = after.states[0] - before.states[-1] if meet else mismatch(propagate, ends, 0, 1)
    if _excess(jump[None], np.array([apart_s]), limits)[0] > 1:
        return _jump(span_et_s, jump)
    return None if meet else Stretch("gap", *span_et_s)


def survey(
    propagate: Propagator,
    arcs: tuple[Trajectory, ...],
    limits: BreakLimits,
    eligible: Eligible = in_lunar_orbit,
) -> list[Stretch]:
    """The stretches of all arcs and what lies between them, in time order."""
    found = [one for arc in arcs for one in _survey_arc(propagate, arc, limits, eligible)]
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
