"""What a fit says: the receiver's position, the error states, and the residuals."""

import math
from collections import defaultdict

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.batch import Fit
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.errors.oscillator import DRIFT, OFFSET, WALK
from moonfix.estimate.filter import FilterState
from moonfix.estimate.linearise import jacobian_of, less_linear_biases
from moonfix.estimate.measurements.normal_points import NormalPoints
from moonfix.estimate.measurements.surveyed_site import coordinate_partials
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS
from moonfix.estimate.model import RECEIVER, Label
from moonfix.estimate.sizes import Account

_SAME_PLACE_CHI2 = 16.0


def receiver_states(fit: Fit) -> int:
    """How many of the states are the sought receiver's. They come first."""
    return sum(owner == RECEIVER for owner, _ in fit.state.layout.states)


def positions(fit: Fit, t_s: Array, X: Array, P: Array) -> tuple[Array, Array]:
    """The receiver's positions (n, 3; km) and their covariances at some times.

    `X` and `P` hold the filter's matrices for the receiver's own states, one for each time.
    """
    layout, receiver = fit.state.layout, fit.model.receivers_at(fit.state.biases)[RECEIVER]
    partials = coordinate_partials(receiver, t_s)
    rows = np.zeros((3 * len(t_s), len(layout.regressors) + receiver_states(fit)))
    for source in fit.model.errors[RECEIVER]:
        for name, column in source.jacobian(partials).items():
            rows[:, layout.columns[RECEIVER, name]] = column
    direct, H = np.split(rows.reshape(len(t_s), 3, -1), [len(layout.regressors)], axis=2)
    by_regressors = direct + H @ X
    by_biases = by_regressors[:, :, layout.bias_columns]
    covariance = by_biases @ fit.covariance() @ by_biases.mT + fit.variance_factor * H @ P @ H.mT
    return receiver.position_km(t_s).T + by_regressors[:, :, 0], (covariance + covariance.mT) / 2


def last_position(fit: Fit, probability: float = 1.0) -> Candidate:
    """Where the receiver is after the last step."""
    state, own = fit.state, slice(receiver_states(fit))
    (position_km,), (covariance_km2,) = positions(
        fit, np.array([state.t_s]), state.X[None, own], state.P[None, own, own]
    )
    return Candidate(position_km, covariance_km2, probability)


def _mixture(group: list[Candidate], total: float, widening: float) -> Candidate:
    """The group's best position, with the mean squared error of the whole group about it."""
    position_km, weights = group[0].position_km, [member.probability for member in group]
    gaps_km = [member.position_km - position_km for member in group]
    squares = [m.covariance_km2 + np.outer(g, g) for m, g in zip(group, gaps_km, strict=True)]
    return Candidate(position_km, widening * np.average(squares, 0, weights), sum(weights) / total)


def averaged_positions(accounts: list[Account], widening: float) -> list[Candidate]:
    """The average of some accounts, each by its probability, with a factor on its variance.

    Returns the distinct places that are still in contention, most probable first.
    """
    scored = [(one.log_prior + fit.log_evidence, fit) for one in accounts for fit in one.modes]
    scored.sort(key=lambda pair: -pair[0])
    groups: list[list[Candidate]] = []
    # Models may disagree on where a start leads. That widens its place, and makes no second one.
    group_of: dict[FilterState, list[Candidate]] = {}
    for log_posterior, fit in scored:
        log_odds = log_posterior - scored[0][0]
        if log_odds < -DECISIVE_LOG_ODDS:
            break
        new = last_position(fit, math.exp(log_odds))
        if fit.start not in group_of:
            near = (
                x
                for x in groups
                if new.chi_square(x[0].position_km, x[0].covariance_km2) < _SAME_PLACE_CHI2
            )
            group_of[fit.start] = next(near, [])
            groups += [] if group_of[fit.start] else [group_of[fit.start]]
        group_of[fit.start].append(new)
    total = sum(member.probability for group in groups for member in group)
    return sorted((_mixture(x, total, widening) for x in groups), key=lambda c: -c.probability)


def filtered_states(fit: Fit) -> dict[Label, Array]:
    """Each state's history, given the final biases. It has a row of times and a row of values."""
    state, parts = fit.start, defaultdict(list)
    for segment in fit.segments():
        history = np.empty((len(segment.t_s), len(segment.layout.states)))
        state = state.after(segment, history)
        for label, values in zip(segment.layout.states, history.T, strict=True):
            parts[label].append([segment.t_s, values])
    return {label: np.hstack(its_parts) for label, its_parts in parts.items()}


def sample_residuals_km_s(fit: Fit, points: list[NormalPoints]) -> list[Array]:
    """What is left of each sample, once the filter has taken in its normal point."""
    biases, states = fit.state.biases, filtered_states(fit)
    receivers, residuals_km_s = fit.model.receivers_at(biases), []
    for part in points:
        samples = part.linearise_samples(receivers)
        jacobian = jacobian_of(fit.model, samples)
        residual_km_s = less_linear_biases(samples.residual, jacobian, fit.state.layout, biases)
        for label in (label for label in jacobian if label in states):
            t_s, values = states[label]
            steps = np.searchsorted(t_s, part.filtered_at_s, "right") - 1
            residual_km_s = residual_km_s - jacobian[label] * values[np.maximum(steps, 0)]
        residuals_km_s.append(residual_km_s)
    return residuals_km_s


def middle_offset_km_s(fit: Fit) -> float:
    """The range rate that the receiver's oscillator adds, halfway through the log."""
    state, biases = fit.state, fit.state.biases
    walk_km_s = float(state.X[list(state.layout.states).index((RECEIVER, WALK)), 0])
    return biases[RECEIVER, OFFSET] + (biases[RECEIVER, DRIFT] * state.t_s + walk_km_s) / 2
