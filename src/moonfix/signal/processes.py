"""Random processes with memory."""

import math
from functools import lru_cache

import numpy as np
import scipy

from moonfix.constants import Array
from moonfix.numeric.jit import kernel
from moonfix.signal.oscillators import Oscillator


@kernel
def gauss_markov(white: Array, t_s: Array, correlation_s: float) -> Array:
    """Rows of unit white noise, turned into stationary unit processes sampled at `t_s`.

    The steps may be uneven, which rules out SciPy's filters.
    """
    out = white.copy()
    step_s = keep = fresh = math.nan
    for j in range(1, len(t_s)):
        if t_s[j] - t_s[j - 1] != step_s:
            step_s = t_s[j] - t_s[j - 1]
            keep = math.exp(-step_s / correlation_s)
            fresh = math.sqrt(1.0 - keep * keep)
        for row in range(len(white)):
            out[row, j] = keep * out[row, j - 1] + fresh * white[row, j]
    return out


def clock_frequency_noise(
    oscillator: Oscillator, interval_s: float, count: int, rng: np.random.Generator
) -> Array:
    """Fractional frequency with the one-sided spectrum h₀ + h₋₁/f + h₋₂/f² of Section 5.3."""
    # Twice the length, so that the transform's period does not tie the end to the start.
    size = 8192 * math.ceil(2 * count / 8192)
    spectrum = np.zeros(size // 2 + 1, complex)
    rng.standard_normal(out=spectrum[1:].view(float))
    spectrum[1:] *= _amplitudes(oscillator, interval_s, size)
    return np.asarray(scipy.fft.irfft(spectrum, size)[:count])


def sampled_clock(
    oscillator: Oscillator, interval_s: float, t_s: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """`clock_frequency_noise` at these times, and its integral (s). It runs on through silences."""
    index = np.round((t_s - t_s[0]) / interval_s).astype(int)
    noise = clock_frequency_noise(oscillator, interval_s, index[-1] + 1, rng)
    return noise[index], interval_s * (np.cumsum(noise)[index] - noise[index] / 2)


@lru_cache(maxsize=8)
def _amplitudes(oscillator: Oscillator, interval_s: float, size: int) -> Array:
    f_hz = scipy.fft.rfftfreq(size, interval_s)[1:]
    slow_s = (oscillator.h_minus1 + oscillator.h_minus2_hz / f_hz) / f_hz
    return np.sqrt((oscillator.h0_s + slow_s) * size / (4 * interval_s))
