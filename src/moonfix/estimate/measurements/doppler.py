"""Doppler, as the rate of a range. A two-way rate is that of half the round trip."""

from dataclasses import dataclass

import numpy as np

from moonfix.constants import ACCELERATION, C_KM_S, POSITION, VELOCITY, Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.range_rate import ModelTerms, circular_jerk
from moonfix.signal.doppler import column_dot, spin_velocity
from moonfix.signal.observations import Kind


@dataclass(frozen=True)
class Doppler:
    kind: Kind

    def predicted(self, satellite: Array, terms: ModelTerms) -> Array:
        if not self.kind.is_two_way:
            return terms.rate_km_s
        # Half the round trip is the range when the signal turned, a light time from the tag. Its
        # rate is counted in the time of reception, as a received frequency is, whatever the tag.
        v, line = satellite[VELOCITY], terms.line_of_sight / terms.inverse_range
        by_light_time = column_dot(line, satellite[ACCELERATION]) - column_dot(v, v)
        by_tag = 2 * self.kind.tagged_when_sent * (by_light_time + terms.rate_km_s**2)
        by_spin = column_dot(satellite[POSITION] + line, spin_velocity(v))
        return np.asarray(terms.rate_km_s - (by_spin + by_tag) / C_KM_S)

    def partials(
        self,
        receiver: ReceiverState,
        t_s: Array,
        measured: Array,
        satellite: Array,
        terms: ModelTerms,
    ) -> Partials:
        rate, gradient, line_of_sight, inverse_range = terms
        r, v, a = satellite[POSITION], satellite[VELOCITY], satellite[ACCELERATION]
        # The range's second and third derivatives by time, from those of its square.
        second = inverse_range * (column_dot(v, v) - rate**2) - column_dot(line_of_sight, a)
        third = 3 * inverse_range * (column_dot(v, a) - rate * second)
        third -= column_dot(line_of_sight, circular_jerk(r, v, a))
        return Partials(
            t_s,
            by_position=gradient,
            by_velocity=line_of_sight,
            receiver=receiver,
            satellite=satellite,
            # An oscillator's error also scales the Doppler (Equation 1). Two ways, it cancels.
            by_frequency=0.0 if self.kind.is_two_way else 1.0 - measured / C_KM_S,
            by_squared_range=-0.5 * rate * inverse_range**2,
            by_squared_range_rate=0.5 * inverse_range,
            by_carrier=rate,
            by_squared_interval=third / 24,
            by_tag=0.0 if self.kind.is_two_way else -second,
        )
