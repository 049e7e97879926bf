"""From a model and its measurements to the filter's matrices, at one linearisation point."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.errors.source import NO_RECEIVER, Steps
from moonfix.estimate.filter import FilterState, Segment, SparseSteps, System
from moonfix.estimate.measurements.measurement import Linearised, Measurement, Receivers
from moonfix.estimate.model import Label, Layout, Model, Owner

Jacobian = dict[Label, Array | float]
# By row and column: some steps, and the entry's value at each.
_Entries = dict[tuple[int, int], tuple[Array | slice, Array | float]]

# A longer segment is cut, so that the matrices of a long log are never all in memory.
_MOST_STEPS = 4000


def jacobian_of(model: Model, measured: Linearised) -> Jacobian:
    """The nonzero columns of H, for biases, products and states alike."""
    return {
        (owner, name): column
        for owner, partials in measured.partials.items()
        for source in model.errors[owner]
        for name, column in source.jacobian(partials).items()
    }


def less_linear_biases(
    residual: Array, jacobian: Jacobian, layout: Layout, point: dict[Label, float]
) -> Array:
    """A measurement models only the nonlinear biases. This takes out the others."""
    return residual - sum(point[x] * column for x, column in jacobian.items() if x in layout.linear)


class _Rows(NamedTuple):
    """One measurement's rows, and the step at which the filter takes each."""

    steps: Array
    measured: Linearised
    residual: Array
    jacobian: Jacobian


def _arc_lifetimes(rows: list[_Rows], carried: tuple[Owner, ...], count: int) -> dict[Owner, range]:
    """The steps for which the filter holds each arc. A satellite's latest arc stays open."""
    lifetimes = dict.fromkeys(carried, range(0))
    for one in rows:
        first, stop = int(one.steps[0]), int(one.steps[-1]) + 1
        for arc in (owner for owner in one.measured.partials if owner.arc):
            known = lifetimes.get(arc, range(first, stop))
            lifetimes[arc] = range(min(known.start, first), max(known.stop, stop))
    for arc in {arc.name: arc for arc in sorted(lifetimes)}.values():
        lifetimes[arc] = range(lifetimes[arc].start, count)
    return lifetimes


def _own_steps(rows: list[_Rows], count: int) -> dict[Owner, Array]:
    """Whether each owner takes part in each step."""
    is_measured: dict[Owner, Array] = defaultdict(lambda: np.zeros(count, bool))
    for one in rows:
        for owner in one.measured.partials:
            is_measured[owner][one.steps] = True
    return is_measured


def _sparse(entries: _Entries, count: int, diagonal: float) -> SparseSteps:
    """At the steps for which an entry is not given, it is that of `diagonal` times the identity."""
    places = sorted(entries)
    rows, columns = np.array(places, int).reshape(-1, 2).T.copy()
    values = np.tile(diagonal * (rows == columns), (count, 1))
    for k, place in enumerate(places):
        steps, given = entries[place]
        values[steps, k] = given
    return SparseSteps(rows, columns, values)


def _dynamics(
    model: Model,
    layout: Layout,
    receivers: Receivers,
    t_s: Array,
    since_s: dict[Owner, float],
    is_measured: dict[Owner, Array],
) -> tuple[SparseSteps, SparseSteps]:
    """F and Q. `since_s` holds the time from which each owner's first step runs.

    A satellite's states move on only when it is measured, and at the last step. Under many
    satellites that saves most of the work.
    """
    index = {label: k for k, label in enumerate(layout.states)}
    F: _Entries = {}
    Q: _Entries = {}
    for owner, start_s in since_s.items():
        own: Array | slice = slice(None)
        if owner not in receivers and not is_measured[owner][:-1].all():
            own = np.flatnonzero(np.append(is_measured[owner][:-1], True))
        dt_s = np.maximum(np.diff(t_s[own], prepend=start_s), 0.0)
        steps = Steps(t_s[own], dt_s, receivers.get(owner, NO_RECEIVER))
        for source in model.errors[owner]:
            factor = model.inflation(owner, source.noise_group or source.group) ** 2
            for (row, column), values in source.transition(steps).items():
                F[index[owner, row], index[owner, column]] = own, values
            for (row, column), values in source.process_noise(steps).items():
                Q[index[owner, row], index[owner, column]] = own, factor * values
    if any(row > column for row, column in F):
        raise ValueError("a state may draw only on the states after it")
    return _sparse(F, len(t_s), diagonal=1.0), _sparse(Q, len(t_s), diagonal=0.0)


