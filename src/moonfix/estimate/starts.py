"""Starting positions for the orbit-aware estimator, with no first guess."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from moonfix.constants import MOON_RADIUS_KM, STATE, Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.measurements.normal_points import Pass, as_samples
from moonfix.estimate.mirror import reflect
from moonfix.estimate.outliers import typical_samples
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.screening import geometry
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import three_step

_SAME_START_KM = 0.1
# No error of orbit or clock saves a minimum that fits poorly, and twenty times worse than the best.
_HOPELESS_COST_RATIO = 400.0
# For several logs together. The loss is robust, since no outlier has been set aside yet.
_ROUGH_KM, _ROUGH_KM_S, _ROUGH_HEIGHT_KM = 0.1, 1e-4, 10.0
_SAMPLES_OF_A_PASS, _MOST_DESCENTS = 16, 3
_DESCENT = {"loss": "soft_l1", "f_scale": 30.0, "xtol": 1e-6, "ftol": 1e-6, "max_nfev": 60}


def _minima_km(few: DopplerSamples, solver: Solver) -> list[Array]:
    best, *others = three_step(few, solver, free_offset=True).attempts
    poor_cost = 0.5 * (few.sigma_km_s**-2.0).sum() * (1e-3 * solver.search_above_rms_m_s) ** 2
    starts_km = [best.position_km]
    for attempt in others:
        distinct = all(math.dist(attempt.position_km, km) > _SAME_START_KM for km in starts_km)
        if distinct and attempt.cost < max(poor_cost, _HOPELESS_COST_RATIO * best.cost):
            starts_km.append(attempt.position_km)
    return list(map(np.array, starts_km))


def starting_points(
    measurements: DopplerSamples, solver: Solver, drive: Drive | None = None
) -> list[Array]:
    """The minima that the paper's steps find, with the offset free and wild samples avoided.

    For a rover they are starts of the drive: its motion is moved onto the satellite.
    """
    few = typical_samples(measurements)
    starts_km = _minima_km(few, solver)
    if drive is None:
        return starts_km
    # Local axes depend on the start, so it takes a second round.
    for _ in range(2):
        satellite = few.satellite.copy()
        satellite[STATE] -= drive.motion(starts_km[0], few.t_s)
        starts_km = _minima_km(replace(few, satellite=satellite), solver)
    return starts_km


def as_rates(passes: list[Pass]) -> DopplerSamples:
    """Passes of one kind as range rates. Ranges are differenced."""
    if passes[0].kind.is_range:
        passes = [replace(one, values=np.gradient(one.values, one.t_s)) for one in passes]
    return as_samples(passes)


def _thinned(one: Pass) -> Pass:
    few = np.unique(np.linspace(0, len(one.t_s) - 1, _SAMPLES_OF_A_PASS).astype(int))
    return replace(one, t_s=one.t_s[few], values=one.values[few], satellite=one.satellite[:, few])


def _rough_residuals(
    site_km: Array, logs: list[list[Pass]], drive: Drive | None, is_one_clock: bool
) -> Array:
    """In units of what an orbit's error leaves, with each unknown offset and phase taken out."""
    parts, clocks = [], defaultdict(list)
    for number, passes in enumerate(logs):
        kind, (residual, partials) = passes[0].kind, geometry(passes, site_km, drive)
        residual = residual / (_ROUGH_KM if kind.is_range else _ROUGH_KM_S)
        if kind.is_two_way:
            parts.append(residual)
        else:
            clocks[kind, 0 if is_one_clock else number].append([partials.t_s, residual])
    for (kind, _), columns in clocks.items():
        t_s, residual = np.hstack(columns)
        trend = np.vander(t_s - t_s.mean(), 1 + kind.is_range)
        parts.append(residual - trend @ np.linalg.lstsq(trend, np.nan_to_num(residual))[0])
    aloft = (math.hypot(*site_km) - MOON_RADIUS_KM) / _ROUGH_HEIGHT_KM
    return np.nan_to_num(np.r_[np.concatenate(parts), aloft])


def joint_minima_km(
    logs: list[list[Pass]], starts_km: list[Array], drive: Drive | None, is_one_clock: bool
) -> list[Array]:
    """The best places for several logs, each of one satellite and kind, and their mirror images.

    `is_one_clock` says that the satellites keep one time scale.
    """
    given = [[_thinned(one) for one in passes] for passes in logs], drive, is_one_clock
    descend = partial(scipy.optimize.least_squares, _rough_residuals, args=given, **_DESCENT)
    starts_km = sorted(starts_km, key=lambda km: np.abs(_rough_residuals(km, *given)).sum())
    fits = [descend(km) for km in starts_km[:_MOST_DESCENTS]]
    longest = max((one for passes in logs for one in passes), key=lambda one: np.ptp(one.t_s))
    fits.append(descend(reflect(min(fits, key=lambda fit: fit.cost).x, longest.satellite)))
    best, *others = sorted(fits, key=lambda fit: fit.cost)
    minima_km = [best.x]
    for fit in others:
        distinct = all(math.dist(fit.x, km) > 10 * _SAME_START_KM for km in minima_km)
        minima_km += [fit.x] * bool(distinct and fit.cost < 20 * best.cost + len(best.fun))
    return minima_km
