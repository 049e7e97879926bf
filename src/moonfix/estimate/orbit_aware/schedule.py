"""The filter's steps over a stretch: when they fall, and F and Q, assembled from the blocks.

They depend on which samples are kept, but not on where a receiver stands. So one schedule serves
most of the linearisations of a stretch.
"""

from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.orbit_aware.bins import Bins, Columns
from moonfix.estimate.orbit_aware.blocks.block import Entries, Steps
from moonfix.estimate.orbit_aware.kalman import SparseSteps
from moonfix.estimate.orbit_aware.layout import ORBIT, Layout, Slot
from moonfix.estimate.orbit_aware.stretches import Stretch


def _sparse(layout: Layout, matrices: list[tuple[str, Entries]], steps: int) -> SparseSteps:
    index, states = layout.state_index, len(layout.states)
    entries = {
        index[owner, row] * states + index[owner, column]: values
        for owner, matrix in matrices
        for (row, column), values in matrix.items()
    }
    places = sorted(entries)
    values = np.empty((len(places), steps))
    for k, place in enumerate(places):
        values[k] = entries[place]
    rows, columns = np.divmod(np.array(places, int), states)
    return SparseSteps(rows, columns, values)


def dynamics(
    layout: Layout, slots: list[Slot], receiver_steps: Steps, orbit_steps: Steps
) -> tuple[SparseSteps, SparseSteps]:
    """F and Q. After a restart the orbit's first step begins where the arc does."""
    transitions, noises = [], []
    for slot in slots:
        steps = orbit_steps if slot.owner == ORBIT else receiver_steps
        transitions.append((slot.owner, slot.block.transition(steps)))
        noises.append((slot.owner, slot.block.process_noise(steps)))
    count = len(receiver_steps.t_s)
    transition = _sparse(layout, transitions, count)
    if (transition.rows > transition.columns).any():
        raise ValueError("a state may draw only on the states after it")
    return transition, _sparse(layout, noises, count)


class Schedule(NamedTuple):
    """`steps` holds the step of each of `bins`. `kalman.run_filter` explains the rest."""

    layout: Layout
    bins: list[Bins]
    steps: list[Array]
    t_s: Array
    weight: Array
    transition: SparseSteps
    noise: SparseSteps

    @classmethod
    def of(
        cls, layout: Layout, slots: list[Slot], stretch: Stretch, bins: list[Bins], site_km: Array
    ) -> "Schedule":
        """A step for each bin and each waypoint, and one at the stretch's end."""
        waypoints_s = [slot.block.waypoints_s(stretch.start_s, stretch.stop_s) for slot in slots]
        t_s = np.concatenate([*(one.t_s for one in bins), *waypoints_s, [stretch.stop_s]])
        order = t_s.argsort(kind="stable")
        t_s, places = t_s[order], order.argsort(kind="stable")
        weight, steps = np.zeros(len(t_s)), []
        for one in bins:
            own, places = places[: len(one.t_s)], places[len(one.t_s) :]
            weight[own] = one.weight
            steps.append(own)

        def steps_from(start_s: float) -> Steps:
            reached_s = np.maximum(np.concatenate([[start_s], t_s]), start_s)
            return Steps(t_s, reached_s[1:] - reached_s[:-1], site_km)

        onward = steps_from(stretch.start_s)
        of_orbit = steps_from(stretch.arc.start_s) if stretch.restart else onward
        return cls(layout, bins, steps, t_s, weight, *dynamics(layout, slots, onward, of_orbit))

    def rows(self, columns: list[Columns]) -> Array:
        """Those of `kalman.run_filter`, from each receiver's `design.sample_columns`."""
        rows = np.zeros((len(self.t_s), self.layout.width))
        for bins, steps, its_columns in zip(self.bins, self.steps, columns, strict=True):
            bins.fill(rows, steps, its_columns)
        rows[:, : self.layout.features] *= -1.0
        return rows
