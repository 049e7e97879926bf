"""The passes of one update, in time order, and their linearisations."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.estimate.orbit_aware import design
from moonfix.estimate.orbit_aware.assumptions import Alternative, Hypothesis
from moonfix.estimate.orbit_aware.bins import Columns, StepRows, bin_edges, binned
from moonfix.estimate.orbit_aware.blocks.block import Steps
from moonfix.estimate.orbit_aware.blocks.time_offset import TIME_OFFSET
from moonfix.estimate.orbit_aware.design import Design
from moonfix.estimate.orbit_aware.layout import ORBIT, Layout, Slot
from moonfix.estimate.orbit_aware.passes import Arc, Pass, Receiver
from moonfix.estimate.orbit_aware.samples import Samples
from moonfix.estimate.outliers import screen

# Relinearising after a move this short, in km or s, changes the answer by millimetres.
_SETTLED = 0.02
# A long record is worked through in parts, so that the arrays of each stay small.
_PASSES_AT_ONCE = 24
_KEPT_LINEARISATIONS = 8
# The orbit is ready this far beyond each pass.
MAX_TIME_OFFSET_S = 130.0


class Linearised(NamedTuple):
    """Some samples: the anchor used, `design.sample_columns`, and which are kept."""

    anchor: Array
    columns: Columns
    keep: Array


@dataclass(eq=False)
class Stretch:
    """Passes on one arc, which take the filter from `start_s` to `stop_s`."""

    arc: Arc
    restart: bool
    start_s: float
    stop_s: float
    samples: list[Samples]


@dataclass(eq=False)
class Record:
    """What one update of the estimator takes in.

    Attributes:
        receivers: every receiver, with or without a pass here. The sought one comes first.
        previous_arc, start_s: where the last update ended, if there was one.
        stop_s: when the position is wanted, if that is after the last sample.
    """

    passes: list[Pass]
    receivers: tuple[Receiver, ...]
    previous_arc: Arc | None = None
    start_s: float | None = None
    stop_s: float = -math.inf
    stretches: list[Stretch] = field(init=False)

    def __post_init__(self) -> None:
        self.passes = sorted(self.passes, key=lambda one: one.t_s[0])
        self.stretches = self._split()
        self._models: dict[tuple[Alternative, Arc], tuple[list[Slot], Layout]] = {}
        self._designs: deque[tuple[Hypothesis, list[Design]]] = deque(maxlen=_KEPT_LINEARISATIONS)

    def _split(self) -> list[Stretch]:
        groups: list[list[Pass]] = []
        for one in self.passes:
            group = groups[-1] if groups else []
            full = len(group) >= _PASSES_AT_ONCE and one.t_s[0] > max(p.t_s[-1] for p in group)
            if not group or full or one.arc is not group[0].arc:
                groups.append([])
            groups[-1].append(one)

        drive, arc, now_s = self.receivers[0].drive, self.previous_arc, self.start_s
        if now_s is None:
            now_s = min(self.passes[0].t_s[0], drive.t_s[0] if drive else math.inf)
        stretches = []
        for group in groups:
            stop_s = max(now_s, *(one.t_s[-1] for one in group))
            by_receiver = ([p for p in group if p.receiver.name == r.name] for r in self.receivers)
            samples = [Samples.of(passes) for passes in by_receiver if passes]
            stretches.append(Stretch(group[0].arc, group[0].arc is not arc, now_s, stop_s, samples))
            arc, now_s = group[0].arc, stop_s
        stretches[-1].stop_s = max(now_s, self.stop_s)
        return stretches

    def model(self, alternative: Alternative, stretch: Stretch) -> tuple[list[Slot], Layout]:
        """The blocks in force over a stretch, and their layout."""
        if (alternative, stretch.arc) not in self._models:
            slots = [
                Slot(receiver.name, block, receiver.site_km is None)
                for receiver in self.receivers
                for block in alternative.errors_of(receiver.name, receiver.errors)
            ]
            slots += [
                Slot(ORBIT, block) for block in alternative.errors_of(ORBIT, stretch.arc.errors)
            ]
            self._models[alternative, stretch.arc] = slots, Layout.of(slots)
        return self._models[alternative, stretch.arc]

    def designs(self, hypothesis: Hypothesis, anchor: Array) -> list[Design]:
        """One for each stretch, linearised near `anchor`. One model's other priors share them."""
        alternative = hypothesis.alternative
        for made_for, designs in self._designs:
            other_priors = made_for.alternative == alternative and made_for != hypothesis
            if other_priors and is_settled(designs[0], anchor):
                return designs
        designs = [self._design(alternative, stretch, anchor) for stretch in self.stretches]
        self._designs.append((hypothesis, designs))
        return designs

    def linearise(
        self, alternative: Alternative, stretch: Stretch, samples: Samples, anchor: Array
    ) -> Linearised:
        slots, layout = self.model(alternative, stretch)
        receiver, anchor = samples.receiver, anchor.copy()
        time_offset_s = 0.0
        if (receiver.name, TIME_OFFSET) in layout.constants:
            time_offset_s = anchor[layout.constants.index((receiver.name, TIME_OFFSET))]
        site_km = anchor[POSITION] if receiver.site_km is None else receiver.site_km
        geometry = samples.geometry(
            site_km, min(max(time_offset_s, -MAX_TIME_OFFSET_S), MAX_TIME_OFFSET_S)
        )

        rough: dict[str, float] = {}
        for slot in slots:
            if slot.owner == receiver.name:
                rough |= slot.block.rough_values(geometry)
        for name, value in rough.items():
            anchor[layout.constants.index((receiver.name, name))] = value
        residual_km_s = geometry.measured_rate_km_s - geometry.rate_km_s
        keep = screen(
            samples.t_s, residual_km_s, samples.sigma_km_s, geometry.gradient, samples.bounds
        )
        return Linearised(
            anchor, design.sample_columns(layout, slots, receiver, geometry, rough), keep
        )

    def bin_edges(self, alternative: Alternative, stretch: Stretch, samples: Samples) -> Array:
        slots, _ = self.model(alternative, stretch)
        return bin_edges(samples.t_s, min(slot.block.longest_bin_s() for slot in slots))

    def _design(self, alternative: Alternative, stretch: Stretch, anchor: Array) -> Design:
        slots, layout = self.model(alternative, stretch)
        anchor, parts, set_aside = np.where(layout.nonlinear, anchor, 0.0), [], 0
        for samples in stretch.samples:
            anchor, columns, keep = self.linearise(alternative, stretch, samples, anchor)
            edges = self.bin_edges(alternative, stretch, samples)
            parts.append(binned(layout, samples.t_s, columns, keep / samples.sigma_km_s**2, edges))
            set_aside += len(keep) - int(np.count_nonzero(keep))

        waypoints = [slot.block.waypoints_s(stretch.start_s, stretch.stop_s) for slot in slots]
        parts.append(StepRows.silent(layout, np.concatenate([*waypoints, [stretch.stop_s]])))
        t_s, rows, weight = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        order = np.argsort(t_s, kind="stable")
        t_s, site_km = t_s[order], anchor[POSITION]

        def steps_from(start_s: float) -> Steps:
            reached_s = np.maximum(np.concatenate([[start_s], t_s]), start_s)
            return Steps(t_s, reached_s[1:] - reached_s[:-1], site_km)

        steps = steps_from(stretch.start_s)
        orbit_steps = steps_from(stretch.arc.start_s) if stretch.restart else steps
        return Design(
            layout,
            anchor,
            t_s,
            rows.take(order, axis=0),
            weight[order],
            design.position_readouts(layout, slots, self.receivers[0].drive, site_km, t_s[-1:])[0],
            *design.dynamics(layout, slots, steps, orbit_steps),
            # Before any other arc, the orbit's states are at their prior already.
            stretch.restart and (self.previous_arc is not None or stretch is not self.stretches[0]),
            set_aside,
        )


def is_settled(linearised: Design, anchor: Array, within: float = _SETTLED) -> bool:
    """Whether a design is as good at `anchor` as at its own."""
    move = (anchor - linearised.anchor)[linearised.layout.nonlinear]
    return bool(move @ move < within**2)
