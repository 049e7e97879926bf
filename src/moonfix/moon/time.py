"""Calendar text to and from ephemeris time (`et_s`: TDB seconds past J2000)."""

import os
import re
from bisect import bisect_right
from datetime import date, timedelta
from functools import cache, lru_cache
from itertools import pairwise
from math import floor, sin
from os import PathLike
from pathlib import Path

from moonfix.errors import InputError
from moonfix.moon import files
from moonfix.moon.text_kernel import J2000, MONTHS, read_text_kernel

SCALES = ("UTC", "TAI", "GPS", "TT", "TDB")
# With the other names that files give them. ET is SPICE's name for TDB.
SCALE_OF_NAME = {x: x for x in SCALES} | {"GPST": "GPS", "TDT": "TT", "ET": "TDB"}
JULIAN_TO_MODIFIED = 2400000.5

_J2000_MJD = 51544.5
_MAX_KERNEL_BYTES = 1_000_000
_STAMP = re.compile(
    r"(?P<day>\d{4}([-/.])(?:\d{3}|(?:\d\d?|[A-Z]{3})\2\d\d?)"
    r"|\d\d?\.\d\d?\.\d{4}|\d\d?[- ][A-Z]{3}[- ]\d{4})"
    r"(?:(?:T|\s+)(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,:](?P<fraction>\d*))?)?)?"
    r"\s*(?P<zone>Z|[+-]\d\d(?::?\d\d)?)?"
    rf"\s*(?P<scale>{'|'.join(SCALE_OF_NAME)})?"
)


# When each TAI − UTC began, its value, and the constants of SPICE's TDB − TT.
LeapSeconds = tuple[list[float], list[float], list[float]]


def _read_leap_seconds(path: Path) -> LeapSeconds:
    kernel = read_text_kernel(path)
    table = [float(x) for x in kernel["DELTET/DELTA_AT"]]
    if not table:
        raise ValueError("there are no leap seconds")
    names = "DELTA_T_A", "K", "EB", "M"
    offset_s, k, eb, m0, m1 = (float(x) for name in names for x in kernel[f"DELTET/{name}"])
    return table[1::2], table[::2], [offset_s, k, eb, m0, m1]


def _newer_leap_seconds(path: Path, known: LeapSeconds) -> LeapSeconds:
    try:
        if path.stat().st_size > _MAX_KERNEL_BYTES:
            raise InputError(f"{path}: is over 1 MB, so it is no leap-second kernel")
        starts, values, _ = newer = _read_leap_seconds(path)
        steps = [*zip(starts, values, strict=True)]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except (KeyError, ValueError) as error:
        raise InputError(
            f"{path}: is not a whole leap-second kernel of SPICE's, such as naif0012.tls"
        ) from error
    if not set(steps) >= set(zip(*known[:2], strict=True)):
        raise InputError(f"{path}: lacks leap seconds that moonfix knows of; it must be newer")
    if not all(a < b and abs(x - y) == 1 for (a, x), (b, y) in pairwise(steps)):
        raise InputError(f"{path}: its dates must increase, and each must add or take one second")
    return newer


@cache
def _leap_seconds() -> LeapSeconds:
    with files.reading(files.LEAP_SECONDS):
        packaged = _read_leap_seconds(files.LEAP_SECONDS)
    path = os.environ.get(files.LEAP_SECONDS_VARIABLE)
    return _newer_leap_seconds(Path(path), packaged) if path else packaged


def use_leap_seconds(path: str | PathLike[str] | None) -> None:
    """Take leap seconds from a newer kernel, in this process and those that it starts.

    Call it before any file is read. It sets the environment variable MOONFIX_LEAP_SECONDS.

    Args:
        path: a leap-second kernel of SPICE's. None returns to the packaged one.
    """
    if path is None:
        os.environ.pop(files.LEAP_SECONDS_VARIABLE, None)
    else:
        _newer_leap_seconds(Path(path), _read_leap_seconds(files.LEAP_SECONDS))
        os.environ[files.LEAP_SECONDS_VARIABLE] = str(Path(path).absolute())
    _leap_seconds.cache_clear()


def _tai_minus_utc_s(calendar_s: float) -> float:
    starts, values, _ = _leap_seconds()
    index = bisect_right(starts, calendar_s)
    return values[index - 1] if index else values[0] - 1


def _tt_minus_tai_s() -> float:
    return _leap_seconds()[2][0]


def _tdb_minus_tt_s(et_s: float) -> float:
    _, k, eb, m0, m1 = _leap_seconds()[2]
    anomaly = m0 + m1 * et_s
    return k * sin(anomaly + eb * sin(anomaly))


@lru_cache(maxsize=64)
def _midnight_s(text: str) -> float:
    parts = re.split(r"[-/. ]", text)
    if len(parts[0]) < 4:
        parts.reverse()
    year = int(parts[0])
    if len(parts) == 2:
        day = date(year, 1, 1) + timedelta(days=int(parts[1]) - 1)
        if day.year != year:
            raise ValueError(f"{year} has no day {parts[1]}")
    else:
        month = int(parts[1]) if parts[1].isdigit() else MONTHS.index(parts[1]) + 1
        day = date(year, month, int(parts[2]))
    return (day - J2000.date()).days * 86400.0 - 43200.0


