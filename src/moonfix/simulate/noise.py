"""The paper's four errors (Section 5), drawn for a trial and applied to its measurements."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moonfix.constants import POSITION, STATE, VELOCITY, Array
from moonfix.estimate.measurements import Measurements
from moonfix.orbit.elements import mean_motion_rad_s
from moonfix.orbit.trajectory import Trajectory
from moonfix.schema import Section, Whole
from moonfix.signal import broadcast, budget
from moonfix.signal.doppler import with_clocks
from moonfix.signal.settings import Clocks, Link, Method1, Method2, Sources, Tracking
from moonfix.signal.streams import stream
from moonfix.simulate.truth import Truth

CHECKS = ("fit_rms_m", "fit_std_m", "derived_velocity_mm_s", "fitted_velocity_mm_s")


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


def coloured_error_km(model: ErrorModel, trial: int, duration_s: float, size_km: float) -> Array:
    """Method 1's three errors at each sampling instant of an orbit of this size, shape (3, n)."""
    interval_s = model.tracking.interval_s
    return broadcast.coloured_error_km(
        model.method1,
        mean_motion_rad_s(size_km) * interval_s,
        int(duration_s / interval_s) + 3,
        stream(model.seed, trial, "method1"),
    )


def _state_error(
    axes: str, interval_s: float, orbit: Trajectory, t_s: Array, error_km: Array
) -> Array:
    """`coloured_error_km` and its rate at the samples, in Moon-fixed axes, shape (6, n)."""
    index = np.round(t_s / interval_s).astype(int)
    now = broadcast.on_moon_axes(axes, orbit, t_s, error_km[:, index])
    # Within a pass, the next instant is the next sample.
    later, ends = np.roll(now, -1, axis=1), np.flatnonzero(np.diff(index, append=0) != 1)
    next_s = np.minimum(t_s[ends] + interval_s, orbit.t_s[-1])
    later[:, ends] = broadcast.on_moon_axes(axes, orbit, next_s, error_km[:, index[ends] + 1])
    return np.vstack([now, (later - now) / interval_s])


def _checks(truth: Truth, satellite: Array, predicted: Array, fits: Array) -> Array:
    """The values of `CHECKS`, given the true states, the predicted ones and their polynomials."""
    # Position and velocity as fitted, then the derivatives of those two.
    values, rates, _ = np.split(broadcast.evaluate_chebyshev(truth.t_s, truth.bounds, fits), 3)
    added_m = 1e3 * (values[POSITION] - predicted[POSITION])
    errors = [
        added_m,
        added_m - added_m.mean(axis=1, keepdims=True),
        1e6 * (rates[POSITION] - satellite[VELOCITY]),
        1e6 * (values[VELOCITY] - satellite[VELOCITY]),
    ]
    return np.array([math.sqrt(np.vdot(error, error) / len(truth.t_s)) for error in errors])


@dataclass(frozen=True)
class Broadcast:
    """Method 1's ephemeris for one trial.

    Attributes:
        coefficients: of each pass's Chebyshev polynomials of position.
        checks: the values of `CHECKS`, for the claims of Section 5.1.1.
    """

    coefficients: Array
    checks: Array

    @classmethod
    def fit(
        cls, model: ErrorModel, orbit: Trajectory, truth: Truth, error_km: Array
    ) -> "Broadcast":
        """To the true, Moon-fixed `orbit` with `coloured_error_km` added."""
        return cls.fit_each(model, orbit, truth, [(model.method1.axes, error_km)])[0]

    @classmethod
    def fit_each(
        cls, model: ErrorModel, orbit: Trajectory, truth: Truth, errors_km: list[tuple[str, Array]]
    ) -> list["Broadcast"]:
        """`fit` for several errors, each with its own `Method1.axes`. One factoring serves all."""
        order, interval_s, t_s = model.method1.chebyshev_order, model.tracking.interval_s, truth.t_s
        if not (truth.passes and errors_km):
            return [cls(np.empty((0, order + 1, 3)), np.full(len(CHECKS), np.nan))] * len(errors_km)
        satellite = orbit.at(t_s)
        predictions = [
            satellite[STATE] + _state_error(axes, interval_s, orbit, t_s, error_km)
            for axes, error_km in errors_km
        ]
        together = broadcast.fit_chebyshev(t_s, truth.bounds, np.vstack(predictions), order)
        return [
            cls(fits[:, :, POSITION].copy(), _checks(truth, satellite, predicted, fits))
            for predicted, fits in zip(
                predictions, np.split(together, len(predictions), axis=2), strict=True
            )
        ]

    def satellite(self, truth: Truth) -> Array:
        """The states (9, n) that the receiver computes."""
        return broadcast.evaluate_chebyshev(truth.t_s, truth.bounds, self.coefficients)


@dataclass(frozen=True)
class Trial:
    """One trial of the paper's Monte Carlo. `orbit` is the true one, Moon-fixed.

    Only method 1 needs a `broadcast`.
    """

    number: int
    model: ErrorModel
    orbit: Trajectory
    truth: Truth
    noise: WhiteNoise
    broadcast: Broadcast | None = None

    @classmethod
    def draw(
        cls, number: int, model: ErrorModel, orbit: Trajectory, truth: Truth, orbit_size_km: float
    ) -> "Trial":
        error_km = coloured_error_km(model, number, orbit.t_s[-1], orbit_size_km)
        noise = WhiteNoise.draw(model, number, truth)
        return cls(number, model, orbit, truth, noise, Broadcast.fit(model, orbit, truth, error_km))

    @cached_property
    def satellite(self) -> Array:
        return self.orbit.at(self.truth.t_s)

    def measure(self, method: str, sources: Sources) -> Measurements:
        """What the receiver has: noisy Doppler, and an ephemeris with this method's error."""
        model, truth = self.model, self.truth
        if not sources.ephemeris:
            satellite = self.satellite
        elif method == "method1":
            assert self.broadcast
            satellite = self.broadcast.satellite(truth)
        else:
            satellite = broadcast.with_state_error(
                self.satellite, model.method2, self.noise.method2
            )
        sigma_km_s = model.sigma_km_s(getattr(model, method).velocity_sigma_mm_s, truth.range_km)
        rate_km_s = self.noise.rate_km_s(truth, sources)
        return Measurements(truth.t_s, rate_km_s, sigma_km_s, satellite, truth.bounds)
