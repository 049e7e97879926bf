"""Locating a receiver as its samples come in."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.errors import TOO_LITTLE_DATA, InputError, MoonfixError, NoFixError, TooFewSamplesError
from moonfix.estimate.batch import filtered
from moonfix.formats.given import Ephemerides, Log, as_log, as_uploads
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.positioning.api import as_used, find_fix
from moonfix.positioning.fix import Fix
from moonfix.positioning.ground import ground_for
from moonfix.positioning.inputs import Inputs, Link, References, reference_logs
from moonfix.positioning.matching import FEWEST_SAMPLES
from moonfix.positioning.odometry import from_its_start
from moonfix.positioning.odometry import joined as joined_drives
from moonfix.positioning.options import MAX_SATELLITES, Options
from moonfix.positioning.prepare import Prepared, prepare
from moonfix.positioning.report import count_passes, count_set_aside
from moonfix.positioning.solve import Solution, as_problem
from moonfix.positioning.track import Track
from moonfix.signal.observations import Observations, joined
from moonfix.signal.odometry import Odometry
from moonfix.signal.passes import PASS_GAP_S

# Samples are kept for ten passes of a low orbit, which is enough to size each source of error.
WINDOW_S, _LEEWAY_S = 20 * 3600.0, 3600.0


Uploads = dict[int, tuple[Ephemeris, ...]]


class _Window(NamedTuple):
    """What a tracker holds. The dicts are by the satellite's number.

    Attributes:
        past: the filter's state after the samples that have left the window.
        passes, set_aside: the counts of those.
        reported_et_s: the last sample that a fix has covered.
    """

    logs: dict[int, Observations]
    references: dict[int, Observations]
    set_aside: Counter[str]
    past: Prepared | None = None
    passes: int = 0
    reported_et_s: float = -math.inf

    def with_samples(
        self, logs: dict[int, Observations], references: dict[int, Observations]
    ) -> "_Window":
        return self._replace(
            logs=_longer(self.logs, logs), references=_longer(self.references, references)
        )

    @property
    def last_et_s(self) -> float:
        return max((log.et_s[-1] for log in self.logs.values()), default=-math.inf)


def _longer(old: dict[int, Observations], new: dict[int, Observations]) -> dict[int, Observations]:
    return old | {
        k: replace(joined([old[k], x]), name=x.name) if k in old else x for k, x in new.items()
    }


def _within(
    logs: dict[int, Observations], first_et_s: float, last_et_s: float
) -> dict[int, Observations]:
    masks = {k: (log.et_s > first_et_s) & (log.et_s <= last_et_s) for k, log in logs.items()}
    return {k: logs[k].select(mask) for k, mask in masks.items() if mask.any()}


def _cut_et_s(window: _Window) -> float | None:
    """Where any old samples end: in the longest silence near the window's start."""
    et_s = np.sort(np.concatenate([log.et_s for log in window.logs.values()]))
    age_s = et_s[-1] - et_s[:-1]
    near = np.flatnonzero(age_s > WINDOW_S - _LEEWAY_S)
    if not len(near) or age_s[0] < WINDOW_S + _LEEWAY_S:
        return None
    near = near[age_s[near] < max(WINDOW_S + _LEEWAY_S, age_s[near[-1]] + 1)]
    return float(et_s[near[np.argmax(np.round(np.diff(et_s)[near]) + 1e-9 * near)]])


def _as_past(prepared: Prepared, solution: Solution) -> Prepared:
    """Take old samples into the filter's state, with the sizes of a `solution` that had them.

    Every bias that a later update could find goes with them, since its prior can be applied
    afterwards.
    """
    budget, best = solution.budget, solution.account
    only_biases = {
        name: 1.0
        for name, source in budget.sources.items()
        if (errors := source.adds(1.0)) and all(x.biases() and not x.states() for x in errors)
    }
    model = budget.model_for(only_biases | best.sizes)
    problem = as_problem(prepared, prepared.updates)
    starts = [filtered(model, problem, fit.start, fit.state.biases) for fit in best.modes]
    # A satellite's first arc stays too, since it defines the nominal orbit.
    open_arcs = {arc.name: arc.arc for arc in sorted(starts[0].layout.arcs)}
    arcs = {
        name: [x for x in its_arcs if not 1 < x.owner.arc < open_arcs.get(name, 0)]
        for name, its_arcs in prepared.arcs.items()
    }
    return replace(
        prepared,
        logs={},
        updates=[],
        arcs=arcs,
        starts=starts,
        sources={name: budget.sources[name] for name in best.sizes},
        sizes=best.sizes,
    )


def _track_since(fix: Fix, et_s: float) -> Track | None:
    return fix.track and fix.track.since(et_s)


