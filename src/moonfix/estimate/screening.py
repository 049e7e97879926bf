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
from moonfix.numeric.instants import common_instants
from moonfix.signal.observations import DOPPLER, Kind
from moonfix.signal.passes import pass_slices

# A shorter pass's own estimate of its noise is rough, so it may only raise the common one.
_OWN_NOISE_SAMPLES = 100
# It takes this many simultaneous samples to measure the noise that they share.
_FEWEST_TOGETHER = 20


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


def simultaneous(passes: list[Pass]) -> Iterator[tuple[int, int, Array, Array]]:
    """Each pair of one receiver's passes of one-way Doppler that were sampled together.

    It gives both passes' places in the list, and the indices of the common samples in each.
    """
    in_view: list[int] = []
    doppler = (k for k, one in enumerate(passes) if one.kind == DOPPLER)
    for k in sorted(doppler, key=lambda k: passes[k].t_s[0]):
        in_view = [j for j in in_view if passes[j].t_s[-1] > passes[k].t_s[0]]
        for j in (j for j in in_view if passes[j].receiver == passes[k].receiver):
            first, second = common_instants(passes[j].t_s, passes[k].t_s)
            if len(first) >= _FEWEST_TOGETHER:
                yield j, k, first, second
        in_view.append(k)


def with_own_shares(passes: list[Pass], near_km: Array, drive: Drive | None) -> list[Pass]:
    """One receiver's screened passes, each with the share of its noise that others lack.

    The receiver's oscillator cancels in the difference of two simultaneous samples. Half of what
    is left of the variance is taken as the link's own.
    """
    pairs = list(simultaneous(passes))
    paired = {number for j, k, *_ in pairs for number in (j, k)}
    residuals = {k: geometry([passes[k]], near_km, drive)[0] for k in paired}
    shares = {k: np.full(len(passes[k].t_s), np.nan) for k in paired}
    for j, k, first, second in pairs:
        own = white_noise_sigma(residuals[j][first] - residuals[k][second]) / math.sqrt(2)
        for number, common in ((j, first), (k, second)):
            share = (max(own, least_noise(DOPPLER)) / np.median(passes[number].sigma)) ** 2
            shares[number][common] = np.fmax(shares[number][common], share)
    return [
        replace(one, own_share=np.fmin(shares[k], 1.0)) if k in shares else one
        for k, one in enumerate(passes)
    ]
