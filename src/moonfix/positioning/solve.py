"""Sizing the errors of a prepared log, and reading the answer off it."""

import math
from typing import NamedTuple

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.estimate.batch import Fit, Problem, distinct_modes, with_measurement
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.measurements.height import Ground, Height
from moonfix.estimate.measurements.normal_points import NormalPoints, normal_points
from moonfix.estimate.measurements.surveyed_site import RoughPlace
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.posterior import averaged_positions, last_position, sample_residuals_km_s
from moonfix.estimate.sizes import Account, Budget
from moonfix.positioning.budget import ordinary_sources
from moonfix.positioning.faults import faults_for, with_any_fault
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import Prepared, Update
from moonfix.positioning.samples import Samples
from moonfix.signal.observations import Series

# No source of error brings a fit back from this far off the surface.
_HOPELESS_HEIGHT_KM = 50.0
# A wider answer is no fix.
MAX_SIGMA_KM = 30.0


class Solution(NamedTuple):
    """The estimator's answer, before it is checked.

    Attributes:
        budget: the sources of error. `account` holds their most probable sizes.
        samples: the receiver's new samples, with their residuals under that model.
        by_doppler: the places in contention from the Doppler alone, most probable first.
        places: the same with any known height.
        modes: the fits of the most probable model, with any known height.
    """

    budget: Budget
    account: Account
    samples: Samples
    by_doppler: list[Candidate]
    places: list[Candidate]
    modes: list[Fit]


def as_problem(prepared: Prepared, updates: list[Update]) -> Problem:
    passes = [one for update in updates for one in update.passes]
    others = [one for update in updates for one in update.others]
    measurements = [*others, *normal_points(passes, prepared.model)]
    return Problem(measurements, prepared.starts, updates[-1].stop_s)


def as_fix_samples(
    prepared: Prepared, points: list[NormalPoints], residuals: list[Array]
) -> Samples:
    """The samples of the latest update."""
    parts = []
    for part, residual in zip(points, residuals, strict=True):
        log = prepared.logs[part.arc.name]
        cause = np.concatenate(
            [
                np.where(x.kept, "", "outliers" if x.kept.any() else "stray_pass")
                for x in part.passes
            ]
        )
        series = Series(part.kind, prepared.epoch_et_s + part.t_s, part.values, np.empty(0))
        parts.append(Samples.of(series, log.observations.carrier_hz, log.number, residual, cause))
    return Samples.joined(parts)


def on_the_ground(modes: list[Fit], ground: Ground) -> list[Fit]:
    held = []
    for fit in modes:
        place = last_position(fit)
        plane = ground.near(place.position_km, place.covariance_km2)
        held.append(with_measurement(fit, Height(fit.state.t_s, plane, place.position_km)))
    return distinct_modes(held)


def _is_worth_sizing(fit: Fit) -> bool:
    """Not if the data say too little even as stated, or if nothing comes near them."""
    if fit.is_acceptable:
        return bool(last_position(fit).sigma_enu_m.max() < 1e3 * MAX_SIGMA_KM)
    return (
        fit.degrees_of_freedom > 0
        and abs(math.hypot(*fit.site_km) - MOON_RADIUS_KM) < _HOPELESS_HEIGHT_KM
    )


def _near(modes: list[Fit], options: Options) -> list[Fit]:
    return distinct_modes(
        [with_measurement(x, RoughPlace(x.state.t_s, *options.near_km)) for x in modes]
    )


def solve(prepared: Prepared, ground: Ground | None) -> Solution:
    """Size the errors on the Doppler alone, and then add any known height."""
    problem, ordinary = as_problem(prepared, prepared.updates), ordinary_sources(prepared)
    sources = prepared.sources | {one.name: one for one in (*ordinary, *faults_for(prepared))}
    budget = Budget(prepared.model, problem, sources, prepared.sizes)
    account = budget.account(prepared.sizes)
    if _is_worth_sizing(account.modes[0]):
        account = with_any_fault(budget, budget.best_sizes(account, ordinary))
    best = account.modes[0]

    points = [
        one
        for one in problem.measurements
        if isinstance(one, NormalPoints)
        and one.receiver == RECEIVER
        and one.arc.name in prepared.logs
    ]
    samples = as_fix_samples(prepared, points, sample_residuals_km_s(best, points))
    if not best.is_acceptable:
        return Solution(budget, account, samples, [], [], [])
    accounts = budget.allowed_beside(account)
    places = by_doppler = averaged_positions(accounts, budget.widening(account))
    if prepared.options.near is not None:
        accounts = [one._replace(modes=_near(one.modes, prepared.options)) for one in accounts]
        places = averaged_positions(accounts, budget.widening(account))
    if ground:
        accounts = [one._replace(modes=on_the_ground(one.modes, ground)) for one in accounts]
        places = averaged_positions(accounts, budget.widening(account))
    return Solution(budget, account, samples, by_doppler, places, accounts[0].modes)
