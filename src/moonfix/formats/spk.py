"""NAIF SPK files, read segment by segment so that none enters a kernel pool."""

import math
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import spiceypy
from spiceypy.utils.exceptions import SpiceyError

from moonfix.atomic import replacing
from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.frames import Axes, frame_of_code
from moonfix.formats.states import States
from moonfix.moon import spice
from moonfix.moon.bodies import MOON_ID, body_name
from moonfix.moon.daf import Daf, Summary
from moonfix.orbit.ephemeris import SAME_EPOCH_S
from moonfix.orbit.propagator import NODE_SPACING_S
from moonfix.orbit.trajectory import Frame, Trajectory

MAX_NODES = 10_000_000
WRITTEN_BODY_ID, SITE_BODY_ID = -999, -998
_MEAN_EARTH_CODE = 31009
EVERYTHING = (-math.inf, math.inf)

# These types store the states that they interpolate. Others are sampled.
_DISCRETE_TYPES = (9, 13)
_CHEBYSHEV_TYPES = (2, 3)
_EVEN_STEP_TYPES = (8, 12)
# CSPICE's buffers for a Chebyshev record and for a window of states.
_MOST_RECORD_WORDS, _MOST_WINDOW = 198, 28
_SPARE_NODES = 4


class _Codes(NamedTuple):
    body: int
    centre: int
    frame: int
    kind: int


@dataclass(frozen=True)
class Spk:
    """The segments of the one spacecraft in a file, lowest priority first."""

    daf: Daf
    body: int
    segments: list[Summary]

    @classmethod
    def open(cls, path: Path) -> "Spk":
        daf = Daf.read(path)
        if daf.kind != "SPK" or any(len(one.codes) != len(_Codes._fields) for one in daf.summaries):
            raise InputError(f"{path}: is a DAF/{daf.kind} kernel, not an SPK")
        by_body = defaultdict(list)
        for summary in daf.summaries:
            by_body[_Codes(*summary.codes).body].append(summary)
        # NAIF gives spacecraft negative numbers, and the planets and their moons 0 to 999.
        craft = [body for body in by_body if not 0 <= body < 1000]
        if len(craft) != 1:
            bodies = ", ".join(map(str, list(by_body)[:20])) or "none"
            raise InputError(f"{path}: must hold one spacecraft, but its bodies are {bodies}")
        return cls(daf, craft[0], by_body[craft[0]])

    @property
    def span_et_s(self) -> tuple[float, float]:
        return min(s.start_et_s for s in self.segments), max(s.stop_et_s for s in self.segments)

    @property
    def simulated(self) -> bool:
        return self.daf.name.lower().startswith("simulat")

    def _damaged(self) -> InputError:
        return InputError(f"{self.daf.path}: a segment is damaged")

    def _check_sizes(self, segment: Summary) -> None:
        """The last words of a segment give its layout, and CSPICE trusts them."""
        kind, words = _Codes(*segment.codes).kind, segment.last - segment.first + 1
        if kind not in (*_DISCRETE_TYPES, *_CHEBYSHEV_TYPES, *_EVEN_STEP_TYPES):
            return
        if words < 8:
            raise self._damaged()
        _, step_s, size, count = self.daf.words(segment.last - 3, 4).tolist()
        if kind in _CHEBYSHEV_TYPES:
            fits = 5 <= size <= _MOST_RECORD_WORDS and size * count + 4 == words and step_s > 0
        elif kind in _EVEN_STEP_TYPES:
            fits = 0 <= size < _MOST_WINDOW and 6 * count + 4 == words and step_s > 0
        else:
            fits = 0 <= size < _MOST_WINDOW and 7 * count + (count - 1) // 100 + 2 == words
        if not fits:
            raise self._damaged()

    def _evaluate(self, handle: int, segment: Summary, et_s: Array) -> Array:
        try:
            return spice.segment_states(handle, segment, et_s)
        except SpiceyError as error:
            kind = _Codes(*segment.codes).kind
            cause = f"a segment of type {kind} is damaged, or of a type that SPICE cannot read"
            raise InputError(f"{self.daf.path}: {cause}") from error

    def _nodes(
        self, handle: int, segment: Summary, span_et_s: tuple[float, float]
    ) -> tuple[Array, Array]:
        self._check_sizes(segment)
        start, stop = segment.start_et_s, segment.stop_et_s
        if _Codes(*segment.codes).kind not in _DISCRETE_TYPES:
            start, stop = max(start, span_et_s[0]), min(stop, span_et_s[1])
            et_s = np.linspace(start, stop, math.ceil((stop - start) / NODE_SPACING_S) + 1)
            return et_s, self._evaluate(handle, segment, et_s)

        count = int(self.daf.words(segment.last, 1)[0])
        et_s = self.daf.words(segment.first + 6 * count, count)
        if not np.all(np.diff(et_s) > 0):
            raise self._damaged()
        low, high = np.searchsorted(et_s, [start - SAME_EPOCH_S, stop + SAME_EPOCH_S])
        near_low, near_high = np.searchsorted(et_s, span_et_s)
        low = int(max(low, near_low - _SPARE_NODES))
        high = max(low, int(min(high, near_high + _SPARE_NODES)))
        et_s = et_s[low:high]
        states = self.daf.words(segment.first + 6 * low, 6 * (high - low)).reshape(-1, 6)
        # A segment may begin or end between its nodes.
        for et in (start, stop):
            if span_et_s[0] <= et <= span_et_s[1] and not np.any(np.abs(et_s - et) < SAME_EPOCH_S):
                at, state = (
                    np.searchsorted(et_s, et),
                    self._evaluate(handle, segment, np.array([et])),
                )
                et_s, states = np.insert(et_s, at, et), np.insert(states, at, state, axis=0)
        return et_s, states

    def states_at(self, et_s: Array) -> Array:
        """States (n, 6) as SPICE interpolates them, in each segment's own axes. NaN in a gap."""
        states = np.full((len(et_s), 6), np.nan)
        with spice.opened(self.daf.path) as handle:
            for segment in self.segments:
                within_et_s = np.clip(et_s, segment.start_et_s, segment.stop_et_s)
                if (covered := np.abs(et_s - within_et_s) < SAME_EPOCH_S).any():
                    self._check_sizes(segment)
                    states[covered] = self._evaluate(handle, segment, within_et_s[covered])
        return states

    def read(self, span_et_s: tuple[float, float] = EVERYTHING) -> list[States]:
        """Each segment that meets the span."""
        chosen, nodes = [], 0.0
        for segment in self.segments:
            overlap_s = min(segment.stop_et_s, span_et_s[1]) - max(segment.start_et_s, span_et_s[0])
            if overlap_s >= 0:
                discrete = _Codes(*segment.codes).kind in _DISCRETE_TYPES
                nodes += (
                    (segment.last - segment.first) / 7 if discrete else overlap_s / NODE_SPACING_S
                )
                chosen.append(segment)
        if nodes > MAX_NODES:
            raise InputError(f"{self.daf.path}: holds more than the limit of {MAX_NODES:,} states")

        try:
            with spice.opened(self.daf.path) as handle:
                tables = [self._nodes(handle, segment, span_et_s) for segment in chosen]
        except (SpiceyError, OSError) as error:
            cause = error.short if isinstance(error, SpiceyError) else error.strerror
            raise InputError(f"{self.daf.path}: SPICE cannot open it: {cause}") from error

        found = []
        for segment, (et_s, states) in zip(chosen, tables, strict=True):
            if not (len(et_s) and np.isfinite(states).all() and np.all(np.diff(et_s) > 0)):
                raise self._damaged()
            codes = _Codes(*segment.codes)
            axes = Axes(frame_of_code(codes.frame), body_name(codes.centre))
            found.append(States(str(self.daf.path), et_s, states, axes))
        return found


