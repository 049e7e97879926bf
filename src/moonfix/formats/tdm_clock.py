"""The corrections to a receiver's time tags that a TDM states: CLOCK_BIAS and CLOCK_DRIFT."""

import re
from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.formats.tdm_segment import TdmSegment
from moonfix.moon.time import SCALE_OF_NAME


def _clocks(part: TdmSegment) -> tuple[str, str]:
    first, second = (SCALE_OF_NAME.get(name, name) for name in map(part.name, "12"))
    return first, second


def _sign(part: TdmSegment, line: int, receiver: str, scale: str) -> int:
    """A value is the second participant's clock less the first's. Zero if neither is ours."""
    clocks = first, second = _clocks(part)
    if clocks in ((receiver, scale), (scale, receiver)):
        return 1 if first == receiver else -1
    # A clock with no name, or with one such as LANDER USO, may well be the receiver's.
    may_be_ours = rf"PARTICIPANT \d|.*\b{re.escape(receiver)}\b"
    if not any(re.match(may_be_ours, clock) for clock in clocks):
        return 0
    raise part.segment.text.error(
        line,
        f"this clock correction is between {first} and {second}. To be applied it must be between"
        f" the receiver, {receiver}, and the time system, {scale}, in a segment of its own",
    )


def _records(parts: list[TdmSegment], keyword: str, receiver: str, scale: str) -> Array:
    """Rows of time and value, for the true time less the receiver's, in time order."""
    found = [np.empty((0, 2))]
    for part in parts:
        lines, et_s, values = part.records(keyword).T
        if not len(values) or not (set(_clocks(part)) == {receiver, scale} or np.any(values)):
            continue
        if sign := _sign(part, int(lines[0]), receiver, scale):
            found.append(np.c_[et_s, sign * values])
    rows = np.concatenate(found)
    return rows[np.argsort(rows[:, 0], kind="stable")]


def latest(times_s: Array, et_s: Array) -> Array:
    """For each of `et_s`, the record in force. The first also holds before its time."""
    return np.maximum(np.searchsorted(times_s, et_s, "right") - 1, 0)


@dataclass(frozen=True)
class Clock:
    """Rows of time and value, for the true time less the receiver's."""

    biases_s: Array
    drifts: Array

    @classmethod
    def of(cls, parts: list[TdmSegment], receiver: str, scale: str) -> "Clock":
        return cls(
            *(_records(parts, key, receiver, scale) for key in ("CLOCK_BIAS", "CLOCK_DRIFT"))
        )

    def _drifted_s(self, et_s: Array) -> Array:
        drift_et_s, drift = self.drifts.T
        if not len(drift):
            return np.zeros(len(et_s))
        so_far_s = np.r_[0.0, np.cumsum(drift[:-1] * np.diff(drift_et_s))]
        k = latest(drift_et_s, et_s)
        return np.asarray(so_far_s[k] + drift[k] * (et_s - drift_et_s[k]))

    def correction_s(self, et_s: Array) -> Array:
        """What to add to tags: the latest bias, and the drift since that was stated."""
        bias_et_s, bias_s = self.biases_s.T
        if not len(bias_s):
            return self._drifted_s(et_s)
        k = latest(bias_et_s, et_s)
        return np.asarray(bias_s[k] + self._drifted_s(et_s) - self._drifted_s(bias_et_s)[k])
