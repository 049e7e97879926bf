"""Vector tables from JPL Horizons, as CSV or in the default layout."""

import re

import numpy as np

from moonfix.constants import AU_KM, DAY_S, Array
from moonfix.errors import InputError
from moonfix.formats.rows import ordered
from moonfix.formats.states import julian_to_et_s, require_near_moon, to_arc
from moonfix.formats.text import Text
from moonfix.orbit.trajectory import Trajectory

_UNITS = {"KM-S": (1.0, 1.0), "KM-D": (1.0, DAY_S), "AU-D": (AU_KM, DAY_S)}
_RECORD = re.compile(r"\s*(?:(\d{7}\.\d+)\s*[,=]|(?=A\.D\.))\s*(?:A\.D\. (\S+ [\d:.]+))?")
_NUMBER = re.compile(r"[-+]?\d\.\d+E[-+]\d+")


def is_horizons(text: Text) -> bool:
    return text.find(r"\$\$SOE") is not None


def _header(text: Text, label: str) -> str:
    match = text.find(rf"{label}\s*:(.*)")
    return match[1].strip().upper() if match else ""


def _frame(text: Text) -> str:
    """Older tables name the plane on a line of its own."""
    described = f"{_header(text, 'Reference frame')} {_header(text, 'Coordinate systm')}".strip()
    if re.fullmatch(
        r"(ICRF\S* )?ECLIPTIC (OF J2000.0|AND MEAN EQUINOX OF REFERENCE EPOCH)", described
    ):
        return "ECLIPJ2000"
    return (
        "J2000" if re.fullmatch(r"ICRF\S*( EARTH MEAN EQUATOR.*EPOCH)?", described) else described
    )


def read_horizons(text: Text) -> list[Trajectory]:
    centre = re.search(r"\((-?\d+)\)", _header(text, "Center body name"))
    units = _UNITS.get(_header(text, "Output units")[:4])
    problems = {
        "has no velocities; ask for a vector table of type 2": not text.find(r".*\bVX\b"),
        "its header must name the centre and the units": centre is None or units is None,
        "its origin must be a body's centre": _header(text, "Center-site name") != "BODY CENTER",
        "its states must be geometric": "GEOMETRIC" not in _header(text, "Output type"),
    }
    if any(problems.values()) or centre is None or units is None:
        cause = next(cause for cause, found in problems.items() if found)
        raise InputError(f"{text.path}: a Horizons table, but {cause}")

    scale = "UTC" if text.find(r"JDUT") else "TDB"
    lines, et_s, states = _records(text, scale)
    order = ordered(text, lines, et_s, states)
    states = states[order] * np.repeat([units[0], units[0] / units[1]], 3)
    arcs = [to_arc(str(text.path), et_s[order], states, _frame(text), centre[1])]
    require_near_moon(str(text.path), arcs, {centre[1]})
    return arcs


def _records(text: Text, scale: str) -> tuple[list[int], Array, Array]:
    marks = [line.strip() for line in text.lines]
    if marks.count("$$SOE") != 1 or marks.count("$$EOE") != 1:
        raise InputError(f"{text.path}: needs one $$SOE and one $$EOE; it may be cut short")
    records: list[tuple[int, re.Match[str], list[str]]] = []
    for index in range(marks.index("$$SOE") + 1, marks.index("$$EOE")):
        if start := _RECORD.match(marks[index]):
            records.append((index + 1, start, []))
        if records:
            records[-1][2].extend(_NUMBER.findall(marks[index]))
    if not records:
        raise InputError(f"{text.path}: holds no states")
    for line, _, numbers in records:
        if len(numbers) < 6 or len(numbers) != len(records[0][2]):
            raise text.error(line, f"{len(numbers)} numbers, where a whole state was expected")
    # The calendar date is exact for round steps, where the Julian date is not.
    if all(start[2] for _, start, _ in records):
        et_s = np.array([text.time(line, start[2], scale) for line, start, _ in records])
    elif scale == "TDB" and all(start[1] for _, start, _ in records):
        et_s = julian_to_et_s(np.array([start[1] for _, start, _ in records], float))
    else:
        raise InputError(f"{text.path}: ask Horizons for calendar dates, or for times in TDB")
    states = np.array([numbers[:6] for _, _, numbers in records], float)
    return [line for line, _, _ in records], et_s, states
