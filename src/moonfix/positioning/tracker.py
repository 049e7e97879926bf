"""Locating a receiver pass by pass."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.estimate.batch import filtered
from moonfix.orbit.ephemeris import Ephemerides, Ephemeris, as_uploads
from moonfix.positioning.api import find_fix
from moonfix.positioning.fix import Fix
from moonfix.positioning.ground import ground_for
from moonfix.positioning.inputs import Inputs, Link, References, reference_logs
from moonfix.positioning.matching import FEWEST_SAMPLES
from moonfix.positioning.odometry import from_its_start, joined
from moonfix.positioning.options import MAX_SATELLITES, Options
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.solve import Solution, as_problem
from moonfix.positioning.stated import satellite_name
from moonfix.signal.observations import Observations
from moonfix.signal.odometry import Odometry
from moonfix.signal.passes import PASS_GAP_S

# Samples are kept for ten passes of a low orbit, which is enough to size each source of error.
WINDOW_S = 20 * 3600.0


def _forget_old_samples(prepared: Prepared, solution: Solution) -> Prepared:
    """Take the updates that have left the window into the filter's state.

    They go in with the sizes found so far. Every bias that a later update could find goes with
    them, since its prior can be applied afterwards.
    """
    earliest_s = prepared.stop_s - WINDOW_S
    old = [one for one in prepared.updates if min(x.t_s[0] for x in one.passes) < earliest_s]
    if not old:
        return replace(prepared, logs={})
    budget, best = solution.budget, solution.account
    only_biases = {
        name: 1.0
        for name, source in budget.sources.items()
        if (errors := source.adds(1.0)) and all(x.biases() and not x.states() for x in errors)
    }
    model = budget.model_for(only_biases | best.sizes)
    problem = as_problem(prepared, old)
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
        updates=prepared.updates[len(old) :],
        arcs=arcs,
        starts=starts,
        sources={name: budget.sources[name] for name in best.sizes},
        sizes=best.sizes,
    )


def _if_during(reference: Observations | None, log: Observations) -> Observations | None:
    first, last = np.searchsorted(reference.et_s if reference else [], log.et_s[[0, -1]])
    return reference if last - first >= FEWEST_SAMPLES else None


class Tracker:
    """The sequential form of `locate`: the same estimator, with the same sources of error.

    It fits the last 20 hours of samples afresh at each update, and keeps only the filter's state
    for older ones. So its memory stops growing, but for a rover's rows of odometry.

    Args:
        ephemeris: the satellite's orbit, or several uploads of it. More can follow.
        ephemeris_error: its quality, as for `locate`.
        reference: a reference's whole log, as for `locate`. It can also come with each pass.
        odometry: a rover's whole drive. It can also come with each pass.
        **options: any of `locate`'s `ephemeris_age_h`, `oscillator`, `time_error_s`, `height_m`,
            `height_error_m`, `terrain`, `terrain_unit`, `reference_site`, `reference_oscillator`,
            `reference_error_m`, `odometry_errors`, `transmitter_oscillator`, `integration_s`,
            `range_bias_m` and `clock_sync_m`.
    """

    def __init__(
        self,
        ephemeris: Ephemeris | Iterable[Ephemeris],
        ephemeris_error: str | Sequence[float] | None = None,
        *,
        reference: References | None = None,
        odometry: Odometry | None = None,
        **options: Any,
    ) -> None:
        if "satellites" in options:
            raise InputError(
                "a tracker takes further satellites with their passes; give them to add"
            )
        self._options = Options(ephemeris_error, **options)
        if self._options.method != "orbit-aware":
            raise InputError("the three-step method needs every sample at once; use locate")
        self._options.check_inputs(reference is not None, has_odometry=True, satellites=1)
        self._ground, self._reference = ground_for(self._options), reference
        self._uploads = {1: as_uploads(ephemeris)}
        self._odometry: Odometry | None = None
        self._odometry_origin_m: Array = np.zeros(3)
        self._past: Prepared | None = None
        self._odometry, self._odometry_origin_m = self._with_odometry(odometry)
        self._latest_et_s: dict[int, float] = {}
        self._passes, self._set_aside = 0, Counter[str]()

    def add_ephemeris(self, ephemeris: Ephemeris | Iterable[Ephemeris]) -> None:
        """Take in a new upload, `ephemeris`, or several, for the later samples that it covers."""
        self._uploads[1] += as_uploads(ephemeris)

    def add(
        self,
        observations: Observations | None,
        ephemeris: Ephemeris | Iterable[Ephemeris] | None = None,
        *,
        reference: References | None = None,
        odometry: Odometry | None = None,
        satellites: Sequence[tuple[Observations | None, Ephemerides | None]] = (),
    ) -> Fix:
        """Take in one or more later passes. If that raises, the tracker is as it was.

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
            The fix from all passes so far. Its `samples` and `track` are those of this update.
        """
        uploads, links = self._links([(observations, ephemeris), *satellites], reference)
        odometry, origin_m = self._with_odometry(odometry)
        has_reference = any(link.reference for link in links.values())
        self._options.check_inputs(has_reference, odometry is not None, len(uploads))
        inputs = Inputs(links, self._options, odometry)
        fix, prepared, solution = find_fix(inputs, self._ground, self._past)
        assert solution
        self._past = _forget_old_samples(prepared, solution)

        self._odometry, self._odometry_origin_m = odometry, origin_m
        self._passes += fix.passes
        self._set_aside.update(fix.set_aside)
        for number, (log, ephemerides, _) in links.items():
            continues_pass = log.et_s[0] - self._latest_et_s.get(number, -math.inf) <= PASS_GAP_S
            self._passes -= int(continues_pass)
            self._latest_et_s[number] = latest_et_s = float(log.et_s[-1])
            in_use = prepared.arcs[satellite_name(number)][-1].source.ephemeris
            uploads[number] = tuple(
                one for one in ephemerides if one is in_use or one.arcs[-1].stop_et_s > latest_et_s
            )
        self._uploads = uploads
        return replace(fix, passes=self._passes, set_aside=dict(self._set_aside))

    def _links(
        self,
        given: list[tuple[Observations | None, Ephemerides | None]],
        reference: References | None,
    ) -> tuple[dict[int, tuple[Ephemeris, ...]], dict[int, Link]]:
        """Every satellite's uploads, with the new ones, and the links that were heard."""
        uploads, links = dict(self._uploads), {}
        names = [log.transmitter if log else "" for log, _ in given] + [""] * MAX_SATELLITES
        new_logs, whole_logs = (reference_logs(x, names) for x in (reference, self._reference))
        for number, (log, new) in enumerate(given, 1):
            uploads[number] = uploads.get(number, ()) + (() if new is None else as_uploads(new))
            if log is None:
                continue
            if log.et_s[0] <= max(self._latest_et_s.values(), default=-math.inf):
                raise InputError(f"{log.name}: must begin after the samples already added")
            if not uploads[number]:
                raise InputError(f"{log.name}: satellite {number} has no ephemeris yet")
            heard = new_logs[number - 1] or _if_during(whole_logs[number - 1], log)
            links[number] = Link(log, uploads[number], heard)
        if not links:
            raise InputError("an update needs the samples of at least one satellite")
        return uploads, links

    def _with_odometry(self, new: Odometry | None) -> tuple[Odometry | None, Array]:
        """All rows so far, counted from the start of the drive, and their origin in `new`."""
        if new is None:
            return self._odometry, self._odometry_origin_m
        if self._odometry:
            return joined(self._odometry, new, self._odometry_origin_m)
        if self._past:
            raise InputError(f"{new.name}: a rover's odometry must come with its first pass")
        return from_its_start(new), new.displacement_m[0]
