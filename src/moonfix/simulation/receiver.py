"""A simulated receiver with a real oscillator, and the faults of a real log."""

from dataclasses import dataclass, replace

import numpy as np

from moonfix.constants import DAY_S, Array
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal import budget
from moonfix.signal.doppler import relativistic_rate_km_s, to_doppler_hz, with_clocks
from moonfix.signal.observations import Observations
from moonfix.signal.oscillators import Oscillator
from moonfix.signal.passes import pass_slices, pass_starts
from moonfix.signal.processes import sampled_clock
from moonfix.signal.scenario import Signals
from moonfix.signal.streams import stream
from moonfix.simulation.links import as_measured
from moonfix.simulation.noise import Radio
from moonfix.simulation.settings import Faults, FrequencyErrors
from moonfix.simulation.truth import Truth


@dataclass(frozen=True)
class Reception:
    """What a receiver measures.

    Attributes:
        measured_rate_km_s: with the oscillator's offset and drift, and the relativistic shift.
        idealised_rate_km_s: the same noise without those three, as the paper assumes.
        offset: the oscillator's steady fractional error halfway through the record.
        late_s: the error of a clock that it drives, which is up to a millisecond at the start.
    """

    measured_rate_km_s: Array
    idealised_rate_km_s: Array
    offset: float
    late_s: Array


@dataclass(frozen=True)
class Receiver:
    """A radio with a real oscillator. Receivers of different `name` have independent noise."""

    radio: Radio
    oscillator: Oscillator
    errors: FrequencyErrors
    trial: int
    name: str = ""

    def _stream(self, source: str) -> np.random.Generator:
        return stream(self.radio.seed, self.trial, f"{self.name} {source}".strip())

    def hear(self, truth: Truth, satellite: Array) -> Reception:
        """Doppler with the clock spectrum of Section 5.3, given the true states (9, n)."""
        t_s, interval_s = truth.t_s, self.radio.tracking.interval_s
        rng, limits = self._stream("oscillator"), self.errors
        offset, drift = rng.uniform(-1, 1, 2) * [limits.max_offset, limits.max_drift_per_day]
        noise, wander_s = sampled_clock(self.oscillator, interval_s, t_s, rng)
        steady = offset + drift * (t_s - (t_s[0] + t_s[-1]) / 2) / DAY_S

        satellite_clock = self._stream("satellite_clock").standard_normal(len(t_s))
        satellite_clock *= self.radio.clocks.satellite_stability
        loop_km_s = self._stream("carrier_tracking").standard_normal(len(t_s))
        loop_km_s *= budget.tracking_sigma_km_s(self.radio.link, truth.range_km)
        shift_km_s = relativistic_rate_km_s(satellite, float(np.linalg.norm(truth.site_km)))
        return Reception(
            with_clocks(truth.rate_km_s + shift_km_s, noise + steady, satellite_clock) + loop_km_s,
            with_clocks(truth.rate_km_s, noise, satellite_clock) + loop_km_s,
            float(offset),
            rng.uniform(-1e-3, 1e-3) + (steady + steady[0]) / 2 * (t_s - t_s[0]) + wander_s,
        )

    def logs(
        self,
        heard: dict[int, tuple[Trajectory, Truth]],
        time_offset_s: float = 0.0,
        signals: Signals | None = None,
    ) -> tuple[list[Observations], float]:
        """A log of each satellite as a user would have it, and the true frequency offset (Hz).

        `heard` is by the satellite's number. The orbits are the true ones, Moon-fixed and of one
        epoch. The tags are late by `time_offset_s`.
        """
        truths, carrier_hz = [truth for _, truth in heard.values()], self.radio.link.carrier_hz
        t_s, range_km, rate_km_s = (
            np.concatenate([getattr(truth, name) for truth in truths])
            for name in ("t_s", "range_km", "rate_km_s")
        )
        # One oscillator serves every satellite, so they are heard together.
        order = t_s.argsort(kind="stable")
        bounds = np.array([0, len(t_s)])
        together = Truth(truths[0].site_km, t_s[order], bounds, range_km[order], rate_km_s[order])
        satellite = np.hstack([orbit.at(truth.t_s) for orbit, truth in heard.values()])
        reception = self.hear(together, satellite[:, order])
        doppler_hz = to_doppler_hz(reception.measured_rate_km_s, carrier_hz)[order.argsort()]

        ends = np.cumsum([len(truth.t_s) for truth in truths])
        logs = [
            Observations(
                orbit.epoch_et_s + (truth.t_s + time_offset_s),
                its_hz,
                carrier_hz,
                name=f"the {self.name or 'observations'}" + f" of satellite {k}" * (k > 1),
                simulated=True,
                transmitter=f"SATELLITE {k}",
            )
            for (k, (orbit, truth)), its_hz in zip(
                heard.items(), np.split(doppler_hz, ends[:-1]), strict=True
            )
        ]
        if signals:
            lates_s = np.split(reception.late_s[order.argsort()], ends[:-1])
            logs = [
                as_measured(
                    log, *heard[k], late_s, signals, self.radio, self.trial, f"{self.name} link {k}"
                )
                for k, log, late_s in zip(heard, logs, lates_s, strict=True)
            ]
        return logs, -carrier_hz * reception.offset


def with_faults(
    log: Observations, faults: Faults, rng: np.random.Generator
) -> tuple[Observations, int]:
    """Cut one dropout from each pass and make some samples wild. Also gives how many are wild."""
    t_s, heard = log.et_s, np.ones(len(log.et_s), bool)
    for part in pass_slices(np.r_[pass_starts(t_s), len(t_s)]):
        lost_s = rng.uniform(t_s[part.start], t_s[part.stop - 1])
        heard[part] = (t_s[part] <= lost_s) | (t_s[part] > lost_s + faults.dropout_s)
    wild = heard & (rng.random(len(t_s)) < faults.outlier_share)
    low, high = np.log(faults.outlier_range_m_s)
    size_km_s = 1e-3 * np.exp(rng.uniform(low, high, len(t_s)))
    wild_hz = to_doppler_hz(wild * size_km_s * rng.choice([-1, 1], len(t_s)), log.carrier_hz)
    return replace(log, doppler_hz=log.doppler_hz + wild_hz).select(heard), int(wild.sum())
