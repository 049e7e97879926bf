"""STK's ephemeris files (.e)."""

import re
from itertools import pairwise

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.frames import Axes, fixed_frame_of_writer
from moonfix.formats.states import States
from moonfix.formats.text import Text
from moonfix.moon.time import calendar_to_et_s

_KM_PER_UNIT = {"METERS": 1e-3, "KILOMETERS": 1.0, "FEET": 0.0003048, "NAUTICALMILES": 1.852}
_COLUMNS = {"EPHEMERISTIMEPOSVEL": 6, "EPHEMERISTIMEPOSVELACC": 9}
_SECONDS_PER_UNIT = {"EPSEC": 1.0, "EPMIN": 60.0, "EPHR": 3600.0, "EPDAY": 86400.0}
_CALENDAR_SCALES = {
    "UTCG": "UTC",
    "ISO-YMD": "UTC",
    "TAIG": "TAI",
    "TDTG": "TT",
    "TDBG": "TDB",
    "GPSG": "GPS",
}
# These change the frame or the time in ways that are not modelled.
_REFUSED = ("TIMESCALE", "COORDINATEAXES")


def is_stk(text: Text) -> bool:
    return text.find(r"stk\.v\.\d") is not None


class _Header:
    """The keywords before the states, by upper-case name with their lines."""

    def __init__(self, text: Text) -> None:
        self.text, self.keywords = text, dict[str, tuple[int, str]]()
        self.boundaries: list[tuple[int, str]] = []
        in_boundaries = False
        for line, content in enumerate(text.lines, 1):
            key, _, value = " ".join(content.partition("#")[0].split()).partition(" ")
            if re.fullmatch(r"Ephemeris\w*Time\w*", key, re.I):
                if key.upper() not in _COLUMNS:
                    raise text.error(line, f"{key} is not read; export EphemerisTimePosVel")
                self.last_line, self.columns = line, _COLUMNS[key.upper()]
                return
            if value.upper() == "SEGMENTBOUNDARYTIMES":
                in_boundaries = key.upper() == "BEGIN"
            elif in_boundaries and key:
                self.boundaries.append((line, f"{key} {value}".strip(" \"'")))
            elif key.upper() in _REFUSED:
                raise text.error(line, f"{key} is not supported; export without it")
            elif key:
                self.keywords[key.upper()] = line, value.strip("\"'")
        raise InputError(f"{text.path}: an STK file, but it has no EphemerisTimePosVel")

    def choice(self, key: str, default: str, known: list[str]) -> str:
        line, value = self.keywords.get(key.upper(), (0, default))
        if value.upper() not in known:
            raise self.text.error(
                line, f"{key} is {value!r}, but must be one of {', '.join(known)}"
            )
        return value.upper()

    def value(self, key: str) -> str:
        return self.keywords.get(key.upper(), (0, ""))[1]

    def times(self, stamps: list[tuple[int, str]]) -> Array:
        form = self.choice("TimeFormat", "EpSec", [*_SECONDS_PER_UNIT, *_CALENDAR_SCALES])
        if form in _CALENDAR_SCALES:
            return np.array([self.text.time(*stamp, _CALENDAR_SCALES[form]) for stamp in stamps])
        if "SCENARIOEPOCH" not in self.keywords:
            raise InputError(f"{self.text.path}: has no ScenarioEpoch, from which its times count")
        epoch_et_s = self.text.time(*self.keywords["SCENARIOEPOCH"], "UTC")
        # STK counts seconds of TT.
        epoch_tt_s = 2 * epoch_et_s - calendar_to_et_s(epoch_et_s, 0.0, "TT")
        seconds = (_SECONDS_PER_UNIT[form] * self.text.number(*stamp) for stamp in stamps)
        return np.array([calendar_to_et_s(epoch_tt_s, min(s, 1e13), "TT") for s in seconds])


def _rows(text: Text, header: _Header) -> tuple[list[tuple[int, str]], Array]:
    """Each state's line and time as written, and its six numbers."""
    stamps, values = [], []
    for line, content in enumerate(text.lines[header.last_line :], header.last_line + 1):
        cells = content.partition("#")[0].split()
        if cells and re.match(r"END$|Covariance|StateErrorTransition", cells[0], re.I):
            break
        if cells:
            if len(cells) <= header.columns:
                raise text.error(line, f"expected a time and {header.columns} numbers")
            stamps.append((line, " ".join(cells[: -header.columns]).strip("\"'")))
            values.append([text.number(line, cell) for cell in cells[-header.columns :][:6]])
    else:
        raise InputError(f"{text.path}: has no END Ephemeris; it may be cut short")
    stated = header.keywords.get("NUMBEROFEPHEMERISPOINTS")
    most = max(int(text.number(*stated)), 0) if stated else len(stamps)
    if not stamps[:most]:
        raise InputError(f"{text.path}: holds no states")
    return stamps[:most], np.array(values[:most])


def _split(et_s: Array, part: slice, boundary_et_s: float) -> list[slice]:
    """A state on the boundary ends the segment before it."""
    if not et_s[part.start] + 1e-6 < boundary_et_s < et_s[part.stop - 1] - 1e-6:
        return [part]
    cut = int(np.searchsorted(et_s, boundary_et_s + 1e-6))
    return [slice(part.start, cut), slice(cut, part.stop)]


def _axes(header: _Header, user: Axes) -> Axes:
    frame, fixed = header.value("CoordinateSystem"), fixed_frame_of_writer(header.text)
    if not frame and not user.frame:  # The format's default, on which only STK's users rely.
        frame, fixed = "Fixed", fixed or "MOON_ME"
    return Axes(frame, header.value("CentralBody"), fixed)


def read_stk(text: Text, user: Axes) -> list[States]:
    """A segment ends at each listed boundary, and wherever a time is given twice."""
    header = _Header(text)
    stamps, values = _rows(text, header)
    et_s = header.times(stamps)
    for k in np.flatnonzero(np.diff(et_s) < 0):
        raise text.error(stamps[k + 1][0], "its time is before that of the line above")
    repeats = np.flatnonzero(np.diff(et_s) < 1e-6) + 1
    parts = [slice(*pair) for pair in pairwise([0, *repeats.tolist(), len(et_s)])]
    for boundary_et_s in header.times(header.boundaries):
        parts = [piece for part in parts for piece in _split(et_s, part, boundary_et_s)]
    units = np.full(6, _KM_PER_UNIT[header.choice("DistanceUnit", "Meters", list(_KM_PER_UNIT))])
    where, axes = str(text.path), _axes(header, user)
    return [States(where, et_s[part], values[part], axes, units, "UTC") for part in parts]
