"""An orbit as it comes from outside: arcs of nodes, with gaps between them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from moonfix.constants import Array, Files
from moonfix.errors import InputError
from moonfix.moon.given_times import as_et_s
from moonfix.moon.time import format_tdb
from moonfix.orbit.quality import Quality
from moonfix.orbit.trajectory import Frame, Trajectory

# Nodes closer than this are the same epoch.
SAME_EPOCH_S = 1e-3
# A hole in a table is a gap if it is this long, and this many times the usual step around it.
_GAP_S, _GAP_STEPS = 300.0, 2.5


@dataclass(frozen=True)
class Imprecision:
    """An error of about `position_km` on each axis, which holds for about `correlation_s`."""

    cause: str
    position_km: float
    correlation_s: float


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """Moon-centred J2000 states. Make one with `from_states` or `read_ephemeris`.

    Attributes:
        arcs: unbroken stretches in time order. Nothing is interpolated from one to the next.
        name: what messages call it.
        simulated: whether its file says that it is simulated.
        imprecisions: the errors that its file adds to those of the orbit itself.
        file_start_et_s: where its file starts, if only a later part was read.
        quality: how far it may be from the true orbit, if its file or its maker says.
        satellite: its name or identifier, if the file gives one.
        files: the path and the SHA-256 of its file.
    """

    arcs: tuple[Trajectory, ...]
    name: str = "the ephemeris"
    simulated: bool = False
    imprecisions: tuple[Imprecision, ...] = ()
    file_start_et_s: float = math.inf
    quality: Quality | None = None
    satellite: str = ""
    files: Files = ()

    def __post_init__(self) -> None:
        for arc in self.arcs:
            arc.require(Frame.J2000)

    @classmethod
    def from_states(cls, et_s: ArrayLike, states: ArrayLike) -> "Ephemeris":
        """An orbit from arrays.

        Args:
            et_s: increasing times, as dates or in TDB seconds past J2000, shape (n,).
            states: Moon-centred J2000 positions (km) and velocities (km/s), shape (n, 6).
        """
        et_s, states = np.atleast_1d(as_et_s(et_s)), np.array(states, float, ndmin=2)
        if et_s.ndim != 1 or not len(et_s) or states.shape != (len(et_s), 6):
            raise InputError(f"states has shape {states.shape}, but must be ({et_s.size}, 6)")
        if not (np.isfinite(et_s).all() and np.isfinite(states).all()):
            raise InputError("et_s and states must be finite")
        if np.any(np.diff(et_s) <= 0):
            raise InputError("et_s must increase")
        return cls(tuple(split_at_gaps(as_arc(et_s, states))))

    def _distinct(self) -> Array:
        """Where two arcs share an epoch, the later one's state holds."""
        et_s = np.concatenate([arc.et_s for arc in self.arcs])
        distinct = np.ones(len(et_s), bool)
        last = np.cumsum([len(arc.t_s) for arc in self.arcs])[:-1] - 1
        distinct[last] = et_s[last + 1] - et_s[last] > SAME_EPOCH_S
        return distinct

    @property
    def et_s(self) -> Array:
        """The times of all nodes, TDB seconds past J2000."""
        return np.concatenate([arc.et_s for arc in self.arcs])[self._distinct()]

    @property
    def states(self) -> Array:
        """The states at `et_s`, shape (n, 6), in km and km/s."""
        return np.concatenate([arc.states for arc in self.arcs])[self._distinct()]

    @property
    def start_et_s(self) -> float:
        """The first epoch of the file. For a prediction it tells the age."""
        return min(self.file_start_et_s, self.arcs[0].start_et_s)

    def coverage(self) -> str:
        """The span, for messages."""
        first, last = format_tdb(self.arcs[0].start_et_s), format_tdb(self.arcs[-1].stop_et_s)
        count = sum(b.start_et_s - a.stop_et_s > SAME_EPOCH_S for a, b in pairwise(self.arcs))
        gaps = {0: "", 1: ", with a gap"}.get(count, f", with {count} gaps")
        return f"{self.name} covers {first} to {last} TDB{gaps}"


def as_arc(et_s: Array, states: Array) -> Trajectory:
    return Trajectory(et_s[0], et_s - et_s[0], states)


def holes(t_s: Array) -> Array:
    """Which steps between times are far longer than those around them."""
    steps = np.diff(t_s)
    if len(steps) < 2:
        return np.zeros(len(steps), bool)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, 2, "reflect"), 5)
    usual = np.sort(around[:, [0, 1, 3, 4]])[:, 2]
    return np.asarray((steps > _GAP_S) & (steps > _GAP_STEPS * usual))


def split_at_gaps(arc: Trajectory) -> list[Trajectory]:
    """For a table, which cannot mark where its segments end."""
    cuts = np.flatnonzero(holes(arc.t_s)) + 1
    parts = zip(np.split(arc.et_s, cuts), np.split(arc.states, cuts), strict=True)
    return [as_arc(et_s, states) for et_s, states in parts]


def thin(arc: Trajectory, spacing_s: float) -> Trajectory:
    """Nodes about `spacing_s` apart or more. The first and the last are kept."""
    if np.all(np.diff(arc.t_s) >= spacing_s):
        return arc
    slots = np.floor((arc.t_s - arc.t_s[0]) / spacing_s + 0.01)
    kept = np.ones(len(slots), bool)
    kept[1:] = slots[1:] != slots[:-1]
    last = np.flatnonzero(kept)[-1]
    kept[last] = last == 0 or arc.t_s[-1] - arc.t_s[last] >= spacing_s / 2
    kept[-1] = True
    return arc.nodes(kept)


def window(arc: Trajectory, start_et_s: float, stop_et_s: float, spare: int = 0) -> Trajectory:
    """The nodes that enclose a span as far as the arc does, and `spare` more on each side."""
    first = np.searchsorted(arc.t_s, start_et_s - arc.epoch_et_s, "right") - 1
    last = np.searchsorted(arc.t_s, stop_et_s - arc.epoch_et_s)
    return arc.nodes(slice(max(first - spare, 0), last + spare + 1))
