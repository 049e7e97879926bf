"""Motion of a receiver that was said to stand still.

It acts only on measurements of a satellite. A small move may as well be an error of the orbit, so
the position that is reported stays the one at the start.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.errors.gauss_markov import integrated_markov
from moonfix.estimate.errors.source import Columns, Entries, ErrorSource, Partials, Steps
from moonfix.moon.sites import east_north_up

# The share of a move that goes each way. The ground slopes by about one in ten.
_DIRECTIONS = {"east": 1.0, "north": 1.0, "up": 0.1}
# The states that hold the move from the start, in km.
_DRIVEN, _RELOCATED = MOVES = [
    [f"{how} {way}" for way in _DIRECTIONS] for how in ("driven", "moved")
]
_SPEEDS = [f"speed {way}" for way in _DIRECTIONS]


@dataclass(frozen=True)
class Driving(ErrorSource):
    """A drive at about `speed_km_s` on each level axis, whose heading holds for `correlation_s`."""

    speed_km_s: float
    correlation_s: float

    def _variances(self) -> dict[str, float]:
        return {way: (share * self.speed_km_s) ** 2 for way, share in _DIRECTIONS.items()}

    def states(self) -> dict[str, float]:
        places = dict.fromkeys(_DRIVEN, 0.0)
        return places | {f"speed {way}": variance for way, variance in self._variances().items()}

    def jacobian(self, partials: Partials) -> Columns:
        if partials.satellite is None:
            return {}
        axes = east_north_up(partials.receiver.site_km)
        columns = [*(axes @ partials.by_position), *(axes @ partials.by_velocity)]
        return dict(zip([*_DRIVEN, *_SPEEDS], columns, strict=True))

    def transition(self, steps: Steps) -> Entries:
        kept, mean, *_ = integrated_markov(steps.dt_s / self.correlation_s)
        entries: Entries = {}
        for way in _DIRECTIONS:
            entries[f"driven {way}", f"speed {way}"] = mean * steps.dt_s
            entries[f"speed {way}", f"speed {way}"] = kept
        return entries

    def process_noise(self, steps: Steps) -> Entries:
        *_, of_speed, of_mean, between = integrated_markov(steps.dt_s / self.correlation_s)
        entries = Entries()
        for way, variance in self._variances().items():
            entries[f"driven {way}", f"driven {way}"] = variance * of_mean * steps.dt_s**2
            entries[f"driven {way}", f"speed {way}"] = variance * between * steps.dt_s
            entries[f"speed {way}", f"speed {way}"] = variance * of_speed
        return entries


@dataclass(frozen=True)
class SmoothDriving(Driving):
    """A drive with no abrupt turn or stop. The speed follows that of `Driving` with a lag."""

    lag_s: float

    def states(self) -> dict[str, float]:
        aims = {f"aim {way}": variance for way, variance in self._variances().items()}
        return super().states() | aims

    def _modes(self) -> tuple[Array, Array, Array]:
        """The eigenvalues of the dynamics of distance, speed and aim; their vectors V; and V⁻¹."""
        lag, correlation = 1 / self.lag_s, 1 / self.correlation_s
        dynamics = np.array([[0, 1, 0], [0, -lag, lag], [0, 0, -correlation]])
        rates, vectors = np.linalg.eig(dynamics)
        return rates, vectors, np.linalg.inv(vectors)

    @staticmethod
    def _entries(matrices: Array, factors: dict[str, float]) -> Entries:
        pairs = list(combinations_with_replacement(enumerate(("driven", "speed", "aim")), 2))
        return {
            (f"{row} {way}", f"{column} {way}"): factor * matrices[:, i, j]
            for way, factor in factors.items()
            for (i, row), (j, column) in pairs
        }

    def transition(self, steps: Steps) -> Entries:
        rates, vectors, inverse = self._modes()
        decayed = vectors * np.exp(steps.dt_s[:, None, None] * rates)
        return self._entries(decayed @ inverse, dict.fromkeys(_DIRECTIONS, 1.0))

    def process_noise(self, steps: Steps) -> Entries:
        (rates, vectors, inverse), dt_s = self._modes(), steps.dt_s[:, None, None]
        density = 2 / self.correlation_s * np.outer(inverse[:, -1], inverse[:, -1])
        exponents = np.minimum(np.add.outer(rates, rates) * dt_s, -1e-300)
        mean_decay = np.expm1(exponents) / exponents
        in_modes = density * dt_s * mean_decay
        return self._entries(vectors @ in_modes @ vectors.T, self._variances())


@dataclass(frozen=True, eq=False)
class Relocating(ErrorSource):
    """A receiver that moves about `hop_km` on each axis just before each of `times_s`."""

    hop_km: float
    times_s: Array

    def states(self) -> dict[str, float]:
        return dict.fromkeys(_RELOCATED, 0.0)

    def jacobian(self, partials: Partials) -> Columns:
        if partials.satellite is None:
            return {}
        columns = east_north_up(partials.receiver.site_km) @ partials.by_position
        return dict(zip(self.states(), columns, strict=True))

    def process_noise(self, steps: Steps) -> Entries:
        added = self.hop_km**2 * steps.events(self.times_s)
        return {
            (f"moved {way}", f"moved {way}"): share**2 * added for way, share in _DIRECTIONS.items()
        }
