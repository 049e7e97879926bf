"""How far an ephemeris may be from the true orbit."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from moonfix.constants import DAY_S, Array
from moonfix.defaults import default
from moonfix.errors import InputError
from moonfix.moon.time import parse_time

# Along the track, across it and radially, in metres.
ByAxis = tuple[float, float, float]
_LARGEST_M = 1e4


def _by_axis(values: Sequence[float] | Array) -> ByAxis:
    along, cross, radial = map(float, values)
    return along, cross, radial


class Quality(NamedTuple):
    """The rms error at the start, and the rms through the first day of what a prediction adds.

    `day_m` is None for an orbit that was fitted afterwards, whose error does not grow.
    """

    name: str
    start_m: ByAxis
    day_m: ByAxis | None

    @classmethod
    def of(
        cls, name: str, start_m: Sequence[float] | Array, day_m: Sequence[float] | Array
    ) -> "Quality":
        return cls(name, _by_axis(start_m), _by_axis(day_m) if any(day_m) else None)

    @classmethod
    def from_sigmas(cls, name: str, t_s: Array, sigmas_m: Array, segments: Array) -> "Quality":
        """From standard deviations (n, 3) at some times, with the number of each one's segment.

        The growth is fitted within segments, since a step between them is none. The start is then
        the least that leaves no deviation understated. One alone cannot tell the growth.
        """
        if not np.ptp(t_s):
            return cls(name, _by_axis(sigmas_m.max(axis=0)), OPERATIONAL.day_m)
        growth, variances_m2 = _growth(t_s - t_s.min()), sigmas_m**2
        within = growth - (np.bincount(segments, growth) / np.bincount(segments).clip(1))[segments]
        within = within if within.any() else growth - growth.mean()
        day_m2 = np.maximum(within @ variances_m2 / (within @ within), 0)
        start_m2 = (variances_m2 - np.outer(growth, day_m2)).max(axis=0)
        # Rounding must not make an error grow that is stated to be steady.
        return cls.of(name, np.sqrt(start_m2), np.sqrt(day_m2.round(9)))

    @property
    def is_exact(self) -> bool:
        return not (any(self.start_m) or self.day_m)

    def sigmas_m(self, age_s: Array) -> Array:
        """Shape (n, 3), if the error grows steadily."""
        added_m2 = np.outer(_growth(age_s), np.square(self.day_m or (0, 0, 0)))
        return np.asarray(np.sqrt(np.square(self.start_m) + added_m2))

    def times(self, factor: float) -> "Quality":
        return self.of(self.name, *(factor * np.array(x or (0, 0, 0)) for x in self[1:]))

    def to_dict(self) -> dict[str, Any]:
        start_m, day_m = list(self.start_m), list(self.day_m or (0.0, 0.0, 0.0))
        return {"quality": self.name, "start_rms_m": start_m, "day_rms_m": day_m}

    def __str__(self) -> str:
        start, day = (", ".join(f"{x:.3g}" for x in sizes or ()) for sizes in self[1:])
        if self.is_exact:
            return self.name
        return f"{self.name} ({start} m along, across and up" + (
            f"; a day adds {day})" if day else ")"
        )


def _growth(age_s: Array) -> Array:
    """An error that grows steadily ends the day at √3 times its rms through the day."""
    return 3 * (age_s / DAY_S) ** 2


_OBSERVED_M = _by_axis(default("method1.observed.rms_m"))
EXACT = Quality("exact", (0.0, 0.0, 0.0), None)
RECONSTRUCTED = Quality("reconstructed", _OBSERVED_M, None)
PREDICTED = Quality("predicted", _OBSERVED_M, _by_axis(default("method1.predicted.rms_m")))
# A day's prediction of LRO, on the days that `sized_operational`, with its miss there from the
# start. The tails are heavy, so each is the rms of the days or a quarter of the worst, if larger.
# The miss may as well grow through the day, so the start and the day each get the whole of it.
_LRO_M = 72.1, 40.2, 2.4
OPERATIONAL = Quality("operational", _LRO_M, _LRO_M)
QUALITIES = {one.name: one for one in (OPERATIONAL, PREDICTED, RECONSTRUCTED, EXACT)}


def worst_quality(qualities: Iterable[Quality]) -> Quality:
    return max(qualities, key=lambda quality: sum(quality.start_m))


def sized_operational(start_et_s: float) -> bool:
    """Whether a prediction that starts then is one of LRO's: every other day from 2024-03-16."""
    return round((start_et_s - parse_time("2024-03-16")) / DAY_S) in range(0, 91, 2)


def as_quality(given: str | Sequence[float]) -> Quality:
    """From a name, from three or six numbers, or from those in one text with commas between."""
    if isinstance(given, str) and given in QUALITIES:
        return QUALITIES[given]
    try:
        values = [float(x) for x in (given.split(",") if isinstance(given, str) else given)]
    except (TypeError, ValueError):
        values = []
    if len(values) not in (3, 6) or not all(0 <= x <= _LARGEST_M for x in values):
        raise InputError(
            f"ephemeris_error must be one of {', '.join(QUALITIES)}, or rms values from 0 to"
            f" {_LARGEST_M:,g} m: ALONG,CROSS,RADIAL at the start, and perhaps three more that a"
            f" day adds; not {given!r}"
        )
    return Quality.of("as stated", values[:3], values[3:] or _LRO_M)
