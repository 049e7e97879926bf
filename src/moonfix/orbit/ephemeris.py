"""An orbit as it comes from outside: arcs of nodes, with gaps between them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.moon.time import format_tdb
from moonfix.orbit.trajectory import Trajectory

# Nodes closer than this are the same epoch.
SAME_EPOCH_S = 1e-3
# A hole in a table is a gap if it is this long, and this many times the usual step around it.
_GAP_S, _GAP_STEPS = 300.0, 2.5


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """Moon-centred J2000 states. Make one with `from_states` or `read_ephemeris`."""

    arcs: tuple[Trajectory, ...]
    name: str = "the ephemeris"
    simulated: bool = False

    @classmethod
    def from_states(cls, et_s: ArrayLike, states: ArrayLike) -> "Ephemeris":
        """From increasing times (n; TDB seconds past J2000) and states (n, 6; km, km/s)."""
        et_s, states = np.array(et_s, float, ndmin=1), np.array(states, float, ndmin=2)
        if et_s.ndim != 1 or states.shape != (len(et_s), 6):
            raise InputError(f"states has shape {states.shape}, but must be ({et_s.size}, 6)")
        if not (np.isfinite(et_s).all() and np.isfinite(states).all()):
            raise InputError("et_s and states must be finite")
        if np.any(np.diff(et_s) <= 0):
            raise InputError("et_s must increase")
        return cls(combine([as_arc(et_s, states)]))

    @property
    def et_s(self) -> Array:
        """The times of all nodes, TDB seconds past J2000."""
        return np.concatenate([arc.et_s for arc in self.arcs])

    @property
    def states(self) -> Array:
        """The states at `et_s`, shape (n, 6), in km and km/s."""
        return np.concatenate([arc.states for arc in self.arcs])

    def coverage(self) -> str:
        """The span, for messages."""
        first, last = format_tdb(self.arcs[0].start_et_s), format_tdb(self.arcs[-1].stop_et_s)
        gaps = f", with {len(self.arcs) - 1} gap(s)" if len(self.arcs) > 1 else ""
        return f"{self.name} covers {first} to {last} TDB{gaps}"


def as_arc(et_s: Array, states: Array) -> Trajectory:
    return Trajectory(et_s[0], et_s - et_s[0], states)


def _split_at_gaps(arc: Trajectory) -> list[Trajectory]:
    steps = np.diff(arc.t_s)
    if len(steps) < 2:
        return [arc]
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 2, "reflect"), 5)
    usual = np.sort(around[:, [0, 1, 3, 4]])[:, 2]
    cuts = np.flatnonzero((steps > _GAP_S) & (steps > _GAP_STEPS * usual)) + 1
    return [
        as_arc(*part)
        for part in zip(np.split(arc.et_s, cuts), np.split(arc.states, cuts), strict=True)
    ]


def combine(arcs: Iterable[Trajectory]) -> tuple[Trajectory, ...]:
    """Disjoint arcs in time order. Where two overlap the later given wins, as in SPICE.

    Arcs that meet are joined. Any jump between them stays in the nodes, for `survey` to find.
    """
    kept: list[Trajectory] = []
    for new in (piece for arc in arcs for piece in _split_at_gaps(arc)):
        start, stop = new.start_et_s - SAME_EPOCH_S, new.stop_et_s + SAME_EPOCH_S
        remains = []
        for old in kept:
            if old.stop_et_s < start or old.start_et_s > stop:
                remains.append(old)
            else:
                remains += [old.nodes(m) for m in (old.et_s < start, old.et_s > stop) if m.any()]
        kept = [*remains, new]

    groups: list[list[Trajectory]] = []
    for arc in sorted(kept, key=lambda arc: arc.start_et_s):
        if groups and _meet(groups[-1][-1], arc):
            groups[-1].append(arc)
        else:
            groups.append([arc])
    return tuple(
        as_arc(np.concatenate([a.et_s for a in group]), np.concatenate([a.states for a in group]))
        for group in groups
    )


def _meet(before: Trajectory, after: Trajectory) -> bool:
    steps = np.r_[np.diff(before.t_s[-3:]), np.diff(after.t_s[:3]), 0.0]
    return bool(after.start_et_s - before.stop_et_s <= 1.5 * steps.max())


def thin(arc: Trajectory, spacing_s: float) -> Trajectory:
    """Nodes about `spacing_s` apart or more. The first and the last are kept."""
    slots = np.floor((arc.t_s - arc.t_s[0]) / spacing_s + 0.01)
    index = np.flatnonzero(np.diff(slots, prepend=-1))
    if len(index) > 1 and arc.t_s[-1] - arc.t_s[index[-1]] < spacing_s / 2:
        index = index[:-1]
    return arc.nodes(np.union1d(index, [len(slots) - 1]))


def window(arc: Trajectory, start_et_s: float, stop_et_s: float, spare: int = 0) -> Trajectory:
    """The nodes that enclose a span as far as the arc does, and `spare` more on each side."""
    first = np.searchsorted(arc.t_s, start_et_s - arc.epoch_et_s, "right") - 1
    last = np.searchsorted(arc.t_s, stop_et_s - arc.epoch_et_s)
    return arc.nodes(slice(max(first - spare, 0), last + spare + 1))
