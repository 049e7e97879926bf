"""Times as Python's users hold them, turned into ephemeris time."""

from datetime import UTC, date, datetime
from numbers import Real
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.moon import time as scales

# TDB seconds past J2000, ISO text, or a time of datetime, NumPy or pandas. The default is UTC.
Time = float | str | date | np.datetime64

_UNIX_EPOCH_MJD = 40587
# The years 1850 to 2150.
_LARGEST_ET_S = 4.74e9


def _one(time: Any) -> float:
    if isinstance(time, str):
        return scales.parse_time(time)
    if isinstance(time, datetime) and time.tzinfo:
        time = time.astimezone(UTC)
    if isinstance(time, date):
        return scales.parse_time(time.isoformat())
    if isinstance(time, np.datetime64):
        return float(as_et_s([time])[0])
    if isinstance(time, Real) and not isinstance(time, bool | np.timedelta64):
        return float(time)
    raise InputError(f"{str(time)[:40]!r} is not a time")


def as_et_s(times: Any, name: str = "et_s") -> Array:
    """TDB seconds past J2000, in the shape that was given. NaN stays NaN."""
    values = np.asarray(times)
    if values.dtype.kind == "M":
        if np.isnat(values).any():
            raise InputError(f"{name}: a time is missing")
        days = values.astype("datetime64[D]")
        pairs = zip(
            days.astype(float).flat, ((values - days) / np.timedelta64(1, "s")).flat, strict=True
        )
        et_s = np.reshape(
            [scales.count_to_et_s(day + _UNIX_EPOCH_MJD, s, "UTC") for day, s in pairs],
            values.shape,
        )
    elif values.dtype.kind in "fiu":
        et_s = values.astype(float)
    else:
        et_s = np.reshape([_one(time) for time in values.flat], values.shape)
    for number in et_s[np.abs(et_s) > _LARGEST_ET_S].flat:
        raise InputError(
            f"{name}: {number:g} cannot be a time. A number counts TDB seconds past J2000, from"
            " 1850 to 2150; give other times as dates"
        )
    return et_s


def one_et_s(time: Time, name: str) -> float:
    et_s = as_et_s(time, name)
    if et_s.ndim or np.isnan(et_s):
        raise InputError(f"{name} must be one time")
    return float(et_s)


def parse_time(text: Any, scale: str = "UTC") -> Any:
    """Ephemeris time: TDB seconds past J2000. Several times give an array.

    Args:
        text: an ISO or day-of-year date, which may end in a time zone or a time scale. Or times of
            datetime, NumPy or pandas, which are UTC.
        scale: of the text: "UTC", "TAI", "GPS", "TT" or "TDB", unless it ends in another.
    """
    if isinstance(text, str):
        return scales.parse_time(text, scale)
    if scale.upper() != "UTC":
        raise InputError("only one time as text can be given another scale than UTC")
    return as_et_s(text, "the time")[()]


def format_utc(et_s: Time, decimals: int = 3) -> str:
    """ISO text in UTC.

    Args:
        et_s: TDB seconds past J2000, or a date.
        decimals: of the second.
    """
    return scales.format_utc(_one(np.asarray(et_s)[()]), decimals)


def as_frame(et_s: Array, **columns: Any) -> Any:
    """A DataFrame that begins with `time_utc` and `et_s`. A leap second has no `time_utc`."""
    import pandas as pd

    texts = [scales.format_utc(one, 6) for one in et_s.tolist()]
    time_utc = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    return pd.DataFrame({"time_utc": time_utc, "et_s": et_s, **columns})
