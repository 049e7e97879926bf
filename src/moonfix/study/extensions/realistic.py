"""Both estimators under realistic ephemeris errors, on the same simulated data.

Under a predicted orbit, ours is `locate` or `Tracker`, called as a user would call them. The
paper's two methods add errors that no orbit could have, so there its filter is told of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from moonfix.constants import Array, Row
from moonfix.errors import MoonfixError
from moonfix.estimate.batch import Problem, fit_model
from moonfix.estimate.errors import orbit_priors
from moonfix.estimate.errors.gauss_markov import FirstOrderGaussMarkov
from moonfix.estimate.errors.kepler import NominalOrbit, orbit_size_km
from moonfix.estimate.errors.oscillator import FrequencyOffset, FrequencyWalk
from moonfix.estimate.errors.receiver import Position
from moonfix.estimate.errors.source import NO_RECEIVER, ErrorSource
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.normal_points import Pass, normal_points
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.estimate.posterior import last_position
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.starts import starting_points
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import three_step_by_passes
from moonfix.moon.environment import Environment
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.quality import Quality
from moonfix.orbit.trajectory import Trajectory
from moonfix.positioning.api import locate
from moonfix.positioning.fix import Fix
from moonfix.positioning.tracker import Tracker
from moonfix.signal import broadcast, budget
from moonfix.signal.doppler import relativistic_rate_km_s
from moonfix.signal.observations import Observations
from moonfix.signal.passes import pass_slices
from moonfix.signal.processes import gauss_markov
from moonfix.signal.streams import stream
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.receiver import Receiver, Reception, with_faults
from moonfix.simulation.settings import Faults, FrequencyErrors
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth
from moonfix.study.extensions.real_orbit import ServedSite
from moonfix.study.scoring import TOO_FEW_PASSES, score_candidates, score_three_step
from moonfix.study.settings import Realistic

# What the filter is told of an ephemeris's error, given the orbit that it describes.
OrbitErrors = Callable[[NominalOrbit], tuple[ErrorSource, ...]]

_ARC = Owner("satellite", 1)
_PAPER_COLUMNS = ("status", "error_m", "sigma_m", "mahalanobis2", "true_side")


def _fix_or_none(solve: Callable[[], Fix]) -> Fix | None:
    try:
        return solve()
    except MoonfixError:
        return None


@dataclass(frozen=True)
class Comparison:
    """One trial's reception under its true, Moon-fixed `orbit`, for one ephemeris after another."""

    model: ErrorModel
    errors: FrequencyErrors
    solver: Solver
    trial: int
    orbit: Trajectory
    truth: Truth

    @cached_property
    def _receiver(self) -> Receiver:
        return Receiver(self.model, self.model.clocks.oscillator, self.errors, self.trial)

    @cached_property
    def _heard(self) -> Reception:
        return self._receiver.hear(self.truth, self.orbit.at(self.truth.t_s))

    @cached_property
    def _log(self) -> Observations:
        (log,), _ = self._receiver.logs({1: (self.orbit, self.truth)})
        return log

    def _samples(self, rate_km_s: Array, satellite: Array, ephemeris_mm_s: float) -> DopplerSamples:
        loop_km_s = budget.tracking_sigma_km_s(self.model.link, self.truth.range_km)
        sigma_km_s = self.model.sigma_km_s(ephemeris_mm_s, loop_km_s)
        return DopplerSamples(self.truth.t_s, rate_km_s, sigma_km_s, satellite, self.truth.bounds)

    def _row(self, ephemeris: str, estimator: str, passes: int, score: Row) -> Row:
        keys = {"trial": self.trial, "ephemeris": ephemeris, "estimator": estimator}
        return keys | {"passes": passes} | score

    def _paper(self, name: str, satellite: Array, counts: list[int]) -> Iterator[Row]:
        """The paper's estimator gets no frequency offset, which it could not absorb."""
        # Without a pass there is nothing to hear.
        rate_km_s = self._heard.idealised_rate_km_s if self.truth.passes else self.truth.rate_km_s
        data = self._samples(rate_km_s, satellite, self.model.method2.velocity_sigma_mm_s)
        for passes, fix in three_step_by_passes(data, counts, self.solver).items():
            score = score_three_step(fix, self.truth.site_km)
            kept = {name: score[name] for name in _PAPER_COLUMNS if name in score}
            yield self._row(name, "paper", passes, kept)

    def _score(self, fix: Fix | None) -> Row:
        if not fix:
            return {"status": "refused", "error_m": math.nan}
        offset_error = -fix.frequency_offset_hz / self._log.carrier_hz - self._heard.offset
        return {
            "status": fix.status,
            **score_candidates(fix.candidates, fix.passes, self.truth.site_km),
            "set_aside": fix.set_aside["outliers"],
            "offset_error": offset_error if fix.passes == self.truth.passes else math.nan,
        }

    def _first(self, passes: int) -> Observations:
        return self._log.select(slice(self.truth.bounds[passes]))

    def on_prediction(self, name: str, ephemeris: Ephemeris, passes: int) -> Iterator[Row]:
        """The paper's estimator and `locate`, on the first passes."""
        yield from self._paper(name, self._states(ephemeris), [passes])
        score = TOO_FEW_PASSES
        if self.truth.passes >= passes:
            score = self._score(_fix_or_none(partial(locate, self._first(passes), ephemeris)))
        yield self._row(name, "orbit_aware", passes, score)

    def _states(self, ephemeris: Ephemeris) -> Array:
        (arc,) = ephemeris.arcs
        orbit = arc.moon_fixed(Environment.from_spice(arc.start_et_s, arc.stop_et_s))
        return orbit.counted_from(self.orbit.epoch_et_s).at(self.truth.t_s)

    def predicted(self, ephemeris: Ephemeris, passes: int) -> Iterator[Row]:
        """Every count of passes by `Tracker`, and some by `locate`, which checks it."""
        yield from self._paper("predicted", self._states(ephemeris), list(range(1, passes + 1)))
        tracker, parts = Tracker(ephemeris), pass_slices(self.truth.bounds)
        for count in range(1, passes + 1):
            scores = dict.fromkeys(("orbit_aware", "sequential"), TOO_FEW_PASSES)
            is_checked = count in (1, 2, passes)
            if count <= self.truth.passes:
                fix = _fix_or_none(partial(tracker.add, self._log.select(parts[count - 1])))
                whole = partial(locate, self._first(count), ephemeris)
                batch = _fix_or_none(whole) if is_checked else None
                scores = {"orbit_aware": self._score(batch), "sequential": self._score(fix)}
                if fix and batch:
                    gaps = (batch.chi_square(place.position_km) for place in fix.candidates)
                    scores["sequential"]["batch_gap_sigma"] = math.sqrt(min(gaps))
            for estimator in ["orbit_aware"] * is_checked + ["sequential"]:
                yield self._row("predicted", estimator, count, scores[estimator])

    def faulty(self, ephemeris: Ephemeris, faults: Faults, passes: int) -> Iterator[Row]:
        """With outliers and dropouts in the log."""
        for count in sorted({min(2, passes), passes}):
            score = TOO_FEW_PASSES
            if self.truth.passes >= count:
                rng = stream(self.model.seed, self.trial, "faults")
                log, wild = with_faults(self._first(count), faults, rng)
                fix = _fix_or_none(partial(locate, log, ephemeris))
                dropouts = fix.set_aside["dropouts"] if fix else math.nan
                score = self._score(fix) | {"wild": wild, "dropouts": dropouts}
            yield self._row("predicted_faulty", "orbit_aware", count, score)

    def _told(self, data: DopplerSamples, errors: OrbitErrors) -> Row:
        """Our filter, given the true sizes of the errors and of the noise."""
        t_s, kept = data.t_s - data.t_s[0], np.ones(len(data.t_s), bool)
        rate, sigma, states = data.rate_km_s, data.sigma_km_s, data.satellite
        passes = [
            Pass(RECEIVER, _ARC, t_s[k], rate[k], sigma[k], kept[k], states[:, k])
            for k in pass_slices(data.bounds)
        ]
        orbit = NominalOrbit(0.0, data.satellite[:, 0], orbit_size_km(self.orbit.states[0]))
        walk = FrequencyWalk(self.model.clocks.oscillator, self.errors.prior_drift_per_day)
        sources = {RECEIVER: (Position(), FrequencyOffset(), walk), Owner(_ARC.name): ()}
        model = Model(
            sources | {_ARC: errors(orbit)}, {RECEIVER: NO_RECEIVER}, {_ARC: -data.t_s[0]}
        )
        starts = [FilterState.before_any_data(0.0, km) for km in starting_points(data, self.solver)]
        modes = fit_model(model, Problem(normal_points(passes, model), starts, t_s[-1]))
        status = "ambiguous" if len(modes) > 1 else "ok"
        score = score_candidates([*map(last_position, modes)], len(passes), self.truth.site_km)
        return {"status": status if modes[0].is_acceptable else "poor_fit", **score}

    def _on_method(
        self, name: str, satellite: Array, errors: OrbitErrors, passes: int, noise_mm_s: float = 0.0
    ) -> Iterator[Row]:
        yield from self._paper(name, satellite, [passes])
        score = TOO_FEW_PASSES
        if self.truth.passes >= passes:
            rate_km_s = self._heard.measured_rate_km_s - relativistic_rate_km_s(satellite)
            score = self._told(
                self._samples(rate_km_s, satellite, noise_mm_s).part(0, passes), errors
            )
        yield self._row(name, "orbit_aware", passes, score)

    def correlated(self, correlation_times_s: tuple[float, ...], passes: int) -> Iterator[Row]:
        """Method 2's magnitudes, from the same draws, at each correlation time."""
        method, t_s = self.model.method2, self.truth.t_s
        white = stream(self.model.seed, self.trial, "correlated").standard_normal((6, len(t_s)))
        for correlation_s in correlation_times_s:
            error = gauss_markov(white, t_s, correlation_s)
            satellite = broadcast.with_state_error(self.orbit.at(t_s), method, error)
            source = FirstOrderGaussMarkov(*broadcast.axis_sigmas(method), correlation_s)
            for row in self._on_method("correlated", satellite, partial(_just, source), passes):
                yield row | {"correlation_s": correlation_s}

    def method1(self, satellite: Array, passes: int) -> Iterator[Row]:
        """Method 1's error is taken as an offset, a slow error and noise."""
        method, truth = self.model.method1, self.truth
        rms_m = tuple(np.hypot(method.observed.rms_m, method.predicted.rms_m))

        def errors(orbit: NominalOrbit) -> tuple[ErrorSource, ...]:
            steady, _ = orbit_priors.predicted(orbit, rms_m, (0.0, 0.0, 0.0))
            return steady, orbit_priors.remainder(orbit, 1e-3 * math.hypot(*rms_m) / math.sqrt(3))

        # A fitted polynomial gives one independent velocity error for each of its terms.
        repeats = len(truth.t_s) / max(truth.passes, 1) / method.chebyshev_order
        noise_mm_s = method.velocity_sigma_mm_s * math.sqrt(repeats / 3)
        yield from self._on_method("method1", satellite, errors, passes, noise_mm_s)


