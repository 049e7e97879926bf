"""Sizing the errors of a prepared log, and reading the answer off it."""

import math
from typing import NamedTuple

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, Array
from moonfix.estimate.batch import Fit, Problem, distinct_modes, with_measurement
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.measurements.height import Ground, Height
from moonfix.estimate.measurements.normal_points import NormalPoints, normal_points
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.posterior import averaged_positions, last_position, sample_residuals_km_s
from moonfix.estimate.sizes import Account, Budget
from moonfix.positioning.budget import ordinary_sources
from moonfix.positioning.faults import faults_for, with_any_fault
from moonfix.positioning.fix import Samples
from moonfix.positioning.prepare import Prepared, Update
from moonfix.signal.doppler import to_doppler_hz

# No source of error brings a fit back from this far off the surface.
_HOPELESS_HEIGHT_KM = 50.0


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
    """The samples of the latest update, in the user's units and in time order."""
    parts = []
    for part, residual in zip(points, residuals, strict=True):
        log, values = prepared.logs[part.arc.name], np.array([part.values, residual])
        hertz = (1 + part.kind.is_two_way) * to_doppler_hz(values, log.observations.carrier_hz)
        lengths, blank = values * [[1], [1e3]], np.full(values.shape, np.nan)
        hertz, lengths = (blank, lengths) if part.kind.is_range else (hertz, blank)
        parts.append([part.t_s, *hertz, part.kept, np.full(len(part.t_s), log.number), *lengths])
    table = np.hstack(parts)
    table = table[:, table[0] > prepared.updates[-1].start_s]
    t_s, shift_hz, residual_hz, kept, number, range_km, residual_m = table[
        :, table[0].argsort(kind="stable")
    ]
    et_s = prepared.epoch_et_s + t_s
    return Samples(et_s, shift_hz, residual_hz, kept == 1, number.astype(int), range_km, residual_m)


def on_the_ground(modes: list[Fit], ground: Ground) -> list[Fit]:
    held = []
    for fit in modes:
        place = last_position(fit)
        plane = ground.near(place.position_km, place.covariance_km2)
        held.append(with_measurement(fit, Height(fit.state.t_s, plane, place.position_km)))
    return distinct_modes(held)


def solve(prepared: Prepared, ground: Ground | None) -> Solution:
    """Size the errors on the Doppler alone, and then add any known height."""
    problem, ordinary = as_problem(prepared, prepared.updates), ordinary_sources(prepared)
    sources = prepared.sources | {one.name: one for one in (*ordinary, *faults_for(prepared))}
    budget = Budget(prepared.model, problem, sources, prepared.sizes)
    account = budget.account(prepared.sizes)
    aloft_km = abs(math.hypot(*account.modes[0].site_km) - MOON_RADIUS_KM)
    if account.modes[0].is_acceptable or aloft_km < _HOPELESS_HEIGHT_KM:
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
    if ground:
        accounts = [one._replace(modes=on_the_ground(one.modes, ground)) for one in accounts]
        places = averaged_positions(accounts, budget.widening(account))
    return Solution(budget, account, samples, by_doppler, places, accounts[0].modes)
