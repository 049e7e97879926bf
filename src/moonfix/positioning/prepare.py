"""A user's inputs made into the estimator's passes, starts and stated model."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from moonfix.constants import ACCELERATION, POSITION, STATE, VELOCITY
from moonfix.errors import InputError
from moonfix.estimate.drive import Drive
from moonfix.estimate.errors.source import ReceiverState
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.doppler import Pass
from moonfix.estimate.measurements.measurement import Measurement
from moonfix.estimate.measurements.surveyed_site import SurveyedSite
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.estimate.outliers import frequency_jumps_s, noise_by_range, screen, white_noise_sigma
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.sizes import Sizes, Source
from moonfix.estimate.starts import starting_points
from moonfix.estimate.stray_passes import stray_passes
from moonfix.moon.time import format_utc
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.positioning import stated
from moonfix.positioning.arcs import Arc, ArcChain
from moonfix.positioning.matching import MatchedLog, Uploads, as_samples, match
from moonfix.positioning.odometry import as_drive
from moonfix.positioning.options import Options
from moonfix.positioning.stated import REFERENCE, SOLVER, satellite_name
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import Odometry
from moonfix.signal.passes import PASS_GAP_S, pass_slices

LEAST_NOISE_KM_S = 3e-7
# A shorter pass's own estimate of its noise is rough, so it may only raise the common one.
_OWN_NOISE_SAMPLES = 100
# Sound data leave the receiver and its mirror image. Only faulty data leave many more.
_MOST_STARTS = 3

# It weights a log, given its receiver, the arc of each of its spans, and any drive.
AsPasses = Callable[[MatchedLog, Owner, list[Owner], Drive | None], Iterator[Pass]]


class Link(NamedTuple):
    """What the receiver heard of one satellite, and the uploads of that satellite's orbit."""

    observations: Observations
    ephemerides: tuple[Ephemeris, ...]


@dataclass(frozen=True)
class Inputs:
    """All that the user gives. `links` are by satellite. A reference hears number 1."""

    links: dict[int, Link]
    options: Options
    reference: Observations | None = None
    odometry: Odometry | None = None

    def __post_init__(self) -> None:
        for first, second in combinations((link.observations for link in self.links.values()), 2):
            if np.array_equal(first.doppler_hz, second.doppler_hz):
                raise InputError(f"{second.name}: is given twice; each satellite has its own log")

    @property
    def observations(self) -> Observations:
        """The first log, after which messages name the whole."""
        return next(iter(self.links.values())).observations

    @property
    def simulated(self) -> bool:
        files: list[Observations | Ephemeris] = []
        for link in self.links.values():
            files += [link.observations, *link.ephemerides]
        extras = self.reference, self.odometry
        return any(x.simulated for x in files) or any(x.simulated for x in extras if x)


class Update(NamedTuple):
    """The measurements of one call, which take the filter from `start_s` to `stop_s`."""

    start_s: float
    stop_s: float
    passes: list[Pass]
    others: list[Measurement]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Prepared:
    """All that the estimator needs. Times are seconds from `epoch_et_s`.

    Attributes:
        logs: the sought receiver's new logs, by the satellite's name.
        updates: the new one is the last. A tracker also has some earlier ones.
        arcs: by the satellite's name, in time order.
        starts: one for each place where the receiver may be. A tracker's hold what it has
            forgotten, and its `sources` then stay in force, with at least their `sizes`.
    """

    epoch_et_s: float
    options: Options
    logs: dict[str, MatchedLog]
    updates: list[Update]
    arcs: dict[str, list[Arc]]
    model: Model
    starts: list[FilterState]
    sources: dict[str, Source] = field(default_factory=dict)
    sizes: Sizes = field(default_factory=dict)

    @property
    def passes(self) -> list[Pass]:
        return [one for update in self.updates for one in update.passes]

    @property
    def stop_s(self) -> float:
        return self.updates[-1].stop_s if self.updates else self.starts[0].t_s


