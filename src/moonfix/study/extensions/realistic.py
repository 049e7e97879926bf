"""Both estimators under realistic ephemeris errors, on the same simulated data.

The orbit-aware estimator is `locate`'s. Here it is told the true sizes of the errors and of the
noise, so it fits one model. `study.extensions.receivers` scores it as users run it.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from moonfix.constants import C_KM_S, POSITION, Array, Row
from moonfix.estimate.batch import Fit, Problem, fit_model
from moonfix.estimate.errors import orbit_priors
from moonfix.estimate.errors.gauss_markov import FirstOrderGaussMarkov
from moonfix.estimate.errors.kepler import NominalOrbit, orbit_size_km
from moonfix.estimate.errors.oscillator import FrequencyOffset, FrequencyWalk
from moonfix.estimate.errors.receiver import Position
from moonfix.estimate.errors.source import NO_RECEIVER, ErrorSource
from moonfix.estimate.filter import FilterState
from moonfix.estimate.measurements.doppler import Pass, doppler_measurements
from moonfix.estimate.mirror import reflect
from moonfix.estimate.model import RECEIVER, Model, Owner
from moonfix.estimate.outliers import count_dropouts, screen
from moonfix.estimate.posterior import last_position, middle_offset_km_s
from moonfix.estimate.range_rate import model_terms
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.starts import starting_points
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import three_step_by_passes
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal import broadcast, budget
from moonfix.signal.doppler import relativistic_rate_km_s
from moonfix.signal.passes import pass_slices
from moonfix.signal.processes import gauss_markov
from moonfix.signal.streams import stream
from moonfix.simulation import receiver as simulated
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import Faults, FrequencyErrors
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth
from moonfix.study.extensions.real_orbit import ServedSite
from moonfix.study.scoring import TOO_FEW_PASSES, score_candidates, score_three_step
from moonfix.study.settings import Realistic

# What the estimator is told of an ephemeris's error, given the orbit that it describes.
OrbitErrors = Callable[[NominalOrbit], tuple[ErrorSource, ...]]

_ARC = Owner("satellite", 1)
_PAPER_COLUMNS = ("status", "error_m", "sigma_m", "mahalanobis2", "true_side")


def _with_mirror(modes: list[Fit], one_pass: Pass) -> list[FilterState]:
    """Starts for the next pass. Near the track two minima merge, and a new plane can part them."""
    starts = [fit.state for fit in modes]
    if len(starts) > 1:
        return starts
    point = starts[0].point.copy()
    point[POSITION] = reflect(point[POSITION], one_pass.satellite)
    return [*starts, starts[0].about(point)]


def _fitted(model: Model, passes: list[Pass], starts: list[FilterState]) -> list[Fit]:
    return fit_model(
        model, Problem(doppler_measurements(passes, model), starts, passes[-1].t_s[-1])
    )


class Comparison:
    """One trial's reception, to be solved against one ephemeris after another."""

    def __init__(
        self,
        model: ErrorModel,
        errors: FrequencyErrors,
        solver: Solver,
        trial: int,
        orbit: Trajectory,
        truth: Truth,
        orbit_size_km: float,
    ) -> None:
        self.model, self.errors, self.solver = model, errors, solver
        self.trial, self.truth, self.orbit_size_km = trial, truth, orbit_size_km
        self.satellite = orbit.at(truth.t_s)
        loop_km_s = budget.tracking_sigma_km_s(model.link, truth.range_km)
        self.sigma_km_s = model.sigma_km_s(0.0, loop_km_s)
        self.paper_sigma_km_s = model.sigma_km_s(model.method2.velocity_sigma_mm_s, loop_km_s)
        walk = FrequencyWalk(model.clocks.oscillator, errors.prior_drift_per_day)
        self.receiver_errors = Position(), FrequencyOffset(), walk
        self.as_table_5: OrbitErrors = partial(
            orbit_priors.predicted,
            start_rms_m=model.method1.observed.rms_m,
            day_rms_m=model.method1.predicted.rms_m,
        )

    @cached_property
    def heard(self) -> simulated.Reception:
        receiver = simulated.Receiver(
            self.model, self.model.clocks.oscillator, self.errors, self.trial
        )
        return receiver.hear(self.truth, self.satellite)

    def _row(self, ephemeris: str, estimator: str, passes: int, score: Row) -> Row:
        keys = {"trial": self.trial, "ephemeris": ephemeris, "estimator": estimator}
        return keys | {"passes": passes} | score

    def _measurements(self, satellite: Array, extra_km_s: float = 0.0) -> DopplerSamples:
        rate_km_s = self.heard.measured_rate_km_s - relativistic_rate_km_s(satellite)
        sigma_km_s = np.hypot(self.sigma_km_s, extra_km_s) if extra_km_s else self.sigma_km_s
        return DopplerSamples(self.truth.t_s, rate_km_s, sigma_km_s, satellite, self.truth.bounds)

    def _model(self, data: DopplerSamples, errors: OrbitErrors) -> Model:
        """With one arc, which begins with the trial's orbit. Times count from the first sample."""
        orbit = NominalOrbit(0.0, data.satellite[:, 0], self.orbit_size_km)
        sources = {RECEIVER: self.receiver_errors, Owner(_ARC.name): (), _ARC: errors(orbit)}
        return Model(sources, {RECEIVER: NO_RECEIVER}, {_ARC: -data.t_s[0]})

    def _passes(self, data: DopplerSamples, site_km: Array) -> list[Pass]:
        """Screened for outliers at a rough position."""
        terms, t_s = model_terms(data.satellite, site_km), data.t_s - data.t_s[0]
        residual_km_s = data.rate_km_s - terms.rate_km_s
        kept = screen(t_s, residual_km_s, data.sigma_km_s, terms.gradient, data.bounds)
        return [
            Pass(
                RECEIVER,
                _ARC,
                t_s[k],
                data.rate_km_s[k],
                data.sigma_km_s[k],
                kept[k],
                data.satellite[:, k],
            )
            for k in pass_slices(data.bounds)
        ]

    def _starts(self, data: DopplerSamples) -> list[FilterState]:
        return [FilterState.before_any_data(0.0, km) for km in starting_points(data, self.solver)]

    def _batch(self, data: DopplerSamples, errors: OrbitErrors) -> tuple[list[Fit], list[Pass]]:
        starts = self._starts(data)
        passes = self._passes(data, starts[0].point)
        return _fitted(self._model(data, errors), passes, starts), passes

    def _score(self, modes: list[Fit], passes: list[Pass]) -> Row:
        site_km, count, best = self.truth.site_km, len(passes), modes[0]
        scored = min(modes, key=lambda fit: math.dist(fit.site_km, site_km)) if count == 1 else best
        offset_error = middle_offset_km_s(scored) / C_KM_S - self.heard.offset
        status = "ambiguous" if len(modes) > 1 else "ok"
        return {
            "status": status if best.is_acceptable else "poor_fit",
            **score_candidates([last_position(fit) for fit in modes], count, site_km),
            "set_aside": sum(int(np.count_nonzero(~one.kept)) for one in passes),
            "offset_error": offset_error if count == self.truth.passes else math.nan,
        }

    def _paper(self, name: str, satellite: Array, counts: list[int]) -> Iterator[Row]:
        """The paper's estimator gets no frequency offset, which it could not absorb."""
        truth = self.truth
        # Without a pass there is nothing to hear.
        rate_km_s = self.heard.idealised_rate_km_s if truth.passes else truth.rate_km_s
        data = DopplerSamples(truth.t_s, rate_km_s, self.paper_sigma_km_s, satellite, truth.bounds)
        for passes, fix in three_step_by_passes(data, counts, self.solver).items():
            score = score_three_step(fix, truth.site_km)
            yield self._row(
                name, "paper", passes, {k: score[k] for k in _PAPER_COLUMNS if k in score}
            )

    def score_both_estimators(
        self, name: str, satellite: Array, errors: OrbitErrors, passes: int, extra_km_s: float = 0.0
    ) -> Iterator[Row]:
        """`extra_km_s` adds to the noise that the orbit-aware estimator is told of."""
        yield from self._paper(name, satellite, [passes])
        score = TOO_FEW_PASSES
        if self.truth.passes >= passes:
            data = self._measurements(satellite, extra_km_s).part(0, passes)
            score = self._score(*self._batch(data, errors))
        yield self._row(name, "orbit_aware", passes, score)

    def predicted(self, satellite: Array, passes: int) -> Iterator[Row]:
        """Every pass count by the sequential form, and some by the batch, which checks it."""
        yield from self._paper("predicted", satellite, list(range(1, passes + 1)))
        for count in range(self.truth.passes + 1, passes + 1):
            yield self._row("predicted", "sequential", count, TOO_FEW_PASSES)
            if count in (1, 2, passes):
                yield self._row("predicted", "orbit_aware", count, TOO_FEW_PASSES)
        if not self.truth.passes:
            return
        data = self._measurements(satellite)
        model, starts = self._model(data, self.as_table_5), self._starts(data.part(0, 1))
        all_modes, heard = self._batch(data, self.as_table_5)
        for count, one_pass in enumerate(heard, 1):
            modes = _fitted(model, [one_pass], starts)
            starts, score = (
                _with_mirror(modes, heard[min(count, len(heard) - 1)]),
                self._score(modes, heard[:count]),
            )
            if count in (1, 2, passes):
                batch = (
                    all_modes
                    if count == len(heard)
                    else self._batch(data.part(0, count), self.as_table_5)[0]
                )
                yield self._row(
                    "predicted", "orbit_aware", count, self._score(batch, heard[:count])
                )
                best = last_position(batch[0])
                gaps = (best.chi_square(fit.site_km) for fit in modes)
                score |= {"batch_gap_sigma": math.sqrt(min(gaps))}
            yield self._row("predicted", "sequential", count, score)

    def faulty(self, satellite: Array, faults: Faults, passes: int) -> Iterator[Row]:
        """The predicted ephemeris, with outliers and dropouts in the Doppler."""
        for count in sorted({min(2, passes), passes}):
            score = TOO_FEW_PASSES
            if self.truth.passes >= count:
                rng = stream(self.model.seed, self.trial, "faults")
                clean = self._measurements(satellite).part(0, count)
                data, wild = simulated.with_faults(clean, faults, rng)
                score = self._score(*self._batch(data, self.as_table_5))
                score |= {"wild": wild, "dropouts": count_dropouts(data.t_s, data.bounds)}
            yield self._row("predicted_faulty", "orbit_aware", count, score)

    def correlated(self, correlation_times_s: tuple[float, ...], passes: int) -> Iterator[Row]:
        """Method 2's magnitudes, from the same draws, at each correlation time."""
        method, t_s = self.model.method2, self.truth.t_s
        white = stream(self.model.seed, self.trial, "correlated").standard_normal((6, len(t_s)))
        for correlation_s in correlation_times_s:
            error = gauss_markov(white, t_s, correlation_s)
            satellite = broadcast.with_state_error(self.satellite, method, error)
            errors = partial(
                _just, FirstOrderGaussMarkov(*broadcast.axis_sigmas(method), correlation_s)
            )
            for row in self.score_both_estimators("correlated", satellite, errors, passes):
                yield row | {"correlation_s": correlation_s}

    def method1(self, satellite: Array, passes: int) -> Iterator[Row]:
        """Method 1's error is no orbit. It is taken as an offset, a slow error and noise."""
        method, truth = self.model.method1, self.truth
        rms_m = tuple(np.hypot(method.observed.rms_m, method.predicted.rms_m))

        def errors(orbit: NominalOrbit) -> tuple[ErrorSource, ...]:
            steady, _ = orbit_priors.predicted(orbit, rms_m, (0.0, 0.0, 0.0))
            return steady, orbit_priors.remainder(orbit, 1e-3 * math.hypot(*rms_m) / math.sqrt(3))

        # A fitted polynomial gives one independent velocity error for each of its terms.
        repeats = len(truth.t_s) / max(truth.passes, 1) / method.chebyshev_order
        fast_km_s = 1e-6 * method.velocity_sigma_mm_s * math.sqrt(repeats / 3)
        yield from self.score_both_estimators("method1", satellite, errors, passes, fast_km_s)


