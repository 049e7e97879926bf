"""A user's inputs made into the estimator's passes, starts and stated model."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION
from moonfix.errors import InputError
from moonfix.estimate.drive import Drive
from moonfix.estimate.errors.oscillator import FrequencyOffset
from moonfix.estimate.errors.source import ReceiverState
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.measurement import Measurement
from moonfix.estimate.measurements.normal_points import Pass, as_samples
from moonfix.estimate.measurements.surveyed_site import SurveyedSite
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.estimate.screening import screened
from moonfix.estimate.sizes import Sizes, Source
from moonfix.estimate.starts import joint_minima_km, starting_points
from moonfix.estimate.stray_passes import stray_passes
from moonfix.moon.time import format_utc
from moonfix.positioning import stated
from moonfix.positioning.arcs import Arc, ArcChain
from moonfix.positioning.inputs import Inputs
from moonfix.positioning.matching import MatchedLog, Uploads, match
from moonfix.positioning.odometry import as_drive
from moonfix.positioning.options import Options
from moonfix.positioning.stated import REFERENCE, SOLVER, satellite_name
from moonfix.signal.observations import Observations
from moonfix.signal.passes import PASS_GAP_S

# Sound data leave the receiver and its mirror image. Only faulty data leave many more.
_MOST_STARTS = 3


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


def _stated_model(options: Options, drive: Drive | None, arcs: dict[str, list[Arc]]) -> Model:
    errors = {RECEIVER: stated.receiver_errors(options, is_rover=drive is not None)}
    receivers = {RECEIVER: ReceiverState(np.zeros(3), drive)}
    if options.reference_km is not None:
        errors[REFERENCE] = stated.reference_errors(options)
        receivers[REFERENCE] = ReceiverState(options.reference_km)
    for number, (name, (first, *_)) in enumerate(arcs.items()):
        # Only differences of frequency show, so one offset is left out. It does not matter which.
        offset = (FrequencyOffset(),) if number else ()
        own = stated.transmitter_errors(options, first.orbit, is_alone=len(arcs) == 1)
        errors[Owner(name)] = *offset, *own
    all_arcs = [arc for its_arcs in arcs.values() for arc in its_arcs]
    errors |= {arc.owner: arc.errors for arc in all_arcs}
    return Model(errors, receivers, {arc.owner: arc.start_s for arc in all_arcs})


def matched(inputs: Inputs, past: Prepared | None = None) -> Prepared:
    """Match each log to its ephemerides, and add it to a tracker's `past`.

    The new passes are not yet weighed, and no starts are found.
    """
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
        if link.reference:
            first_et_s = epoch_et_s + start_s if past else et_s[0]
            heard[REFERENCE] = _reference_during(
                link.observations, link.reference, first_et_s, et_s[-1]
            )
        found = {
            x: match(options.averaged(log), uploads, epoch_et_s, number) for x, log in heard.items()
        }

        chain = ArcChain(name, uploads, options, epoch_et_s, start_s, known)
        spans = [(owner, span) for owner, log in found.items() for span in log.spans]
        for owner, span in sorted(spans, key=lambda pair: pair[1].samples.t_s[0]):
            update.passes.append(replace(span.samples, receiver=owner, arc=chain.extend(span)))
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


def _by_log(passes: list[Pass]) -> dict[tuple[Owner, str], list[Pass]]:
    """By the receiver and the satellite's name."""
    logs = defaultdict(list)
    for one in passes:
        logs[one.receiver, one.arc.name].append(one)
    return logs


def prepare(inputs: Inputs, past: Prepared | None = None) -> Prepared:
    """Match and screen each log, and find where the receiver may be."""
    prepared = matched(inputs, past)
    *earlier, update = prepared.updates
    drives = {owner: state.drive for owner, state in prepared.model.receivers.items()}
    samples = {log: as_samples(passes) for log, passes in _by_log(prepared.passes).items()}
    minima_km = {log: starting_points(x, SOLVER, drives[log[0]]) for log, x in samples.items()}
    passes = [
        one
        for log, its_passes in _by_log(update.passes).items()
        for one in screened(its_passes, minima_km[log][0], drives[log[0]])
    ]
    prepared = replace(prepared, updates=[*earlier, update._replace(passes=passes)])
    if not prepared.starts:
        own = [log for log in samples if log[0] == RECEIVER]
        sites_km = [km for log in own for km in minima_km[log][:_MOST_STARTS]]
        if len(own) > 1:
            sites_km = joint_minima_km([samples[log] for log in own], sites_km, drives[RECEIVER])
        start_s = prepared.updates[0].start_s
        starts = [FilterState.before_any_data(start_s, km) for km in sites_km[:_MOST_STARTS]]
        prepared = replace(prepared, starts=starts)
    return _without_stray_passes(prepared)
