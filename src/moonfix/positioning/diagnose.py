"""Why there is no fix: the cause that the data best support."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from moonfix.errors import NoFixError
from moonfix.estimate.measurements.normal_points import NormalPoints
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.sizes import Budget
from moonfix.moon.time import format_utc
from moonfix.names import is_same_name
from moonfix.numeric.quantiles import chi_square_quantile
from moonfix.positioning.faults import (
    BURN,
    Fault,
    MovedError,
    NamedMistakeError,
    reference_elsewhere,
    unplanned_burn,
)
from moonfix.positioning.inputs import Inputs, Link
from moonfix.positioning.prepare import prepare
from moonfix.positioning.ranges import about_the_ranges
from moonfix.positioning.repairs import find_repair
from moonfix.positioning.solve import Solution, solve
from moonfix.positioning.validate import validate
from moonfix.signal.observations import Observations
from moonfix.signal.passes import pass_starts

_GENERAL_ADVICE = (
    "No single change of sign, scale or time explains all of the data. Check that they are from one"
    " receiver, and one-way unless stated; that --carrier-hz and --oscillator are right; and that"
    " the ephemeris"
    " is this satellite's, for this day, in the frame that it states."
)

_NO_CAUSE = f"No cause was found. {_GENERAL_ADVICE}"

# A site is rejected outside the ellipsoid of this probability.
_REJECTED_BEYOND = 1 - 1e-6

# As a share of the carrier. Single precision has steps of 6e-8 to 1.2e-7.
_COARSE_STEP = 2e-8


def _solved(inputs: Inputs) -> Solution:
    """Raises whatever would stop a fix."""
    prepared = prepare(inputs)
    solution = solve(prepared, None)
    validate(prepared, solution, None)
    return solution


def _about_coarse_steps(log: Observations) -> str:
    """Nothing unless the frequencies repeat, and lie far apart."""
    values_hz = np.unique(log.doppler_hz[~np.isnan(log.doppler_hz)])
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


def _about_the_reference(inputs: Inputs) -> str:
    """Locate the reference as if its place were unknown. Nothing if its stated site holds."""
    options, site_km = inputs.options, inputs.options.reference_km
    heard = [Link(x.reference, x.ephemerides) for x in inputs.links.values() if x.reference]
    if not heard or site_km is None:
        return ""
    link = max(heard, key=lambda link: len(link.observations.et_s))
    alone, reference = inputs.alone(link), link.observations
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


def _until(budget: Budget, stop_s: float) -> Budget:
    return Budget(budget.stated, budget.problem._replace(stop_s=stop_s), budget.sources)


def _burning_satellite(budget: Budget) -> str | None:
    """The satellite whose burn is the best single fault, if a burn is."""
    faults = [one for one in budget.sources.values() if isinstance(one, Fault)]
    found = (budget.sources[name] for name in budget.resized(budget.account({}), faults).sizes)
    return next((one.owner for one in found if one.kind.startswith(BURN)), None)


def _about_the_move(inputs: Inputs, solution: Solution) -> tuple[str, str]:
    """Find the first pass by which the motion raises the posterior probability."""
    budget, moving = solution.budget, solution.account.sizes
    still = {name: x for name, x in moving.items() if not isinstance(budget.sources[name], Fault)}
    points = (one for one in budget.problem.measurements if isinstance(one, NormalPoints))
    t_s = np.sort(np.concatenate([one.t_s for one in points if one.receiver == RECEIVER]))
    firsts = pass_starts(t_s)
    stops_s = t_s[np.r_[firsts[1:], len(t_s)] - 1]

    def shows_by(stop_s: float) -> bool:
        with_motion, without = map(_until(budget, stop_s).account, (moving, still))
        return with_motion.log_posterior > without.log_posterior

    first = bisect_left(stops_s, True, hi=len(stops_s) - 1, key=shows_by)
    when_utc = format_utc(solution.samples.et_s[-1] + t_s[firsts[first]] - t_s[-1], 0)
    # A burn's error soon outgrows its linear model, so it is best told from a move early on.
    if satellite := _burning_satellite(_until(budget, stops_s[: first + 2][-1])):
        return "burn", unplanned_burn(
            satellite if len(inputs.links) > 1 else "the satellite", when_utc
        )
    when = f"It shows by the pass at {when_utc} UTC"
    if inputs.odometry:
        name = inputs.odometry.name
        return (
            "odometry",
            f"the receiver moved otherwise than {name} says. {when}; check its axes and heading",
        )
    return "moved", (
        "the receiver seems to have moved, unless the ephemeris is another satellite's or in"
        f" another frame, or it or the oscillator is far worse than stated. {when}; give its drive"
        " with --odometry, or a log of one stop alone"
    )


def _suspect_log(inputs: Inputs) -> Inputs | None:
    """The one log to repair. Of several, it is the first that gives no fix alone."""
    logs = [inputs.alone(link) for link in inputs.links.values()]
    for alone in logs if len(logs) > 1 else ():
        try:
            _solved(alone)
        except (NoFixError, np.linalg.LinAlgError):
            return alone
    return logs[0] if len(logs) == 1 else None


def diagnose(
    failure: Exception, inputs: Inputs, solution: Solution | None, is_first_update: bool
) -> tuple[str, str]:
    """Why there is no fix: a code, and the best-supported cause or a word that none was found."""
    for log in (link.observations for link in inputs.links.values()):
        for code, about in (("coarse-values", _about_coarse_steps), ("ranges", about_the_ranges)):
            if cause := about(log):
                return code, cause if len(inputs.links) == 1 else f"{log.name}: {cause}"
    has_moved = isinstance(failure, MovedError)
    if isinstance(failure, NamedMistakeError) and not has_moved:
        return failure.cause, str(failure)
    if cause := _about_the_reference(inputs):
        return "reference", cause
    suspect = _suspect_log(inputs)
    code, advice = find_repair(suspect, has_moved, is_first_update) if suspect else ("", "")
    if has_moved and solution and not advice:
        (code, move), is_whole_cause = (
            _about_the_move(inputs, solution),
            len(solution.account.sizes) == 1,
        )
        return code, move if is_whole_cause else f"{move}. {_GENERAL_ADVICE}"

    symptom = str(failure) if isinstance(failure, NoFixError) else "no position comes near the data"
    symptom = "the data do not fit as given" if has_moved else symptom
    if inputs.odometry and not advice:
        advice = (
            f"Check the axes, the heading and the unit of {inputs.odometry.name}. {_GENERAL_ADVICE}"
        )
    for log, (orbit, *_), _ in inputs.links.values():
        names = log.transmitter, orbit.satellite
        if not advice and all(names) and not is_same_name(*names):
            advice = f"The log is of {names[0]}, but {orbit.name} is the orbit of {names[1]}."
    if suspect and len(inputs.links) > 1:
        symptom += f", and {suspect.observations.name} alone would give no fix either"
    if not suspect:
        advice = "Each log gives a fix alone, so check that one receiver recorded them all."
    return code or "unknown", f"{symptom}. {advice or _NO_CAUSE}"
