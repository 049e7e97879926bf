"""Weighing each sample of a log, from its residuals at a rough position."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moonfix.constants import ACCELERATION, POSITION, STATE, VELOCITY, Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.errors.source import NO_RECEIVER, Partials
from moonfix.estimate.measurements.normal_points import Pass, as_samples
from moonfix.estimate.measurements.observables import observable
from moonfix.estimate.outliers import frequency_jumps_s, noise_by_range, screen, white_noise_sigma
from moonfix.estimate.range_rate import model_terms
from moonfix.signal.observations import DOPPLER, Kind
from moonfix.signal.passes import pass_slices

# A shorter pass's own estimate of its noise is rough, so it may only raise the common one.
_OWN_NOISE_SAMPLES = 100


def least_noise(kind: Kind) -> float:
    """In km or km/s. No model is better."""
    return 2e-5 if kind.is_range else 3e-7


def geometry(passes: list[Pass], site_km: Array, drive: Drive | None) -> tuple[Array, Partials]:
    """The residuals of passes of one kind, with perfect clocks, and their derivatives."""
    data, model = as_samples(passes), observable(passes[0].kind)
    relative = data.satellite.copy()
    relative[STATE] -= drive.motion(site_km, data.t_s) if drive else 0.0
    terms, measured = model_terms(relative, site_km), data.rate_km_s
    partials = model.partials(NO_RECEIVER, data.t_s, measured, relative, terms)
    return measured - model.predicted(data.satellite, terms), partials


def screened(passes: list[Pass], near_km: Array, drive: Drive | None) -> Iterator[Pass]:
    """Passes of one log and kind, with their noise, outliers and jumps.

    Any noise that they have is kept.
    """
    kind, counts = passes[0].kind, np.array([len(one.t_s) for one in passes])
    residual, (t_s, by_position, by_velocity, _, satellite, *_) = geometry(passes, near_km, drive)
    assert satellite is not None
    bounds, known = np.cumsum([0, *counts]), np.concatenate([one.sigma for one in passes])
    if drive and not kind.is_range:
        known = np.hypot(known, drive.velocity_sigma_km_s(t_s))
    if step_s := passes[0].tag_step_s:
        slope = by_position * satellite[VELOCITY] + by_velocity * satellite[ACCELERATION]
        known = np.hypot(known, slope.sum(axis=0) * step_s / math.sqrt(12))

    white = np.array([white_noise_sigma(residual[part]) for part in pass_slices(bounds)])
    common = math.sqrt(np.average(white**2, weights=counts))
    least = np.maximum(common * (counts < _OWN_NOISE_SAMPLES), least_noise(kind))
    range_km = np.linalg.norm(satellite[POSITION] - near_km[:, None], axis=0)
    sigma = np.repeat(np.maximum(white, least), counts) * noise_by_range(residual, range_km, bounds)
    sigma = np.hypot(sigma, known)

    kept = screen(t_s, residual, sigma, by_position, bounds)
    for one, part in zip(passes, pass_slices(bounds), strict=True):
        jumps_s = frequency_jumps_s(one.t_s, residual[part], sigma[part]) if kind == DOPPLER else ()
        yield replace(one, sigma=sigma[part], kept=kept[part], jumps_s=tuple(jumps_s))
