"""The paper's model of errors (Section 5), and those drawn for a trial."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moonfix.constants import Array
from moonfix.schema import Section, Whole
from moonfix.signal import budget
from moonfix.signal.doppler import with_clocks
from moonfix.signal.processes import sampled_clock
from moonfix.signal.settings import Clocks, Link, Method1, Method2, Sources, Tracking
from moonfix.signal.streams import stream
from moonfix.simulation.truth import Truth


class Radio(Section):
    """The part of the config that sets the errors of the measurements."""

    seed: Whole
    tracking: Tracking
    link: Link
    clocks: Clocks


class ErrorModel(Radio):
    """With the errors of the ephemeris."""

    method1: Method1
    method2: Method2

    def sigma_km_s(self, ephemeris_mm_s: float, loop_km_s: Array) -> Array:
        """Equation 14, given the loop's noise, which a receiver would know from its C/N₀."""
        interval_s = self.tracking.interval_s
        return budget.total_sigma_km_s(1e-6 * ephemeris_mm_s, self.clocks, interval_s, loop_km_s)


@dataclass(frozen=True)
class TrialNoise:
    """One trial's errors, each drawn when first used. That is faster than reading a file.

    They are as small as if each sample were the mean of `averaged`.
    """

    radio: Radio
    trial: int
    truth: Truth
    averaged: int = 1

    def _draw(self, source: str, sigma: Array | float, *rows: int) -> Array:
        rng = stream(self.radio.seed, self.trial, source)
        # Time runs along the first axis, so more passes leave the earlier draws as they were.
        unit = rng.standard_normal((len(self.truth.t_s), *rows), dtype=np.float32).T
        return sigma * unit / math.sqrt(self.averaged)

    @cached_property
    def receiver_clock(self) -> Array:
        """Fractional frequency error."""
        clocks, interval_s = self.radio.clocks, self.radio.tracking.interval_s
        if clocks.noise == "white" or not self.truth.passes:
            return self._draw("receiver_clock", budget.receiver_stability(clocks, interval_s))
        rng = stream(self.radio.seed, self.trial, "receiver_clock")
        return sampled_clock(clocks.oscillator, self.averaged * interval_s, self.truth.t_s, rng)[0]

    @cached_property
    def satellite_clock(self) -> Array:
        """Fractional frequency error."""
        return self._draw("satellite_clock", self.radio.clocks.satellite_stability)

    @cached_property
    def tracking_sigma_km_s(self) -> Array:
        """The standard deviation of the loop's noise in a single sample."""
        return budget.tracking_sigma_km_s(self.radio.link, self.truth.range_km)

    @cached_property
    def tracking_km_s(self) -> Array:
        """The loop's noise."""
        return self._draw("carrier_tracking", self.tracking_sigma_km_s.astype(np.float32))

    @cached_property
    def method2(self) -> Array:
        """For position and velocity, in standard deviations, shape (6, n)."""
        return self._draw("method2", 1.0, 6)

    def rate_km_s(self, sources: Sources) -> Array:
        """The measured range rate, with the sources that are on."""
        rate_km_s = with_clocks(
            self.truth.rate_km_s,
            self.receiver_clock.astype(float) if sources.receiver_clock else 0.0,
            self.satellite_clock.astype(float) if sources.satellite_clock else 0.0,
        )
        return rate_km_s + self.tracking_km_s if sources.carrier_tracking else rate_km_s
