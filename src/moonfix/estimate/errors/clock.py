"""The errors that a range has and Doppler lacks. Each is held in km."""

from dataclasses import dataclass

import numpy as np

from moonfix.constants import C_KM_S
from moonfix.estimate.errors.source import Bias, Columns, Entries, ErrorSource, Partials, Steps

PHASE = "phase"
# A tenth of a second. Large residuals would cost the normal matrix its precision, so the phase is
# taken out of them once it is known to a kilometre.
_PHASE = Bias(0.1 * C_KM_S, tolerance=1.0)


class WithPhase(ErrorSource):
    """A source of frequency error, and its integral, which is an error of the clock.

    Args:
        source: its first state, if it has any, is the frequency.
        moves_tags: whether this clock also gives the time tags, as a receiver's does.
        powers: for each bias, the power of the time with which its frequency grows. One that is
            steady also brings the clock's unknown phase at the start.
        white_km2_s: the random walk of the phase, which white noise in the frequency causes.
    """

    def __init__(
        self,
        source: ErrorSource,
        moves_tags: bool,
        powers: dict[str, int],
        white_km2_s: float = 0.0,
    ) -> None:
        self._source, self._moves_tags, self._powers = source, moves_tags, powers
        self._white_km2_s, self.group = white_km2_s, source.group
        self._frequency = next(iter(source.states()), "")
        self._phase = f"{PHASE} of {self._frequency}"

    def biases(self) -> dict[str, Bias]:
        return self._source.biases() | ({PHASE: _PHASE} if 0 in self._powers.values() else {})

    def states(self) -> dict[str, float]:
        return {self._phase: 0.0} | self._source.states() if self._frequency else {}

    def jacobian(self, partials: Partials) -> Columns:
        by_phase = partials.by_phase + self._moves_tags / C_KM_S * partials.by_tag
        columns = self._source.jacobian(partials)
        for name, power in self._powers.items():
            columns[name] = columns[name] + by_phase * partials.t_s ** (power + 1) / (power + 1)
        phases = (x for x in (*self.biases(), *self.states()) if x in (PHASE, self._phase))
        return columns | dict.fromkeys(phases, by_phase)

    def transition(self, steps: Steps) -> Entries:
        if not (name := self._frequency):
            return {}
        entries = self._source.transition(steps)
        return entries | {(self._phase, name): steps.dt_s * (1 + entries.get((name, name), 1)) / 2}

    def process_noise(self, steps: Steps) -> Entries:
        """Exact for a random walk, and near enough for the others."""
        if not (name := self._frequency):
            return {}
        entries, dt_s = self._source.process_noise(steps), steps.dt_s
        added = {(self._phase, x): dt_s / 2 * q for (row, x), q in entries.items() if row == name}
        own = (entries[name, name] * dt_s / 3 + self._white_km2_s) * dt_s
        return entries | added | {(self._phase, self._phase): own}


@dataclass(frozen=True)
class SteeredClock(ErrorSource):
    """A satellite's clock that is kept within about `sigma_km` of a common time scale."""

    sigma_km: float
    correlation_s: float = 6 * 3600.0
    group = "steering"

    def states(self) -> dict[str, float]:
        return {PHASE: self.sigma_km**2, "its rate": (self.sigma_km / self.correlation_s) ** 2}

    def jacobian(self, partials: Partials) -> Columns:
        return {PHASE: partials.by_phase, "its rate": partials.by_frequency}

    def transition(self, steps: Steps) -> Entries:
        return {(x, x): np.exp(-steps.dt_s / self.correlation_s) for x in self.states()}

    def process_noise(self, steps: Steps) -> Entries:
        renewed = -np.expm1(-2 * steps.dt_s / self.correlation_s)
        return {(name, name): variance * renewed for name, variance in self.states().items()}


@dataclass(frozen=True)
class RangeBias(ErrorSource):
    """A constant error of one link's range, such as an unknown delay in a cable or transponder."""

    link: str
    sigma_km: float
    group = "range bias"

    def biases(self) -> dict[str, Bias]:
        return {self.link: Bias(self.sigma_km)}

    def jacobian(self, partials: Partials) -> Columns:
        return {self.link: 1.0} if partials.link == self.link else {}
