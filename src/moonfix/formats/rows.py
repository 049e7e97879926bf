"""Tidying a file's rows: their order, repeats, and marks for no signal."""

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
    """From rows of line number, time, Doppler shift (Hz) and averaging interval (s)."""
    if not len(rows):
        raise InputError(f"{text.path}: every value is empty or zero, which means no signal")
    if not (finite := np.isfinite(rows).all(axis=1)).all():
        raise text.error(int(rows[np.argmin(finite), 0]), "the value is too large")
    order = ordered(text, rows[:, 0].astype(int).tolist(), rows[:, 1], rows[:, 2])
    _, et_s, doppler_hz, interval_s = rows[order].T
    return Observations(
        et_s,
        doppler_hz,
        carrier_hz,
        interval_s,
        name=str(text.path),
        no_signal=no_signal,
        simulated=text.says_simulated,
        time_resolution_s=time_resolution_s,
    )


def from_hertz(
    text: Text, lines: list[int], times: tuple[Array, float], hertz: Array, carrier_hz: float
) -> Observations:
    """From shifts, or from whole frequencies."""
    et_s, resolution_s = times
    heard = has_signal(et_s, hertz)
    if np.any(heard) and np.median(hertz[heard]) > _WHOLE_FREQUENCY_HZ:
        heard &= hertz != 0
        hertz = hertz - carrier_hz
    rows = np.c_[lines, et_s, hertz, np.zeros(len(et_s))][heard]
    return as_observations(text, rows, carrier_hz, len(heard) - len(rows), resolution_s)
