"""A user's inputs made into the estimator's passes, starts and stated model."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.errors import InputError
from moonfix.estimate.drive import Drive
from moonfix.estimate.errors.oscillator import FrequencyOffset
from moonfix.estimate.errors.source import ReceiverState
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.measurement import Measurement
from moonfix.estimate.measurements.normal_points import Pass
from moonfix.estimate.measurements.surveyed_site import SurveyedSite
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.estimate.screening import screened, with_own_shares
from moonfix.estimate.sizes import Sizes, Source
from moonfix.estimate.starts import as_rates, joint_minima_km, starting_points
from moonfix.estimate.stray_passes import as_a_move_km, stray_passes
from moonfix.moon.time import format_utc
from moonfix.positioning import stated
from moonfix.positioning.arcs import Arc, ArcChain
from moonfix.positioning.inputs import Inputs
from moonfix.positioning.matching import Clocks, MatchedLog, Uploads, match
from moonfix.positioning.odometry import as_drive
from moonfix.positioning.options import Options
from moonfix.positioning.ranges import (
    as_doppler,
    by_a_better_clock,
    gross_clock_error_s,
    with_whole_ranges,
)
from moonfix.positioning.stated import REFERENCE, SOLVER, satellite_name
from moonfix.signal.observations import DOPPLER, PSEUDORANGE, Kind, Observations
from moonfix.signal.passes import PASS_GAP_S

# Sound data leave the receiver and its mirror image. Only faulty data leave many more.
_MOST_STARTS = 3

LinkKey = tuple[Owner, str, Kind]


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
        links: each receiver, satellite's name and kind of sample that there has been.
        late_s: what was taken off each receiver's clock, where that was far off.
        hidden_move_km: the move that a last pass would show, had it not been set aside.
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
    links: tuple[LinkKey, ...] = ()
    late_s: dict[Owner, float] = field(default_factory=dict)
    hidden_move_km: float = 0.0

    @property
    def passes(self) -> list[Pass]:
        return [one for update in self.updates for one in update.passes]

    @property
    def stop_s(self) -> float:
        return self.updates[-1].stop_s if self.updates else self.starts[0].t_s

    def called(self, satellite: str) -> str:
        """What a message calls it."""
        return "the satellite" if len(self.arcs) == 1 else satellite


def _reference_during(
    own: Observations, reference: Observations, first_et_s: float, last_et_s: float
) -> Observations:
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


def _stated_model(
    options: Options,
    drive: Drive | None,
    arcs: dict[str, list[Arc]],
    links: tuple[LinkKey, ...],
    passes: list[Pass],
) -> Model:
    own_passes, its_passes = ([x for x in passes if x.receiver == k] for k in (RECEIVER, REFERENCE))
    errors = {RECEIVER: stated.receiver_errors(options, own_passes, is_rover=drive is not None)}
    receivers = {RECEIVER: ReceiverState(np.zeros(3), drive)}
    if options.reference_km is not None:
        errors[REFERENCE] = stated.reference_errors(options, its_passes)
        receivers[REFERENCE] = ReceiverState(options.reference_km)
    # Only differences between clocks show, so one satellite has no offset. Which does not matter.
    one_way = [(kind.is_range, name) for _, name, kind in links if not kind.is_two_way]
    datum = max(one_way, key=lambda link: link[0], default=(False, ""))[1]
    for name, (first, *_) in arcs.items():
        has_offset = name != datum and datum and options.clock_sync_m is None
        own = stated.transmitter_errors(options, first.orbit, is_alone=len(arcs) == 1)
        ranges = (
            stated.range_bias(options, x, kind)
            for x, its, kind in links
            if its == name and kind.is_range
        )
        errors[Owner(name)] = *[FrequencyOffset()] * bool(has_offset), *own, *dict.fromkeys(ranges)
    all_arcs = [arc for its_arcs in arcs.values() for arc in its_arcs]
    errors |= {arc.owner: arc.errors for arc in all_arcs}
    model = Model(errors, receivers, {arc.owner: arc.start_s for arc in all_arcs})
    return model.with_phases() if any(is_range for is_range, _ in one_way) else model


def _clocks(inputs: Inputs, past: Prepared | None) -> Clocks:
    if inputs.options.clock_sync_m is not None:
        return "steered"
    has_phase = any(PSEUDORANGE in log.kinds for log in inputs.logs)
    return "with a phase" if has_phase or (past and past.model.has_phases) else "free"


def _gross_clock_errors_s(inputs: Inputs) -> dict[Owner, float]:
    late_s: dict[Owner, float] = {}
    for own, ephemerides, reference in inputs.links.values():
        for owner, log in ((RECEIVER, own), (REFERENCE, reference)):
            if log and owner not in late_s and PSEUDORANGE in log.kinds:
                spans = match(log, Uploads(ephemerides, *log.et_s[[0, -1]]), log.et_s[0]).spans
                late_s[owner] = gross_clock_error_s(
                    [x.samples for x in spans], log.range_modulus_km
                )
    return late_s


def _on_better_clocks(inputs: Inputs, late_s: dict[Owner, float]) -> Inputs:
    own = [link.observations for link in inputs.links.values()]
    return inputs.with_logs(
        lambda log: by_a_better_clock(log, late_s.get(RECEIVER if log in own else REFERENCE, 0.0))
    )


def matched(inputs: Inputs, past: Prepared | None = None) -> Prepared:
    """Match each log to its ephemerides, and add it to a tracker's `past`.

    The new passes are not yet weighed, and no starts are found.
    """
    options, clocks = inputs.options, _clocks(inputs, past)
    late_s = _gross_clock_errors_s(inputs) | (past.late_s if past else {})
    inputs = _on_better_clocks(inputs, late_s) if any(late_s.values()) else inputs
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
        if link.reference:
            first_et_s = epoch_et_s + start_s if past else et_s[0]
            heard[REFERENCE] = _reference_during(
                link.observations, link.reference, first_et_s, et_s[-1]
            )
        found = {
            x: match(options.averaged(log), uploads, epoch_et_s, number, clocks)
            for x, log in heard.items()
        }

        chain = ArcChain(name, uploads, options, epoch_et_s, start_s, known)
        spans = [(owner, span) for owner, log in found.items() for span in log.spans]
        for owner, span in sorted(spans, key=lambda pair: pair[1].samples.t_s[0]):
            update.passes.append(replace(span.samples, receiver=owner, arc=chain.extend(span)))
        update.others.extend(chain.jumps)
        logs[name], arcs[name] = found[RECEIVER], chain.arcs

    links = tuple(dict.fromkeys([*(past.links if past else ()), *_by_link(update.passes)]))
    updates = [*(past.updates if past else []), update]
    model = _stated_model(options, drive, arcs, links, [x for one in updates for x in one.passes])
    prepared = Prepared(
        epoch_et_s, options, logs, updates, arcs, model, [], links=links, late_s=late_s
    )
    if past and past.starts[0].count:
        return replace(prepared, starts=past.starts, sources=past.sources, sizes=past.sizes)
    return prepared


def _about_a_stray_pass(one: Pass, epoch_et_s: float) -> str:
    return (
        f"the {one.receiver.name}'s pass at {format_utc(epoch_et_s + one.t_s[0], 0)} UTC disagrees"
        " with all the others, and was set aside; check its time tags"
    )


def _during(one: Pass, strays: list[Pass]) -> Array:
    """Which samples are of the same link and time as one of those, whatever their kind."""
    same = [x.t_s for x in strays if (x.receiver, x.arc) == (one.receiver, one.arc)]
    return np.asarray(np.any([(one.t_s >= t_s[0]) & (one.t_s <= t_s[-1]) for t_s in same], axis=0))


def _without_stray_passes(prepared: Prepared) -> Prepared:
    site_km, strays = prepared.starts[0].point[POSITION], list[Pass]()
    rates = [one for one in prepared.passes if not one.kind.is_range]
    for owner, arc, kind in dict.fromkeys((x.receiver, x.arc, x.kind) for x in rates):
        own = [x for x in rates if (x.receiver, x.arc, x.kind) == (owner, arc, kind)]
        known = prepared.model.receivers[owner]
        strays += stray_passes(own, site_km if owner == RECEIVER else known.site_km, known.drive)
    updates = []
    for update in prepared.updates:
        passes = (
            [replace(x, kept=x.kept & ~_during(x, strays)) for x in update.passes]
            if strays
            else update.passes
        )
        notes = (_about_a_stray_pass(x, prepared.epoch_et_s) for x in update.passes if x in strays)
        updates.append(update._replace(passes=passes, notes=(*update.notes, *notes)))
    # Only a later pass can tell late tags from a move along the track.
    sound = [x for x in rates if x.receiver == RECEIVER and x not in strays]
    drive = prepared.model.receivers[RECEIVER].drive
    moves_km = (
        as_a_move_km(
            one, [x for x in sound if (x.arc, x.kind) == (one.arc, one.kind)], site_km, drive
        )
        for one in strays
        if one.receiver == RECEIVER and all(x.t_s[0] < one.t_s[0] for x in sound)
    )
    return replace(prepared, updates=updates, hidden_move_km=max(moves_km, default=0.0))


def _by_link(passes: list[Pass]) -> dict[LinkKey, list[Pass]]:
    links = defaultdict(list)
    for one in passes:
        links[one.receiver, one.arc.name, one.kind].append(one)
    return links


def _rough_places_km(
    links: dict[LinkKey, list[Pass]], options: Options, drive: Drive | None
) -> tuple[list[Array], dict[str, Array]]:
    """Where one receiver may be, and the place that best fits each satellite's log alone."""
    own_km: dict[str, list[Array]] = {}
    for (_, name, _), passes in sorted(links.items(), key=lambda item: item[0][-1].is_range):
        own_km[name] = own_km.get(name) or starting_points(as_rates(passes), SOLVER, drive)
    sites_km = [km for its_km in own_km.values() for km in its_km[:_MOST_STARTS]]
    if [kind for *_, kind in links] != [DOPPLER]:
        is_one_clock = options.clock_sync_m is not None
        sites_km = joint_minima_km([*links.values()], sites_km, drive, is_one_clock)
    return sites_km[:_MOST_STARTS], {name: its_km[0] for name, its_km in own_km.items()}


