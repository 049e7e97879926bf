"""Choosing the error model for a prepared log, and reading the answer off it."""

from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.batch import Fit, Problem, distinct_modes, with_measurement
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.measurements.doppler import Doppler, doppler_measurements
from moonfix.estimate.measurements.height import Ground, Height
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.posterior import averaged_positions, last_position, sample_residuals_km_s
from moonfix.estimate.selection import Search, Selection, select_model
from moonfix.positioning.fix import Samples
from moonfix.positioning.hypotheses import hypotheses_for
from moonfix.positioning.prepare import Prepared, Update
from moonfix.positioning.stated import satellite_number
from moonfix.signal.doppler import to_doppler_hz


class Solution(NamedTuple):
    """The estimator's answer, before it is checked.

    Attributes:
        search: all the models that were tried. `selection` holds the most probable one.
        samples: the receiver's new samples, with their residuals under that model.
        by_doppler: the places in contention from the Doppler alone, most probable first.
        places: the same with any known height.
        modes: the fits of the most probable model, with any known height.
    """

    search: Search
    selection: Selection
    samples: Samples
    by_doppler: list[Candidate]
    places: list[Candidate]
    modes: list[Fit]


def as_problem(prepared: Prepared, updates: list[Update]) -> Problem:
    passes = [one for update in updates for one in update.passes]
    others = [one for update in updates for one in update.others]
    measurements = [*others, *doppler_measurements(passes, prepared.model)]
    return Problem(measurements, prepared.starts, updates[-1].stop_s)


def as_fix_samples(
    prepared: Prepared, dopplers: list[Doppler], residuals_km_s: list[Array]
) -> Samples:
    """The samples of the latest update, in hertz and in time order."""
    parts = []
    for doppler, residual_km_s in zip(dopplers, residuals_km_s, strict=True):
        carrier_hz = prepared.logs[doppler.arc.name].observations.carrier_hz
        hertz = to_doppler_hz(np.array([doppler.rate_km_s, residual_km_s]), carrier_hz)
        number = np.full(len(doppler.t_s), satellite_number(doppler.arc.name))
        parts.append([doppler.t_s, *hertz, doppler.kept, number])
    table = np.hstack(parts)
    table = table[:, table[0] > prepared.updates[-1].start_s]
    t_s, doppler_hz, residual_hz, kept, number = table[:, table[0].argsort(kind="stable")]
    return Samples(
        prepared.epoch_et_s + t_s, doppler_hz, residual_hz, kept == 1, number.astype(int)
    )


def on_the_ground(modes: list[Fit], ground: Ground) -> list[Fit]:
    held = []
    for fit in modes:
        place = last_position(fit)
        plane = ground.near(place.position_km, place.covariance_km2)
        held.append(with_measurement(fit, Height(fit.state.t_s, plane, place.position_km)))
    return distinct_modes(held)


def solve(prepared: Prepared, ground: Ground | None) -> Solution:
    """Select the model on the Doppler alone, and then add any known height."""
    problem = as_problem(prepared, prepared.updates)
    search = Search(prepared.model, problem, hypotheses_for(prepared), prepared.sizes)
    selection = select_model(search)
    best = selection.best.modes[0]

    dopplers = [
        one
        for one in problem.measurements
        if isinstance(one, Doppler) and one.receiver == RECEIVER and one.arc.name in prepared.logs
    ]
    samples = as_fix_samples(prepared, dopplers, sample_residuals_km_s(best, dopplers))
    if not best.is_acceptable:
        return Solution(search, selection, samples, [], [], [])
    trials = selection.averaged
    places = by_doppler = averaged_positions(trials)
    if ground:
        trials = [one._replace(modes=on_the_ground(one.modes, ground)) for one in trials]
        places = averaged_positions(trials)
    return Solution(search, selection, samples, by_doppler, places, trials[0].modes)
