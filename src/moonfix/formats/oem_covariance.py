"""The covariance blocks of an OEM, as the quality of its orbit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from moonfix.constants import POSITION, VELOCITY, Array
from moonfix.formats.ccsds import Segment
from moonfix.moon.time import format_tdb
from moonfix.orbit.elements import orbit_axes
from moonfix.orbit.quality import Quality
from moonfix.orbit.trajectory import Trajectory

_LOWER = np.tril_indices(6)
# Where each local frame has its along-track, cross-track and radial axes.
_LOCAL_AXES = {r"RTN|RSW|RIC|QSW|UVW": [1, 2, 0], r"TNW": [0, 2, 1]}
_INERTIAL = r"[IG]CRF\d?|EME2000|M?J2000|MCI"


@dataclass
class _Matrix:
    line: int
    et_s: float
    frame: str
    values: list[float] = field(default_factory=list)


def _matrices(segment: Segment) -> list[_Matrix]:
    text, found = segment.text, list[_Matrix]()
    for line, content in segment.covariance:
        key, equals, value = (part.strip() for part in content.partition("="))
        if key.upper() == "EPOCH":
            found.append(
                _Matrix(line, text.time(line, value, segment.scale), segment.word("REF_FRAME", ""))
            )
        elif not found:
            raise text.error(line, "a covariance must begin with its EPOCH")
        elif key.upper() == "COV_REF_FRAME":
            found[-1].frame = value.upper()
        elif not equals:
            found[-1].values += [text.number(line, word) for word in content.split()]
    return found


def _sigmas_m(matrix: _Matrix, segment: Segment, arcs: Sequence[Trajectory]) -> Array:
    """Where the axes do not follow the orbit round the Moon, each gets the largest error."""
    covariance_km2 = np.zeros((6, 6))
    if len(matrix.values) != len(_LOWER[0]):
        raise segment.text.error(
            matrix.line, f"the covariance has {len(matrix.values)} numbers, not 21"
        )
    covariance_km2[_LOWER] = covariance_km2.T[_LOWER] = matrix.values
    position_km2 = covariance_km2[POSITION, POSITION]
    if not (np.all(position_km2.diagonal() >= 0) and np.abs(position_km2).max() < 1e4):
        raise segment.text.error(
            matrix.line, "the covariance's variances must be from 0 to 10,000 km²"
        )
    variances_km2 = np.full(3, np.linalg.eigvalsh(position_km2).max())
    for frames, order in _LOCAL_AXES.items():
        if re.match(frames, matrix.frame) and segment.word("CENTER_NAME", "MOON") in (
            "MOON",
            "LUNA",
        ):
            variances_km2 = position_km2.diagonal()[order]
    arc = next((arc for arc in arcs if arc.stop_et_s >= matrix.et_s), arcs[-1])
    if re.fullmatch(_INERTIAL, matrix.frame) and len(arc.t_s) > 1:
        state = arc.at(np.clip([matrix.et_s - arc.epoch_et_s], arc.t_s[0], arc.t_s[-1]))[:, 0]
        axes = orbit_axes(state[POSITION], state[VELOCITY])
        variances_km2 = np.diagonal(axes @ position_km2 @ axes.T)
    return np.asarray(1e3 * np.sqrt(np.maximum(variances_km2, 0)))


def stated_quality(segments: list[Segment], arcs: Sequence[Trajectory]) -> Quality | None:
    """None if there is no covariance. `arcs` are the file's, in J2000."""
    found = [
        (x.et_s, _sigmas_m(x, segment, arcs), number)
        for number, segment in enumerate(segments)
        for x in _matrices(segment)
    ]
    if not found:
        return None
    return Quality.from_sigmas(
        "from the file's covariance", *map(np.array, zip(*found, strict=True))
    )


def covariance_lines(quality: Quality, arc: Trajectory, start_et_s: float) -> Iterator[str]:
    """At both ends of an arc. The velocity's errors are those that keep the position's steady."""
    ends_et_s = np.unique(np.round([arc.start_et_s, arc.stop_et_s], 6))
    rate = np.linalg.norm(arc.velocity_km_s[0]) / np.linalg.norm(arc.position_km[0])
    yield "COVARIANCE_START"
    for et_s, sigmas_m in zip(ends_et_s, quality.sigmas_m(ends_et_s - start_et_s), strict=True):
        along, cross, radial = 1e-3 * sigmas_m
        variances = np.square([radial, along, cross, rate * along, rate * radial, rate * cross])
        yield from (f"EPOCH = {format_tdb(et_s, 'microseconds')}", "COV_REF_FRAME = RTN")
        yield from ("0.0 " * row + f"{x:.14e}" for row, x in enumerate(variances))
    yield "COVARIANCE_STOP"
