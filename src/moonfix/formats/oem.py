"""CCSDS Orbit Ephemeris Messages (502.0-B), in KVN."""

from datetime import UTC, datetime

import numpy as np

from moonfix.errors import InputError
from moonfix.formats.ccsds import Segment, segments
from moonfix.formats.rows import ordered
from moonfix.formats.states import require_near_moon, to_arc
from moonfix.formats.text import Text
from moonfix.moon.time import format_tdb
from moonfix.orbit.ephemeris import window
from moonfix.orbit.trajectory import Trajectory


def read_oem(text: Text) -> list[Trajectory]:
    parts = [segment for segment in segments(text) if segment.data]
    if not parts:
        raise InputError(f"{text.path}: holds no states")
    for segment in parts:
        if segment.word("OBJECT_NAME", "") != parts[0].word("OBJECT_NAME", ""):
            raise text.error(segment.line, "OBJECT_NAME changes; a file must hold one satellite")
    arcs = [_read_segment(text, segment) for segment in parts]
    require_near_moon(str(text.path), arcs, {segment.word("CENTER_NAME") for segment in parts})
    return arcs


def _read_segment(text: Text, segment: Segment) -> Trajectory:
    scale, rows = segment.scale, np.empty((len(segment.data), 7))
    for row, (line, content) in zip(rows, segment.data, strict=True):
        epoch, *values = content.split()
        if values and ":" in values[0]:
            epoch = f"{epoch} {values.pop(0)}"
        if len(values) not in (6, 9):
            raise text.error(line, f"expected an epoch and 6 or 9 numbers, not {content[:40]!r}")
        row[:] = text.time(line, epoch, scale), *(text.number(line, v) for v in values[:6])
    rows = rows[ordered(text, [line for line, _ in segment.data], rows[:, 0], rows[:, 1:])]
    frame, centre = segment.word("REF_FRAME"), segment.word("CENTER_NAME")
    arc = to_arc(f"{text.path}, line {segment.line}", rows[:, 0], rows[:, 1:], frame, centre)
    useable = [
        text.time(*segment.metadata[key], scale) if key in segment.metadata else limit
        for key, limit in (("USEABLE_START_TIME", -np.inf), ("USEABLE_STOP_TIME", np.inf))
    ]
    if useable[0] > useable[1]:
        raise segment.error("USEABLE_STOP_TIME", "is before USEABLE_START_TIME")
    return window(arc, useable[0], useable[1])


def oem_text(arcs: tuple[Trajectory, ...], comment: str) -> str:
    lines = [
        "CCSDS_OEM_VERS = 2.0",
        f"COMMENT {comment}",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = MOONFIX",
    ]
    for arc in arcs:
        # Epochs are written to the microsecond, so each position is moved to match.
        et_s = np.round(arc.et_s, 6)
        states = arc.states.copy()
        states[:, :3] += (et_s - arc.et_s)[:, None] * states[:, 3:]
        epochs = [format_tdb(et, "microseconds") for et in et_s.tolist()]
        lines += [
            "",
            "META_START",
            "OBJECT_NAME = ORBITER",
            "OBJECT_ID = UNKNOWN",
            "CENTER_NAME = MOON",
            "REF_FRAME = ICRF",
            "TIME_SYSTEM = TDB",
            f"START_TIME = {epochs[0]}",
            f"STOP_TIME = {epochs[-1]}",
            "INTERPOLATION = HERMITE",
            f"INTERPOLATION_DEGREE = {2 * min(4, len(epochs)) - 1}",
            "META_STOP",
            "",
        ]
        row = "{} {:.9f} {:.9f} {:.9f} {:.12f} {:.12f} {:.12f}"
        lines += [row.format(e, *state) for e, state in zip(epochs, states.tolist(), strict=True)]
    return "\n".join(lines) + "\n"