@contextmanager
def _new_spk(path: Path, comment: str) -> Iterator[int]:
    """Yields a handle. CSPICE takes only short paths, so it writes elsewhere first."""
    with replacing(path) as partial, tempfile.TemporaryDirectory() as folder, spice.SPICE_LOCK:
        try:
            handle = spiceypy.spkopn(str(Path(folder, "new.bsp")), comment[:60], 0)
            try:
                yield handle
            finally:
                spiceypy.dafcls(handle)
        except SpiceyError as error:
            cause = f"it could not be made in the temporary folder {Path(folder).parent}"
            raise InputError(f"{path}: cannot be written: {cause}") from error
        shutil.copyfile(Path(folder, "new.bsp"), partial)


def write_spk(
    path: Path, arcs: tuple[Trajectory, ...], comment: str, body: int = WRITTEN_BODY_ID
) -> None:
    """A type 13 (Hermite) segment for each arc that has two nodes or more."""
    whole = [arc for arc in arcs if len(arc.t_s) > 1]
    if not whole:
        raise InputError(f"{path}: an SPK needs two states in a row, and there are none")
    with _new_spk(path, comment) as handle:
        for arc in whole:
            arc.require(Frame.J2000)
            where, count = (body, MOON_ID, "J2000", arc.start_et_s, arc.stop_et_s), len(arc.t_s)
            degree = 2 * min(4, count) - 1
            spiceypy.spkw13(handle, *where, "moonfix", degree, count, arc.states, arc.et_s)


def write_site_spk(path: Path, et_s: Array, position_km: Array, comment: str) -> None:
    """Mean-Earth positions (n, 3) of the body `SITE_BODY_ID`, joined by straight lines."""
    states, span_et_s = np.c_[position_km, np.gradient(position_km, et_s, axis=0)], et_s[[0, -1]]
    with _new_spk(path, comment) as handle:
        where = SITE_BODY_ID, MOON_ID, "J2000", *span_et_s
        spiceypy.spkw09(handle, *where, "moonfix", 1, len(et_s), states, et_s)
        # SPICE knows the Moon's frame by name only from a loaded kernel, so its number is put in.
        spiceypy.dafbfs(handle)
        spiceypy.daffna()
        _, codes = spiceypy.dafus(spiceypy.dafgs(), 2, 6)
        codes[_Codes._fields.index("frame")] = _MEAN_EARTH_CODE
        spiceypy.dafrs(spiceypy.dafps(2, 6, span_et_s, codes))
