"""A receiver's surveyed or rough position, as a measurement of its three coordinates."""

from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.errors.source import Partials, ReceiverState
from moonfix.estimate.measurements.measurement import Linearised, Receivers
from moonfix.estimate.model import RECEIVER, Owner
from moonfix.moon.sites import MAX_HEIGHT_KM, east_north_up


def coordinate_partials(receiver: ReceiverState, t_s: Array) -> Partials:
    """Those of a receiver's x, y and z, in turn, at each time."""
    by_position = np.tile(np.eye(3), len(t_s))
    return Partials(np.repeat(t_s, 3), by_position, np.zeros_like(by_position), receiver)


@dataclass(frozen=True, eq=False)
class SurveyedSite:
    """At `t_s` a receiver is at the mean-Earth `position_km`, to `sigma_km` on each axis."""

    receiver: Owner
    t_s: float
    position_km: Array
    sigma_km: float

    def linearise(self, receivers: Receivers) -> Linearised:
        receiver, t_s = receivers[self.receiver], np.array([self.t_s])
        residual_km = self.position_km - receiver.position_km(t_s)[:, 0]
        partials = coordinate_partials(receiver, t_s)
        sigma_km = np.full(3, self.sigma_km)
        return Linearised(partials.t_s, residual_km, sigma_km, {self.receiver: partials})


@dataclass(frozen=True, eq=False)
class RoughPlace:
    """At `t_s` the sought receiver is within about `sigma_km` of `position_km`, at any height."""

    t_s: float
    position_km: Array
    sigma_km: float

    def linearise(self, receivers: Receivers) -> Linearised:
        receiver, t_s, axes = (
            receivers[RECEIVER],
            np.full(3, self.t_s),
            east_north_up(self.position_km),
        )
        residual_km = axes @ (self.position_km - receiver.position_km(t_s)[:, 0])
        sigma_km = np.hypot(self.sigma_km, [0, 0, MAX_HEIGHT_KM])
        return Linearised(
            t_s, residual_km, sigma_km, {RECEIVER: Partials(t_s, axes.T, 0 * axes, receiver)}
        )