def calendar_to_et_s(minute_s: float, second: float, scale: str) -> float:
    """Ephemeris time of a clock reading: `second` after `minute_s`, in days of 86,400 s."""
    if scale == "TDB":
        return minute_s + second
    if scale == "UTC":
        second += _tai_minus_utc_s(minute_s)
    elif scale == "GPS":
        second += 19.0
    if scale != "TT":
        second += _tt_minus_tai_s()
    return minute_s + (second + _tdb_minus_tt_s(minute_s + second))


def parse_time(text: str, scale: str = "UTC") -> float:
    """Ephemeris time: TDB seconds past J2000.

    Args:
        text: an ISO or day-of-year date. It may end in a time zone or a time scale.
        scale: "UTC", "TAI", "GPS", "TT" or "TDB", unless the text ends in another.
    """
    match = _STAMP.fullmatch(text.strip().upper())
    if not match:
        unclear = re.match(r"\s*\d\d?[/-]\d\d?[/-]\d{2,4}", text)
        cause = "may be day-first or month-first" if unclear else "is not a date and time"
        raise InputError(f"{text[:60]!r} {cause}; write it as 2024-04-11T06:50:49")
    scale = SCALE_OF_NAME.get(match["scale"] or scale.upper(), scale)
    if scale not in SCALES:
        raise InputError(f"the time scale must be one of {', '.join(SCALES)}, not {scale!r}")
    hour, minute = int(match["h"] or 0), int(match["m"] or 0)
    second = float(f"{match['s'] or 0}.{match['fraction'] or 0}")
    try:
        minute_s = _midnight_s(match["day"]) + 3600 * hour + 60 * minute
    except (ValueError, OverflowError) as error:
        raise InputError(f"{text!r} is not a date in the calendar") from error
    zone = (match["zone"] or "Z").replace(":", "")
    if zone != "Z":
        if scale != "UTC" or int(zone[1:3]) > 14 or int(zone[3:] or 0) > 59:
            raise InputError(f"{text!r} has a time zone that {scale} cannot have")
        minute_s -= int(f"{zone[0]}60") * (60 * int(zone[1:3]) + int(zone[3:] or 0))
    seconds_in_minute = 60.0
    if second >= 60 and scale == "UTC":
        seconds_in_minute += _tai_minus_utc_s(minute_s + 60) - _tai_minus_utc_s(minute_s)
    if hour > 23 or minute > 59 or second >= seconds_in_minute:
        raise InputError(f"{text!r} is not a time of day in {scale}")
    return calendar_to_et_s(minute_s, second, scale)


def count_to_et_s(day: float, second: float, scale: str) -> float:
    """Ephemeris time of `second` into a modified Julian `day`, which is a whole number."""
    return calendar_to_et_s((day - _J2000_MJD) * 86400.0, second, scale)


def clock_second(et_s: float, scale: str) -> float:
    """What a clock in `scale` reads at a time, but for a whole number of seconds."""
    whole_s = float(round(et_s))
    return et_s - calendar_to_et_s(whole_s, 0.0, scale)


def _utc_minute_and_second(tai_s: int) -> tuple[int, int]:
    """When the UTC minute began, in days of 86,400 s, and its second, which may be a 60th."""
    minute_s = 60 * (tai_s // 60)
    if tai_s - minute_s < _tai_minus_utc_s(minute_s):
        minute_s -= 60
    return minute_s, round(tai_s - minute_s - _tai_minus_utc_s(minute_s))


def format_utc(et_s: float, decimals: int = 3) -> str:
    """ISO text in UTC.

    Args:
        et_s: TDB seconds past J2000.
        decimals: of the second.
    """
    decimals = min(max(int(decimals), 0), 14)
    try:
        # Whole seconds are kept apart, so that the fraction loses no digits.
        tai_s = floor(et_s)
        fraction_s = et_s - tai_s - _tdb_minus_tt_s(et_s) - _tt_minus_tai_s()
        carried_s, digits = divmod(round(fraction_s * 10**decimals), 10**decimals)
        minute_s, second = _utc_minute_and_second(tai_s + carried_s)
        minute = (J2000 + timedelta(seconds=minute_s)).isoformat(timespec="minutes")
    except (OverflowError, ValueError) as error:
        raise InputError(f"{et_s:g} s past J2000 is not a time that can be written") from error
    return f"{minute}:{second:02d}" + (f".{digits:0{decimals}d}" if decimals else "")


def format_tdb(et_s: float, timespec: str = "seconds") -> str:
    """ISO text in TDB. `timespec` is that of `datetime.isoformat`."""
    seconds = round(et_s) if timespec == "seconds" else et_s
    return (J2000 + timedelta(seconds=seconds)).isoformat(timespec=timespec)
