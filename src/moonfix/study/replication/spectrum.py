"""The spectrum of the prediction's error, and the paper's filter for it (Figure 4)."""

import numpy as np
import scipy

from moonfix.constants import Array
from moonfix.orbit.elements import mean_motion_rad_s
from moonfix.signal.broadcast import band_pass
from moonfix.signal.settings import Method1
from moonfix.study.records import Spectrum


def error_spectrum(t_s: Array, along_m: Array) -> Spectrum:
    """Of the along-track errors (prediction, time), once a parabola is taken out of each."""
    size = 8 * len(t_s)
    power = np.zeros(size // 2 + 1)
    for error_m in along_m:
        known_s, error_m = t_s[np.isfinite(error_m)], error_m[np.isfinite(error_m)]
        wobble_m = error_m - np.polynomial.Polynomial.fit(known_s, error_m, 2)(known_s)
        power += (
            np.abs(scipy.fft.rfft(wobble_m * scipy.signal.windows.hann(len(known_s)), size)) ** 2
        )
    return scipy.fft.rfftfreq(size, t_s[1])[1:], np.sqrt(power[1:] / power.max())


def filter_gain(method: Method1, orbit_size_km: float, interval_s: float) -> Spectrum:
    """Of Equation 13."""
    coefficients = band_pass(method, mean_motion_rad_s(orbit_size_km) * interval_s)
    f_hz = np.geomspace(1e-6, 0.499 / interval_s, 6000)
    gain = np.abs(scipy.signal.freqz(*coefficients, worN=f_hz, fs=1 / interval_s)[1])
    return f_hz, gain / gain.max()
