"""The standard deviations of Sections 5.2 to 5.5."""

import math

import numpy as np

from moonfix.constants import C_KM_S, Array
from moonfix.signal.oscillators import Oscillator
from moonfix.signal.settings import Clocks, Link

_REFERENCE_TEMPERATURE_K = 290.0
# The usual rule of thumb for the jitter at which a phase-locked loop loses lock.
_LOCK_LIMIT_RAD = math.radians(15)
# The chip rate of LunaNet's pilot signal. The loop's bandwidth and the floor are assumed.
_CHIP_RATE_HZ, _CODE_LOOP_HZ, _LEAST_CODE_NOISE_KM = 5.115e6, 0.5, 1e-4


def receiver_stability(clocks: Clocks, interval_s: float) -> float:
    """Section 5.3: the receiver's fractional frequency error over one sample."""
    return math.sqrt(
        clocks.receiver_h0_s / (2 * interval_s)
        + 4 * clocks.receiver_h_minus1
        + 8 / 3 * math.pi**2 * interval_s * clocks.receiver_h_minus2_hz
    )


def figure_of_merit_db(link: Link) -> float:
    """Section 5.4: g/T."""
    amplifier_k = _REFERENCE_TEMPERATURE_K * (10 ** (link.noise_figure_db / 10) - 1)
    return link.receiver_gain_db - 10 * math.log10(link.system_temperature_k + amplifier_k)


def carrier_to_noise_db_hz(link: Link, range_km: Array) -> Array:
    """Section 5.4: C/N₀."""
    path_loss_db = 20 * np.log10(4 * math.pi * link.carrier_hz * range_km / C_KM_S)
    return link.eirp_dbw - path_loss_db + figure_of_merit_db(link) - link.boltzmann_dbw_k_hz


def _phase_sigma_rad(link: Link, range_km: Array) -> Array:
    """Section 5.4: the jitter of the phase-locked loop. C/N₀ enters as a ratio, not in dB."""
    ratio_hz = 10 ** (carrier_to_noise_db_hz(link, range_km) / 10)
    phase2 = link.loop_bandwidth_hz / ratio_hz * (1 + 1 / (2 * link.integration_s * ratio_hz))
    return np.sqrt(phase2)


def tracking_sigma_km_s(link: Link, range_km: Array) -> Array:
    """Section 5.4: the noise of that loop, as a range rate."""
    km_s_per_rad = C_KM_S / (2 * math.pi * link.carrier_hz * link.integration_s)
    return km_s_per_rad * _phase_sigma_rad(link, range_km)


def holds_lock(link: Link, range_km: Array) -> Array:
    return np.asarray(_phase_sigma_rad(link, range_km) < _LOCK_LIMIT_RAD)


def allan_deviation(oscillator: Oscillator, interval_s: float) -> float:
    h0_s, h_minus1, h_minus2_hz = oscillator
    variance = h0_s / (2 * interval_s) + 2 * math.log(2) * h_minus1
    return math.sqrt(variance + 2 / 3 * math.pi**2 * interval_s * h_minus2_hz)


def sample_sigma_km_s(
    link: Link, oscillator: Oscillator, interval_s: float, range_km: Array
) -> Array:
    """The scatter from one sample to the next: the loop's noise, and the Allan deviation."""
    clock_km_s = C_KM_S * allan_deviation(oscillator, interval_s)
    return np.asarray(np.hypot(tracking_sigma_km_s(link, range_km), clock_km_s))


def total_sigma_km_s(
    ephemeris_km_s: float, clocks: Clocks, interval_s: float, tracking_km_s: Array
) -> Array:
    """Equation 14."""
    both = math.hypot(clocks.satellite_stability, receiver_stability(clocks, interval_s))
    return np.sqrt(ephemeris_km_s**2 + (C_KM_S * both) ** 2 + tracking_km_s**2)


def default_range_bias_m(is_two_way: bool) -> float:
    """What is left of a link's delays after calibration. It is assumed."""
    return 3.0 if is_two_way else 1.0


def code_sigma_km(link: Link, range_km: Array) -> Array:
    """The jitter of a delay-locked loop whose early and late codes are a chip apart."""
    ratio_hz = 10 ** (carrier_to_noise_db_hz(link, range_km) / 10)
    jitter_km = C_KM_S / _CHIP_RATE_HZ * np.sqrt(_CODE_LOOP_HZ / (2 * ratio_hz))
    return np.asarray(np.hypot(jitter_km, _LEAST_CODE_NOISE_KM))