def _just(source: ErrorSource, orbit: NominalOrbit) -> tuple[ErrorSource, ...]:
    return (source,)


def realistic_rows(
    trial: Trial, prediction: Trajectory, plan: Realistic, solver: Solver, passes: int
) -> Iterator[Row]:
    """Every comparison for one trial. `prediction` is in J2000."""
    assert trial.broadcast
    stated = trial.model.method1
    quality = Quality.of("as stated", stated.observed.rms_m, stated.predicted.rms_m)
    ephemeris = Ephemeris((prediction,), quality=quality)
    compare = Comparison(
        trial.model, plan.oscillator, solver, trial.number, trial.orbit, trial.truth
    )
    yield from compare.predicted(ephemeris, passes)
    yield from compare.faulty(ephemeris, plan.faults, passes)
    yield from compare.correlated(plan.correlation_times_s, passes)
    yield from compare.method1(trial.broadcast.satellite(trial.truth), passes)


def real_orbit_rows(
    site: ServedSite, model: ErrorModel, errors: FrequencyErrors, solver: Solver
) -> Iterator[Row]:
    truth = Truth.observe(site.orbit, site.horizon, model.tracking, site.passes)
    compare = Comparison(model, errors, solver, site.draw, site.orbit, truth)
    for name, prediction in site.predictions.items():
        yield from compare.on_prediction(name, Ephemeris((prediction,)), site.passes)
