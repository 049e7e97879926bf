"""The names that files give to frames and centres, and what each means here."""

import re
from dataclasses import dataclass
from functools import cache

from moonfix.errors import InputError
from moonfix.formats.text import Text
from moonfix.moon import bodies
from moonfix.moon.orientation import built_in_frame_name

ICRF = "ICRF"  # SPICE calls these axes J2000
# CCSDS means the mean equator of 2000 by this, 0.02″ from the ICRF. Many tools mean the ICRF.
EME2000 = "EME2000"
# Principal axes, of an ephemeris that the name leaves open.
ANY_PRINCIPAL_AXES = "MOON_PA"
# GMAT turns the Moon by its planetary ephemeris, which is DE405 unless its user chose another.
GMAT_FIXED = "GMAT's Fixed"
# The ecliptic that goes with EME2000, and shares its doubt.
ECLIPTIC_OF_EME2000 = "MJ2000EC"
ROTATING = ("MOON_ME", ANY_PRINCIPAL_AXES, GMAT_FIXED, "MOON_PA_DE440", "MOON_PA_DE421")
# The Moon's own axes, which only the file's writer or its user can tell.
_ANY_FIXED = "FIXED"
# What the user may state for a name that is open.
_SETTLED_BY = {
    EME2000: (ICRF,),
    ECLIPTIC_OF_EME2000: ("ECLIPJ2000",),
    ANY_PRINCIPAL_AXES: ("MOON_PA_DE440", "MOON_PA_DE421"),
    _ANY_FIXED: ROTATING,
}

# The names of SPICE, of the SANA registry for CCSDS, of GMAT and of STK, without their separators.
_NAMES = {
    ICRF: r"[IGLB]CRF\d?|ICRS|MOONICRF|MOONJ2000",
    EME2000: r"EME2000|J2000A?|MJ2000EQ",
    "ECLIPJ2000": r"ECLIPJ2000|ECLIPTIC(J2000ICRF)?",
    ECLIPTIC_OF_EME2000: r"J2000ECLIPTIC|MJ2000EC",
    "MOON_ME": r"MOONME((DE)?(421|440))?(ME421)?|MEANEARTH",
    ANY_PRINCIPAL_AXES: r"MOONPA",
    "MOON_PA_DE440": r"(MOONPA|PRINCIPALAXES)(DE)?440",
    "MOON_PA_DE421": r"(MOONPA|PRINCIPALAXES)(DE)?421",
    "MOON_MEIAUE": r"MOONMEIAUE",
}
# These name the central body's own axes.
_OF_THE_MOON = {_ANY_FIXED: r"(BODY)?FIXED(CB)?", "MOON_MEIAUE": r"INERTIAL(CB)?"}
# What each writer means by Fixed, by its signature. STK meant principal axes before version 9.
_FIXED_BY_WRITER = {
    r"GMAT": GMAT_FIXED,
    r"STK(?![ _]?v?[1-8]\b)|ODTK(?![ _]?v?[1-5]\b)": "MOON_ME",
}
# From NAIF's lunar frame kernels. Those for DE421 and DE440 have both used 31000 and 31001.
_NAIF_CODES = {
    1: ICRF,
    31000: ANY_PRINCIPAL_AXES,
    31001: "MOON_ME",
    31006: "MOON_PA_DE421",
    31007: "MOON_ME",
    31008: "MOON_PA_DE440",
    31009: "MOON_ME",
    31010: "MOON_PA_DE440",
    31011: "MOON_ME",
}
_BUILT_IN_INERTIAL_CODES = range(1, 22)
_CENTRES = {bodies.MOON_ID, bodies.EARTH_ID, bodies.SUN_ID, 3, 0}


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.upper())


@cache
def _built_in_inertial() -> dict[str, str]:
    return {_plain(name): name for name in map(built_in_frame_name, _BUILT_IN_INERTIAL_CODES)}


def frame_of_code(code: int) -> str:
    """The name for a frame's number in an SPK."""
    return _NAIF_CODES.get(code) or built_in_frame_name(code) or str(code)


def fixed_frame_of_writer(text: Text) -> str:
    """What a file means by the Moon's fixed axes. Empty if no known writer has signed it."""
    for writer, frame in _FIXED_BY_WRITER.items():
        if text.find(rf'(\W*WrittenBy\s+|ORIGINATOR\s*=\s*"?|.*<ORIGINATOR>\s*)({writer})'):
            return frame
    return ""


def _frame(name: str, centre_id: int) -> str | None:
    patterns = [*_NAMES.items(), *(_OF_THE_MOON.items() if centre_id == bodies.MOON_ID else ())]
    matches = (frame for frame, pattern in patterns if re.fullmatch(pattern, _plain(name)))
    return next(matches, None) or _built_in_inertial().get(_plain(name))


def _centre(where: str, name: str) -> int:
    code = bodies.body_code("MOON" if _plain(name) == "LUNA" else name.replace("_", " "))
    if code is None or code not in _CENTRES:
        raise InputError(
            f"{where}: the centre is {name!r}, but it must be the Moon, the Earth, the Sun or one"
            " of their barycentres"
        )
    return code


@dataclass(frozen=True)
class Axes:
    """A frame and a centre, as a file or its user states them. Empty where they do not.

    `fixed` is what the file's writer means by the Moon's fixed axes.
    """

    frame: str = ""
    centre: str = ""
    fixed: str = ""

    def resolve(self, where: str, user: "Axes") -> tuple[str, int]:
        """A file's frame and its centre's NAIF number. The user fills in what it leaves open."""
        if missing := [
            name for name in ("frame", "centre") if not getattr(self, name) + getattr(user, name)
        ]:
            flags = " and ".join(f"--ephemeris-{name}" for name in missing)
            raise InputError(
                f"{where}: does not state its {' or '.join(missing)}; give {flags}. Horizons and"
                " astroquery use the frame ECLIPJ2000 and the Sun unless they are asked for others"
            )
        centre_id = _centre(where, self.centre or user.centre)
        if user.centre and _centre("--ephemeris-centre", user.centre) != centre_id:
            raise InputError(f"{where}: its centre is {self.centre}, but {user.centre} was given")

        stated, given = _frame(self.frame, centre_id), _frame(user.frame, centre_id)
        for source, name, frame in (
            (where, self.frame, stated),
            ("--ephemeris-frame", user.frame, given),
        ):
            if name and not frame:
                raise InputError(
                    f"{source}: the frame is {name!r}, but it must be {', '.join(_NAMES)} or an"
                    " inertial frame that SPICE has built in"
                )
        if stated and given and given not in (stated, *_SETTLED_BY.get(stated, ())):
            raise InputError(f"{where}: its frame is {self.frame}, but {user.frame} was given")
        frame = str(given or stated)
        if frame == _ANY_FIXED and not self.fixed:
            raise InputError(
                f"{where}: {self.frame or user.frame} is the Moon's mean-Earth axes to STK and its"
                " principal axes to GMAT, which are 875 m apart, and the file does not say which"
                " it means; give --ephemeris-frame MOON_ME or --ephemeris-frame MOON_PA"
            )
        return self.fixed if frame == _ANY_FIXED else frame, centre_id
