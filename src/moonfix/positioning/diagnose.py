"""Naming the mistake that spoils a fit. A repair is offered only if it explains all of the data."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from moonfix.constants import DAY_S, MOON_RADIUS_KM, VELOCITY
from moonfix.errors import MoonfixError, NoFixError
from moonfix.estimate.batch import fit_model
from moonfix.estimate.errors.kepler import Manoeuvre, orbit_size_km
from moonfix.estimate.measurements.doppler import Doppler
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.outliers import typical_samples
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.selection import Search
from moonfix.estimate.three_step.solver import three_step
from moonfix.moon.environment import Environment
from moonfix.moon.time import format_utc
from moonfix.numeric.quantiles import chi_square_quantile
from moonfix.orbit.elements import period_s
from moonfix.orbit.ephemeris import window
from moonfix.orbit.trajectory import Trajectory
from moonfix.positioning.findings import (
    TIME_SCALES_S,
    MovedError,
    NamedMistakeError,
    reference_elsewhere,
    unplanned_burn,
)
from moonfix.positioning.matching import Uploads, match
from moonfix.positioning.odometry import other_readings
from moonfix.positioning.prepare import Inputs, Link, prepare
from moonfix.positioning.solve import Solution, as_problem, solve
from moonfix.positioning.stated import SOLVER
from moonfix.positioning.validate import validate
from moonfix.signal.observations import Observations
from moonfix.signal.passes import pass_starts

_PASSES = 4
# To be worth a full trial, a repair must bring the first passes' residuals below this, and lower
# them at least tenfold.
_FITS_KM_S = 1e-3
_TIME_ZONES_S = {
    1800.0 * half_hours: "a time zone or the date" for half_hours in (*range(1, 29), 48)
}
# A repair may lose this share of the samples, and need priors this much wider than stated.
_MOST_LOST = 0.05
_MOST_ORBIT_SCALE, _MOST_OSCILLATOR_SCALE = 10, 100

_GENERAL_ADVICE = (
    "No single change of sign, scale or time explains all of the data. Check"
    " that they are one-way Doppler from one receiver, that --oscillator names its kind, and that"
    " the ephemeris is this satellite's, for this day, in the frame that it states."
)

_NO_CAUSE = f"No cause was found. {_GENERAL_ADVICE}"

# The hypotheses are tried on a repair only if it leaves a variance factor below this.
_NEARLY_FITS = 1e4
# A site is rejected outside the ellipsoid of this probability.
_REJECTED_BEYOND = 1 - 1e-6

# As a share of the carrier. Single precision has steps of 6e-8 to 1.2e-7.
_COARSE_STEP = 2e-8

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
        causes.append(f"the data are two-way, or the carrier is {2 * carrier_hz / 1e6:g} MHz")
    elif abs(factor) != 1:
        megahertz = abs(factor) * carrier_hz / 1e6
        causes.append(
            f"the carrier is near {megahertz:.4g} MHz (--carrier-hz), or the unit is not Hz"
        )
    return f"The data would fit if divided by {factor:.4g}: it seems that {', and '.join(causes)}."


def _odometry_repairs(inputs: Inputs) -> Iterator[Repair]:
    if inputs.odometry:
        for cause, odometry in other_readings(inputs.odometry):
            advice = (
                f"The data would fit another reading of {odometry.name}: it seems that {cause}."
            )
            yield advice, replace(inputs, odometry=odometry)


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
    ((log, ephemerides),) = inputs.links.values()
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


def _solved(inputs: Inputs) -> Solution:
    """Raises whatever would stop a fix."""
    prepared = prepare(inputs)
    solution = solve(prepared, None)
    validate(prepared, solution, None)
    return solution


def _explains_everything(repaired: Inputs, samples_before: int) -> bool:
    try:
        prepared = prepare(repaired)
        stated, *_ = fit_model(prepared.model, as_problem(prepared, prepared.updates))
        if not stated.variance_factor < _NEARLY_FITS:
            return False
        solution = solve(prepared, None)
        validate(prepared, solution, None)
    except (MoonfixError, np.linalg.LinAlgError):
        return False
    inflations = solution.selection.best.modes[0].model.inflations
    return (
        int(solution.samples.kept.sum()) >= (1 - _MOST_LOST) * samples_before
        and not any(hypothesis.is_rival for hypothesis, _ in solution.selection.adopted)
        and all(
            factor <= (_MOST_OSCILLATOR_SCALE if group == "oscillator" else _MOST_ORBIT_SCALE)
            for (_, group), factor in inflations.items()
        )
    )


def _repair(inputs: Inputs, nearly_fits: bool, is_first_update: bool) -> str:
    """A sentence on the one change that makes one satellite's log fit, or nothing.

    Data that a moving receiver would fit are `nearly_fits`. Few mistakes leave them so.
    """
    ((log, ephemerides),) = inputs.links.values()
    data = match(log, Uploads(ephemerides, *log.et_s[[0, -1]]), log.et_s[0]).samples
    few = _few(data)
    residual_km_s = _residual_km_s(few)
    enough_km_s = min(_FITS_KM_S, residual_km_s / 10)

    def repairs() -> Iterator[Repair]:
        if is_first_update:
            yield from _odometry_repairs(inputs)
        if not nearly_fits or any(_residual_km_s(few, x) < residual_km_s for x in (-1, 0.99, 1.01)):
            yield from _scale_repairs(inputs, few, enough_km_s)
        yield from _time_repairs(inputs, few, enough_km_s, whole_orbits=nearly_fits)

    return next((text for text, one in repairs() if _explains_everything(one, len(data.t_s))), "")


def _about_coarse_steps(log: Observations) -> str:
    """Nothing unless the frequencies repeat, and lie far apart."""
    values_hz = np.unique(log.doppler_hz)
    if not 2 < len(values_hz) < 0.9 * len(log.doppler_hz):
        return ""
    step_hz = float(np.median(np.diff(values_hz)))
    if step_hz < _COARSE_STEP * log.carrier_hz:
        return ""
    return (
        f"its frequencies come in steps of {step_hz:.3g} Hz, which is too coarse. That happens when"
        " whole frequencies are stored as float32, or with few digits; store them as float64, or"
        " store the Doppler shift"
    )


def _alone(inputs: Inputs, link: Link) -> Inputs:
    """One satellite's log, with no reference."""
    unstated = dict.fromkeys(("reference_site", "reference_oscillator", "reference_error_m"))
    options = replace(inputs.options, **unstated)  # type: ignore[arg-type]
    return Inputs({1: link}, options, odometry=inputs.odometry)


