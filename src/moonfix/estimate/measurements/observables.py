"""The model of each kind of sample."""

from typing import Protocol

from moonfix.constants import Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.measurements.doppler import Doppler
from moonfix.estimate.measurements.ranging import Range
from moonfix.estimate.range_rate import ModelTerms
from moonfix.signal.observations import Kind


class Observable(Protocol):
    """`satellite` holds Moon-fixed states (9, n), and `terms` their geometry from the receiver."""

    def predicted(self, satellite: Array, terms: ModelTerms) -> Array:
        """Each sample, with perfect clocks."""

    def partials(
        self,
        receiver: ReceiverState,
        t_s: Array,
        measured: Array,
        satellite: Array,
        terms: ModelTerms,
    ) -> Partials:
        """Its derivatives."""


def observable(kind: Kind) -> Observable:
    return Range(kind) if kind.is_range else Doppler(kind)
