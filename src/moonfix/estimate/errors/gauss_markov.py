"""Errors of the ephemeris that have no orbital shape, as Gauss–Markov processes."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.errors.receiver import AXES
from moonfix.estimate.errors.source import Columns, Entries, ErrorSource, Partials, Steps

_STAGES = ("third stage", "second stage", "first stage")
# The stages' stationary covariance, for an output of unit variance.
_STATIONARY = np.array([[3, 3, 2], [3, 4, 4], [2, 4, 8]]) / 3


def integrated_markov(lengths: Array) -> tuple[Array, ...]:
    """A unit Gauss–Markov process and its mean over steps of these lengths in correlation times.

    Returns what the process keeps, what the mean takes from it, and the variances that a step
    adds: to the process, to the mean, and their covariance.
    """
    u = np.maximum(lengths, 1e-12)
    lost = -np.expm1(-u)
    # The exact form cancels badly for short steps.
    of_mean = np.where(u < 1e-3, u * (2 / 3 - u / 2), (2 * (u - lost) - lost**2) / u**2)
    return 1 - lost, lost / u, lost * (2 - lost), of_mean, lost**2 / u


@dataclass(frozen=True)
class FirstOrderGaussMarkov(ErrorSource):
    """An independent process on each Moon-fixed axis of the position and of the velocity."""

    position_sigma_km: float
    velocity_sigma_km_s: float
    correlation_s: float
    name: str = "remainder"
    group = "orbit's noise"
    is_of_orbit = True

    def states(self) -> dict[str, float]:
        sigmas = {"position": self.position_sigma_km, "velocity": self.velocity_sigma_km_s}
        return {
            f"{self.name} {kind} {axis}": sigma**2
            for kind, sigma in sigmas.items()
            for axis in AXES
        }

    def jacobian(self, partials: Partials) -> Columns:
        columns = [*-partials.by_position, *-partials.by_velocity]
        return dict(zip(self.states(), columns, strict=True))

    def transition(self, steps: Steps) -> Entries:
        decay = np.exp(steps.dt_s / -self.correlation_s)
        return {(state, state): decay for state in self.states()}

    def process_noise(self, steps: Steps) -> Entries:
        renewed = -np.expm1(steps.dt_s * (-2 / self.correlation_s))
        return {(state, state): variance * renewed for state, variance in self.states().items()}

    def longest_mean_s(self) -> float:
        return min(super().longest_mean_s(), self.correlation_s / 10)


@dataclass(frozen=True)
class ThirdOrderGaussMarkov(ErrorSource):
    """The smooth error that missing forces cause: three lags in a row on each Moon-fixed axis."""

    sigma_km: float
    lag_s: float
    group = "missing forces"
    is_of_orbit = True

    def states(self) -> dict[str, float]:
        return {
            f"{stage} {axis}": self.sigma_km**2 * variance
            for axis in AXES
            for stage, variance in zip(_STAGES, _STATIONARY.diagonal(), strict=True)
        }

    def jacobian(self, partials: Partials) -> Columns:
        # The position is the last stage. The velocity is that stage's input less itself, per lag.
        last, its_input, _ = _STAGES
        columns: Columns = {}
        for k, axis in enumerate(AXES):
            by_velocity = partials.by_velocity[k] / self.lag_s
            columns[f"{last} {axis}"] = by_velocity - partials.by_position[k]
            columns[f"{its_input} {axis}"] = -by_velocity
        return columns

    def _transitions(self, steps: Steps) -> Array:
        u = steps.dt_s / self.lag_s
        zero, one = np.zeros_like(u), np.ones_like(u)
        return np.exp(-u) * np.array([[one, u, u * u / 2], [zero, one, u], [zero, zero, one]])

    @staticmethod
    def _on_each_axis(matrices: Array) -> Entries:
        pairs = list(combinations_with_replacement(enumerate(_STAGES), 2))
        return {
            (f"{row} {axis}", f"{column} {axis}"): matrices[i, j]
            for axis in AXES
            for (i, row), (j, column) in pairs
        }

    def transition(self, steps: Steps) -> Entries:
        return self._on_each_axis(self._transitions(steps))

    def process_noise(self, steps: Steps) -> Entries:
        f = self._transitions(steps)
        kept = np.einsum("ikn,jkn->ijn", np.einsum("iln,lk->ikn", f, _STATIONARY), f)
        return self._on_each_axis(self.sigma_km**2 * (_STATIONARY[:, :, None] - kept))
