"""A log matched to its ephemerides: spans of samples, each under one clean piece of orbit."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from moonfix.constants import POSITION, VELOCITY, Array
from moonfix.errors import InputError, TooFewSamplesError
from moonfix.estimate.cut_tags import has_cut_tags
from moonfix.estimate.errors.receiver import MAX_INTEGRATION_S
from moonfix.estimate.measurements.normal_points import Pass, as_samples
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.estimate.outliers import held_values
from moonfix.estimate.samples import DopplerSamples
from moonfix.moon.time import format_utc
from moonfix.numeric.runs import runs
from moonfix.orbit.constellation import jump_between
from moonfix.orbit.ephemeris import SAME_EPOCH_S, Ephemeris, window
from moonfix.orbit.fill import GOOD_KM_S
from moonfix.orbit.survey import Stretch, within_reach
from moonfix.orbit.trajectory import Trajectory
from moonfix.orbit.usable import SurveyedOrbit
from moonfix.positioning.samples import Samples
from moonfix.signal.doppler import periodic_clock_shift, relativistic_rate_km_s, to_range_rate_km_s
from moonfix.signal.observations import MAX_RATE_KM_S, Kind, Observations, Series
from moonfix.signal.passes import pass_slices, pass_starts

FEWEST_SAMPLES = 5
MAX_PASSES = 2000
# How the satellites' clocks are modelled.
Clocks = Literal["free", "with a phase", "steered"]
NO_ARC = Owner("")

# Interpolation error holds for about this long, so it does not average down like noise.
INTERPOLATION_MEMORY_S = 60.0
# Polynomials fitted to one orbit meet within these. Two solutions differ by three times as many
# metres at the least, and the error of so small a burn is lost in that of the orbit.
_ONE_SOLUTION_M, _ONE_SOLUTION_MM_S = 2.0, 100.0
# A fitted polynomial errs most at its ends, by about four times its rms. A jump joins two ends.
_JUMP_OVER_RMS = 8.0
_NEARBY_S = 600.0
# GPS seconds that are read as a Unix time come this much too early.
_GPS_AS_UNIX_S = 315_964_800.0


def _is_one_solution(jump_m: float, jump_mm_s: float, duration_s: float = 0.0) -> bool:
    """Whether a jump that builds up over `duration_s` leaves the orbit's error as it was."""
    allowed_m = _ONE_SOLUTION_M + 1e-3 * jump_mm_s * duration_s
    return jump_m < allowed_m and jump_mm_s < _ONE_SOLUTION_MM_S


class Source(NamedTuple):
    """Where a span's orbit comes from: an ephemeris, and its breaks before the span."""

    ephemeris: Ephemeris
    breaks: tuple[Stretch, ...]

    def without_breaks(self) -> "Source":
        """For a tracker's next update, whose survey begins after these breaks."""
        return Source(self.ephemeris, ())

    def only_manoeuvres_since(self, earlier: "Source") -> bool:
        since = self.breaks[len(earlier.breaks) :]
        return self.ephemeris is earlier.ephemeris and all(x.kind == "manoeuvre" for x in since)


class Span(NamedTuple):
    """A pass, or the part of one that a piece of orbit covers, and where that orbit comes from.

    Its `samples` have no arc yet. Their noise is only what the orbit's interpolation adds.
    """

    source: Source
    samples: Pass


@dataclass(frozen=True, eq=False)
class MatchedLog:
    """A log of satellite `number`. `unused` holds the samples that are in no span."""

    observations: Observations
    number: int
    spans: list[Span]
    unused: Samples

    @cached_property
    def samples(self) -> DopplerSamples:
        return as_samples([span.samples for span in self.spans])


def _check(log: Observations) -> None:
    if len(pass_starts(log.et_s)) > MAX_PASSES:
        raise InputError(f"{log.name}: holds more than the limit of {MAX_PASSES:,} passes")
    if not (observations := log.without_ranges()):
        return
    name, carrier_hz = observations.name, observations.carrier_hz
    rate_km_s = to_range_rate_km_s(observations.doppler_hz, carrier_hz)
    if abs(np.median(rate_km_s)) > MAX_RATE_KM_S:
        shift_hz = float(np.median(observations.doppler_hz))
        if abs(shift_hz / carrier_hz - 1) < 1e-4:
            raise InputError(f"{name}: doppler_hz holds the shift, not the whole frequency")
        raise InputError(
            f"{name}: the frequencies lie near {(carrier_hz + shift_hz) / 1e6:.4f} MHz, too far"
            f" from the carrier of {carrier_hz / 1e6:.4f} MHz to be Doppler; check --carrier-hz"
        )
    if np.max(observations.integration_s) > MAX_INTEGRATION_S:
        raise InputError(f"{name}: samples are averaged over more than {MAX_INTEGRATION_S:g} s")
    fresh = ~held_values(observations.doppler_hz)
    if has_cut_tags(observations.et_s[fresh], observations.doppler_hz[fresh]):
        raise InputError(
            f"{name}: its time tags seem to be cut to whole seconds, though its values were"
            " measured between them. A second is up to 1.6 km, so tag each value with the time at"
            " which it was measured, with its fraction"
        )


