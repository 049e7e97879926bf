"""The time column of a log: calendar dates, Unix or GPS times, or day counts."""

import re
from dataclasses import replace

import numpy as np

from moonfix.constants import DAY_S, Array
from moonfix.formats.precision import rounding_step
from moonfix.formats.statements import SCALE_NAMES, Statements
from moonfix.formats.table import Table
from moonfix.moon.time import JULIAN_TO_MODIFIED, SCALE_OF_NAME, count_to_et_s

# The modified Julian date from which each scale's seconds count: Unix time, GPS time and J2000.
_EPOCH_MJD = {"UTC": 40587, "GPS": 44244, "TDB": 51544.5}
# From 2000 to 2150, by which the kinds of count tell themselves apart.
_MJD_RANGE = 51544, 106332
_PER_SECOND = (1, 1e3, 1e6, 1e9)

# A name that says nothing of the scale is enough only where the values do.
_STAMPS = ("time", "timestamp", "stamp", "t")
_VAGUE = (
    *_STAMPS,
    "datetime",
    *(f"{x}_{unit}" for x in _STAMPS for unit in ("s", "ms", "us", "ns")),
)
# In a column's name, ET is as likely to be Eastern Time.
_OF_SCALE = {
    f"{kind}_{name.lower()}": scale
    for name, scale in SCALE_OF_NAME.items()
    for kind in ("time", "mjd", "jd", "date", "datetime")
    if name != "ET"
} | {"utc_time": "UTC", "utc_date": "UTC", "et_tdb_s": "TDB", "et_s": "TDB"}
_UNITS = ("", "_s", "_sec", "_seconds", "_ms", "_millis", "_us", "_ns")
_OF_WEEK = {
    f"{gps}{name}{unit}": 1e3 if unit == "_ms" or name == "itow" else 1.0
    for gps in ("", "gps_")
    for name in ("tow", "sow", "itow", "rcvtow", "time_of_week", "seconds_of_week")
    for unit in ("", "_s", "_ms")
}
_OF_SCALE |= {x + unit: "GPS" for x in ("gps", "gpst", "gps_time", "time_gps") for unit in _UNITS}
_WEEKS = ("gps_week", "week", "wn", "wnc", "week_number")
_DATES = (*(name for name in _OF_SCALE if "date" in name.split("_")), "date")
# The columns that hold the fraction of a second, with their counts in a second.
_FRACTIONS = {
    name: per_second
    for per_second, letter, word in ((1e3, "m", "milli"), (1e6, "u", "micro"), (1e9, "n", "nano"))
    for name in (
        f"{letter}s",
        f"{letter}sec",
        f"time_{letter}s",
        f"{word}s",
        f"{word}sec",
        f"{word}second",
        f"{word}seconds",
    )
}
_UNIX = ("unix_time", "unix", "time_unix", "unix_s", "unix_time_s", "time_unix_s", "unix_timestamp")
_OTHERS = (
    "utc",
    "timestamp_utc",
    "mjd",
    "time_mjd",
    "jd",
    "unix_ms",
    "unix_time_ms",
    "time_unix_ms",
    "unix_us",
    "unix_ns",
    "unix_time_ns",
)
_TIMES = [name for name in (*_OF_SCALE, *_UNIX, *_OTHERS, *_OF_WEEK, *_VAGUE) if name not in _DATES]
TIME_NAMES = ("time_utc", *_TIMES, *_DATES[:-1])
# The columns that may complete the time.
TIME_PARTS = (*_WEEKS, *_DATES, *_FRACTIONS, *SCALE_NAMES)


def modified_julian_to_et_s(days: Array, scale: str = "UTC") -> tuple[Array, float]:
    """Times, and the step (s) to which they were rounded."""
    whole, fractions = np.divmod(days, 1.0)
    pairs = zip(whole.tolist(), (DAY_S * fractions).tolist(), strict=True)
    et_s = np.array([count_to_et_s(day, second, scale) for day, second in pairs])
    return et_s, DAY_S * rounding_step(fractions, 1e-4, 1e-8)


def _from_seconds(seconds: Array, scale: str) -> Array | None:
    """Those since the scale's epoch. None unless all lie from 2000 to 2150."""
    days, seconds = np.divmod(seconds, DAY_S)
    days += _EPOCH_MJD.get(scale, np.nan)
    if not np.all((days >= _MJD_RANGE[0]) & (days < _MJD_RANGE[1])):
        return None
    pairs = zip(days.tolist(), seconds.tolist(), strict=True)
    return np.array([count_to_et_s(day, second, scale) for day, second in pairs])


