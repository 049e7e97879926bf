"""Bringing states from a file's frame and centre to Moon-centred J2000."""

import numpy as np
import spiceypy as spice

from moonfix.constants import DAY_S, Array
from moonfix.errors import InputError
from moonfix.moon.kernels import MOON_ID, load_kernels, require_coverage
from moonfix.orbit.ephemeris import as_arc
from moonfix.orbit.settings import MAX_DISTANCE_KM
from moonfix.orbit.trajectory import Trajectory

# SPICE takes these for J2000. They differ by 0.02″, or 0.2 m in a low orbit.
_EQUATORIAL = ("J2000", "EME2000", "ICRF", "ICRF2", "ICRF3", "GCRF", "LCRF")
_OTHER_FRAMES = ("ECLIPJ2000", "MOON_ME", "MOON_PA")
_CENTRES = {MOON_ID, 399, 3, 10, 0}


def julian_to_et_s(julian_tdb: Array) -> Array:
    """A Julian date resolves only about 0.1 ms, so times that near whole milliseconds are those."""
    et_s = (julian_tdb - 2451545.0) * DAY_S
    rounded = np.round(et_s, 3)
    return rounded if np.all(np.abs(rounded - et_s) < 1e-4) else et_s


def _centre_id(centre: str) -> int | None:
    with spice.no_found_check():
        code, found = spice.bods2c(centre or "?")
    return code if found and code in _CENTRES else None


def to_arc(where: str, et_s: Array, states: Array, frame: str, centre: str) -> Trajectory:
    """`centre` is a NAIF name or number. `where` names the file for messages."""
    load_kernels()
    frame, centre_id = frame.upper(), _centre_id(centre)
    try:
        require_coverage(et_s[0], et_s[-1])
    except InputError as error:
        raise InputError(f"{where}: {error}") from error
    if centre_id is None:
        raise InputError(f"{where}: the centre is {centre!r}, but it must be the Moon or the Earth")
    if frame == "ECLIPJ2000":
        states = states @ spice.sxform(frame, "J2000", 0.0).T
    elif frame in _OTHER_FRAMES:
        states = np.einsum("nij,nj->ni", spice.sxform(frame, "J2000", et_s), states)
    elif frame not in _EQUATORIAL:
        known = ", ".join(_EQUATORIAL + _OTHER_FRAMES)
        raise InputError(f"{where}: the frame is {frame!r}, but it must be one of {known}")
    if centre_id != MOON_ID:
        states = states + [spice.spkgeo(centre_id, et, "J2000", MOON_ID)[0] for et in et_s.tolist()]
    return as_arc(et_s, states)


def require_near_moon(where: str, arcs: list[Trajectory], centres: set[str]) -> None:
    """Catch a wrong body, centre or unit."""
    nearest_km = min(np.linalg.norm(arc.states[:, :3], axis=1).min() for arc in arcs)
    if nearest_km > MAX_DISTANCE_KM:
        raise InputError(
            f"{where}: taken as km from the centre {' and '.join(sorted(centres))}, the states come"
            f" no nearer to the Moon than {nearest_km:,.0f} km; check the body, centre and units"
        )
