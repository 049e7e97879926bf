"""A rover's whole path, by the modified Bryson–Frazier smoother (Bierman 1977).

That form inverts no covariance, so states that are known exactly do no harm.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.orbit_aware.assumptions import Alternative
from moonfix.estimate.orbit_aware.design import NO_ENTRIES, Design, position_readouts
from moonfix.estimate.orbit_aware.kalman import SparseSteps, run_filter
from moonfix.estimate.orbit_aware.layout import ORBIT
from moonfix.estimate.orbit_aware.record import Record
from moonfix.estimate.orbit_aware.refine import Fit


class _Step(NamedTuple):
    """What the backward pass needs of a step. `table` holds the receivers' rows after it.

    `carry` is `Layout.carried_from` the design before.
    """

    design: Design
    carry: Array
    number: int
    table: Array
    gain: Array
    whitened_innovation: Array
    inverse_variance: float


def _one_step(matrices: SparseSteps, index: int) -> SparseSteps:
    return matrices._replace(values=matrices.values[:, index : index + 1].copy())


def _advance(
    table: Array, row: Array, weight: float, moves: tuple[SparseSteps, SparseSteps], scale: Array
) -> None:
    """One step of `run_filter`, for the table alone."""
    features = table.shape[1] - len(table)
    cost, estimates = np.zeros((features, features)), np.empty((0, 0))
    run_filter(table, cost, row[None], np.array([weight]), *moves, scale, estimates)


def _forward(fit: Fit, receiver_states: int) -> Iterator[_Step]:
    """Run the filter again a step at a time, about the final anchor."""
    anchor, belief = fit.belief.anchor, fit.past
    for design in fit.designs:
        design = design.about(anchor)
        layout, (table, _) = design.layout, belief.start_of(design)
        features, scale = layout.features, layout.noise_factors(belief.scales)
        carry = layout.carried_from(belief.layout, design.restart)
        for k, (row, weight) in enumerate(zip(design.rows, design.weight, strict=True)):
            moves = _one_step(design.transition, k), _one_step(design.noise, k)
            _advance(table, row, 0.0, moves, scale)
            sensitivity = row[features:]
            spread = table[:, features:] @ sensitivity
            inverse_variance = weight / (1 + weight * sensitivity @ spread)
            whitened = inverse_variance * (row[:features] - sensitivity @ table[:, :features])
            _advance(table, row, weight, (NO_ENTRIES, NO_ENTRIES), scale)
            own, gain = table[:receiver_states].copy(), inverse_variance * spread
            yield _Step(design, carry, k, own, gain, whitened, inverse_variance)
        belief = belief.update(design)


def _smoothed_tables(fit: Fit, receiver_states: int) -> tuple[Array, Array]:
    """The time of each step, and [X | P] of the receivers' states there, given all the data."""
    steps, features = list(_forward(fit, receiver_states)), fit.belief.layout.features
    own, states = slice(receiver_states), len(fit.belief.layout.states)
    adjoint, information = np.zeros((states, features)), np.zeros((states, states))
    tables = []
    for design, carry, k, table, gain, whitened, inverse_variance in reversed(steps):
        p = table[:, features:]
        tables.append(
            np.hstack([table[:, :features] + p @ adjoint, p[:, own] - p @ information @ p.T])
        )

        sensitivity = design.rows[k, features:]
        f = np.eye(len(gain))
        f[design.transition.rows, design.transition.columns] = design.transition.values[:, k]
        through = (np.eye(len(gain)) - np.outer(gain, sensitivity)) @ f
        seen = sensitivity @ f
        adjoint = np.outer(seen, whitened) + through.T @ adjoint
        information = inverse_variance * np.outer(seen, seen) + through.T @ information @ through
        if k == 0:
            adjoint, information = carry.T @ adjoint, carry.T @ information @ carry
    return np.array([step.design.t_s[step.number] for step in steps]), np.array(tables[::-1])


def smoothed_path(
    record: Record, alternative: Alternative, fit: Fit, t_s: Array
) -> tuple[Array, Array]:
    """The sought receiver's positions (n, 3; km) at some times, and their covariances."""
    belief = fit.belief
    slots, layout = record.model(alternative, record.stretches[-1])
    receiver_states = sum(owner != ORBIT for owner, _ in layout.states)
    steps_s, tables = _smoothed_tables(fit, receiver_states)
    readouts = position_readouts(layout, slots, record.receivers[0].drive, belief.site_km, t_s)
    readouts = readouts[:, :, : layout.features + receiver_states]

    places = np.interp(t_s, steps_s, np.arange(len(steps_s)))
    path = []
    for readout, place in zip(readouts, places.tolist(), strict=True):
        before, after = tables[int(place)], tables[min(int(place) + 1, len(tables) - 1)]
        path.append(belief.read(readout, before + (place % 1) * (after - before)))
    positions_km, covariances_km2 = zip(*path, strict=True)
    return np.array(positions_km), np.array(covariances_km2)