def _from_counts(table: Table, scale: str) -> tuple[Array, float]:
    counts = table.complete_numbers(0)[:, 0]
    first_mjd, last_mjd = _MJD_RANGE
    for offset in (0.0, JULIAN_TO_MODIFIED):
        if np.all((counts - offset >= first_mjd) & (counts - offset < last_mjd)):
            return modified_julian_to_et_s(counts - offset, scale)
    for per_second in _PER_SECOND if scale != "TDB" or table.names[0].startswith("et_") else ():
        if (et_s := _from_seconds(counts / per_second, scale)) is not None:
            return et_s, 0.0
    odd = int(np.argmax(np.abs(counts - np.median(counts))))
    raise table.text.error(
        table.lines[odd],
        f"{table.columns[0][odd][:40]!r} is not a date, nor a Unix time, GPS time or Julian date"
        " from 2000 to 2150; a spreadsheet's own day count must be saved as a date",
    )


def _from_weeks(table: Table, week: str, per_second: float) -> Array:
    if not week:
        raise table.text.error(table.header_line, f"{table.names[0]} needs a column gps_week")
    weeks, counts = (x.complete_numbers(0)[:, 0] for x in (table.extra(week), table))
    for row in np.flatnonzero((counts < 0) | (counts > 8 * DAY_S * per_second)):
        cause = "is not within a week; if it is in milliseconds, name the column tow_ms"
        raise table.text.error(table.lines[row], f"{table.columns[0][row][:40]!r} {cause}")
    if (
        et_s := _from_seconds(7 * DAY_S * np.clip(weeks, 0, 1e5) + counts / per_second, "GPS")
    ) is None:
        cause = "the week must count from 1980, with no rollover at 1024"
        raise table.text.error(table.lines[int(np.argmin(weeks))], cause)
    return et_s


def _whole_times(statements: Statements) -> tuple[Array, float]:
    table = statements.table.only(0)
    name, first = table.names[0], table.columns[0][0]
    week, date = (next((x for x in xs if x in table.extras), "") for xs in (_WEEKS, _DATES))
    per_second = _OF_WEEK.get(name, 1e3 if name.endswith(("_ms", "_millis")) else 1.0)
    is_short = re.fullmatch(rf"\d{{1,{6 if per_second == 1 else 9}}}([.,]\d*)?", first)
    if name in _OF_WEEK or (week and _OF_SCALE.get(name) == "GPS" and is_short):
        statements.scale("GPS")
        return _from_weeks(table, week, per_second), 0.0
    implied = _OF_SCALE.get(name, "" if name in _VAGUE or name.endswith("jd") else "UTC")
    if date and re.match(r"\d\d?:\d\d", first):
        joined = [f"{day} {x}" for day, x in zip(table.extras[date], table.columns[0], strict=True)]
        table, implied = replace(table, columns=[joined]), implied or _OF_SCALE.get(date, "")
    scale = statements.scale(implied)
    if re.fullmatch(r"\+?\d{5,}([.,]\d*)?(e\+?\d+)?|\d[.,]\d+e\+?\d+", first, re.I):
        return _from_counts(table, scale or "UTC")
    if re.fullmatch(r"\d{1,4}([.,]\d*)?", first):
        cause = "counts from an unknown start; times must be dates, Unix times or Julian dates"
        raise table.text.error(table.lines[0], f"the time {first} {cause}")
    if not scale and not re.search(r"(Z|UTC|TAI|GPST?|TT|TDB|:\d\d.*[+-]\d\d:?\d\d)$", first, re.I):
        cause = f"{name} does not say its time scale; if it is UTC, name the column time_utc"
        raise table.text.error(table.header_line, cause)
    return table.times(0, scale or "UTC"), 0.0


def read_times(statements: Statements) -> tuple[Array, float]:
    """The first column as ephemeris time, and the step (s) to which it was rounded, if any."""
    table, (et_s, step_s) = statements.table, _whole_times(statements)
    name = next((name for name in _FRACTIONS if name in table.extras), "")
    # Otherwise that column repeats the fraction, or counts something else.
    if name and not any(re.search(r"[.,]\d*[1-9]\d*\D*$", x[-12:]) for x in table.columns[0]):
        fractions_s = table.extra(name).complete_numbers(0)[:, 0] / _FRACTIONS[name]
        et_s = et_s + fractions_s * np.all((fractions_s >= 0) & (fractions_s <= 1))
    return et_s, step_s