def _screened_passes(
    log: MatchedLog, owner: Owner, arcs: list[Owner], drive: Drive | None
) -> Iterator[Pass]:
    """Find a log's noise, outliers and jumps, from its residuals at a rough position."""
    data, parts = log.samples, pass_slices(log.samples.bounds)
    near_km, *_ = starting_points(data, SOLVER, drive)
    satellite, known_km_s = data.satellite.copy(), np.zeros(len(data.t_s))
    if drive:
        satellite[STATE] -= drive.motion(near_km, data.t_s)
        known_km_s = drive.velocity_sigma_km_s(data.t_s)
    terms = model_terms(satellite, near_km)
    if resolution_s := log.observations.time_resolution_s:
        slope = terms.gradient * satellite[VELOCITY] + terms.line_of_sight * satellite[ACCELERATION]
        known_km_s = np.hypot(known_km_s, slope.sum(axis=0) * resolution_s / math.sqrt(12))

    residual_km_s, counts = data.rate_km_s - terms.rate_km_s, np.diff(data.bounds)
    white_km_s = np.array([white_noise_sigma(residual_km_s[part]) for part in parts])
    common_km_s = math.sqrt(np.average(white_km_s**2, weights=counts))
    least_km_s = np.maximum(common_km_s * (counts < _OWN_NOISE_SAMPLES), LEAST_NOISE_KM_S)
    of_orbit_km_s = [span.interpolation_km_s for span in log.spans]
    sigma_km_s = np.repeat(np.maximum(white_km_s, least_km_s), counts)
    sigma_km_s *= noise_by_range(residual_km_s, 1 / terms.inverse_range, data.bounds)
    sigma_km_s = np.hypot(sigma_km_s, np.hypot(np.repeat(of_orbit_km_s, counts), known_km_s))

    kept = screen(data.t_s, residual_km_s, sigma_km_s, terms.gradient, data.bounds)
    for span, arc, part in zip(log.spans, arcs, parts, strict=True):
        jumps_s = tuple(frequency_jumps_s(span.t_s, residual_km_s[part], sigma_km_s[part]))
        samples = span.t_s, span.rate_km_s, sigma_km_s[part], kept[part]
        yield Pass(owner, arc, *samples, span.satellite, span.orbit, span.integration_s, jumps_s)


def _reference_during(inputs: Inputs, first_et_s: float, last_et_s: float) -> Observations:
    own, reference = inputs.observations, inputs.reference
    assert reference
    if np.array_equal(reference.doppler_hz, own.doppler_hz):
        raise InputError(f"{reference.name}: is the log itself; a reference is another receiver")
    following = np.minimum(np.searchsorted(own.et_s, reference.et_s), len(own.et_s) - 1)
    nearest_s = np.abs(own.et_s[[following - 1, following]] - reference.et_s).min(axis=0)
    during = (reference.et_s > first_et_s) & (reference.et_s <= last_et_s)
    if not np.any(during & (nearest_s < PASS_GAP_S / 4)):
        theirs, ours = (
            " to ".join(format_utc(et_s, 0) for et_s in one.et_s[[0, -1]])
            for one in (reference, own)
        )
        raise InputError(
            f"{reference.name}: the reference shares no pass with {own.name}."
            f" It runs from {theirs} UTC, and the log from {ours}"
        )
    return reference.select(during)


def _stated_model(options: Options, drive: Drive | None, arcs: dict[str, list[Arc]]) -> Model:
    errors = {RECEIVER: stated.receiver_errors(options, is_rover=drive is not None)}
    receivers = {RECEIVER: ReceiverState(np.zeros(3), drive)}
    if options.reference_km is not None:
        errors[REFERENCE] = stated.reference_errors(options)
        receivers[REFERENCE] = ReceiverState(options.reference_km)
    for number, (name, (first, *_)) in enumerate(arcs.items()):
        errors[Owner(name)] = stated.transmitter_errors(options, first.orbit, is_first=number == 0)
    all_arcs = [arc for its_arcs in arcs.values() for arc in its_arcs]
    errors |= {arc.owner: arc.errors for arc in all_arcs}
    return Model(errors, receivers, {arc.owner: arc.start_s for arc in all_arcs})


def _first_starts(updates: list[Update], drive: Drive | None) -> list[FilterState]:
    """The minima of the paper's three steps, on the satellite that was heard most."""
    own = [one for update in updates for one in update.passes if one.receiver == RECEIVER]
    by_satellite = ([p for p in own if p.arc.name == x] for x in sorted({p.arc.name for p in own}))
    most_heard = max(by_satellite, key=lambda passes: sum(len(one.t_s) for one in passes))
    sites_km = starting_points(as_samples(most_heard), SOLVER, drive)[:_MOST_STARTS]
    return [FilterState.before_any_data(updates[0].start_s, site_km) for site_km in sites_km]


