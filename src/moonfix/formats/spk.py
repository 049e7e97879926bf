"""NAIF SPK files, read segment by segment so that none enters SPICE's kernel pool."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import spiceypy as spice
from spiceypy.utils.exceptions import SpiceyError

from moonfix.atomic import replacing
from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.states import require_near_moon, to_arc
from moonfix.formats.text import read_bytes
from moonfix.moon.kernels import MOON_ID, load_kernels
from moonfix.orbit.ephemeris import SAME_EPOCH_S
from moonfix.orbit.propagator import NODE_SPACING_S
from moonfix.orbit.trajectory import Trajectory

MAX_NODES = 10_000_000
WRITTEN_BODY_ID = -999
EVERYTHING = (-math.inf, math.inf)

# These types store the states that they interpolate. Others are sampled.
_DISCRETE_TYPES = (9, 13)


def is_spk(path: Path) -> bool:
    return path.is_file() and read_bytes(path, 8).startswith((b"DAF/", b"NAIF/DAF"))


@contextmanager
def _opened(path: Path) -> Iterator[int]:
    load_kernels()
    try:
        handle = spice.dafopr(str(path))
        try:
            yield handle
        finally:
            spice.dafcls(handle)
    except SpiceyError as error:
        raise InputError(f"{path}: SPICE cannot read it: {error.short}") from error


def _satellite_segments(path: Path, handle: int) -> list[Array]:
    """The descriptors of the one spacecraft in the file."""
    if (kind := read_bytes(path, 8)) not in (b"DAF/SPK ", b"NAIF/DAF"):
        raise InputError(
            f"{path}: is a {kind.decode('ascii', 'replace').strip()} kernel, not an SPK"
        )
    by_body: dict[int, list[Array]] = {}
    spice.dafbfs(handle)
    while spice.daffna():
        descriptor = np.array(spice.dafgs()[:5])
        body, *_, last_address = spice.spkuds(descriptor)
        if 8 * last_address > path.stat().st_size:
            raise InputError(f"{path}: ends before its data do; it has been cut short")
        by_body.setdefault(body, []).append(descriptor)
    # NAIF gives spacecraft negative numbers, and the planets and their moons 0 to 999.
    craft = [body for body in by_body if not 0 <= body < 1000]
    if len(craft) != 1:
        bodies = ", ".join(map(str, by_body)) or "none"
        raise InputError(f"{path}: must hold one spacecraft, but its bodies are {bodies}")
    return by_body[craft[0]]


def spk_summary(path: Path) -> tuple[int, float, float, bool]:
    """The spacecraft's NAIF number, its first and last epoch, and whether it is simulated."""
    with _opened(path) as handle:
        fields = [spice.spkuds(descriptor) for descriptor in _satellite_segments(path, handle)]
        simulated = spice.dafrfr(handle)[2].lower().startswith("simulat")
    return fields[0][0], min(f[4] for f in fields), max(f[5] for f in fields), simulated


def _nodes(handle: int, descriptor: Array, span_et_s: tuple[float, float]) -> tuple[Array, Array]:
    _, _, _, kind, start, stop, first, last = spice.spkuds(descriptor)
    if kind not in _DISCRETE_TYPES:
        start, stop = max(start, span_et_s[0]), min(stop, span_et_s[1])
        et_s = np.linspace(start, stop, math.ceil((stop - start) / NODE_SPACING_S) + 1)
        return et_s, np.array([spice.spkpvn(handle, descriptor, et)[1] for et in et_s.tolist()])

    count = int(spice.dafgda(handle, last, last)[0])
    et_s = np.array(spice.dafgda(handle, first + 6 * count, first + 7 * count - 1))
    low, high = np.searchsorted(et_s, [start - SAME_EPOCH_S, stop + SAME_EPOCH_S])
    near = np.searchsorted(et_s, span_et_s)
    low, high = int(max(low, near[0] - 4)), int(min(high, near[1] + 4))
    et_s, states = et_s[low:high], np.empty((0, 6))
    if high > low:
        states = np.reshape(spice.dafgda(handle, first + 6 * low, first + 6 * high - 1), (-1, 6))
    # A segment may begin or end between its nodes.
    for et in (start, stop):
        if span_et_s[0] <= et <= span_et_s[1] and not np.any(np.abs(et_s - et) < 1.0):
            at = np.searchsorted(et_s, et)
            state = spice.spkpvn(handle, descriptor, et)[1]
            et_s, states = np.insert(et_s, at, et), np.insert(states, at, state, axis=0)
    return et_s, states


def read_spk(path: Path, span_et_s: tuple[float, float] = EVERYTHING) -> list[Trajectory]:
    """An arc for each segment that meets the span, lowest priority first."""
    arcs, centres, nodes = [], set(), 0.0
    with _opened(path) as handle:
        for descriptor in _satellite_segments(path, handle):
            _, centre, frame, kind, start, stop, first, last = spice.spkuds(descriptor)
            overlap_s = min(stop, span_et_s[1]) - max(start, span_et_s[0])
            if overlap_s < 0:
                continue
            nodes += (last - first) / 7 if kind in _DISCRETE_TYPES else overlap_s / NODE_SPACING_S
            if nodes > MAX_NODES:
                raise InputError(f"{path}: holds more than the limit of {MAX_NODES:,} states")
            et_s, states = _nodes(handle, descriptor, span_et_s)
            if not (np.isfinite(states).all() and len(et_s) and np.all(np.diff(et_s) > 0)):
                raise InputError(f"{path}: a segment is damaged")
            name = spice.frmnam(frame) or str(frame)
            centres.add(spice.bodc2s(centre))
            arcs.append(to_arc(str(path), et_s, states, name, spice.bodc2s(centre)))
    if arcs:
        require_near_moon(str(path), arcs, centres)
    return arcs


def write_spk(
    path: Path, arcs: tuple[Trajectory, ...], comment: str, body: int = WRITTEN_BODY_ID
) -> None:
    """A type 13 (Hermite) segment for each arc that has two nodes or more."""
    arcs = tuple(arc for arc in arcs if len(arc.t_s) > 1)
    if not arcs:
        raise InputError(f"{path}: an SPK needs two states in a row, and there are none")
    with replacing(path) as partial:
        try:
            handle = spice.spkopn(str(partial), comment[:60], 0)
            for arc in arcs:
                et_s, count = arc.et_s, len(arc.t_s)
                degree = 2 * min(4, count) - 1
                span = et_s[0], et_s[-1]
                spice.spkw13(
                    handle,
                    body,
                    MOON_ID,
                    "J2000",
                    *span,
                    "moonfix",
                    degree,
                    count,
                    arc.states,
                    et_s,
                )
            spice.spkcls(handle)
        except SpiceyError as error:
            raise InputError(f"{path}: SPICE cannot write it: {error.short}") from error