def _measurement_matrices(layout: Layout, rows: list[_Rows], steps: range) -> tuple[Array, ...]:
    """C, H and the weights. The residual is the first column of C, and −H gives its others."""
    regressors = len(layout.regressors)
    columns, weight = np.zeros((len(layout.columns), len(steps))), np.zeros(len(steps))
    for one in rows:
        if one.steps[0] >= steps.stop or one.steps[-1] < steps.start:
            continue
        part = slice(*np.searchsorted(one.steps, [steps.start, steps.stop]))
        places = one.steps[part] - steps.start
        if not len(places):
            continue
        weight[places], columns[0, places] = one.measured.sigma[part] ** -2, -one.residual[part]
        for label, column in one.jacobian.items():
            values = column[part] if isinstance(column, np.ndarray) else column
            columns[layout.columns[label], places] = values
    return (-columns[:regressors].T).copy(), columns[regressors:].T.copy(), weight


def linearise(
    model: Model,
    measurements: Sequence[Measurement],
    start: FilterState,
    stop_s: float,
    point: dict[Label, float],
) -> Iterator[Segment]:
    """The filter's steps from `start` to `stop_s`. A segment ends wherever an arc begins or ends.

    There is a step for each measurement up to `stop_s`, for each waypoint, and for the end.
    """
    receivers, common = model.receivers_at(point), model.layout()
    linearised = [one.linearise(receivers) for one in measurements]
    times_s = [one.t_s[one.t_s <= stop_s] for one in linearised]
    waypoints_s = np.concatenate(
        [x.waypoints_s(state) for owner, state in receivers.items() for x in model.errors[owner]]
    )
    waypoints_s = waypoints_s[(waypoints_s > start.t_s) & (waypoints_s < stop_s)]
    t_s = np.concatenate([*times_s, waypoints_s, [stop_s]])
    order = t_s.argsort(kind="stable")
    t_s, step_of = t_s[order], order.argsort()

    rows = []
    ends = np.cumsum([len(one) for one in times_s])
    for measured, its_steps in zip(linearised, np.split(step_of, ends), strict=False):
        if len(its_steps):
            jacobian = jacobian_of(model, measured)
            residual = less_linear_biases(measured.residual, jacobian, common, point)
            rows.append(_Rows(its_steps, measured, residual, jacobian))

    lifetimes = _arc_lifetimes(rows, start.layout.arcs, len(t_s))
    lives = ((life.start, life.stop) for life in lifetimes.values())
    cuts = sorted({*range(0, len(t_s), _MOST_STEPS), len(t_s)}.union(*lives))
    now_s, held = start.t_s, start.layout.arcs
    is_measured = _own_steps(rows, len(t_s))
    values = np.array([point[label] for label in common.biases])
    for first, stop in pairwise(cuts):
        arcs = tuple(arc for arc, life in lifetimes.items() if first in life)
        layout = model.layout(arcs)
        since_s = {owner: now_s for owner in model.errors if not owner.arc}
        since_s |= {arc: now_s if arc in held else model.arc_starts_s[arc] for arc in arcs}
        own = {owner: is_measured[owner][first:stop] for owner in since_s}
        F, Q = _dynamics(model, layout, receivers, t_s[first:stop], since_s, own)
        system = System(F, Q, *_measurement_matrices(layout, rows, range(first, stop)))
        yield Segment(layout, values, t_s[first:stop], system)
        now_s, held = float(t_s[stop - 1]), arcs
