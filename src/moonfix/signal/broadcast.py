"""The paper's two models of the ephemeris that a receiver is given (Section 5.1).

Satellite states are Moon-fixed arrays of shape (9, n): position, velocity and acceleration.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from moonfix.constants import Array
from moonfix.orbit.elements import orbit_axes
from moonfix.signal.doppler import spin_velocity
from moonfix.signal.passes import pass_slices
from moonfix.signal.processes import band_pass
from moonfix.signal.settings import Method1, Method2


def filter_denominator(method: Method1, radians_per_sample: float) -> tuple[float, float]:
    """a₁ and a₂ of Equation 13. As printed, rounding has moved the resonance to zero frequency."""
    tuning = math.cos(radians_per_sample) if method.filter == "resonator" else 1.0
    return -(1 + method.filter_a2) * tuning, method.filter_a2


def coloured_error_km(
    method: Method1, radians_per_sample: float, count: int, rng: np.random.Generator
) -> Array:
    """Method 1's along-track, cross-track and radial error, (3, count), sized to Table 5."""
    denominator = filter_denominator(method, radians_per_sample)
    noise = band_pass(rng.standard_normal((3, count)), *denominator)
    noise -= noise.mean(axis=1, keepdims=True)
    noise /= noise.std(axis=1, keepdims=True)
    stages = method.observed, method.predicted
    std_m = np.hypot(*(np.array(stage.std_m) for stage in stages))
    mean_m = sum(np.sqrt(np.square(stage.rms_m) - np.square(stage.std_m)) for stage in stages)
    return 1e-3 * (std_m[:, None] * noise + np.reshape(mean_m, (3, 1)))


def from_orbit_axes(satellite: Array, error_km: Array) -> Array:
    """An along-track, cross-track and radial error (3, n) in the Moon-fixed axes."""
    axes = orbit_axes(satellite[:3].T, (satellite[3:6] + spin_velocity(satellite[:3])).T)
    return np.einsum("nac,an->cn", axes, error_km)


def _basis(t_s: Array, order: int) -> Array:
    return chebyshev.chebvander(2 * (t_s - t_s[0]) / (t_s[-1] - t_s[0]) - 1, order)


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
    derive = np.vstack([chebyshev.chebder(np.eye(size)), np.zeros(size)])
    out = np.empty((3 * coefficients.shape[2], len(t_s)))
    for part, fit in zip(pass_slices(bounds), coefficients, strict=True):
        rate = derive * 2 / (t_s[part][-1] - t_s[part][0])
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
    out[:6] += np.repeat(axis_sigmas(method), 3)[:, None] * unit_noise
    return out
