"""Reading an orbit from a file of any known format, and writing one."""

import math
from os import PathLike
from pathlib import Path

import numpy as np

from moonfix.atomic import write_text
from moonfix.errors import InputError
from moonfix.formats import horizons
from moonfix.formats.ccsds import Segment
from moonfix.formats.ccsds_xml import read_message
from moonfix.formats.frames import Axes
from moonfix.formats.oem import oem_text, read_oem
from moonfix.formats.oem_covariance import stated_quality
from moonfix.formats.spk import Spk, write_spk
from moonfix.formats.states import States, require_near_moon
from moonfix.formats.stk import is_stk, read_stk
from moonfix.formats.text import Text, is_binary_kernel
from moonfix.formats.trajectory_csv import read_trajectory_csv, trajectory_csv
from moonfix.orbit.ephemeris import Ephemeris, Imprecision, holes
from moonfix.orbit.quality import PREDICTED, Quality
from moonfix.orbit.segments import combine
from moonfix.orbit.trajectory import Trajectory

_UNSTATED = ", of unstated quality"


def _quality(text: Text, message: list[Segment], arcs: tuple[Trajectory, ...]) -> Quality | None:
    """Other writers fill a covariance that they lack with zeros."""
    quality = stated_quality(message, arcs) if message else None
    if message and text.find(r"COMMENT Simulated orbit from moonfix, format 1\s*$"):
        return quality or PREDICTED  # as `simulate` wrote it before it wrote a covariance
    return quality if quality and any(quality.start_m) else None


def _read_text(text: Text, kind: str, segments: list[Segment], user: Axes) -> list[States]:
    if kind == "OEM":
        return read_oem(text, segments)
    if kind:
        raise InputError(f"{text.path}: is a CCSDS {kind}, not an ephemeris")
    if is_stk(text):
        return read_stk(text, user)
    if horizons.is_horizons(text):
        return horizons.read_horizons(text)
    return read_trajectory_csv(text, user)


def read_ephemeris(
    path: str | PathLike[str],
    span_et_s: tuple[float, float] | None = None,
    *,
    frame: str = "",
    centre: str = "",
) -> Ephemeris:
    """Read an orbit. The format is told from the content.

    Args:
        path: an SPK, a CCSDS OEM, an STK ephemeris, a Horizons vector table or a trajectory CSV.
        span_et_s: a hint that saves time on a long SPK: parts far from it may be left out.
        frame: such as "ICRF" or "ECLIPJ2000", for a file that states none, or leaves it open.
        centre: such as "MOON" or "EARTH", for the same.
    """
    path, user, file_start_et_s = Path(path), Axes(frame, centre), math.inf
    if is_binary_kernel(path):
        spk = Spk.open(path)
        segments = spk.read(span_et_s or spk.span_et_s) or spk.read()
        simulated, (file_start_et_s, _) = spk.simulated, spk.span_et_s
    else:
        text = horizons.unwrapped(Text.read(path))
        kind, message = read_message(text, "OEM")
        segments, simulated = _read_text(text, kind, message, user), text.says_simulated

    arcs: list[Trajectory] = []
    imprecisions: list[Imprecision] = []
    for segment in segments:
        its_arcs, its_imprecisions = segment.convert(user)
        arcs += its_arcs
        imprecisions += its_imprecisions
    require_near_moon(str(path), arcs, {segment.axes.centre or centre for segment in segments})
    worst = {one.cause: one for one in sorted(imprecisions, key=lambda one: one.position_km)}
    whole = combine(arcs)
    quality = None if is_binary_kernel(path) else _quality(text, message, whole)
    return Ephemeris(whole, str(path), simulated, tuple(worst.values()), file_start_et_s, quality)


def output_format(path: Path) -> str:
    """The format that a name asks for."""
    formats = {".csv": "csv", ".oem": "oem", ".bsp": "spk", ".spk": "spk"}
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: the name must end in one of {', '.join(formats)}")
    return formats[path.suffix.lower()]


def _needs_segments(ephemeris: Ephemeris) -> bool:
    """Whether a plain table would be read back as other arcs than these."""
    et_s = np.concatenate([arc.et_s for arc in ephemeris.arcs])
    ends = np.cumsum([len(arc.t_s) for arc in ephemeris.arcs])[:-1] - 1
    return not np.array_equal(np.flatnonzero(holes(et_s)), ends)


def write_ephemeris(path: str | PathLike[str], ephemeris: Ephemeris) -> None:
    """Write an orbit, whole or not at all. Its segments stay apart.

    Args:
        path: ends in .csv for a trajectory CSV, .oem for a CCSDS OEM, or .bsp for an SPK.
        ephemeris: the orbit. Only an OEM keeps its quality, as a covariance.
    """
    path, what = Path(path), "Simulated orbit" if ephemeris.simulated else "Orbit"
    kind = output_format(path)
    if kind == "spk":
        write_spk(path, ephemeris.arcs, f"{what} from moonfix, format 1")
    elif kind == "oem":
        comment = f"{what} from moonfix, format 1" + ("" if ephemeris.quality else _UNSTATED)
        write_text(path, oem_text(ephemeris.arcs, comment, ephemeris.quality))
    else:
        write_text(path, trajectory_csv(ephemeris.arcs, what, _needs_segments(ephemeris)))