def _without_modulus(
    links: dict[LinkKey, list[Pass]], modulus_km: float
) -> dict[LinkKey, list[Pass]]:
    """The Doppler alone. Where there is none, the rates of the ranges stand in for it."""
    rates = {key: passes for key, passes in links.items() if not key[-1].is_range}
    return rates or {
        (owner, name, kind._replace(is_range=False)): [as_doppler(x, modulus_km) for x in passes]
        for (owner, name, kind), passes in links.items()
    }


def prepare(inputs: Inputs, past: Prepared | None = None) -> Prepared:
    """Match and screen each log, and find where the receiver may be."""
    prepared, passes, starts = matched(inputs, past), list[Pass](), []
    (*earlier, update), heard = prepared.updates, _by_link(prepared.passes)
    modulus_km = max(log.range_modulus_km for log in inputs.logs)
    for owner, (_, drive, *_) in prepared.model.receivers.items():
        links = {key: its for key, its in heard.items() if key[0] == owner}
        new = {key: its for key, its in _by_link(update.passes).items() if key[0] == owner}
        if not new:
            continue
        if modulus_km:
            links = _without_modulus(links, modulus_km)
        sites_km, alone_km = _rough_places_km(links, inputs.options, drive)
        weighed: list[Pass] = []
        for (_, name, kind), its in new.items():
            # A late clock moves each satellite's Doppler to another place.
            near_km = alone_km[name] if not any(key[-1].is_range for key in links) else sites_km[0]
            if kind.is_range and modulus_km:
                its = list(with_whole_ranges(its, modulus_km, near_km, drive))
            weighed += screened(its, near_km, drive)
        passes += with_own_shares(weighed, sites_km[0], drive)
        if owner == RECEIVER:
            starts = [FilterState.before_any_data(prepared.updates[0].start_s, x) for x in sites_km]
    updates = [*earlier, update._replace(passes=passes)]
    return _without_stray_passes(
        replace(prepared, updates=updates, starts=prepared.starts or starts)
    )