def _just(source: ErrorSource, orbit: NominalOrbit) -> tuple[ErrorSource, ...]:
    return (source,)


def realistic_rows(
    trial: Trial,
    prediction: Trajectory,
    plan: Realistic,
    solver: Solver,
    size_km: float,
    passes: int,
) -> Iterator[Row]:
    """Every comparison for one trial. `prediction` is Moon-fixed."""
    assert trial.broadcast
    truth, predicted = trial.truth, prediction.at(trial.truth.t_s)
    compare = Comparison(
        trial.model, plan.oscillator, solver, trial.number, trial.orbit, truth, size_km
    )
    yield from compare.predicted(predicted, passes)
    yield from compare.faulty(predicted, plan.faults, passes)
    yield from compare.correlated(plan.correlation_times_s, passes)
    yield from compare.method1(trial.broadcast.satellite(truth), passes)


def real_orbit_rows(
    site: ServedSite, model: ErrorModel, errors: FrequencyErrors, solver: Solver
) -> Iterator[Row]:
    truth = Truth.observe(site.orbit, site.horizon, model.tracking, site.passes)
    size_km = orbit_size_km(site.orbit.states[0])
    compare = Comparison(model, errors, solver, site.draw, site.orbit, truth, size_km)
    for name in site.predictions:
        predicted = site.moon_fixed(name).at(truth.t_s)
        yield from compare.score_both_estimators(name, predicted, compare.as_table_5, site.passes)
