"""What a part of the filter must say about itself."""

from typing import ClassVar, NamedTuple

import numpy as np

from moonfix.constants import Array

# The receiver's mean-Earth position. These constants belong to the filter, not to a block.
AXES = ("x", "y", "z")

# The nonzero entries of a matrix over a block's states, by row and column, for each step.
Entries = dict[tuple[str, str], Array | float]
# The derivative of each sample's range rate (km/s) by each of a block's unknowns.
Sensitivity = dict[str, Array | float]


class Geometry(NamedTuple):
    """One receiver's samples, seen from a trial position. Vectors are Moon-fixed, shape (3, n).

    Attributes:
        t_s: time tags, from the first sample of the log.
        measured_rate_km_s, rate_km_s: the measured and the modelled range rate.
        satellite: its position, velocity and acceleration, shape (9, n).
        site_km: the trial position. For a rover it is the start of the drive.
        gradient: the modelled rate's derivative by the receiver's position (1/s).
        sight: the unit vector from the satellite to the receiver, which is also the derivative by
            the receiver's velocity.
        inverse_range: 1/km.
    """

    t_s: Array
    measured_rate_km_s: Array
    satellite: Array
    site_km: Array
    rate_km_s: Array
    gradient: Array
    sight: Array
    inverse_range: Array

    @property
    def by_squared_move(self) -> Array:
        """The modelled rate's derivative by what a move adds to the squared range (1/(km s))."""
        return -0.5 * self.rate_km_s * self.inverse_range**2


class Steps(NamedTuple):
    """The filter's steps: each ends at `t_s` and lasts `dt_s`.

    `site_km` is the start of a rover's drive. For a receiver that stands still it is only an
    earlier trial position, since its F and Q are not worked out again as the estimate moves.
    """

    t_s: Array
    dt_s: Array
    site_km: Array


class Block:
    """A source of error: its unknowns, their prior, their dynamics and their effect on the Doppler.

    Unknowns have names, and the filter derives every index. A block overrides what it needs.
    """

    # Blocks of one group have their priors widened together when the data call for it.
    group: ClassVar[str] = ""
    # The group of its process noise, if that is another.
    noise_group: ClassVar[str] = ""
    # The states that add to the receiver's x, y and z, if there are any.
    displacement: ClassVar[tuple[str, ...]] = ()

    def constants(self) -> dict[str, float]:
        """Unknowns that never change, with their prior standard deviations about zero.

        They are held in information form, so a prior may be as wide as it likes.
        """
        return {}

    def products(self) -> list[tuple[str, str]]:
        """Pairs of constants whose product has a sensitivity of its own, named "first*second"."""
        return []

    def rough_values(self, geometry: Geometry) -> dict[str, float]:
        """First estimates of constants so large that they would cost the sums their precision."""
        return {}

    def states(self) -> dict[str, float]:
        """Unknowns that change, with their variances at the start."""
        return {}

    def sensitivity(self, geometry: Geometry) -> Sensitivity:
        """The block's rows of the measurement matrix H."""
        raise NotImplementedError

    def transition(self, steps: Steps) -> Entries:
        """The entries of F that differ from the identity. A state may draw only on later ones."""
        return {}

    def process_noise(self, steps: Steps) -> Entries:
        """The entries of Q on one side of its diagonal, and on it."""
        return {}

    def longest_bin_s(self) -> float:
        """For how long samples may be averaged before this error changes."""
        return 10.0

    def waypoints_s(self, start_s: float, stop_s: float) -> Array:
        """Times at which the filter must take a step, even if there is no sample."""
        return np.empty(0)