def _about_the_reference(inputs: Inputs) -> str:
    """Locate the reference as if its place were unknown. Nothing if its stated site holds."""
    options, reference, site_km = inputs.options, inputs.reference, inputs.options.reference_km
    if reference is None or site_km is None:
        return ""
    alone = _alone(inputs, inputs.links[1]._replace(observations=reference))
    oscillator = options.reference_oscillator or options.oscillator
    its_options = replace(alone.options, oscillator=oscillator, time_error_s=None)
    try:
        places = _solved(Inputs(alone.links, its_options)).places
    except MovedError:
        return f"the reference, {reference.name}, seems to have moved"
    except (NoFixError, np.linalg.LinAlgError):
        return f"no position explains the reference, {reference.name}; locate it alone to see why"
    stated_km2 = (1e-3 * (options.reference_error_m or 0.0)) ** 2 * np.eye(3)
    nearest = min(places, key=lambda place: place.chi_square(site_km, stated_km2))
    if nearest.chi_square(site_km, stated_km2) > chi_square_quantile(_REJECTED_BEYOND, 3):
        return str(reference_elsewhere(nearest.position_km, site_km))
    return ""


def _until(search: Search, stop_s: float) -> Search:
    return Search(search.stated, search.problem._replace(stop_s=stop_s), search.hypotheses)


