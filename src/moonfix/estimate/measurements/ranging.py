"""Pseudorange, and two-way range as half the round trip."""

from dataclasses import dataclass

import numpy as np

from moonfix.constants import C_KM_S, POSITION, VELOCITY, Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.range_rate import ModelTerms
from moonfix.signal.doppler import column_dot, spin_velocity
from moonfix.signal.observations import Kind


@dataclass(frozen=True)
class Range:
    """Light time enters to first order. The next is under a millimetre at 20,000 km."""

    kind: Kind

    def predicted(self, satellite: Array, terms: ModelTerms) -> Array:
        velocity = satellite[VELOCITY]
        if not self.kind.is_two_way:
            velocity = velocity + spin_velocity(satellite[POSITION])
        elif self.kind.tagged_when_sent:
            velocity = -velocity
        return np.asarray(
            (1 + column_dot(terms.line_of_sight, velocity) / C_KM_S) / terms.inverse_range
        )

    def partials(
        self,
        receiver: ReceiverState,
        t_s: Array,
        measured: Array,
        satellite: Array,
        terms: ModelTerms,
    ) -> Partials:
        is_one_way = not self.kind.is_two_way
        return Partials(
            t_s,
            by_position=terms.line_of_sight,
            by_velocity=np.zeros_like(terms.line_of_sight),
            receiver=receiver,
            satellite=satellite,
            by_squared_range=0.5 * terms.inverse_range,
            by_phase=float(is_one_way),
            by_tag=-terms.rate_km_s * is_one_way,
        )