def _why_uncovered(observations: Observations, ephemerides: Sequence[Ephemeris]) -> InputError:
    first, last = observations.et_s[[0, -1]]
    span = f"{observations.name} runs from {format_utc(first, 0)} to {format_utc(last, 0)} UTC"
    for ephemeris in ephemerides:
        arcs = (arc for arc in ephemeris.arcs if arc.start_et_s <= last and arc.stop_et_s >= first)
        near = [window(arc, first, last) for arc in arcs]
        if near and not any(within_reach(arc.states).any() for arc in near):
            cause = (
                "its states are no orbit round the Moon; check the body, the centre and the units"
            )
            return InputError(f"{ephemeris.name}: while {span}, {cause}")
    coverage = "; ".join(ephemeris.coverage() for ephemeris in ephemerides[:5])
    if any(x.start_et_s < last + _GPS_AS_UNIX_S < x.arcs[-1].stop_et_s + 60 for x in ephemerides):
        coverage += ". If the times are GPS seconds, name their column time_gps"
    return InputError(f"the ephemeris covers no pass: {span}, and {coverage}")


def _fitting_error_km_s(surveyed: SurveyedOrbit, piece: Trajectory) -> float:
    """The rms velocity error of fitted segments, from the small jumps where nearby ones meet."""
    jumps_mm_s = [
        one.jump_mm_s
        for one in surveyed.breaks
        if piece.start_et_s - _NEARBY_S < one.stop_et_s
        and one.start_et_s < piece.stop_et_s + _NEARBY_S
        if _is_one_solution(one.jump_m, one.jump_mm_s, one.stop_et_s - one.start_et_s)
    ]
    return 1e-6 * max(jumps_mm_s, default=0.0) / _JUMP_OVER_RMS


class Uploads:
    """The ephemerides over a span of time. Each is surveyed when it is first needed."""

    def __init__(
        self, ephemerides: Sequence[Ephemeris], start_et_s: float, stop_et_s: float
    ) -> None:
        # Of two that start together, the one given later counts as newer.
        self.newest_first = sorted(ephemerides, key=lambda one: one.start_et_s)[::-1]
        self._limits_et_s = np.array(
            [(one.arcs[0].start_et_s, one.arcs[-1].stop_et_s) for one in self.newest_first]
        )
        self._span_et_s = start_et_s, stop_et_s
        self._surveys: dict[Ephemeris, SurveyedOrbit | None] = {}

    def _survey(self, ephemeris: Ephemeris) -> SurveyedOrbit | None:
        if ephemeris not in self._surveys:
            self._surveys[ephemeris] = SurveyedOrbit.of(ephemeris, *self._span_et_s)
        return self._surveys[ephemeris]

    def _source(self, ephemeris: Ephemeris, surveyed: SurveyedOrbit, piece: Trajectory) -> Source:
        before = (b for b in surveyed.breaks if b.start_et_s <= piece.start_et_s + SAME_EPOCH_S)
        breaks = (
            b
            for b in before
            if b.stop_et_s > self._span_et_s[0]
            and not _is_one_solution(b.jump_m, b.jump_mm_s, b.stop_et_s - b.start_et_s)
        )
        return Source(ephemeris, tuple(breaks))

    def are_one_solution(self, earlier: Ephemeris, later: Ephemeris) -> bool:
        """Whether each upload from `earlier` to `later` starts where the one before it is."""
        uploads = sorted(self.newest_first, key=lambda one: -one.arcs[0].start_et_s)[::-1]
        chain = uploads[uploads.index(earlier) : uploads.index(later) + 1]
        jumps = (jump_between(before, after)[0] for before, after in pairwise(chain))
        return len(chain) > 1 and all(
            _is_one_solution(1e3 * math.hypot(*x[POSITION]), 1e6 * math.hypot(*x[VELOCITY]))
            for x in jumps
        )

    def state_at(self, source: Source, et_s: float) -> tuple[Array, float] | None:
        """The Moon-fixed state (9,) and its velocity error (km/s), if a source reaches so far."""
        if not (surveyed := self._survey(source.ephemeris)):
            return None
        with suppress(InputError):  # too coarse here, where no sample needs it
            for _, orbit, error_km_s in surveyed.filled(et_s - SAME_EPOCH_S, et_s + SAME_EPOCH_S):
                if self._source(source.ephemeris, surveyed, orbit) == source:
                    return orbit.at(np.array([et_s - orbit.epoch_et_s]))[:, 0], error_km_s
        return None

    def pieces(
        self, et_s: Array, half_s: Array
    ) -> Iterator[tuple[Source, Trajectory, float, Array]]:
        """Share out one pass's samples, each to the newest ephemeris that covers it cleanly.

        Gives the source, the Moon-fixed orbit, its velocity error (km/s) and the samples' indices.
        """
        waiting = np.ones(len(et_s), bool)
        starts, stops = self._limits_et_s.T
        for k in np.flatnonzero((starts <= et_s[-1]) & (stops >= et_s[0])):
            ephemeris = self.newest_first[k]
            if not waiting.any() or not (surveyed := self._survey(ephemeris)):
                continue
            for _, orbit, error_km_s in surveyed.filled(*et_s[waiting][[0, -1]].tolist()):
                t_s = et_s - orbit.epoch_et_s
                covered = waiting & (t_s - half_s >= orbit.t_s[0]) & (t_s + half_s <= orbit.t_s[-1])
                source = self._source(ephemeris, surveyed, orbit)
                error_km_s = math.hypot(error_km_s, _fitting_error_km_s(surveyed, orbit))
                # A newer ephemeris may have taken the middle of the pass.
                for start, stop in runs(covered).tolist():
                    yield source, orbit, error_km_s, np.arange(start, stop)
                waiting &= ~covered


