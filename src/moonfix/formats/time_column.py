"""The time column of a log: calendar dates, Unix times or day counts."""

import re

import numpy as np

from moonfix.constants import DAY_S, Array
from moonfix.formats.precision import rounding_step
from moonfix.formats.table import Table
from moonfix.moon.time import JULIAN_TO_MODIFIED, SCALE_OF_NAME, count_to_et_s

_UNIX_EPOCH_MJD = 40587
# From 2000 to 2150, by which the kinds of count tell themselves apart.
_MJD_RANGE = 51544, 106332
_UNIX_PER_SECOND = (1, 1e3, 1e6, 1e9)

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
    for kind in ("time", "mjd", "jd")
    if name != "ET"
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
TIME_NAMES = ("time_utc", *_OF_SCALE, *_UNIX, *_OTHERS, *_VAGUE)


def modified_julian_to_et_s(days: Array, scale: str = "UTC") -> tuple[Array, float]:
    """Times, and the step (s) to which they were rounded."""
    whole, fractions = np.divmod(days, 1.0)
    pairs = zip(whole.tolist(), (DAY_S * fractions).tolist(), strict=True)
    et_s = np.array([count_to_et_s(day, second, scale) for day, second in pairs])
    return et_s, DAY_S * rounding_step(fractions, 1e-4, 1e-8)


def _from_counts(table: Table, scale: str) -> tuple[Array, float]:
    counts = table.complete_numbers(0)[:, 0]
    first_mjd, last_mjd = _MJD_RANGE
    for offset in (0.0, JULIAN_TO_MODIFIED):
        if np.all((counts - offset >= first_mjd) & (counts - offset < last_mjd)):
            return modified_julian_to_et_s(counts - offset, scale)
    for per_second in _UNIX_PER_SECOND:
        days, seconds = np.divmod(counts / per_second, DAY_S)
        days += _UNIX_EPOCH_MJD
        if np.all((days >= first_mjd) & (days < last_mjd)) and scale == "UTC":
            pairs = zip(days.tolist(), seconds.tolist(), strict=True)
            return np.array([count_to_et_s(day, second, scale) for day, second in pairs]), 0.0
    odd = int(np.argmax(np.abs(counts - np.median(counts))))
    raise table.text.error(
        table.lines[odd],
        f"{table.columns[0][odd][:40]!r} is not a date, nor a Unix time or a Julian date from"
        " 2000 to 2150; a spreadsheet's own day count must be saved as a date",
    )


def read_times(table: Table) -> tuple[Array, float]:
    """The first column as ephemeris time, and the step (s) to which it was rounded, if any."""
    table, name, first = table.only(0), table.names[0], table.columns[0][0]
    scale = _OF_SCALE.get(name, "UTC")
    if re.fullmatch(r"\+?\d{5,}([.,]\d*)?(e\+?\d+)?|\d[.,]\d+e\+?\d+", first, re.I):
        return _from_counts(table, scale)
    if re.fullmatch(r"\d{1,4}([.,]\d*)?", first):
        cause = "counts from an unknown start; times must be dates, Unix times or Julian dates"
        raise table.text.error(table.lines[0], f"the time {first} {cause}")
    if name in _VAGUE and not re.search(
        r"(Z|UTC|TAI|GPST?|TT|TDB|:\d\d.*[+-]\d\d:?\d\d)$", first, re.I
    ):
        cause = f"{name} does not say its time scale; if it is UTC, name the column time_utc"
        raise table.text.error(table.header_line, cause)
    return table.times(0, scale), 0.0
