"""LRO's orbit, from the packaged daily states or the user's files, by way of SPK files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from moonfix.constants import DAY_S, Array, Row
from moonfix.errors import InputError
from moonfix.formats.ephemeris import read_ephemeris
from moonfix.formats.spk import Spk
from moonfix.moon.environment import Environment
from moonfix.moon.gravity import GravityField
from moonfix.moon.time import format_tdb
from moonfix.orbit import sparse
from moonfix.orbit.breaks import CHECK_SPACING_S
from moonfix.orbit.ephemeris import Ephemeris, as_arc
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.segments import combine
from moonfix.orbit.settings import BreakLimits, Forces
from moonfix.orbit.survey import Stretch, clean_arcs, survey
from moonfix.orbit.trajectory import Trajectory
from moonfix.study.records import Origin

MAX_FILLED_DAYS = 1000

# The SPK of each fill.
Kernels = Mapping[str, str | Path]


@dataclass(frozen=True)
class Ingested:
    """The arcs of each fill, which are the same where there was nothing to fill.

    `sparse_stretches` says what became of each interval between sparse states.
    """

    origin: Origin
    arcs: dict[str, Sequence[Trajectory]]
    sparse_stretches: list[Stretch]


def _propagator(arcs: Sequence[Trajectory], forces: Forces, field: GravityField) -> Propagator:
    environment = Environment.from_spice(arcs[0].start_et_s, arcs[-1].stop_et_s)
    return Propagator.build(forces, environment, field)


def _filled(given: Ephemeris, origin: Origin, forces: Forces, field: GravityField) -> Ingested:
    steps_s = np.diff(given.et_s)
    if steps_s[steps_s <= sparse.LONGEST_STEP_S].sum() > MAX_FILLED_DAYS * DAY_S:
        raise InputError(f"lro.folder: its sparse states span over {MAX_FILLED_DAYS:,} days")
    intervals = sparse.intervals_of(given.et_s, given.states)
    stretches, arcs = sparse.fill_intervals(_propagator(given.arcs, forces, field), intervals)
    if not arcs[sparse.GROWING]:
        raise InputError(
            "lro.folder: its files hold no two states of one orbit round the Moon that are within"
            f" {sparse.LONGEST_STEP_S / DAY_S:g} days of each other"
        )
    return Ingested(origin, dict(arcs), stretches)


def ingest(paths: Sequence[Path], label: str, forces: Forces, field: GravityField) -> Ingested:
    """Where files overlap the last wins, as in SPICE. Sparse states are the last resort."""
    read = [read_ephemeris(path) for path in paths]
    simulated = any(ephemeris.simulated for ephemeris in read)
    label = "simulated orbit file" if simulated else label
    arcs = [arc for ephemeris in read for arc in ephemeris.arcs]
    if not (fine := combine(arc for arc in arcs if not sparse.is_sparse(arc))):
        # State by state, since nothing can be interpolated where sparse arcs overlap.
        states = (arc.nodes(slice(k, k + 1)) for arc in arcs for k in range(len(arc.t_s)))
        return _filled(Ephemeris(combine(states)), Origin(label, simulated, True), forces, field)
    unused = [Stretch("sparse", x.start_et_s, x.stop_et_s) for x in arcs if sparse.is_sparse(x)]
    return Ingested(Origin(label, simulated, False), dict.fromkeys(sparse.FILLS, fine), unused)


def read_back(path: str | Path, et_s: Array) -> Trajectory:
    """An ingested SPK at these times, as SPICE interpolates it."""
    return as_arc(et_s, Spk.open(Path(path)).states_at(et_s))


def times_within(start_et_s: float, stop_et_s: float, step_s: float) -> Array:
    """Evenly spaced, at most `step_s` apart, with both ends."""
    return np.linspace(start_et_s, stop_et_s, math.ceil((stop_et_s - start_et_s) / step_s) + 1)


def surveyed(
    path: Path,
    sparse_stretches: list[Stretch],
    forces: Forces,
    field: GravityField,
    limits: BreakLimits,
) -> tuple[Sequence[Trajectory], list[Stretch]]:
    """An ingested SPK's clean arcs, and all its stretches. A filled orbit has no seam to find."""
    if filled := [one for one in sparse_stretches if one.kind == "filled"]:
        times = (times_within(one.start_et_s, one.stop_et_s, CHECK_SPACING_S) for one in filled)
        return combine(read_back(path, et_s) for et_s in times), sparse_stretches
    arcs = read_ephemeris(path).arcs
    stretches = survey(_propagator(arcs, forces, field), arcs, limits)
    if not (clean := clean_arcs(arcs, stretches)):
        raise InputError("lro.folder: its files hold no clean stretch of an orbit round the Moon")
    return clean, sorted(stretches + sparse_stretches, key=lambda one: one.start_et_s)


def coverage_rows(stretches: list[Stretch]) -> list[Row]:
    return [
        {
            "kind": stretch.kind,
            "start_tdb": format_tdb(stretch.start_et_s),
            "stop_tdb": format_tdb(stretch.stop_et_s),
            "hours": (stretch.stop_et_s - stretch.start_et_s) / 3600,
            "jump_m": stretch.jump_m,
            "jump_mm_s": stretch.jump_mm_s,
            "along_track_mm_s": stretch.along_track_mm_s,
        }
        for stretch in stretches
    ]
