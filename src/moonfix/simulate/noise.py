"""The paper's model of errors (Section 5), and the white ones drawn for a trial."""

import math
from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.schema import Section, Whole
from moonfix.signal import budget
from moonfix.signal.doppler import with_clocks
from moonfix.signal.settings import Clocks, Link, Method1, Method2, Sources, Tracking
from moonfix.signal.streams import stream
from moonfix.simulate.truth import Truth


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

    def sigma_km_s(self, ephemeris_mm_s: float, range_km: Array) -> Array:
        """Equation 14. The range stands for the C/N₀ that a receiver would measure."""
        loop_km_s = budget.tracking_sigma_km_s(self.link, range_km)
        interval_s = self.tracking.interval_s
        return budget.total_sigma_km_s(1e-6 * ephemeris_mm_s, self.clocks, interval_s, loop_km_s)


@dataclass(frozen=True)
class WhiteNoise:
    """One trial's white draws. They are drawn faster than a file of them could be read.

    Attributes:
        receiver_clock, satellite_clock: fractional frequency errors.
        tracking_km_s: the loop's noise.
        method2: unit variance for position and velocity, shape (6, n).
    """

    receiver_clock: Array
    satellite_clock: Array
    tracking_km_s: Array
    method2: Array

    @classmethod
    def draw(cls, model: Radio, trial: int, truth: Truth) -> "WhiteNoise":
        def white(source: str, *rows: int) -> Array:
            rng = stream(model.seed, trial, source)
            # Time runs along the first axis, so more passes leave the earlier draws as they were.
            return rng.standard_normal((len(truth.t_s), *rows), dtype=np.float32).T

        receiver = budget.receiver_stability(model.clocks, model.tracking.interval_s)
        loop_km_s = budget.tracking_sigma_km_s(model.link, truth.range_km).astype(np.float32)
        return cls(
            receiver * white("receiver_clock"),
            model.clocks.satellite_stability * white("satellite_clock"),
            loop_km_s * white("carrier_tracking"),
            white("method2", 6),
        )

    def averaged_over(self, count: int) -> "WhiteNoise":
        """As if each sample were the mean of `count`."""
        return WhiteNoise(*(values / math.sqrt(count) for values in vars(self).values()))

    def rate_km_s(self, truth: Truth, sources: Sources) -> Array:
        """The measured range rate, with the sources that are on."""
        rate_km_s = with_clocks(
            truth.rate_km_s,
            self.receiver_clock.astype(float) if sources.receiver_clock else 0.0,
            self.satellite_clock.astype(float) if sources.satellite_clock else 0.0,
        )
        return rate_km_s + self.tracking_km_s if sources.carrier_tracking else rate_km_s
