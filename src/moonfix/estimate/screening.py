"""Weighing each sample of a log, from its residuals at a rough position."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moonfix.constants import ACCELERATION, STATE, VELOCITY, Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.measurements.normal_points import Pass, as_samples
from moonfix.estimate.outliers import frequency_jumps_s, noise_by_range, screen, white_noise_sigma
from moonfix.estimate.range_rate import model_terms
from moonfix.signal.passes import pass_slices

LEAST_NOISE_KM_S = 3e-7
# A shorter pass's own estimate of its noise is rough, so it may only raise the common one.
_OWN_NOISE_SAMPLES = 100


def screened(passes: list[Pass], near_km: Array, drive: Drive | None) -> Iterator[Pass]:
    """One log's passes with their noise, outliers and jumps. Any noise that they have is kept."""
    data = as_samples(passes)
    parts, counts = pass_slices(data.bounds), np.diff(data.bounds)
    satellite, known_km_s = data.satellite.copy(), np.concatenate([one.sigma for one in passes])
    if drive:
        satellite[STATE] -= drive.motion(near_km, data.t_s)
        known_km_s = np.hypot(known_km_s, drive.velocity_sigma_km_s(data.t_s))
    terms = model_terms(satellite, near_km)
    if step_s := passes[0].tag_step_s:
        slope = terms.gradient * satellite[VELOCITY] + terms.line_of_sight * satellite[ACCELERATION]
        known_km_s = np.hypot(known_km_s, slope.sum(axis=0) * step_s / math.sqrt(12))

    residual_km_s = data.rate_km_s - terms.rate_km_s
    white_km_s = np.array([white_noise_sigma(residual_km_s[part]) for part in parts])
    common_km_s = math.sqrt(np.average(white_km_s**2, weights=counts))
    least_km_s = np.maximum(common_km_s * (counts < _OWN_NOISE_SAMPLES), LEAST_NOISE_KM_S)
    sigma_km_s = np.repeat(np.maximum(white_km_s, least_km_s), counts)
    sigma_km_s *= noise_by_range(residual_km_s, 1 / terms.inverse_range, data.bounds)
    sigma_km_s = np.hypot(sigma_km_s, known_km_s)

    kept = screen(data.t_s, residual_km_s, sigma_km_s, terms.gradient, data.bounds)
    for one, part in zip(passes, parts, strict=True):
        jumps_s = tuple(frequency_jumps_s(one.t_s, residual_km_s[part], sigma_km_s[part]))
        yield replace(one, sigma=sigma_km_s[part], kept=kept[part], jumps_s=jumps_s)