def _relativity(kind: Kind, satellite: Array, clocks: Clocks) -> Array | float:
    """What the satellite's speed and height add. A two-way signal and a steered clock have none.

    Beside pseudoranges, the steady part is left to the clock's own offset, so that both agree.
    """
    if kind.is_two_way or clocks == "steered":
        return 0.0
    if clocks == "with a phase":
        return periodic_clock_shift(satellite)[not kind.is_range]
    return relativistic_rate_km_s(satellite)


def _spans(
    series: Series, uploads: Uploads, epoch_et_s: float, log: Observations, clocks: Clocks
) -> Iterator[Span]:
    kind, et_s, values, integration_s = series
    for part in pass_slices(np.r_[pass_starts(et_s), len(et_s)]):
        for source, orbit, error_km_s, chosen in uploads.pieces(
            et_s[part], integration_s[part] / 2
        ):
            index, orbit = part.start + chosen, orbit.counted_from(epoch_et_s)
            t_s, kept = et_s[index] - epoch_et_s, np.ones(len(index), bool)
            satellite = orbit.at(t_s)
            measured = values[index] - _relativity(kind, satellite, clocks)
            error = error_km_s * (INTERPOLATION_MEMORY_S if kind.is_range else 1.0)
            samples = (
                t_s,
                measured,
                kept * _as_white_noise(error, t_s) * (error_km_s > GOOD_KM_S),
                kept,
                satellite,
            )
            timing = integration_s[index], log.time_resolution_s
            yield Span(source, Pass(RECEIVER, NO_ARC, *samples, orbit, *timing, kind=kind))


def match(
    log: Observations, uploads: Uploads, epoch_et_s: float, number: int = 1, clocks: Clocks = "free"
) -> MatchedLog:
    """Samples that no clean stretch of an ephemeris covers are set aside, and so are fragments."""
    _check(log)
    spans, unused = list[Span](), list[Samples]()
    for kind, et_s, values, integration_s in log.series():
        fresh = ~held_values(values)
        series = Series(kind, et_s[fresh], values[fresh], integration_s[fresh])
        own = list(_spans(series, uploads, epoch_et_s, log, clocks))
        cause = np.where(fresh, "outside_clean_ephemeris", "repeated_values")
        for t_s in (span.samples.t_s for span in own):
            index = (et_s - epoch_et_s).searchsorted(t_s)
            cause[index] = "in_fragments" * (len(t_s) < FEWEST_SAMPLES)
        left = Series(kind, et_s[cause != ""], values[cause != ""], np.empty(0))
        unused.append(Samples.of(left, log.carrier_hz, number, math.nan, cause[cause != ""]))
        spans += own
    if not spans:
        raise _why_uncovered(log, uploads.newest_first)
    if not (spans := [span for span in spans if len(span.samples.t_s) >= FEWEST_SAMPLES]):
        raise TooFewSamplesError(f"{log.name}: too few samples; no pass has {FEWEST_SAMPLES}")
    return MatchedLog(
        log, number, sorted(spans, key=lambda x: x.samples.t_s[0]), Samples.joined(unused)
    )


def _as_white_noise(error: float, t_s: Array) -> float:
    step_s = float(np.median(np.diff(t_s))) if len(t_s) > 1 else math.inf
    return error * math.sqrt(max(1.0, INTERPOLATION_MEMORY_S / step_s) / 3)