def _burning_satellite(search: Search) -> str | None:
    """The satellite whose burn is the best single rival, if a burn is."""
    stated = search.trial({})
    trials = (search.best_size(stated, x) for x in search.hypotheses.values() if x.is_rival)
    errors = max(trials, key=lambda trial: trial.log_posterior).modes[0].model.errors
    burning = (x.name for x, its in errors.items() if any(isinstance(e, Manoeuvre) for e in its))
    return next(burning, None)


def _about_the_move(inputs: Inputs, solution: Solution) -> str:
    """Find the first pass by which the motion raises the posterior probability."""
    search, moving = solution.search, solution.selection.best
    still = {name: k for name, k in moving.choice.items() if not search.hypotheses[name].is_rival}
    dopplers = (one for one in search.problem.measurements if isinstance(one, Doppler))
    t_s = np.sort(np.concatenate([one.t_s for one in dopplers if one.receiver == RECEIVER]))
    firsts = pass_starts(t_s)
    stops_s = t_s[np.r_[firsts[1:], len(t_s)] - 1]

    def shows_by(stop_s: float) -> bool:
        with_motion, without = map(_until(search, stop_s).trial, (moving.choice, still))
        return with_motion.log_posterior > without.log_posterior

    first = bisect_left(stops_s, True, hi=len(stops_s) - 1, key=shows_by)
    when_utc = format_utc(solution.samples.et_s[-1] + t_s[firsts[first]] - t_s[-1], 0)
    # A burn's error soon outgrows its linear model, so it is best told from a move early on.
    if satellite := _burning_satellite(_until(search, stops_s[: first + 2][-1])):
        return unplanned_burn(satellite, when_utc)
    when = f"It shows by the pass at {when_utc} UTC"
    if inputs.odometry:
        return f"the receiver moved otherwise than {inputs.odometry.name} says. {when}"
    return (
        "the receiver seems to have moved, unless the ephemeris or the oscillator is far worse than"
        f" stated. {when}; give its drive with --odometry, or a log of one stop alone"
    )


def _suspect_log(inputs: Inputs) -> Inputs | None:
    """The one log to repair. Of several, it is the first that gives no fix alone."""
    logs = [_alone(inputs, link) for link in inputs.links.values()]
    for alone in logs if len(logs) > 1 else ():
        try:
            _solved(alone)
        except (NoFixError, np.linalg.LinAlgError):
            return alone
    return logs[0] if len(logs) == 1 else None


def diagnose(
    failure: Exception, inputs: Inputs, solution: Solution | None, is_first_update: bool
) -> str:
    """Why there is no fix: the best-supported cause, or a word that none was found."""
    for link in inputs.links.values():
        if cause := _about_coarse_steps(link.observations):
            return cause if len(inputs.links) == 1 else f"{link.observations.name}: {cause}"
    has_moved = isinstance(failure, MovedError)
    if isinstance(failure, NamedMistakeError) and not has_moved:
        return str(failure)
    if cause := _about_the_reference(inputs):
        return cause
    suspect = _suspect_log(inputs)
    advice = _repair(suspect, has_moved, is_first_update) if suspect else ""
    if has_moved and solution and not advice:
        is_whole_cause = len(solution.selection.adopted) == 1
        return _about_the_move(inputs, solution) + (
            "" if is_whole_cause else f". {_GENERAL_ADVICE}"
        )

    symptom = str(failure) if isinstance(failure, NoFixError) else "no position comes near the data"
    symptom = "the data do not fit as given" if has_moved else symptom
    if len(inputs.links) == 1:
        return f"{symptom}. {advice or _NO_CAUSE}"
    if suspect:
        alone = f"{suspect.observations.name} gives no fix alone either"
        return f"{symptom}, and {alone}. {advice or _NO_CAUSE}"
    return f"{symptom}. Each log gives a fix alone, so check that one receiver recorded them all."
