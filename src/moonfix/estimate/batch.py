"""Fitting one model to the measurements: linearise, filter, minimise, and repeat."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.estimate.filter import FilterState, Segment
from moonfix.estimate.linearise import linearise
from moonfix.estimate.measurements.measurement import Measurement
from moonfix.estimate.minimise import minimise
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS
from moonfix.estimate.model import Label, Layout, Model

_MAX_ITERATIONS = 12
# A start whose χ² is this many times another's is not worth iterating. Nor is one whose χ² stays
# this many times too large.
_HOPELESS = 100.0
# Within this many tolerances of its minimum, a fit's evidence is good enough to tell that it loses.
_ROUGHLY_SETTLED = 25.0
# Far wider than any real error. It only keeps the information matrix invertible.
_WIDEST_PRIOR = 300.0
# In the evidence, it stands for an infinite standard deviation. It cancels between models.
_DIFFUSE_SIGMA = 9e4


class Problem(NamedTuple):
    """What is to be fitted, under any model.

    Attributes:
        starts: one for each place where the receiver may be. They hold any earlier measurements.
        stop_s: when the position is wanted. Later measurements are left out.
    """

    measurements: Sequence[Measurement]
    starts: list[FilterState]
    stop_s: float


@dataclass(frozen=True, eq=False)
class Fit:
    """One local minimum of a model's cost.

    Attributes:
        measurements: those that led from `start` to `state`.
        state: the filter at the end, about the minimum.
        normal: its normal matrix, with the priors of the biases.
        log_evidence: the log probability of the measurements, by Laplace's method. It is −∞ if
            a bias lies outside its limits.
    """

    model: Model
    start: FilterState
    measurements: Sequence[Measurement]
    state: FilterState
    normal: Array
    log_evidence: float

    @property
    def site_km(self) -> Array:
        """The position among the biases. For a rover it is the start of the drive."""
        return self.state.point[POSITION]

    @property
    def chi_square(self) -> float:
        return float(self.normal[0, 0])

    @property
    def degrees_of_freedom(self) -> int:
        """A bias with a real prior costs none. Those with a tolerance are as good as free."""
        biases = self.state.layout.biases.values()
        return self.state.count - sum(bias.tolerance < math.inf for bias in biases)

    @property
    def is_acceptable(self) -> bool:
        """Whether the residuals are as small as the noise."""
        # Six standard deviations of χ², and half again for a noise level that is slightly off.
        degrees = self.degrees_of_freedom
        is_possible = degrees >= 1 and self.log_evidence > -math.inf
        return is_possible and self.chi_square < 1.5 * degrees + 6 * math.sqrt(2 * degrees)

    @property
    def variance_factor(self) -> float:
        """What widens every variance when the residuals exceed the noise."""
        return max(1.0, self.chi_square / max(self.degrees_of_freedom, 1))

    def segments(self) -> list[Segment]:
        """The filter's steps, linearised at the minimum. They are too large to be kept."""
        state = self.state
        return [*linearise(self.model, self.measurements, self.start, state.t_s, state.biases)]

    def linear_covariance(self) -> Array:
        """Of the biases, to first order."""
        information, scale = _information(self.state.layout, self.normal)
        return np.asarray(np.linalg.inv(information) / scale / scale[:, None])

    def covariance(self) -> Array:
        """Of the biases, widened by the variance factor and where the error region bends."""
        layout, covariance = self.state.layout, self.linear_covariance()
        biases = layout.bias_columns
        by_products = covariance @ self.normal[biases, biases.stop :]
        covariance = self.variance_factor * (covariance + covariance.T) / 2
        weighted = layout.forms @ covariance
        means = np.einsum("pii->p", weighted)
        moments = np.outer(means, means) + 2 * np.einsum("pij,qji->pq", weighted, weighted)
        return np.asarray(covariance + by_products @ moments @ by_products.T)

    def sigma(self, label: Label) -> float:
        """The standard deviation of a bias."""
        index = list(self.state.layout.biases).index(label)
        return math.sqrt(abs(self.covariance()[index, index]))


def _prior_sigmas(layout: Layout) -> Array:
    return np.array([bias.sigma for bias in layout.biases.values()])


def _with_priors(state: FilterState) -> Array:
    """M, with ((point + move) / σ)² added for each bias."""
    biases = state.layout.bias_columns
    rows = np.c_[state.point, np.eye(len(state.point))] / _prior_sigmas(state.layout)[:, None]
    normal = state.M.copy()
    normal[: biases.stop, : biases.stop] += rows.T @ rows
    return normal


def _information(layout: Layout, normal: Array) -> tuple[Array, Array]:
    """The biases' information matrix with a unit diagonal, and the scale taken out of it."""
    floor = np.isinf(_prior_sigmas(layout)) / _WIDEST_PRIOR**2
    information = normal[layout.bias_columns, layout.bias_columns] + np.diag(floor)
    scale = np.sqrt(information.diagonal())
    return information / scale / scale[:, None], scale


def _at_minimum(
    model: Model, start: FilterState, measurements: Sequence[Measurement], end: FilterState
) -> Fit:
    layout = end.layout
    move = minimise(_with_priors(end), layout.forms, np.asarray(layout.forms.any(axis=(0, 1))))
    state = end.about(end.point + move)
    normal, sigmas = _with_priors(state), _prior_sigmas(layout)
    information, scale = _information(layout, normal)
    log_volume = np.linalg.slogdet(information)[1]
    log_volume += 2 * np.log(scale * np.minimum(sigmas, _DIFFUSE_SIGMA)).sum()
    evidence = -0.5 * float(normal[0, 0] + state.log_determinant + log_volume)
    evidence = evidence if math.isfinite(evidence) else -math.inf
    return Fit(model, start, measurements, state, normal, evidence)


