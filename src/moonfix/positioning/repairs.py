"""Mistakes of sign, scale, time or axes. A repair is offered only if it explains all the data."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moonfix.constants import DAY_S, MOON_RADIUS_KM, VELOCITY
from moonfix.errors import MoonfixError
from moonfix.estimate.batch import fit_model
from moonfix.estimate.errors.kepler import orbit_size_km
from moonfix.estimate.outliers import typical_samples
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step.solver import three_step
from moonfix.moon.environment import Environment
from moonfix.orbit.elements import period_s
from moonfix.orbit.ephemeris import window
from moonfix.orbit.trajectory import Trajectory
from moonfix.positioning.faults import TIME_SCALES_S, Fault
from moonfix.positioning.inputs import Inputs
from moonfix.positioning.matching import Uploads, match
from moonfix.positioning.odometry import other_readings
from moonfix.positioning.prepare import prepare
from moonfix.positioning.solve import as_problem, solve
from moonfix.positioning.stated import SOLVER
from moonfix.positioning.validate import validate
from moonfix.signal.observations import Observations

_PASSES = 4
# To be worth a full trial, a repair must bring the first passes' residuals below this, and lower
# them at least tenfold.
_FITS_KM_S = 1e-3
_TIME_ZONES_S = {
    1800.0 * half_hours: "a time zone or the date" for half_hours in (*range(1, 29), 48)
}
# A repair may lose this share of the samples.
_MOST_LOST = 0.05

# A repair is solved in full only if it leaves a variance factor below this.
_NEARLY_FITS = 1e4

Repair = tuple[str, Inputs]


def _with_log(inputs: Inputs, log: Observations) -> Inputs:
    ((number, link),) = inputs.links.items()
    return replace(inputs, links={number: link._replace(observations=log)})


def _few(data: DopplerSamples) -> DopplerSamples:
    return typical_samples(data.part(0, min(_PASSES, data.passes)))


def _residual_km_s(few: DopplerSamples, factor: float = 1.0) -> float:
    """The best rms residual. A place far off the surface counts as 1 m/s for each km."""
    scaled = replace(few, rate_km_s=few.rate_km_s / factor)
    residuals = [math.inf]
    for attempt in three_step(scaled, SOLVER, free_offset=True).attempts:
        aloft_km = max(abs(float(np.linalg.norm(attempt.position_km)) - MOON_RADIUS_KM) - 10, 0)
        residuals.append(
            math.hypot(math.sqrt(2 * abs(attempt.cost) / len(few.t_s)), 1e-3 * aloft_km)
        )
    return float(np.nanmin(residuals))


def _best_factor(few: DopplerSamples) -> tuple[float, float]:
    """The residual at the best scale of the Doppler, and that scale, by ever finer grids."""
    first = few.rate_km_s[few.longest_pass]
    speed_km_s = np.linalg.norm(few.satellite[VELOCITY], axis=0).mean()
    factor, reach = (first[-1] - first[0]) / speed_km_s, 4.0
    if not 1e-5 < abs(factor) < 1e5:
        return math.inf, 1.0
    for _ in range(6):
        options = factor * np.geomspace(1 / reach, reach, 13)
        residual, factor = min((_residual_km_s(few, option), option) for option in options)
        reach **= 1 / 5
    return residual, factor


def _about_scale(factor: float, carrier_hz: float) -> str:
    causes = []
    if factor < 0:
        causes.append("the Doppler's sign is flipped (it must be positive on approach)")
    if abs(abs(factor) / 2 - 1) < 0.01:
        causes.append(
            f"the data are two-way (--two-way), or the carrier is {2 * carrier_hz / 1e6:g} MHz"
        )
    elif abs(abs(factor) / 1000 - 1) < 0.01:
        causes.append("the unit is a thousand times smaller than stated, as m/s is for km/s")
    elif abs(factor) != 1:
        megahertz = abs(factor) * carrier_hz / 1e6
        causes.append(
            f"the carrier is near {megahertz:.4g} MHz (--carrier-hz), or the unit is not Hz"
        )
    return f"The data would fit if divided by {factor:.4g}: it seems that {', and '.join(causes)}."


def _misfit(inputs: Inputs) -> float:
    """The variance factor under the stated model."""
    try:
        prepared = prepare(inputs)
        return fit_model(prepared.model, as_problem(prepared, prepared.updates))[0].variance_factor
    except (MoonfixError, np.linalg.LinAlgError):
        return math.inf


def _odometry_repairs(inputs: Inputs) -> Iterator[Repair]:
    """Only the reading that fits best, since a rover is slow to solve for."""
    if inputs.odometry:
        readings = {
            cause: replace(inputs, odometry=x) for cause, x in other_readings(inputs.odometry)
        }
        cause = min(readings, key=lambda cause: _misfit(readings[cause]))
        advice = (
            f"The data would fit another reading of {inputs.odometry.name}: it seems that {cause}."
        )
        yield advice, readings[cause]


def _scale_repairs(inputs: Inputs, few: DopplerSamples, enough_km_s: float) -> Iterator[Repair]:
    log = inputs.observations
    plain = min((_residual_km_s(few, factor), factor) for factor in (-1.0, 2.0, -2.0))
    residual_km_s, factor = plain if plain[0] < enough_km_s else _best_factor(few)
    if residual_km_s < enough_km_s:
        scaled = replace(log, doppler_hz=log.doppler_hz / factor)
        yield _about_scale(float(factor), log.carrier_hz), _with_log(inputs, scaled)


def _shifted(
    few: DopplerSamples, orbits: list[Trajectory], shift_s: float
) -> DopplerSamples | None:
    """The samples with the satellite where it is `shift_s` later. None if most lack an orbit."""
    t_s, satellite = few.t_s + shift_s, np.full(few.satellite.shape, np.nan)
    for orbit in orbits:
        covered = (t_s >= orbit.t_s[0]) & (t_s <= orbit.t_s[-1])
        satellite[:, covered] = orbit.at(t_s[covered])
    covered = np.flatnonzero(np.isfinite(satellite[0]))
    return (
        replace(few, satellite=satellite).select(covered) if 2 * len(covered) > len(t_s) else None
    )


def _time_repairs(
    inputs: Inputs, few: DopplerSamples, enough_km_s: float, whole_orbits: bool
) -> Iterator[Repair]:
    ((log, ephemerides, _),) = inputs.links.values()
    epoch_et_s = float(log.et_s[0])
    first, last = epoch_et_s + few.t_s[0] - DAY_S, epoch_et_s + few.t_s[-1] + DAY_S
    arcs = [
        window(arc, first, last)
        for ephemeris in ephemerides
        for arc in ephemeris.arcs
        if arc.start_et_s < last and arc.stop_et_s > first
    ]
    orbits = [
        arc.moon_fixed(Environment.from_spice(arc.start_et_s, arc.stop_et_s)).counted_from(
            epoch_et_s
        )
        for arc in arcs
    ]
    orbit_s = period_s(orbit_size_km(few.satellite[:, 0]))
    for seconds, cause in (TIME_SCALES_S | _TIME_ZONES_S).items():
        if whole_orbits and abs(math.remainder(seconds, orbit_s)) > orbit_s / 20:
            continue
        for shift_s in (-seconds, seconds):
            if (moved := _shifted(few, orbits, shift_s)) and _residual_km_s(moved) < enough_km_s:
                advice = f"The data would fit if their times moved {shift_s:+g} s: suspect {cause}."
                yield advice, _with_log(inputs, replace(log, et_s=log.et_s + shift_s))


def _explains_everything(repaired: Inputs, samples_before: int) -> bool:
    if not _misfit(repaired) < _NEARLY_FITS:
        return False
    try:
        solution = solve(prepared := prepare(repaired), None)
        validate(prepared, solution, None)
    except (MoonfixError, np.linalg.LinAlgError):
        return False
    is_faultless = not any(
        isinstance(solution.budget.sources[x], Fault) for x in solution.account.sizes
    )
    return is_faultless and int(solution.samples.kept.sum()) >= (1 - _MOST_LOST) * samples_before


def find_repair(inputs: Inputs, nearly_fits: bool, is_first_update: bool) -> tuple[str, str]:
    """The one change that makes one satellite's log fit: its code and a sentence. Or else nothing.

    Data that a moving receiver would fit are `nearly_fits`. Few mistakes leave them so.
    """
    ((log, ephemerides, _),) = inputs.links.values()
    if len(log.kinds) > 1 or log.kinds[0].is_range:
        rest = log.without_ranges()
        is_one_kind = rest and len(rest.kinds) == 1
        return (
            find_repair(_with_log(inputs, rest), nearly_fits, is_first_update)
            if rest and is_one_kind
            else ("", "")
        )
    data = match(log, Uploads(ephemerides, *log.et_s[[0, -1]]), log.et_s[0]).samples
    few = _few(data)
    residual_km_s = _residual_km_s(few)
    enough_km_s = min(_FITS_KM_S, residual_km_s / 10)

    def repairs() -> Iterator[tuple[str, Iterator[Repair]]]:
        if is_first_update:
            yield "odometry", _odometry_repairs(inputs)
        if not nearly_fits or any(_residual_km_s(few, x) < residual_km_s for x in (-1, 0.99, 1.01)):
            yield "scale", _scale_repairs(inputs, few, enough_km_s)
        yield "time-scale", _time_repairs(inputs, few, enough_km_s, whole_orbits=nearly_fits)

    tried = ((code, text, one) for code, of_kind in repairs() for text, one in of_kind)
    return next(
        ((x, text) for x, text, one in tried if _explains_everything(one, len(data.t_s))), ("", "")
    )
