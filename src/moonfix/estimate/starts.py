"""Starting positions for the orbit-aware estimator, with no first guess."""

import math
from dataclasses import replace

import numpy as np
import scipy

from moonfix.constants import STATE, Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.outliers import typical_samples
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import three_step

_SAME_START_KM = 0.1
# No error of orbit or clock saves a minimum that fits poorly, and twenty times worse than the best.
_HOPELESS_COST_RATIO = 400.0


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


def joint_minima_km(
    logs: list[DopplerSamples], starts_km: list[Array], drive: Drive | None
) -> list[Array]:
    """The best places for the logs of several satellites, each with a free frequency offset."""
    few = [typical_samples(log) for log in logs]

    def residuals_km_s(site_km: Array) -> Array:
        parts = []
        for log in few:
            satellite = log.satellite.copy()
            satellite[STATE] -= drive.motion(site_km, log.t_s) if drive else 0.0
            parts.append(model_terms(satellite, site_km).rate_km_s - log.rate_km_s)
        return np.nan_to_num(np.concatenate([part - part.mean() for part in parts]))

    fits = [scipy.optimize.least_squares(residuals_km_s, km, method="lm") for km in starts_km]
    best, *others = sorted(fits, key=lambda fit: fit.cost)
    minima_km = [best.x]
    for fit in others:
        distinct = all(math.dist(fit.x, km) > _SAME_START_KM for km in minima_km)
        minima_km += [fit.x] * bool(distinct and fit.cost < _HOPELESS_COST_RATIO * best.cost)
    return minima_km
