"""One simulated trial (Section 6.1): its epoch, its site, and what the site would hear."""

import math
from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.moon.sites import site_position_km
from moonfix.orbit.elements import initial_state
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Elements
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.doppler import range_and_rate
from moonfix.signal.passes import find_passes
from moonfix.signal.settings import Tracking
from moonfix.signal.streams import stream
from moonfix.study.settings import Epochs, Region


def draw_epoch_et_s(seed: int, trial: int, epochs: Epochs) -> float:
    return float(round(stream(seed, trial, "epoch").uniform(*epochs.span_et_s)))


def draw_site_km(seed: int, trial: int, region: Region) -> Array:
    rng = stream(seed, trial, "site")
    if region.uniform_in == "area":
        sine = rng.uniform(*np.sin(np.radians(region.latitude_deg)))
        latitude_deg = math.degrees(math.asin(sine))
    else:
        latitude_deg = rng.uniform(*region.latitude_deg)
    longitude_deg, height_km = rng.uniform(*region.longitude_deg), rng.uniform(*region.height_km)
    return site_position_km(latitude_deg, longitude_deg, height_km)


def true_orbit(
    propagate: Propagator, elements: Elements, epoch_et_s: float, duration_h: float
) -> Trajectory:
    """The configured orbit from an epoch, in the Moon-fixed frame."""
    state = initial_state(elements, epoch_et_s, propagate.environment)
    return propagate(epoch_et_s, state, 3600 * duration_h).moon_fixed(propagate.environment)


@dataclass(frozen=True)
class Truth:
    """A site, its sample times and passes, and the error-free range and range rate."""

    site_km: Array
    t_s: Array
    bounds: Array
    range_km: Array
    rate_km_s: Array

    @classmethod
    def observe(cls, orbit: Trajectory, site_km: Array, tracking: Tracking, passes: int) -> "Truth":
        """`orbit` is Moon-fixed."""
        t_s, bounds = find_passes(orbit, site_km, tracking, passes)
        return cls(site_km, t_s, bounds, *range_and_rate(orbit, site_km, t_s))

    @property
    def passes(self) -> int:
        return len(self.bounds) - 1
