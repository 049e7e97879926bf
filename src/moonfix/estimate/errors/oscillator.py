"""The errors of an oscillator, a receiver's or a satellite's.

Each is held as the range rate that it mimics, which is its fractional error times c. The sizes that
the classes take are fractional.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from moonfix.constants import C_KM_S, DAY_S, POSITION, Array
from moonfix.estimate.errors.clock import WithPhase
from moonfix.estimate.errors.gauss_markov import integrated_markov
from moonfix.estimate.errors.kepler import NominalOrbit
from moonfix.estimate.errors.source import Bias, Columns, Entries, ErrorSource, Partials, Steps
from moonfix.signal.oscillators import Oscillator

OFFSET, DRIFT, WALK = "frequency offset", "frequency drift", "frequency walk"
_WHITE, _WHITE_PHASE = "white frequency", "phase of white frequency"

# Its prior is far wider than any real offset. Large residuals would cost the normal matrix its
# precision, so the offset is taken out of them once it is known to 1 m/s.
_OFFSET = Bias(1e-4 * C_KM_S, tolerance=1e-3)
# Flicker noise has no finite state, so a random walk stands in for it at the spacing of passes.
_FLICKER_MATCH_S = 7200.0
_SMOOTH_S = 300.0
_WARM_UP_S = 50, 100, 200, 400
# A pass is too short to tell high harmonics apart, so each of those stands for a band of them.
_BAND_OF_HARMONIC = {1: 1, 2: 1, 3: 1, 4: 1, 6: 3, 9: 4, 14: 6, 22: 10}


@dataclass(frozen=True)
class FrequencyOffset(ErrorSource):
    """The constant part, which is left free."""

    def biases(self) -> dict[str, Bias]:
        return {OFFSET: _OFFSET}

    def jacobian(self, partials: Partials) -> Columns:
        return {OFFSET: partials.by_frequency}

    def with_phase(self, moves_tags: bool) -> tuple[ErrorSource, ...]:
        return (WithPhase(self, moves_tags, {OFFSET: 0}),)


@dataclass(frozen=True)
class FrequencyWalk(ErrorSource):
    """A steady drift and a random walk. White noise is measured from the log instead."""

    oscillator: Oscillator
    drift_per_day: float
    group = "oscillator"

    def biases(self) -> dict[str, Bias]:
        return {DRIFT: Bias(C_KM_S * self.drift_per_day / DAY_S)}

    def states(self) -> dict[str, float]:
        return {WALK: 0.0}

    def jacobian(self, partials: Partials) -> Columns:
        return {DRIFT: partials.by_frequency * partials.t_s, WALK: partials.by_frequency}

    def with_phase(self, moves_tags: bool) -> tuple[ErrorSource, ...]:
        return (WithPhase(self, moves_tags, {DRIFT: 1}, C_KM_S**2 * self.oscillator.h0_s / 2),)

    def step_km_s(self, dt_s: Array | float) -> Array:
        """The standard deviation of the walk's change in this time."""
        flicker_hz = 6 * math.log(2) * self.oscillator.h_minus1 / _FLICKER_MATCH_S
        diffusion_hz = 2 * math.pi**2 * self.oscillator.h_minus2_hz + flicker_hz
        return np.asarray(C_KM_S * np.sqrt(diffusion_hz * dt_s))

    def process_noise(self, steps: Steps) -> Entries:
        return {(WALK, WALK): self.step_km_s(steps.dt_s) ** 2}


@dataclass(frozen=True)
class WhiteFrequency(ErrorSource):
    """White noise of the level h₀, which is the same in all that is measured at one time.

    It is a Gauss–Markov process with the power and the variance of means over `interval_s`.
    """

    h0_s: float
    interval_s: float
    has_phase: bool = False
    group = "white frequency"

    @property
    def _variance(self) -> float:
        return C_KM_S**2 * self.h0_s / (2 * self.interval_s)

    def states(self) -> dict[str, float]:
        return dict.fromkeys([_WHITE_PHASE] * self.has_phase, 0.0) | {_WHITE: self._variance}

    def jacobian(self, partials: Partials) -> Columns:
        by_phase = partials.by_phase + partials.by_tag / C_KM_S
        return {_WHITE: partials.by_frequency} | (
            {_WHITE_PHASE: by_phase} if self.has_phase else {}
        )

    def with_phase(self, moves_tags: bool) -> tuple[ErrorSource, ...]:
        return (replace(self, has_phase=True),)

    def _own(self, entries: Entries) -> Entries:
        return entries if self.has_phase else {(_WHITE, _WHITE): entries[_WHITE, _WHITE]}

    def transition(self, steps: Steps) -> Entries:
        kept, mean, *_ = integrated_markov(2 * steps.dt_s / self.interval_s)
        return self._own({(_WHITE, _WHITE): kept, (_WHITE_PHASE, _WHITE): mean * steps.dt_s})

    def process_noise(self, steps: Steps) -> Entries:
        *_, own, of_mean, shared = integrated_markov(2 * steps.dt_s / self.interval_s)
        return self._own(
            {
                (_WHITE, _WHITE): self._variance * own,
                (_WHITE_PHASE, _WHITE): self._variance * shared * steps.dt_s,
                (_WHITE_PHASE, _WHITE_PHASE): self._variance * of_mean * steps.dt_s**2,
            }
        )


