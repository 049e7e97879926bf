"""A log's samples with their residuals, in the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.moon.given_times import as_frame
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import Series
from moonfix.signal.passes import pass_starts


@dataclass(frozen=True, eq=False)
class Samples:
    """In time order. Each has either a Doppler shift or a range, and NaN for the other.

    Attributes:
        satellite: the number of each one's satellite, counted from 1.
        set_aside: why each was not used. It is empty for those that were `kept`.
    """

    et_s: Array
    satellite: Array
    doppler_hz: Array
    residual_hz: Array
    range_km: Array
    residual_m: Array
    set_aside: Array

    @classmethod
    def of(
        cls,
        series: Series,
        carrier_hz: float,
        satellite: int,
        residual: Array | float,
        cause: Array | str,
    ) -> "Samples":
        """`residual` is in the unit of the series."""
        kind, et_s, values, _ = series
        both, blank = (
            np.array(np.broadcast_arrays(values, residual)),
            np.full((2, len(et_s)), np.nan),
        )
        hertz = blank if kind.is_range else (1 + kind.is_two_way) * to_doppler_hz(both, carrier_hz)
        lengths = both * [[1], [1e3]] if kind.is_range else blank
        number, why = np.full(len(et_s), satellite), np.full(len(et_s), cause, object)
        return cls(et_s, number, hertz[0], hertz[1], lengths[0], lengths[1], why)

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        whole = cls(*(np.concatenate([getattr(x, one.name) for x in parts]) for one in fields(cls)))
        return whole.select(whole.et_s.argsort(kind="stable"))

    def select(self, index: Array) -> "Samples":
        """Some of them, by their indices or by a mask."""
        return Samples(*(getattr(self, one.name)[index] for one in fields(self)))

    @property
    def kept(self) -> Array:
        return np.asarray(self.set_aside == "")

    @property
    def is_range(self) -> Array:
        return np.asarray(~np.isnan(self.range_km))

    @property
    def pass_number(self) -> Array:
        """Counted from 1 over all satellites, in the order in which the passes begin."""
        first = np.empty(len(self.et_s), int)
        for satellite in np.unique(self.satellite):
            own = np.flatnonzero(self.satellite == satellite)
            starts = pass_starts(self.et_s[own])
            first[own] = np.repeat(own[starts], np.diff(starts, append=len(own)))
        return np.asarray(1 + np.unique(first, return_inverse=True)[1])

    def rms(self, residuals: Array) -> float | None:
        """Of `residual_hz` or `residual_m`, over the kept samples. None if there are none."""
        used = residuals[self.kept & np.isfinite(residuals)]
        return float(np.sqrt(np.mean(used**2))) if len(used) else None

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each sample."""
        columns = {one.name: getattr(self, one.name) for one in fields(self)[1:]}
        return as_frame(self.et_s, **{"pass": self.pass_number}, **columns)


NO_SAMPLES = Samples(*(np.empty(0, kind) for kind in (float, int, *[float] * 4, object)))