def matched(inputs: Inputs, past: Prepared | None, as_passes: AsPasses) -> Prepared:
    """Match each log to its ephemerides, and add it to a tracker's `past`. It finds no starts."""
    options = inputs.options
    et_s = np.sort(np.concatenate([link.observations.et_s for link in inputs.links.values()]))
    epoch_et_s = past.epoch_et_s if past else float(et_s[0])
    drive = as_drive(inputs.odometry, et_s, epoch_et_s) if inputs.odometry else None
    # The filter starts before the first sample, so that the first pass begins within a step.
    start_s = past.stop_s if past else min(-1.0, drive.t_s[0] if drive else 0.0)
    update = Update(start_s, float(et_s[-1] - epoch_et_s), [], [])
    if not past and options.reference_error_m and options.reference_km is not None:
        sigma_km = 1e-3 * options.reference_error_m
        update.others.append(SurveyedSite(REFERENCE, 0.0, options.reference_km, sigma_km))

    logs, arcs = {}, dict(past.arcs) if past else {}
    for number, link in inputs.links.items():
        name = satellite_name(number)
        known = [arc._replace(source=arc.source.without_breaks()) for arc in arcs.get(name, [])]
        # From the satellite's last sample, so that no seam since then is missed.
        since_et_s = epoch_et_s + known[-1].last_s if known else et_s[0]
        uploads = Uploads(link.ephemerides, since_et_s, et_s[-1])
        heard = {RECEIVER: link.observations}
        if inputs.reference and number == 1:
            first_et_s = epoch_et_s + start_s if past else et_s[0]
            heard[REFERENCE] = _reference_during(inputs, first_et_s, et_s[-1])
        found = {x: match(options.averaged(log), uploads, epoch_et_s) for x, log in heard.items()}

        chain = ArcChain(name, uploads, options, epoch_et_s, start_s, known)
        spans = sorted((x for log in found.values() for x in log.spans), key=lambda x: x.t_s[0])
        arc_of = {span: chain.extend(span) for span in spans}
        for owner, log in found.items():
            its_drive = drive if owner == RECEIVER else None
            update.passes.extend(as_passes(log, owner, [arc_of[x] for x in log.spans], its_drive))
        update.others.extend(chain.jumps)
        logs[name], arcs[name] = found[RECEIVER], chain.arcs

    updates, model = [*(past.updates if past else []), update], _stated_model(options, drive, arcs)
    if past and past.starts[0].count:
        return replace(past, logs=logs, updates=updates, arcs=arcs, model=model)
    return Prepared(epoch_et_s, options, logs, updates, arcs, model, [])


def _about_a_stray_pass(one: Pass, epoch_et_s: float) -> str:
    return (
        f"the {one.receiver.name}'s pass at {format_utc(epoch_et_s + one.t_s[0], 0)} UTC disagrees"
        " with all the others, and was set aside; check its time tags"
    )


def _without_stray_passes(prepared: Prepared) -> Prepared:
    site_km, strays = prepared.starts[0].point[POSITION], list[Pass]()
    for owner, arc in dict.fromkeys((one.receiver, one.arc) for one in prepared.passes):
        own = [x for x in prepared.passes if (x.receiver, x.arc) == (owner, arc)]
        known = prepared.model.receivers[owner]
        strays += stray_passes(own, site_km if owner == RECEIVER else known.site_km, known.drive)
    updates = []
    for update in prepared.updates:
        passes = [replace(x, kept=x.kept & False) if x in strays else x for x in update.passes]
        notes = (_about_a_stray_pass(x, prepared.epoch_et_s) for x in update.passes if x in strays)
        updates.append(update._replace(passes=passes, notes=(*update.notes, *notes)))
    return replace(prepared, updates=updates)


def prepare(inputs: Inputs, past: Prepared | None = None) -> Prepared:
    """Match and screen each log, and find where the receiver may be."""
    prepared = matched(inputs, past, _screened_passes)
    drive = prepared.model.receivers[RECEIVER].drive
    starts = prepared.starts or _first_starts(prepared.updates, drive)
    return _without_stray_passes(replace(prepared, starts=starts))