class _Wander(ErrorSource):
    """An error of frequency that is all in its states."""

    def with_phase(self, moves_tags: bool) -> tuple[ErrorSource, ...]:
        return (WithPhase(self, moves_tags, {}),)


class _Pattern(ErrorSource):
    """One that repeats. Its phase is not modelled, so beside pseudoranges a walk stands for it."""

    def with_phase(self, moves_tags: bool) -> tuple[ErrorSource, ...]:
        return ()


@dataclass(frozen=True, eq=False)
class FrequencySteps(_Wander):
    """A frequency that changes at `times_s`: to a new value if it `restarts`, or else by a jump."""

    sigma: float
    times_s: Array
    restarts: bool

    @property
    def _state(self) -> str:
        return "frequency of this pass" if self.restarts else "sum of frequency jumps"

    def states(self) -> dict[str, float]:
        return {self._state: 0.0}

    def jacobian(self, partials: Partials) -> Columns:
        return {self._state: partials.by_frequency}

    def transition(self, steps: Steps) -> Entries:
        kept = 1.0 - self.restarts * (steps.events(self.times_s) > 0)
        return {(self._state, self._state): kept}

    def process_noise(self, steps: Steps) -> Entries:
        return {(self._state, self._state): (C_KM_S * self.sigma) ** 2 * steps.events(self.times_s)}


@dataclass(frozen=True)
class SmoothFrequency(_Wander):
    """An error that changes over some minutes, as a second-order Gauss–Markov process."""

    sigma: float

    def states(self) -> dict[str, float]:
        variance = (C_KM_S * self.sigma) ** 2
        return {"smooth frequency": variance, "its drive": 2 * variance}

    def jacobian(self, partials: Partials) -> Columns:
        return {"smooth frequency": partials.by_frequency}

    def transition(self, steps: Steps) -> Entries:
        (error, drive), u = self.states(), steps.dt_s / _SMOOTH_S
        decay = np.exp(-u)
        return {(error, error): decay, (error, drive): u * decay, (drive, drive): decay}

    def process_noise(self, steps: Steps) -> Entries:
        (error, drive), u = self.states(), steps.dt_s / _SMOOTH_S
        kept, variance = np.exp(-2 * u), (C_KM_S * self.sigma) ** 2
        return {
            (error, error): variance * np.maximum(1 - kept * (1 + 2 * u + 2 * u * u), 0),
            (error, drive): variance * (1 - kept * (1 + 2 * u)),
            (drive, drive): 2 * variance * (1 - kept),
        }


@dataclass(frozen=True, eq=False)
class WarmUp(_Pattern):
    """An error that fades after each of `starts_s`, in the same way each time.

    It is a sum of decays, whose time constants are evenly spaced in their logarithm.
    """

    sigma: float
    starts_s: Array

    def biases(self) -> dict[str, Bias]:
        return {f"warm-up over {x} s": Bias(C_KM_S * self.sigma) for x in _WARM_UP_S}

    def jacobian(self, partials: Partials) -> Columns:
        starts_s = np.r_[-np.inf, self.starts_s]
        since_s = partials.t_s - starts_s[starts_s.searchsorted(partials.t_s, "right") - 1]
        decays = (partials.by_frequency * np.exp(-since_s / x) for x in _WARM_UP_S)
        return dict(zip(self.biases(), decays, strict=True))


@dataclass(frozen=True)
class OrbitalHarmonics(_Pattern):
    """A satellite's frequency that follows its temperature round the orbit.

    It is a Fourier series in the angle along the orbit. The terms shrink as 1/k², as those of an
    eclipse do after a thermal lag.
    """

    sigma: float
    orbit: NominalOrbit

    def biases(self) -> dict[str, Bias]:
        return {
            f"{wave} {k}u": Bias(C_KM_S * self.sigma * math.sqrt(band) / k**2)
            for k, band in _BAND_OF_HARMONIC.items()
            for wave in ("cos", "sin")
        }

    def jacobian(self, partials: Partials) -> Columns:
        assert partials.satellite is not None
        angle_rad = self.orbit.angle_rad(partials.t_s, partials.satellite[POSITION])
        waves = (wave(k * angle_rad) for k in _BAND_OF_HARMONIC for wave in (np.cos, np.sin))
        return {
            x: partials.by_frequency * wave for x, wave in zip(self.biases(), waves, strict=True)
        }
