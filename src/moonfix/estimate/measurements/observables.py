"""The model of each kind of sample."""

from typing import Protocol

from moonfix.constants import Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.measurements.doppler import OneWayDoppler
from moonfix.estimate.range_rate import ModelTerms
from moonfix.signal.observations import Kind


class Observable(Protocol):
    """`satellite` holds Moon-fixed states (9, n), and `terms` their geometry from the receiver."""

    def known_shift(self, satellite: Array) -> Array:
        """What relativity adds to each sample, wherever on the surface the receiver is."""

    def predicted(self, satellite: Array, terms: ModelTerms) -> Array:
        """The rest of each sample, with perfect clocks."""

    def partials(
        self,
        receiver: ReceiverState,
        t_s: Array,
        measured: Array,
        satellite: Array,
        terms: ModelTerms,
    ) -> Partials:
        """Its derivatives."""


OBSERVABLES: dict[Kind, Observable] = {Kind.DOPPLER: OneWayDoppler()}
