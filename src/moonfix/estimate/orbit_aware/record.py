"""The passes of one update, in time order, and their linearisations."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.estimate.orbit_aware import design
from moonfix.estimate.orbit_aware.assumptions import Alternative, Hypothesis
from moonfix.estimate.orbit_aware.bins import Bins, Columns, bin_edges
from moonfix.estimate.orbit_aware.blocks.block import Geometry
from moonfix.estimate.orbit_aware.blocks.time_offset import TIME_OFFSET
from moonfix.estimate.orbit_aware.design import Design
from moonfix.estimate.orbit_aware.handover import jump_bins, jump_columns
from moonfix.estimate.orbit_aware.layout import FORMER_ORBIT, ORBIT, Layout, Slot
from moonfix.estimate.orbit_aware.passes import Arc, Handover, Pass, Receiver
from moonfix.estimate.orbit_aware.samples import Samples
from moonfix.estimate.orbit_aware.schedule import Schedule
from moonfix.estimate.orbit_aware.stretches import Stretch, split
from moonfix.estimate.outliers import screen

# Relinearising after a move this short, in km or s, changes the answer by millimetres.
_SETTLED = 0.02
_KEPT_LINEARISATIONS = 8
# The orbit is ready this far beyond each pass.
MAX_TIME_OFFSET_S = 130.0


class Linearised(NamedTuple):
    """Some samples: the anchor used, `design.sample_columns`, and the model's values there."""

    anchor: Array
    columns: Columns
    geometry: Geometry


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
        drive, start_s = self.receivers[0].drive, self.start_s
        if start_s is None:
            start_s = min(self.passes[0].t_s[0], drive.t_s[0] if drive else math.inf)
        self.stretches = split(self.passes, self.receivers, self.previous_arc, start_s)
        self.stretches[-1].stop_s = max(self.stretches[-1].stop_s, self.stop_s)
        self._kept: dict[Samples, Array] = {}
        self._schedules: dict[Stretch, tuple[object, Schedule]] = {}
        self._models: dict[tuple[Alternative, Arc, Handover | None], tuple[list[Slot], Layout]] = {}
        self._designs: deque[tuple[Hypothesis, list[Design]]] = deque(maxlen=_KEPT_LINEARISATIONS)

    def model(self, alternative: Alternative, stretch: Stretch) -> tuple[list[Slot], Layout]:
        """The blocks in force over a stretch, and their layout."""
        key = alternative, stretch.arc, stretch.handover
        if key not in self._models:
            slots = [
                Slot(receiver.name, block, receiver.site_km is None)
                for receiver in self.receivers
                for block in alternative.errors_of(receiver.name, receiver.errors)
            ]
            arcs = {FORMER_ORBIT: stretch.handover.former_errors} if stretch.handover else {}
            for owner, errors in (arcs | {ORBIT: stretch.arc.errors}).items():
                slots += [Slot(owner, block) for block in alternative.errors_of(ORBIT, errors)]
            self._models[key] = slots, Layout.of(slots)
        return self._models[key]

    def designs(self, hypothesis: Hypothesis, anchor: Array) -> list[Design]:
        """One for each stretch, linearised near `anchor`. One model's other priors share them."""
        alternative = hypothesis.alternative
        for made_for, designs in self._designs:
            other_priors = made_for.alternative == alternative and made_for != hypothesis
            if other_priors and is_settled(designs[0], anchor):
                return designs
        designs = []
        for stretch in self.stretches:
            designs.append(self._design(alternative, stretch, anchor))
            anchor = designs[-1].anchor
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
        columns = design.sample_columns(layout, slots, receiver, geometry, rough)
        return Linearised(anchor, columns, geometry)

    def settle_screening(self, designs: list[Design]) -> None:
        """From now on keep the samples that these designs kept, unless that is settled already.

        Screening depends a little on the trial position. Evidence compares only on the same
        samples: one more set aside can be worth odds of a thousand.
        """
        if not self._kept:
            for stretch, one in zip(self.stretches, designs, strict=True):
                self._kept |= zip(stretch.samples, one.kept, strict=True)

    def _screened(self, samples: Samples, geometry: Geometry) -> Array:
        if self._kept:
            return self._kept[samples]
        residual_km_s = geometry.measured_rate_km_s - geometry.rate_km_s
        return screen(
            samples.t_s, residual_km_s, samples.sigma_km_s, geometry.gradient, samples.bounds
        )

    def bin_edges(self, alternative: Alternative, stretch: Stretch, samples: Samples) -> Array:
        slots, _ = self.model(alternative, stretch)
        return bin_edges(samples.t_s, min(slot.block.longest_bin_s() for slot in slots))

    def _schedule(
        self, alternative: Alternative, stretch: Stretch, keeps: list[Array], site_km: Array
    ) -> Schedule:
        """The last one of each stretch is kept. A rover's depends on the start of its drive."""
        rover_start = site_km.tobytes() if self.receivers[0].drive else None
        key = alternative, rover_start, [keep.tobytes() for keep in keeps]
        if stretch not in self._schedules or self._schedules[stretch][0] != key:
            slots, layout = self.model(alternative, stretch)
            bins = [jump_bins(stretch.handover)] if stretch.handover else []
            for samples, keep in zip(stretch.samples, keeps, strict=True):
                edges = self.bin_edges(alternative, stretch, samples)
                bins.append(Bins.of(samples.t_s, keep / samples.sigma_km_s**2, edges))
            self._schedules[stretch] = key, Schedule.of(layout, slots, stretch, bins, site_km)
        return self._schedules[stretch][1]

    def _design(self, alternative: Alternative, stretch: Stretch, anchor: Array) -> Design:
        slots, layout = self.model(alternative, stretch)
        columns, keeps = [], []
        if stretch.handover:
            columns.append(jump_columns(layout, slots, stretch.handover))
        else:
            anchor = np.where(layout.nonlinear, anchor, 0.0)
        for samples in stretch.samples:
            anchor, its_columns, geometry = self.linearise(alternative, stretch, samples, anchor)
            columns.append(its_columns)
            keeps.append(self._screened(samples, geometry))

        drive, site_km = self.receivers[0].drive, anchor[POSITION]
        schedule = self._schedule(alternative, stretch, keeps, site_km)
        # Before any other arc, the orbit's states are at their prior already.
        first_ever = self.previous_arc is None and stretch is self.stretches[0]
        readout = design.position_readouts(layout, slots, drive, site_km, schedule.t_s[-1:])[0]
        return Design.of(schedule, anchor, columns, readout)._replace(
            restart=stretch.restart and not first_ever,
            kept=tuple(keeps),
        )


def is_settled(linearised: Design, anchor: Array, within: float = _SETTLED) -> bool:
    """Whether a design is as good at `anchor` as at its own."""
    move = (anchor - linearised.anchor)[linearised.layout.nonlinear]
    return bool(move @ move < within**2)
