"""The paper's estimator on a user's files."""

import math
from dataclasses import replace

import numpy as np

from moonfix.errors import InputError, NoFixError
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.three_step.solver import three_step
from moonfix.positioning.fix import Fix
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.report import (
    FLOOR_KM,
    count_passes,
    count_set_aside,
    plausible_places,
    unused_samples,
)
from moonfix.positioning.samples import Samples
from moonfix.positioning.stated import SOLVER
from moonfix.positioning.validate import check_outliers, check_places, too_large_residuals
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import DOPPLER, Series

_NOTES = (
    "the three-step method takes the ephemeris as exact and the oscillator as steady, so its"
    " uncertainty covers white noise alone and can be far too small",
    "the time tags are taken on trust, as exact",
)


def three_step_fix(prepared: Prepared, simulated: bool) -> Fix:
    """With a constant frequency offset left free, which every real receiver has."""
    (log,), passes = prepared.logs.values(), prepared.passes
    if log.observations.kinds != [DOPPLER]:
        raise InputError("--method three-step takes only one-way Doppler")
    data = replace(log.samples, sigma_km_s=np.concatenate([one.sigma for one in passes]))
    kept, carrier_hz = np.concatenate([one.kept for one in passes]), log.observations.carrier_hz
    result = three_step(data.select(np.flatnonzero(kept)), SOLVER, free_offset=True)
    if result.status == "unconverged":
        raise NoFixError("the three steps do not converge")

    modelled_km_s = model_terms(data.satellite, np.array(result.best.position_km)).rate_km_s
    residual_km_s = data.rate_km_s - modelled_km_s
    offset_km_s = np.average(residual_km_s[kept], weights=data.sigma_km_s[kept] ** -2.0)
    series = Series(DOPPLER, prepared.epoch_et_s + data.t_s, data.rate_km_s, np.empty(0))
    samples = Samples.of(
        series, carrier_hz, 1, residual_km_s - offset_km_s, np.where(kept, "", "outliers")
    )
    if not 1e3 * np.std(residual_km_s[kept]) < SOLVER.search_above_rms_m_s:
        raise too_large_residuals(samples)
    check_outliers(samples)

    variance_factor = max(1.0, 2 * result.best.cost / np.count_nonzero(kept))
    attempts = (
        [result.best, result.rival]
        if result.rival and result.status == "ambiguous"
        else [result.best]
    )
    places = [
        Candidate(
            np.array(one.position_km),
            variance_factor * one.covariance_km2,
            max(math.exp((result.best.cost - one.cost) / variance_factor), 1e-300),
        )
        for one in attempts
    ]
    check_places(places, prepared)
    best, *_ = plausible = plausible_places(places, prepared, FLOOR_KM)
    return Fix(
        best.position_km,
        best.covariance_km2,
        best.probability,
        plausible,
        float(to_doppler_hz(offset_km_s, carrier_hz)),
        count_passes(prepared),
        samples,
        count_set_aside(prepared, samples),
        _NOTES,
        simulated,
        method="three-step",
        unused=unused_samples(prepared),
        epoch_et_s=float(samples.et_s[-1]),
    )
