"""Where a receiver stands, and what can be wrong with how its samples are described."""

import math
from dataclasses import dataclass

import numpy as np

from moonfix.constants import ACCELERATION, POSITION, VELOCITY
from moonfix.estimate.errors.source import Bias, Columns, ErrorSource, Partials, ReceiverState
from moonfix.estimate.range_rate import circular_jerk
from moonfix.numeric.vector import cross_product
from moonfix.signal.doppler import column_dot

AXES = ("x", "y", "z")
TIME_OFFSET = "time offset"  # the tag less the true time, s
SQUARED_INTERVAL = "squared interval"  # of the averaging, s²
CARRIER_ERROR = "carrier error"  # the true carrier over the stated one, less 1

# The orbit is ready this far beyond each pass.
_MAX_TIME_OFFSET_S = 130.0
MAX_INTEGRATION_S = 120.0
# Linearising again after a move this short changes the answer by millimetres.
_TOLERANCE_KM, _TOLERANCE_S = 0.02, 0.02


@dataclass(frozen=True)
class Position(ErrorSource):
    """The receiver's mean-Earth position less its stated one, which is zero if none is stated.

    The squared range is exactly linear in a move δ and in |δ|². With that product, a pass stays
    well described after the estimate has moved many kilometres.
    """

    sigma_km: float = math.inf
    axes: tuple[str, str, str] = AXES
    is_linear = False

    @property
    def _squared_move(self) -> str:
        return f"|{', '.join(self.axes)}|²"

    def biases(self) -> dict[str, Bias]:
        return dict.fromkeys(self.axes, Bias(self.sigma_km, _TOLERANCE_KM))

    def products(self) -> dict[str, list[tuple[str, str]]]:
        return {self._squared_move: [(axis, axis) for axis in self.axes]}

    def applied(self, receiver: ReceiverState, biases: dict[str, float]) -> ReceiverState:
        return receiver._replace(
            site_km=receiver.site_km + np.array([biases[x] for x in self.axes])
        )

    def jacobian(self, partials: Partials) -> Columns:
        site_km, drive = partials.receiver.site_km, partials.receiver.drive
        by_site = partials.by_position
        if drive and drive.local:  # its axes turn as its start moves
            motion = drive.motion(site_km, partials.t_s)
            by_turn = cross_product(motion[POSITION], partials.by_position)
            by_turn += cross_product(motion[VELOCITY], partials.by_velocity)
            by_site = by_site + drive.turn_by_start(site_km).T @ by_turn
        columns: Columns = dict(zip(self.axes, by_site, strict=True))
        return columns | {self._squared_move: partials.by_squared_range}


@dataclass(frozen=True)
class TimeOffset(ErrorSource):
    """A constant error τ in the time tags.

    One pass cannot tell τ from a move δ along the track, but the Moon's turning can. The products
    τδ and τ² complete the squared range to second order, so a pass stays well described while the
    estimate slides kilometres along that valley.
    """

    sigma_s: float
    is_linear = False

    def biases(self) -> dict[str, Bias]:
        limits_s = -_MAX_TIME_OFFSET_S, _MAX_TIME_OFFSET_S
        return {TIME_OFFSET: Bias(self.sigma_s, _TOLERANCE_S, limits_s)}

    def products(self) -> dict[str, list[tuple[str, str]]]:
        return {f"τ·{other}": [(TIME_OFFSET, other)] for other in (*AXES, TIME_OFFSET)}

    def applied(self, receiver: ReceiverState, biases: dict[str, float]) -> ReceiverState:
        return receiver._replace(time_offset_s=biases[TIME_OFFSET])

    def jacobian(self, partials: Partials) -> Columns:
        if partials.satellite is None:
            return {}
        r, v, a = (partials.satellite[part] for part in (POSITION, VELOCITY, ACCELERATION))
        line = partials.receiver.position_km(partials.t_s) - r
        by_term, by_its_rate = partials.by_squared_range, partials.by_squared_range_rate
        with_move = 2 * (by_term * v + by_its_rate * a)
        squared = by_term * (column_dot(v, v) - column_dot(line, a))
        squared += by_its_rate * (3 * column_dot(v, a) - column_dot(line, circular_jerk(r, v, a)))
        return {
            TIME_OFFSET: column_dot(partials.by_position, v) + column_dot(partials.by_velocity, a),
            **dict(zip(self.products(), [*with_move, squared], strict=True)),
        }


@dataclass(frozen=True)
class Averaging(ErrorSource):
    """Samples that are means over about `interval_s`. The effect grows with its square."""

    interval_s: float
    is_linear = False

    def biases(self) -> dict[str, Bias]:
        return {SQUARED_INTERVAL: Bias(self.interval_s**2, 1.0, (0.0, MAX_INTEGRATION_S**2))}

    def applied(self, receiver: ReceiverState, biases: dict[str, float]) -> ReceiverState:
        # The estimate may lie a little outside the limits.
        return receiver._replace(integration_s=math.sqrt(max(biases[SQUARED_INTERVAL], 0.0)))

    def jacobian(self, partials: Partials) -> Columns:
        return {SQUARED_INTERVAL: partials.by_squared_interval}


@dataclass(frozen=True)
class CarrierError(ErrorSource):
    """A wrong nominal carrier, which scales every Doppler shift from one satellite."""

    sigma: float

    def biases(self) -> dict[str, Bias]:
        return {CARRIER_ERROR: Bias(self.sigma)}

    def jacobian(self, partials: Partials) -> Columns:
        return {CARRIER_ERROR: partials.by_carrier}
