"""Locating a receiver from a whole log."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from moonfix.errors import TOO_LITTLE_DATA, InputError, NoFixError
from moonfix.estimate.batch import fit_model
from moonfix.estimate.measurements.height import Ground
from moonfix.formats.given import Ephemerides, Log
from moonfix.moon.given_times import Time
from moonfix.positioning.diagnose import diagnose
from moonfix.positioning.fix import Fix
from moonfix.positioning.ground import ground_for
from moonfix.positioning.inputs import Inputs, Link, References, as_links
from moonfix.positioning.odometry import from_its_start
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import Prepared, prepare
from moonfix.positioning.ranges import about_the_ranges, reading_of, readings
from moonfix.positioning.report import best_fit, report, with_dropouts_of, with_left_out
from moonfix.positioning.solve import Solution, as_problem, solve
from moonfix.positioning.three_step import three_step_fix
from moonfix.positioning.validate import validate
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import Odometry, OdometryErrors

# No kind of sample is to blame for these.
_NOT_OF_A_KIND = TOO_LITTLE_DATA, "near", "time-scale"


def _log_evidence(inputs: Inputs) -> float:
    try:
        prepared = prepare(inputs)
        return fit_model(prepared.model, as_problem(prepared, prepared.updates))[0].log_evidence
    except (NoFixError, np.linalg.LinAlgError):
        return -math.inf


def _as_best_read(inputs: Inputs) -> Inputs:
    """Where a log may hold the round trip or its half, take whichever fits it."""

    def best(log: Observations) -> Observations:
        link = next(x for x in inputs.links.values() if log in (x.observations, x.reference))
        alone = (inputs.alone(Link(one, link.ephemerides)) for one in readings(log))
        return max(alone, key=_log_evidence).observations

    if not any(log.may_be_round_trip for log in inputs.logs):
        return inputs
    return inputs.with_logs(lambda log: best(log) if log.may_be_round_trip else log)


def _plainest(log: Observations) -> Observations | None:
    """Only its one-way Doppler, or else its two-way Doppler, with a note of what is left out."""
    rest = log.without_ranges()
    if not rest or len(log.kinds) == 1:
        return log if rest else None
    rest = rest.select(~np.asarray(rest.two_way)) if len(rest.kinds) > 1 else rest
    cause = about_the_ranges(log) or "they disagree with the rest"
    what = "ranges" if all(x.is_range for x in log.kinds[1:]) else "samples but its one-way Doppler"
    notes = (note for note in log.notes if not note.startswith(reading_of("range")))
    return replace(rest, notes=(*notes, f"in {log.name}, all {what} were set aside: {cause}"))


def as_used(inputs: Inputs, fix: Fix) -> Inputs:
    """Part of the inputs behind a fix, with only the kinds of sample that it used."""
    inputs = _as_best_read(inputs)
    return inputs if fix.samples.is_range.any() else inputs.with_logs(_plainest)


def find_fix(
    inputs: Inputs, ground: Ground | None = None, past: Prepared | None = None
) -> tuple[Fix, Prepared, Solution | None]:
    """The fix, and what it rests on. A failure gets its likely cause.

    If other kinds of sample spoil a fix that the Doppler gives, they are set aside.
    """
    prepared = solution = None
    given: dict[str, Any] = {"files": inputs.files, "stated": inputs.options.stated()}
    with np.errstate(all="ignore"):  # data that make no sense may overflow on the way
        inputs = _as_best_read(inputs)
        try:
            prepared = prepare(inputs, past)
            if inputs.options.method == "three-step":
                return replace(three_step_fix(prepared, inputs.simulated), **given), prepared, None
            solution = solve(prepared, ground)
            validate(prepared, solution, ground)
            fix = report(prepared, solution, ground, inputs.simulated)
            return replace(fix, **given), prepared, solution
        except (NoFixError, np.linalg.LinAlgError) as failure:
            rest = inputs.with_logs(_plainest)
            if (
                rest.links
                and rest.logs != inputs.logs
                and getattr(failure, "cause", "") not in _NOT_OF_A_KIND
            ):
                with suppress(NoFixError):
                    fix, prepared, solution = find_fix(rest, ground, past)
                    return with_left_out(fix, inputs, rest), prepared, solution
            cause, text = diagnose(failure, inputs, solution, is_first_update=past is None)
            message, best = f"no fix from {inputs.observations.name}: {text}", None
            if prepared and solution:
                best = replace(best_fit(prepared, solution, inputs.simulated, message), **given)
            raise NoFixError(message, cause, best) from failure


def locate(
    observations: Log,
    ephemeris: Ephemerides,
    ephemeris_error: str | Sequence[float] | None = None,
    *,
    method: str = "orbit-aware",
    reference: References | None = None,
    odometry: Odometry | None = None,
    track: str | PathLike[str] | None = None,
    ephemeris_age_h: float | None = None,
    oscillator: str | Sequence[float] | None = None,
    time_error_s: float | None = None,
    height_m: float | None = None,
    height_error_m: float | None = None,
    terrain: str | PathLike[str] | None = None,
    reference_site: Sequence[float] | None = None,
    reference_oscillator: str | Sequence[float] | None = None,
    odometry_errors: OdometryErrors | None = None,
    satellites: Iterable[tuple[Log, Ephemerides]] = (),
    transmitter_oscillator: str | None = None,
    integration_s: float | None = None,
    reference_error_m: float | None = None,
    terrain_unit: str | float | None = None,
    range_bias_m: float | None = None,
    clock_sync_m: float | None = None,
    two_way: bool = False,
    start: Time | None = None,
    stop: Time | None = None,
    exclude: Iterable[Sequence[Time]] = (),
    near: Sequence[float] | None = None,
) -> Fix:
    """Find the receiver, with no first guess.

    Args:
        observations: its log of Doppler or range, or a path, a DataFrame or a list of pieces.
        ephemeris: the satellite's orbit, or several uploads of it. Each sample uses the one that
            starts latest among those that cover it.
        method: "orbit-aware", or "three-step" for the paper's estimator.
        reference: the log of a second receiver, which stands at `reference_site`. With several
            satellites, a list of its log of each, in their order, with None for one that it missed.
        odometry: the drive of a receiver that moves. The fix is then at the last sample.
        track: where to write a rover's smoothed path as CSV. `Fix.track` has it either way.
        ephemeris_error: "operational" (as LRO's real days), "predicted" (as the paper's Table 5),
            "reconstructed" or "exact". Or rms values in metres, along the track, across it and
            radially: three at the start, and perhaps three that a day adds. By default it comes
            from the file's covariance, and failing that it is "operational".
        ephemeris_age_h: how old each prediction is at the first sample that it serves. By default
            it is taken to start where its file does, but at most a day before that sample.
        oscillator: "rubidium" (the default), "csac", "ocxo", "tcxo", or (h₀, h₋₁, h₋₂).
        time_error_s: the standard deviation of a constant error in the time tags, which is then
            estimated. Without it an error is looked for, and estimated if the data demand it.
        height_m: a known height over 1737.4 km; for a rover, at the last sample.
        height_error_m: its standard deviation. With `terrain`, that of the map (default 1 m).
        terrain: the path of a map of heights, GeoTIFF or PDS. It needs rasterio.
        terrain_unit: of the map's values: "m", "km", "ft" or a number of metres. By default the
            file's own.
        reference_site: a reference receiver's latitude (deg), east longitude (deg) and height (m).
        reference_oscillator: the reference's, if it is of another kind than `oscillator`.
        odometry_errors: the odometry's errors, if they differ from `OdometryErrors()`.
        satellites: further satellites that the same receiver heard, each as its log and its
            ephemeris or uploads.
        transmitter_oscillator: the satellites' oscillator, "uso" (the default) or "ocxo".
        integration_s: the time over which each sample is a mean, if its log does not say. The tags
            are at the middle.
        reference_error_m: the standard deviation of `reference_site` on each axis. Without it,
            the fix is relative to that site.
        range_bias_m: the standard deviation of each link's constant error in range. By default
            1 m one way, and 3 m two ways.
        clock_sync_m: the satellites' clocks are steered to one time scale, this well. By default
            each runs free.
        two_way: all samples are two-way, though their logs do not say so.
        start: the time before which samples are left out.
        stop: the time after which they are.
        exclude: a pair of times between which they are, or several pairs.
        near: a rough latitude (deg) and east longitude (deg), with a standard deviation (km).

    Raises:
        InputError: the inputs cannot be used, or contradict each other.
        NoFixError: no place explains them. It carries the likely cause, and the best fit.

    >>> made = moonfix.simulate(85, 30, passes=4, oscillator="ocxo")
    >>> fix = moonfix.locate(made.observations, made.ephemeris, oscillator="ocxo")
    >>> round(fix.latitude_deg, 1)
    85.0
    """
    options = Options(
        ephemeris_error,
        method,
        ephemeris_age_h,
        oscillator,
        time_error_s,
        height_m,
        height_error_m,
        terrain,
        reference_site,
        reference_oscillator,
        odometry_errors,
        transmitter_oscillator,
        integration_s,
        reference_error_m,
        terrain_unit,
        range_bias_m,
        clock_sync_m,
        near,
    )
    links = as_links([(observations, ephemeris), *satellites], reference, two_way)
    options.check_inputs(reference is not None, odometry is not None, len(links))
    if reference_site is not None and reference is None:
        raise InputError("--reference-site needs --reference, the log that was recorded there")
    if track is not None and odometry is None:
        raise InputError("--track needs --odometry: a receiver that stands still has no path")
    inputs = Inputs(links, options, odometry and from_its_start(odometry))
    fix, *_ = find_fix(inputs.between(start, stop, spans := [*exclude]), ground_for(options))
    fix = with_dropouts_of(fix, inputs.between(start, stop, ())) if spans else fix
    if track is not None and fix.track:
        fix.track.write(track)
    return fix
