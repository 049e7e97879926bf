"""One-way Doppler, as a range rate."""

from moonfix.constants import ACCELERATION, C_KM_S, POSITION, VELOCITY, Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.range_rate import ModelTerms, circular_jerk
from moonfix.signal.doppler import column_dot, relativistic_rate_km_s


class OneWayDoppler:
    def known_shift(self, satellite: Array) -> Array:
        return relativistic_rate_km_s(satellite)

    def predicted(self, satellite: Array, terms: ModelTerms) -> Array:
        return terms.rate_km_s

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
            # An oscillator's error also scales the Doppler that it measures (Equation 1).
            by_frequency=1.0 - measured / C_KM_S,
            by_squared_range=-0.5 * rate * inverse_range**2,
            by_squared_range_rate=0.5 * inverse_range,
            by_carrier=rate,
            by_squared_interval=third / 24,
        )
