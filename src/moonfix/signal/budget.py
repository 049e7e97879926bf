"""The standard deviations of Sections 5.2 to 5.5."""

import math

import numpy as np

from moonfix.constants import C_KM_S, Array
from moonfix.signal.settings import Clocks, Link

_REFERENCE_TEMPERATURE_K = 290.0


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


def tracking_sigma_km_s(link: Link, range_km: Array) -> Array:
    """Section 5.4: the noise of the phase-locked loop. C/N₀ enters as a ratio, not in dB."""
    ratio_hz = 10 ** (carrier_to_noise_db_hz(link, range_km) / 10)
    phase2 = link.loop_bandwidth_hz / ratio_hz * (1 + 1 / (2 * link.integration_s * ratio_hz))
    return C_KM_S / (2 * math.pi * link.carrier_hz * link.integration_s) * np.sqrt(phase2)


def total_sigma_km_s(
    ephemeris_km_s: float, clocks: Clocks, interval_s: float, tracking_km_s: Array
) -> Array:
    """Equation 14."""
    both = math.hypot(clocks.satellite_stability, receiver_stability(clocks, interval_s))
    return np.sqrt(ephemeris_km_s**2 + (C_KM_S * both) ** 2 + tracking_km_s**2)
