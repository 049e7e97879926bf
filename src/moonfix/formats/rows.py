"""Tidying a file's rows: their order, repeats, and marks for no signal."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.text import Text
from moonfix.numeric.runs import runs
from moonfix.signal.observations import Observations

# No Doppler shift at the Moon is this large, and no carrier is this low.
_WHOLE_FREQUENCY_HZ = 1e7


class LogChoice(NamedTuple):
    """What the user says of a log. Each name chooses only where the file has several."""

    carrier_hz: float | None
    transmitter: str
    receiver: str
    signal: str
    two_way: bool


def ordered(
    text: Text, lines: Sequence[int], et_s: Array, values: Array, tolerance: float = 0.0
) -> Array:
    """Indices that sort the rows and drop repeats. Repeats that differ by more are an error."""
    order = np.argsort(et_s, kind="stable")
    repeats = np.flatnonzero(np.diff(et_s[order]) < 1e-6) + 1
    for earlier, later in zip(order[repeats - 1], order[repeats], strict=True):
        if np.any(np.abs(values[earlier] - values[later]) > tolerance):
            cause = f"has the same time as line {lines[earlier]}, but another value"
            raise text.error(lines[later], cause)
    return np.delete(order, repeats)


def has_signal(et_s: Array, values: Array) -> Array:
    """False for empty values and for runs of zeros. A lone zero can be a true Doppler shift."""
    heard = ~np.isnan(values)
    times, where = np.unique(et_s, return_inverse=True)
    silent = np.zeros(len(times), bool)
    silent[where[values == 0]] = True
    for start, stop in runs(silent):
        silent[start] = stop - start > 1
    return heard & ~(silent[where] & (values == 0))


def as_observations(
    text: Text, rows: Array, carrier_hz: float, no_signal: int, time_resolution_s: float = 0.0
) -> Observations:
    """From rows of line, time, Doppler shift (Hz), averaging interval (s), range (km) and legs.

    A shift or a range may be NaN.
    """
    if not len(rows):
        raise InputError(f"{text.path}: every value is empty or zero, which means no signal")
    if (too_large := (np.abs(rows) > 1e15).any(axis=1)).any():
        raise text.error(int(rows[np.argmax(too_large), 0]), "the value is too large")
    # Rows that have the same values empty are of one kind, and must have a time each.
    kinds = np.isnan(rows[:, 2]) + 2 * np.isnan(rows[:, 4]) + 4 * rows[:, 5]
    parts = (rows[kinds == kind] for kind in np.unique(kinds))
    tidy = [x[ordered(text, x[:, 0].astype(int).tolist(), x[:, 1], x[:, [2, 4]])] for x in parts]
    rows = np.concatenate(tidy)
    rows = rows[np.lexsort([np.isnan(rows[:, 2]), rows[:, 1], rows[:, 5]])]
    # A range joins the Doppler of the same time.
    joins = np.all(rows[1:, [1, 5]] == rows[:-1, [1, 5]], axis=1) & np.isnan(rows[:-1, 4])
    joins &= np.isnan(rows[1:, 2])
    rows[:-1][joins, 4] = rows[1:][joins, 4]
    _, et_s, doppler_hz, interval_s, range_km, legs = rows[np.r_[True, ~joins]].T
    return Observations(
        et_s,
        doppler_hz,
        carrier_hz,
        interval_s,
        name=str(text.path),
        no_signal=no_signal,
        simulated=text.says_simulated,
        time_resolution_s=time_resolution_s,
        files=text.files,
        range_km=range_km,
        two_way=legs == 2,
    )


def from_hertz(
    text: Text,
    lines: list[int],
    times: tuple[Array, float],
    hertz: Array,
    carrier_hz: float,
    range_km: Array | float = math.nan,
) -> Observations:
    """From shifts, or from whole frequencies."""
    et_s, resolution_s = times
    heard = has_signal(et_s, hertz)
    if np.any(heard) and np.median(hertz[heard]) > _WHOLE_FREQUENCY_HZ:
        heard &= hertz != 0
        hertz = hertz - carrier_hz
    hertz, range_km = np.where(heard, hertz, np.nan), np.where(range_km, range_km, np.nan)
    rows = np.column_stack(np.broadcast_arrays(lines, et_s, hertz, 0, range_km, 1))
    rows = rows[heard | ~np.isnan(range_km)]
    return as_observations(text, rows, carrier_hz, len(heard) - len(rows), resolution_s)
