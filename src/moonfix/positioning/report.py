"""A valid solution written up as a `Fix`, with its notes."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from moonfix.constants import C_KM_S
from moonfix.estimate.batch import Fit, Problem, fits_over_time, with_model
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.errors.receiver import TIME_OFFSET
from moonfix.estimate.measurements.height import Ground
from moonfix.estimate.model import RECEIVER
from moonfix.estimate.outliers import count_dropouts
from moonfix.estimate.posterior import last_position, middle_offset_km_s
from moonfix.estimate.smoother import smoothed_path
from moonfix.orbit.quality import worst_quality
from moonfix.positioning.budget import ALLOWED, ORBIT_GROUPS, TIME_TAGS
from moonfix.positioning.faults import move_km, rival_drive_km
from moonfix.positioning.fix import Fix, OrbitAssumption
from moonfix.positioning.ground import notes_on_the_map
from moonfix.positioning.inputs import Inputs
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.samples import Samples
from moonfix.positioning.solve import Solution
from moonfix.positioning.track import Track
from moonfix.positioning.validate import implausible
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.passes import pass_starts

# Covariance floor for frame and tide errors, on each axis: versions of the mean-Earth frame differ
# by 0.2 m, ICRF and J2000 by 0.2 m, and the ground's tide is 0.1 m. They cancel with a reference.
FLOOR_KM = 3e-4

_UNUSED = "outside_clean_ephemeris", "in_fragments", "repeated_values"
_LARGE_OFFSET = 1e-6
# An offset in the tags shows once it is this many of its standard deviations.
_VISIBLE_SIGMAS = 4.0
_TAGS = RECEIVER, TIME_OFFSET


def floor_km(options: Options) -> float:
    return FLOOR_KM if options.reference_site is None else 0.0


def plausible_places(
    places: list[Candidate], prepared: Prepared, added_km: float
) -> tuple[Candidate, ...]:
    """The candidates that a receiver could be at, with the covariance floor added."""
    kept = [place for place in places if not implausible(place, prepared)]
    total, floor_km2 = sum(place.probability for place in kept), added_km**2 * np.eye(3)
    return tuple(
        Candidate(x.position_km, x.covariance_km2 + floor_km2, x.probability / total) for x in kept
    )


def count_passes(prepared: Prepared) -> int:
    return sum(len(pass_starts(np.sort(log.samples.t_s))) for log in prepared.logs.values())


def count_set_aside(prepared: Prepared, samples: Samples) -> dict[str, int]:
    logs = prepared.logs.values()
    return {
        "outliers": int(np.count_nonzero(~samples.kept)),
        "no_signal": sum(log.observations.no_signal for log in logs),
        "dropouts": sum(count_dropouts(log.samples.t_s, log.samples.bounds) for log in logs),
    } | {cause: int(np.sum(unused_samples(prepared).set_aside == cause)) for cause in _UNUSED}


def unused_samples(prepared: Prepared) -> Samples:
    return Samples.joined([log.unused for log in prepared.logs.values()])


def with_left_out(fix: Fix, given: Inputs, used: Inputs) -> Fix:
    """With each kind of sample that was given but not used, among those that were set aside."""
    parts = [
        Samples.of(series, log.carrier_hz, number, math.nan, "inconsistent")
        for number, (log, *_) in given.links.items()
        for series in log.series()
        if number not in used.links or series.kind not in used.links[number].observations.kinds
    ]
    counts = fix.set_aside | {"inconsistent": sum(len(part.et_s) for part in parts)}
    return replace(fix, unused=Samples.joined([fix.unused, *parts]), set_aside=counts)


def with_dropouts_of(fix: Fix, uncut: Inputs) -> Fix:
    """A span that the user cut out is no dropout."""
    times_s = (np.unique(link.observations.et_s) for link in uncut.links.values())
    count = sum(count_dropouts(t_s, np.r_[pass_starts(t_s), len(t_s)]) for t_s in times_s)
    return replace(
        fix, set_aside=fix.set_aside | {"dropouts": min(count, fix.set_aside["dropouts"])}
    )


def _about_exact_tags(prepared: Prepared, solution: Solution) -> str:
    best = solution.account
    estimated = solution.budget.account(best.sizes | {f"{RECEIVER.name}: {TIME_TAGS}": 1.0}, best)
    hidden_s = _VISIBLE_SIGMAS * estimated.modes[0].sigma(_TAGS)
    speed_m_s = 1e3 * max(arcs[0].orbit.speed_km_s for arcs in prepared.arcs.values())
    return (
        "the time tags are taken on trust, as exact. These passes cannot show an offset under about"
        f" {hidden_s:.2g} s, and each 25 ms is up to {0.025 * speed_m_s:.0f} m. If they may be off,"
        " state --time-error-s"
    )


def _notes(prepared: Prepared, solution: Solution, fit: Fit, places: int) -> Iterator[str]:
    options = prepared.options
    if places > 1:
        yield "the data cannot tell the candidates apart; add a pass"
    yield from (note for update in prepared.updates for note in update.notes)
    if repeated := np.sum(unused_samples(prepared).set_aside == "repeated_values"):
        yield f"{repeated:,} samples only repeat the value before them, and were set aside"
    sizes, sources = solution.account.sizes, solution.budget.sources
    yield from (source.note(fit, sizes[name]) for name, source in sources.items() if name in sizes)
    if abs(middle_offset_km_s(fit)) > _LARGE_OFFSET * C_KM_S:
        yield "the frequency offset is large; check the carrier"
    if late_s := prepared.late_s.get(RECEIVER):
        yield (
            f"the pseudoranges put the receiver's clock about {abs(late_s):.2f} s off, and its"
            " time tags were corrected by that. If the tags were right, state --time-error-s"
        )
    if _TAGS not in fit.state.layout.biases and not fit.model.has_phases:
        yield _about_exact_tags(prepared, solution)
    if options.reference_site is not None and options.reference_error_m is None:
        yield (
            "the fix is relative to the reference, whose site is taken as exact. If it may be off,"
            " state --reference-error-m"
        )
    for log in prepared.logs.values():
        yield from log.observations.notes
        for ephemeris in dict.fromkeys(span.source.ephemeris for span in log.spans):
            yield from (f"{ephemeris.name}: {x.cause}; {ALLOWED}" for x in ephemeris.imprecisions)


def _orbit_assumption(prepared: Prepared, solution: Solution, added_km: float) -> OrbitAssumption:
    """Its share is what the same fit would lose of its variance with exact orbits."""
    fit = solution.account.modes[0]
    qualities = [arc.quality for arcs in prepared.arcs.values() for arc in arcs]
    none = {(name, x): 0.0 for name in prepared.arcs for x in (*ORBIT_GROUPS, "missing forces")}
    exact = replace(fit.model, inflations=fit.model.inflations | none)
    without = with_model(fit, exact, solution.budget.problem)
    rest_km2, whole_km2 = (
        place.covariance_km2.trace() + 3 * added_km**2
        for place in (last_position(without), last_position(fit))
    )
    return OrbitAssumption(worst_quality(qualities), max(0.0, float(1 - rest_km2 / whole_km2)))


def _track(fit: Fit, place: Candidate, start_s: float, epoch_et_s: float, simulated: bool) -> Track:
    drive, stop_s = fit.model.receivers[RECEIVER].drive, fit.state.t_s
    assert drive
    t_s = np.r_[drive.t_s[(drive.t_s >= start_s) & (drive.t_s < stop_s - 1e-3)], stop_s]
    position_km, covariance_km2 = smoothed_path(fit, t_s)
    # What the floor and the other models add to the fix, they add to the whole path.
    values, axes = np.linalg.eigh(place.covariance_km2 - covariance_km2[-1])
    covariance_km2 += (axes * np.maximum(values, 0)) @ axes.T
    return Track(epoch_et_s + t_s, position_km, covariance_km2, simulated)


def _history(
    fit: Fit, prepared: Prepared, problem: Problem, samples: Samples
) -> dict[int, Candidate]:
    """The place after each pass, under the final model and on the final side of the track."""
    ends_et_s = dict(zip(samples.pass_number.tolist(), samples.et_s.tolist(), strict=True))
    numbers = sorted(ends_et_s, key=ends_et_s.__getitem__)
    times_s = np.array([ends_et_s[k] for k in numbers]) - prepared.epoch_et_s + 1e-3
    found: dict[int, Candidate] = {}
    for k, one in zip(
        numbers,
        fits_over_time(fit.model, problem, fit.start, times_s, fit.state.biases),
        strict=True,
    ):
        with suppress(np.linalg.LinAlgError):
            found |= {k: last_position(one)} if one and one.degrees_of_freedom > 0 else {}
    return found


def best_fit(prepared: Prepared, solution: Solution, simulated: bool, message: str) -> Fix:
    """What there is to show of a solution that was refused."""
    fit, samples = solution.account.modes[0], solution.samples
    place = Candidate(fit.site_km, np.full((3, 3), np.nan), 1.0)
    with suppress(np.linalg.LinAlgError):
        place = last_position(fit)
    return Fix(
        *(place.position_km, place.covariance_km2, 1.0, (place,), math.nan, count_passes(prepared)),
        *(samples, count_set_aside(prepared, samples), (message,), simulated),
        is_refused=True,
        orbit=OrbitAssumption(
            worst_quality(x.quality for its in prepared.arcs.values() for x in its), math.nan
        ),
        unused=unused_samples(prepared),
        epoch_et_s=float(samples.et_s[-1]),
        _history=partial(_history, fit, prepared, solution.budget.problem, samples),
    )


def _possible_move(prepared: Prepared, solution: Solution) -> tuple[float, list[str]]:
    """How far the receiver may have moved (km), with notes on a move that was not estimated."""
    found_km, notes = move_km(solution.modes[0]), []
    drive_km = 0.0 if found_km else rival_drive_km(solution.budget, solution.account)
    if drive_km:
        notes.append(f"a drive of {1e3 * drive_km:,.0f} m would fit the data as well; {ALLOWED}")
    if hidden_km := prepared.hidden_move_km:
        notes.append(
            f"if the last pass's tags are right, the receiver moved {1e3 * hidden_km:,.0f} m before"
            f" it; {ALLOWED}. If it stood still, cut that pass off with --stop"
        )
    return math.hypot(found_km, drive_km, hidden_km), notes


def report(prepared: Prepared, solution: Solution, ground: Ground | None, simulated: bool) -> Fix:
    moved_km, doubts = _possible_move(prepared, solution)
    added_km = math.hypot(floor_km(prepared.options), moved_km)
    best, *_ = places = plausible_places(solution.places, prepared, added_km)
    fit = min(
        solution.modes, key=lambda x: math.dist(last_position(x).position_km, best.position_km)
    )
    carrier_hz = next(iter(prepared.logs.values())).observations.carrier_hz
    smooth = partial(
        _track, fit, best, prepared.updates[-1].start_s, prepared.epoch_et_s, simulated
    )
    notes = _notes(prepared, solution, fit, len(places))
    return Fix(
        best.position_km,
        best.covariance_km2,
        best.probability,
        places,
        float(to_doppler_hz(np.array(middle_offset_km_s(fit)), carrier_hz)),
        count_passes(prepared),
        solution.samples,
        count_set_aside(prepared, solution.samples),
        tuple(dict.fromkeys([*notes, *doubts, *notes_on_the_map(ground, places)])),
        simulated,
        time_offset_s=fit.state.biases.get(_TAGS, 0.0),
        time_offset_sigma_s=fit.sigma(_TAGS) if _TAGS in fit.state.layout.biases else None,
        orbit=_orbit_assumption(prepared, solution, added_km),
        unused=unused_samples(prepared),
        epoch_et_s=float(solution.samples.et_s[-1]),
        _history=partial(_history, fit, prepared, solution.budget.problem, solution.samples),
        _smooth=smooth if fit.model.receivers[RECEIVER].drive else None,
    )
