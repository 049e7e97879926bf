"""CCSDS Orbit Ephemeris Messages (502.0-B)."""

import re
from datetime import UTC, datetime

import numpy as np

from moonfix.constants import POSITION, VELOCITY
from moonfix.errors import InputError
from moonfix.formats.ccsds import Segment
from moonfix.formats.frames import Axes, fixed_frame_of_writer
from moonfix.formats.oem_covariance import covariance_lines
from moonfix.formats.rows import ordered
from moonfix.formats.states import States
from moonfix.formats.text import Text
from moonfix.moon.time import format_tdb
from moonfix.orbit.ephemeris import Ephemeris

_APPLIED = ("CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM")
_USEABLE = {"USEABLE_START_TIME": -np.inf, "USEABLE_STOP_TIME": np.inf}
# What writers put where they know no name. Earlier versions of moonfix wrote ORBITER.
_NO_NAME = r"|UNKNOWN|UNK|NONE|N/?A|TB[DC]|ORBITER|[-0]+A?"
_HARMLESS = r"OBJECT_(NAME|ID)|(START|STOP)_TIME|INTERPOLATION(_DEGREE)?"


def object_names(segment: Segment) -> tuple[str, ...]:
    names = (segment.word(key, "") for key in ("OBJECT_ID", "OBJECT_NAME"))
    return tuple(dict.fromkeys(name for name in names if not re.fullmatch(_NO_NAME, name)))


def read_oem(text: Text, segments: list[Segment]) -> list[States]:
    parts = [segment for segment in segments if segment.data]
    if not parts:
        raise InputError(f"{text.path}: holds no states")
    fixed = fixed_frame_of_writer(text)
    return [_read_segment(text, segment, fixed) for segment in parts]


def _read_segment(text: Text, segment: Segment, fixed: str) -> States:
    segment.refuse_misspelt([*_APPLIED, *_USEABLE], _HARMLESS)
    frame = segment.word("REF_FRAME", "").replace(" ", "_")
    if "REF_FRAME_EPOCH" in segment.metadata and re.match(
        r"MOON_(PA|ME(?!IAUE))|(BODY_?)?FIXED", frame
    ):
        raise segment.error("REF_FRAME_EPOCH", f"{frame} turns with the Moon, and has no epoch")
    scale, rows = segment.scale, np.empty((len(segment.data), 7))
    for row, (line, content) in zip(rows, segment.data, strict=True):
        epoch, *values = content.split()
        if values and ":" in values[0]:
            epoch = f"{epoch} {values.pop(0)}"
        if len(values) not in (6, 9):
            raise text.error(line, f"expected an epoch and 6 or 9 numbers, not {content[:40]!r}")
        row[:] = text.time(line, epoch, scale), *(text.number(line, v) for v in values[:6])
    rows = rows[ordered(text, [line for line, _ in segment.data], rows[:, 0], rows[:, 1:])]
    start_et_s, stop_et_s = (
        text.time(*segment.metadata[key], scale) if key in segment.metadata else limit
        for key, limit in _USEABLE.items()
    )
    if start_et_s > stop_et_s:
        raise segment.error("USEABLE_STOP_TIME", "is before USEABLE_START_TIME")
    return States(
        f"{text.path}, line {segment.line}",
        rows[:, 0],
        rows[:, 1:],
        Axes(frame, segment.word("CENTER_NAME", ""), fixed),
        scale=scale,
        useable_et_s=(start_et_s, stop_et_s),
        names=object_names(segment),
    )


def oem_text(ephemeris: Ephemeris, comment: str) -> str:
    arcs, quality, name = ephemeris.arcs, ephemeris.quality, " ".join(ephemeris.satellite.split())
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
        states[:, POSITION] += (et_s - arc.et_s)[:, None] * states[:, VELOCITY]
        epochs = [format_tdb(et, "microseconds") for et in et_s.tolist()]
        lines += [
            "",
            "META_START",
            f"OBJECT_NAME = {name or 'ORBITER'}",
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
        lines += ["", *covariance_lines(quality, arc, arcs[0].start_et_s)] if quality else []
    return "\n".join(lines) + "\n"
