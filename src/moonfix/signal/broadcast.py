"""The paper's two models of the ephemeris that a receiver is given (Section 5.1).

Satellite states are Moon-fixed arrays of shape (9, n): position, velocity and acceleration.
"""

import math
from functools import cache, lru_cache

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from moonfix.constants import POSITION, STATE, VELOCITY, Array
from moonfix.moon.environment import Environment
from moonfix.orbit.elements import orbit_axes
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.doppler import spin_velocity
from moonfix.signal.passes import pass_slices
from moonfix.signal.settings import AxisErrors, Method1, Method2


def band_pass(method: Method1, radians_per_sample: float) -> tuple[list[float], list[float]]:
    """Numerator and denominator of Equation 13, (1 − z⁻²) / (1 + a₁z⁻¹ + a₂z⁻²).

    As printed, rounding has moved the resonance to zero frequency.
    """
    tuning = math.cos(radians_per_sample) if method.filter == "resonator" else 1.0
    return [1.0, 0.0, -1.0], [1.0, -(1 + method.filter_a2) * tuning, method.filter_a2]


def _sizes_m(stage: AxisErrors, sizes: str) -> Array:
    """The rms and the standard deviation on each axis, shape (2, 3), under `Method1.sizes`."""
    if sizes == "third_of_total":
        return np.outer([stage.total_rms_m, stage.total_std_m], np.full(3, 1 / 3))
    return np.array([stage.rms_m, stage.std_m]) / (math.sqrt(3) if sizes == "over_root_3" else 1)


def coloured_error_km(method: Method1, radians_per_sample: float, white: Array) -> Array:
    """Method 1's along-track, cross-track and radial error, from `white` noise of shape (3, n).

    It is sized to Table 5.
    """
    noise: Array = scipy.signal.lfilter(*band_pass(method, radians_per_sample), white)
    noise -= noise.mean(axis=1, keepdims=True)
    noise /= noise.std(axis=1, keepdims=True)
    stages = [_sizes_m(stage, method.sizes) for stage in (method.observed, method.predicted)]
    std_m = np.hypot(*(std for _, std in stages))
    mean_m = sum(np.sqrt(rms**2 - std**2) for rms, std in stages)
    noise *= std_m[:, None]
    noise += np.reshape(mean_m, (3, 1))
    noise *= 1e-3
    return noise


def from_orbit_axes(satellite: Array, error_km: Array) -> Array:
    """An along-track, cross-track and radial error (3, n) in the Moon-fixed axes."""
    position = satellite[POSITION]
    axes = orbit_axes(position, satellite[VELOCITY] + spin_velocity(position))
    along_km, across_km, radial_km = axes * error_km[:, None]
    return np.asarray(along_km + across_km + radial_km)


def on_moon_axes(axes: str, orbit: Trajectory, t_s: Array, error_km: Array) -> Array:
    """Table 5's three errors (3, n), laid on `Method1.axes`, as a Moon-fixed vector at `t_s`."""
    if axes == "orbit":
        return from_orbit_axes(orbit.at(t_s), error_km)
    if axes == "j2000":
        environment = Environment.from_spice(orbit.start_et_s, orbit.stop_et_s)
        return np.einsum("nij,jn->in", environment.to_mean_earth(orbit.epoch_et_s, t_s), error_km)
    return np.roll(error_km, "xyz".index(axes.removeprefix("moon_")), axis=0)


def _basis(t_s: Array, order: int) -> Array:
    """The Chebyshev polynomials over the span of `t_s`, shape (n, order + 1)."""
    return _basis_of((2 * (t_s - t_s[0]) / (t_s[-1] - t_s[0]) - 1).tobytes(), order)


@lru_cache(maxsize=256)
def _basis_of(abscissae: bytes, order: int) -> Array:
    """Passes of one length share it."""
    return chebyshev.chebvander(np.frombuffer(abscissae), order)


@cache
def _derivative(terms: int) -> Array:
    """The matrix that differentiates a Chebyshev series."""
    return np.vstack([chebyshev.chebder(np.eye(terms)), np.zeros(terms)])


def fit_chebyshev(t_s: Array, bounds: Array, values: Array, order: int) -> Array:
    """Least-squares coefficients of `values` (k, n) over each pass, shape (passes, order+1, k)."""
    fits = [
        np.linalg.lstsq(_basis(t_s[part], order), values[:, part].T)[0]
        for part in pass_slices(bounds)
    ]
    return np.reshape(fits, (-1, order + 1, len(values)))


def evaluate_chebyshev(t_s: Array, bounds: Array, coefficients: Array) -> Array:
    """The fitted values with their first and second derivatives, shape (3k, n)."""
    size = coefficients.shape[1]
    out = np.empty((3 * coefficients.shape[2], len(t_s)))
    for part, fit in zip(pass_slices(bounds), coefficients, strict=True):
        rate = _derivative(size) * 2 / (t_s[part][-1] - t_s[part][0])
        stack = np.hstack([fit, rate @ fit, rate @ rate @ fit])
        out[:, part] = (_basis(t_s[part], size - 1) @ stack).T
    return out


def axis_sigmas(method: Method2) -> tuple[float, float]:
    """Method 2's standard deviation on each axis: position (km) and velocity (km/s)."""
    share = 1 / math.sqrt(3) if method.sigma_is == "total" else 1.0
    return 1e-3 * share * method.position_sigma_m, 1e-6 * share * method.velocity_sigma_mm_s


def with_state_error(satellite: Array, method: Method2, unit_noise: Array) -> Array:
    """Method 2: add noise (6, n) of unit variance, scaled, to position and velocity."""
    out = satellite.copy()
    out[STATE] += np.repeat(axis_sigmas(method), 3)[:, None] * unit_noise
    return out
