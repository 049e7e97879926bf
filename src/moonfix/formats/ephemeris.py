"""Reading an orbit from a file of any known format, and writing one."""

import math
from dataclasses import replace
from itertools import pairwise
from os import PathLike
from pathlib import Path

import numpy as np

from moonfix.atomic import write_text
from moonfix.constants import Files
from moonfix.errors import InputError
from moonfix.formats import horizons
from moonfix.formats.ccsds import Segment
from moonfix.formats.ccsds_xml import read_message
from moonfix.formats.frames import Axes
from moonfix.formats.oem import object_names, oem_text, read_oem
from moonfix.formats.oem_covariance import stated_quality
from moonfix.formats.spk import WRITTEN_BODY_ID, Spk, write_spk
from moonfix.formats.states import States, require_near_moon
from moonfix.formats.stk import is_stk, read_stk
from moonfix.formats.text import Text, file_hash, is_binary_kernel
from moonfix.formats.trajectory_csv import read_trajectory_csv, trajectory_csv
from moonfix.moon.given_times import one_et_s
from moonfix.names import is_same_name
from moonfix.orbit.constellation import by_satellite, is_on_the_orbit_of
from moonfix.orbit.ephemeris import Ephemeris, holes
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


def _told_apart(segments: list[Ephemeris]) -> list[tuple[Trajectory, ...]]:
    """The arcs of each satellite, if segments of one name are far apart at one time. Else none."""
    in_order = sorted(segments, key=lambda one: one.start_et_s)
    if not any(_overlap(*pair) and not is_on_the_orbit_of(*pair) for pair in pairwise(in_order)):
        return []
    return [combine(arc for one in its for arc in one.arcs) for its in by_satellite(segments)]


def _overlap(earlier: Ephemeris, later: Ephemeris) -> bool:
    """By more than half of the earlier one."""
    return later.start_et_s < (earlier.start_et_s + earlier.arcs[-1].stop_et_s) / 2


def _read_satellites(
    path: Path, span_et_s: tuple[float, float] | None, user: Axes
) -> dict[tuple[str, ...], Ephemeris]:
    """By each one's names."""
    text, message, file_start_et_s = Text(path, []), list[Segment](), math.inf
    if span_et_s is not None:
        span_et_s = one_et_s(span_et_s[0], "span_et_s"), one_et_s(span_et_s[1], "span_et_s")
    if is_binary_kernel(path):
        spk = Spk.open(path)
        files: Files = ((str(path), file_hash(path)),)
        names = (str(spk.body),) * (spk.body != WRITTEN_BODY_ID)
        segments = [
            replace(x, names=names) for x in spk.read(span_et_s or spk.span_et_s) or spk.read()
        ]
        simulated, (file_start_et_s, _) = spk.simulated, spk.span_et_s
    else:
        files = (text := Text.read(path)).files
        text = horizons.unwrapped(text)
        kind, message = read_message(text, "OEM")
        segments, simulated = _read_text(text, kind, message, user), text.says_simulated

    found: dict[tuple[str, ...], Ephemeris] = {}
    for names in dict.fromkeys(segment.names for segment in segments):
        own = [segment for segment in segments if segment.names == names]
        converted = [segment.convert(user) for segment in own]
        arcs = [arc for its_arcs, _ in converted for arc in its_arcs]
        require_near_moon(str(path), arcs, {x.axes.centre or user.centre for x in own})
        doubts = sorted((x for _, xs in converted for x in xs), key=lambda x: x.position_km)
        worst, whole = tuple({one.cause: one for one in doubts}.values()), combine(arcs)
        quality = _quality(text, [x for x in message if object_names(x) == names], whole)
        name = next(iter(names), "")
        one = Ephemeris(whole, str(path), simulated, worst, file_start_et_s, quality, name, files)
        if apart := _told_apart([Ephemeris(combine(its)) for its, _ in converted if its]):
            found |= {(*names, f"#{k}"): replace(one, arcs=x) for k, x in enumerate(apart, 1)}
        else:
            found[names] = one
    return found


def read_ephemerides(
    path: str | PathLike[str],
    span_et_s: tuple[float, float] | None = None,
    *,
    frame: str = "",
    centre: str = "",
) -> list[Ephemeris]:
    """Read the orbit of each satellite in a file.

    Args:
        path: as for `read_ephemeris`. An OEM or a CSV may hold several satellites.
        span_et_s: as for `read_ephemeris`.
        frame: the same.
        centre: the same.
    """
    return [*_read_satellites(Path(path), span_et_s, Axes(frame, centre)).values()]


def read_ephemeris(
    path: str | PathLike[str],
    span_et_s: tuple[float, float] | None = None,
    *,
    frame: str = "",
    centre: str = "",
    satellite: str = "",
) -> Ephemeris:
    """Read an orbit. The format is told from the content.

    Args:
        path: an SPK, a CCSDS OEM, an STK ephemeris, a Horizons vector table or a trajectory CSV.
        span_et_s: a hint that saves time on a long SPK: parts far from it may be left out.
        frame: such as "ICRF" or "ECLIPJ2000", for a file that states none, or leaves it open.
        centre: such as "MOON" or "EARTH", for the same.
        satellite: the name or identifier of the one that is meant, if the file has several.
    """
    found = _read_satellites(Path(path), span_et_s, Axes(frame, centre))
    meant = [x for names, x in found.items() if any(is_same_name(y, satellite) for y in names)]
    first, *later = sorted(meant or found.values(), key=lambda one: one.start_et_s)
    # Some writers give each segment of one orbit a name of its own.
    for earlier, one in pairwise([first, *later]):
        if _overlap(earlier, one) or not is_on_the_orbit_of(earlier, one):
            listed = ", ".join(" or ".join(names) or "one with no name" for names in found)
            lacks = f", and no {satellite[:30]!r}" * bool(satellite and not meant)
            raise InputError(
                f"{path}: holds several satellites: {listed}{lacks}. Say which is meant with"
                " --transmitter"
            )
    return (
        replace(first, arcs=combine([x for one in (first, *later) for x in one.arcs]))
        if later
        else first
    )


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


def write_ephemeris(path: str | PathLike[str], ephemeris: Ephemeris | str | PathLike[str]) -> None:
    """Write an orbit, whole or not at all. Its segments stay apart.

    Args:
        path: ends in .csv for a trajectory CSV, .oem for a CCSDS OEM, or .bsp for an SPK.
        ephemeris: the orbit, or a file to convert. Only an OEM keeps its quality, as a covariance.
    """
    ephemeris = ephemeris if isinstance(ephemeris, Ephemeris) else read_ephemeris(ephemeris)
    path, what = Path(path), "Simulated orbit" if ephemeris.simulated else "Orbit"
    kind = output_format(path)
    if kind == "spk":
        write_spk(path, ephemeris.arcs, f"{what} from moonfix, format 1")
    elif kind == "oem":
        comment = f"{what} from moonfix, format 1" + ("" if ephemeris.quality else _UNSTATED)
        write_text(path, oem_text(ephemeris, comment))
    else:
        write_text(path, trajectory_csv(ephemeris.arcs, what, _needs_segments(ephemeris)))