def _within_limits(layout: Layout, values: dict[Label, float]) -> dict[Label, float]:
    """A linearisation point. A bias that has no value gets zero."""
    return {
        label: min(max(values.get(label, 0.0), bias.limits[0]), bias.limits[1])
        for label, bias in layout.biases.items()
    }


def _move(layout: Layout, old: dict[Label, float], new: dict[Label, float]) -> float:
    """The distance between two points, in tolerances."""
    return math.hypot(*((new[x] - old[x]) / bias.tolerance for x, bias in layout.biases.items()))


def _is_possible(fit: Fit, nearest: dict[Label, float]) -> bool:
    """Whether each bias is within a standard deviation of its `nearest` possible value."""
    layout, biases = fit.state.layout, fit.state.biases
    excesses = {x: abs(biases[x] - nearest[x]) for x in nearest}
    return all(
        excess < layout.biases[x].tolerance or excess < fit.sigma(x)
        for x, excess in excesses.items()
    )


def filtered(
    model: Model, problem: Problem, start: FilterState, values: dict[Label, float]
) -> FilterState:
    """One run of the filter, linearised at these values of the biases."""
    point = _within_limits(model.layout(), values)
    segments = linearise(model, problem.measurements, start, problem.stop_s, point)
    return reduce(FilterState.after, segments, start)


def _iterate(
    model: Model,
    problem: Problem,
    start: FilterState,
    values: dict[Label, float],
    give_up_above: float,
    loses_below: float,
) -> Fit:
    """Gauss–Newton. It ends early at a χ² above `give_up_above`, or a log evidence that loses."""
    previous = math.inf
    for _ in range(_MAX_ITERATIONS):
        end = filtered(model, problem, start, values)
        fit = _at_minimum(model, start, problem.measurements, end)
        values = _within_limits(end.layout, fit.state.biases)
        move = _move(end.layout, end.biases, values)
        enough = _ROUGHLY_SETTLED if fit.log_evidence < loses_below else 1.0
        is_stuck = fit.variance_factor > max(_HOPELESS, 0.9 * previous)
        if not enough <= move < math.inf or not fit.chi_square <= give_up_above or is_stuck:
            break
        previous = fit.variance_factor
    return fit if _is_possible(fit, values) else replace(fit, log_evidence=-math.inf)


def _is_apart(fit: Fit, other: Fit) -> bool:
    gap_km = fit.site_km - other.site_km
    return bool(gap_km @ np.linalg.solve(other.linear_covariance()[POSITION, POSITION], gap_km) > 1)


def distinct_modes(fits: list[Fit]) -> list[Fit]:
    """The fits that are apart and not decisively beaten, most probable first."""
    best, *others = sorted(fits, key=lambda fit: -fit.log_evidence)
    modes = [best]
    for fit in others:
        in_contention = fit.log_evidence > best.log_evidence - DECISIVE_LOG_ODDS
        if in_contention and all(_is_apart(fit, mode) for mode in modes):
            modes.append(fit)
    return modes


def fit_model(
    model: Model, problem: Problem, guides: Sequence[Fit] = (), loses_below: float = -math.inf
) -> list[Fit]:
    """The modes of a model's posterior, most probable first.

    Args:
        model: the sources of error.
        problem: the measurements, and the starts.
        guides: the fits of a similar model. One from the same start saves some iterations.
        loses_below: a log evidence below which no precise answer is needed.
    """
    guesses = {fit.start: fit.state.biases for fit in guides if fit.log_evidence > -math.inf}
    fits: list[Fit] = []
    for start in sorted(problem.starts, key=lambda start: start not in guesses):
        least = min((max(fit.chi_square, fit.state.count) for fit in fits), default=math.inf)
        values = guesses.get(start, start.biases)
        fits.append(_iterate(model, problem, start, values, _HOPELESS * least, loses_below))
    return distinct_modes(fits)


def fits_over_time(
    model: Model, problem: Problem, start: FilterState, times_s: Array, values: dict[Label, float]
) -> Iterator[Fit | None]:
    """The fit at each of some increasing times, from one run of the filter. None before any data.

    It is linearised only at these values of the biases, so they must be near the answer.
    """
    point = _within_limits(model.layout(), values)
    segments = linearise(model, problem.measurements, start, problem.stop_s, point)
    state, segment = start, next(segments, None)
    for t_s in times_s:
        while segment and (count := int(segment.t_s.searchsorted(t_s, "right"))):
            state = state.after(segment.steps(slice(count)))
            is_done = count == len(segment.t_s)
            segment = next(segments, None) if is_done else segment.steps(slice(count, None))
        yield _at_minimum(model, start, problem.measurements, state) if state.count else None


def with_measurement(fit: Fit, measurement: Measurement) -> Fit:
    """The fit after one more measurement at its end. The others are not linearised again."""
    state = fit.state
    if fit.log_evidence == -math.inf:
        return fit
    segments = linearise(fit.model, [measurement], state, state.t_s, state.biases)
    end = reduce(FilterState.after, segments, state)
    return _at_minimum(fit.model, fit.start, [*fit.measurements, measurement], end)


def with_model(fit: Fit, model: Model, problem: Problem) -> Fit:
    """The covariance that another model would give at the same point, if the data fitted it."""
    state = filtered(model, problem, fit.start, fit.state.biases)
    normal = _with_priors(state)
    normal[0, 0] = 0.0
    return Fit(model, fit.start, fit.measurements, state, normal, math.nan)