class Tracker:
    """The sequential form of `locate`: the same estimator, with the same sources of error.

    It fits the last 20 hours of samples afresh at each update, and keeps only the filter's state
    for older ones. So its memory stops growing, but for a rover's rows of odometry.

    Args:
        ephemeris: the satellite's orbit, or several uploads of it. More can follow.
        ephemeris_error: its quality, as for `locate`.
        reference: a reference's whole log, as for `locate`. It can also come with each pass.
        odometry: a rover's whole drive. It can also come with each pass.
        two_way: all samples are two-way, though their logs do not say so.
        **options: any of `locate`'s `ephemeris_age_h`, `oscillator`, `time_error_s`, `height_m`,
            `height_error_m`, `terrain`, `terrain_unit`, `reference_site`, `reference_oscillator`,
            `reference_error_m`, `odometry_errors`, `transmitter_oscillator`, `integration_s`,
            `range_bias_m`, `clock_sync_m` and `near`.
    """

    def __init__(
        self,
        ephemeris: Ephemerides,
        ephemeris_error: str | Sequence[float] | None = None,
        *,
        reference: References | None = None,
        odometry: Odometry | None = None,
        two_way: bool = False,
        **options: Any,
    ) -> None:
        if "satellites" in options:
            raise InputError(
                "a tracker takes further satellites with their passes; give them to add"
            )
        self._options, self._two_way = Options(ephemeris_error, **options), two_way
        if self._options.method != "orbit-aware":
            raise InputError("the three-step method needs every sample at once; use locate")
        self._options.check_inputs(reference is not None, has_odometry=True, satellites=1)
        self._ground, self._uploads = ground_for(self._options), {1: as_uploads(ephemeris)}
        self._whole_reference = reference_logs(reference, [""] * MAX_SATELLITES, two_way)
        # The second also has the samples that were refused, since later ones may vindicate them.
        self._window = self._with_refused = _Window({}, {}, Counter())
        self._odometry: Odometry | None = None
        self._odometry_origin_m: Array = np.zeros(3)
        self._odometry, self._odometry_origin_m = self._with_odometry(odometry)

    def add_ephemeris(self, ephemeris: Ephemerides) -> None:
        """Take in a new upload, `ephemeris`, or several, for the later samples that it covers."""
        self._uploads[1] += as_uploads(ephemeris)

    def add(
        self,
        observations: Log,
        ephemeris: Ephemerides | None = None,
        *,
        reference: References | None = None,
        odometry: Odometry | None = None,
        satellites: Sequence[tuple[Log, Ephemerides | None]] = (),
    ) -> Fix:
        """Take in later samples, however few.

        If there is no fix yet, they are kept. Samples that were refused for any other cause are
        tried again with the next, and dropped if they alone spoil that fix.

        Args:
            observations: samples after all those added so far, of any satellite. None if only
                further satellites were heard.
            ephemeris: a new upload that came with them.
            reference: the reference receiver's samples of the same passes.
            odometry: the drive up to the last of them. If it overlaps the rows given before, it
                is aligned with them. Otherwise it must count from the same origin.
            satellites: the new samples and the new uploads of each further satellite, always in
                the same order. Either may be None.

        Returns:
            The fix from all passes so far. Its `samples` and `track` are those since the last fix.
            The first few samples of a pass wait for more, so `samples` may be empty.
        """
        given = [(observations, ephemeris), *satellites]
        logs = {
            k: as_log(log, self._two_way) for k, (log, _) in enumerate(given, 1) if log is not None
        }
        uploads = dict(self._uploads)
        for number, (_, new) in enumerate(given, 1):
            uploads[number] = uploads.get(number, ()) + (() if new is None else as_uploads(new))
        first_et_s = self._check(logs, uploads)
        references = self._references(reference, logs)
        drive = self._with_odometry(odometry)

        sound = whole = self._window.with_samples(logs, references)
        if self._window.last_et_s < self._with_refused.last_et_s < first_et_s:
            whole = self._with_refused.with_samples(logs, references)
            with suppress(MoonfixError):
                return self._update(whole, uploads, drive)
        try:
            return self._update(sound, uploads, drive)
        except (NoFixError, TooFewSamplesError) as error:
            refusal = (
                error if isinstance(error, NoFixError) else NoFixError(str(error), TOO_LITTLE_DATA)
            )
            if refusal.cause == "unknown" and self._window.logs:
                refusal = self._as_refused_alone(
                    refusal, _Window(logs, references, Counter()), uploads, drive[0]
                )
            self._uploads, (self._odometry, self._odometry_origin_m) = uploads, drive
            self._with_refused = whole
            if refusal.cause == TOO_LITTLE_DATA and whole is sound:
                self._window = sound
            raise refusal from error.__cause__

    def _as_refused_alone(
        self, refusal: NoFixError, new: _Window, uploads: Uploads, odometry: Odometry | None
    ) -> NoFixError:
        """A mistake in the new samples alone is no single change of the whole log."""
        try:
            find_fix(self._inputs(new, uploads, odometry))
        except MoonfixError as error:
            if isinstance(error, NoFixError) and error.cause not in ("unknown", TOO_LITTLE_DATA):
                return NoFixError(str(error), error.cause, refusal.best)
        return refusal

    def _check(self, logs: dict[int, Observations], uploads: Uploads) -> float:
        """Returns the time of the first new sample."""
        if not logs:
            raise InputError("an update needs the samples of at least one satellite")
        for number, log in logs.items():
            if log.et_s[0] <= self._window.last_et_s:
                raise InputError(f"{log.name}: must begin after the samples already added")
            if not uploads[number]:
                raise InputError(f"{log.name}: satellite {number} has no ephemeris yet")
        return float(min(log.et_s[0] for log in logs.values()))

    def _references(
        self, given: References, logs: dict[int, Observations]
    ) -> dict[int, Observations]:
        names = [logs[k].transmitter if k in logs else "" for k in range(1, MAX_SATELLITES + 1)]
        return {
            k: log for k, log in enumerate(reference_logs(given, names, self._two_way), 1) if log
        }

    def _inputs(self, window: _Window, uploads: Uploads, odometry: Odometry | None) -> Inputs:
        whole = {k: log for k, log in enumerate(self._whole_reference, 1) if log}
        links = {}
        for number, log in sorted(window.logs.items()):
            heard = window.references.get(number) or whole.get(number)
            first, last = np.searchsorted(heard.et_s if heard else [], log.et_s[[0, -1]])
            links[number] = Link(
                log, uploads[number], heard if last - first >= FEWEST_SAMPLES else None
            )
        has_reference = any(link.reference for link in links.values())
        self._options.check_inputs(has_reference, odometry is not None, len(uploads))
        return Inputs(links, self._options, odometry)

    def _update(
        self, window: _Window, uploads: Uploads, drive: tuple[Odometry | None, Array]
    ) -> Fix:
        """If that raises, the tracker is as it was."""
        inputs = self._inputs(window, uploads, drive[0])
        fix, _, solution = find_fix(inputs, self._ground, window.past)
        assert solution
        since_et_s, whole = window.reported_et_s, fix
        fix = replace(
            fix,
            passes=window.passes + fix.passes,
            set_aside={x: n + window.set_aside[x] for x, n in fix.set_aside.items()},
            samples=fix.samples.select(fix.samples.et_s > since_et_s + 1e-6),
            unused=fix.unused.select(fix.unused.et_s > since_et_s + 1e-6),
            _smooth=partial(_track_since, whole, since_et_s),
        )
        window = window._replace(reported_et_s=whole.samples.et_s[-1])
        if cut_et_s := _cut_et_s(window):
            window = self._without_old(window, cut_et_s, uploads, drive[0], whole, solution)
            in_use = {
                arcs[-1].source.ephemeris
                for arcs in (window.past.arcs.values() if window.past else ())
            }
            uploads = {
                k: tuple(x for x in its if x in in_use or x.arcs[-1].stop_et_s > cut_et_s)
                for k, its in uploads.items()
            }
        self._window = self._with_refused = window
        self._uploads, (self._odometry, self._odometry_origin_m) = uploads, drive
        return fix

    def _without_old(
        self,
        window: _Window,
        cut_et_s: float,
        uploads: Uploads,
        odometry: Odometry | None,
        fix: Fix,
        solution: Solution,
    ) -> _Window:
        old = window._replace(logs=_within(window.logs, -math.inf, cut_et_s))
        logs, references = (
            _within(x, cut_et_s, math.inf) for x in (window.logs, window.references)
        )
        logs = {k: replace(log, no_signal=0) for k, log in logs.items()}
        window = window._replace(logs=logs, references=references)
        try:
            inputs = as_used(self._inputs(old, uploads, odometry), fix)
            prepared = prepare(inputs, window.past)
        except InputError:  # they are only fragments, or have no orbit
            return window
        goes_on = [
            x.et_s[0] - old.logs[k].et_s[-1] <= PASS_GAP_S for k, x in logs.items() if k in old.logs
        ]
        counts = count_set_aside(prepared, fix.samples.select(fix.samples.et_s <= cut_et_s))
        return window._replace(
            past=_as_past(prepared, solution),
            passes=window.passes + count_passes(prepared) - sum(goes_on),
            set_aside=window.set_aside + Counter(counts),
        )

    def _with_odometry(self, new: Odometry | None) -> tuple[Odometry | None, Array]:
        """All rows so far, counted from the start of the drive, and their origin in `new`."""
        if new is None:
            return self._odometry, self._odometry_origin_m
        if self._odometry:
            return joined_drives(self._odometry, new, self._odometry_origin_m)
        if self._window.logs:
            raise InputError(f"{new.name}: a rover's odometry must come with its first pass")
        return from_its_start(new), new.displacement_m[0]
