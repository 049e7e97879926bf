"""What the estimator is given. Times are seconds from the first sample of the log."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.drive import Drive
from moonfix.estimate.orbit_aware.blocks.block import Block


@dataclass(frozen=True, eq=False)
class Receiver:
    """A receiver and the blocks of its errors.

    Attributes:
        site_km: the mean-Earth position of a reference. None for the receiver that is sought.
        drive: the odometry of one that moves.
    """

    name: str
    errors: tuple[Block, ...]
    site_km: Array | None = None
    drive: Drive | None = None


@dataclass(frozen=True, eq=False)
class Handover:
    """An instant between the passes of two arcs, at which both give the satellite's state.

    Attributes:
        former_errors: those of the arc that ends.
        satellite: the new arc's Moon-fixed position, velocity and acceleration, shape (9,).
        jump, sigma: its position and velocity less the former arc's, and the uncertainty that
            interpolation leaves in those; km and km/s, shape (6,).
    """

    former_errors: tuple[Block, ...]
    t_s: float
    satellite: Array
    jump: Array
    sigma: Array


@dataclass(frozen=True, eq=False)
class Arc:
    """A stretch of ephemeris with one continuous error, whose priors hold at `start_s`.

    The error restarts when a pass has another arc than the one before.
    """

    start_s: float
    errors: tuple[Block, ...]
    handover: Handover | None = None


class Orbit(Protocol):
    """The satellite as the ephemeris has it."""

    @property
    def t_s(self) -> Array:
        """Increasing times. The first and the last bound what `at` accepts."""

    def at(self, t_s: Array) -> Array:
        """Moon-fixed position, velocity and acceleration, shape (9, n)."""


@dataclass(frozen=True, eq=False)
class TabulatedOrbit:
    """An ephemeris that has states at the samples alone, as the paper's error models give it."""

    t_s: Array
    satellite: Array

    def at(self, t_s: Array) -> Array:
        if t_s is not self.t_s and not np.array_equal(t_s, self.t_s):
            raise ValueError("a tabulated orbit has no states between its samples")
        return self.satellite


@dataclass(frozen=True, eq=False)
class Pass:
    """Consecutive samples of one receiver, on one arc.

    Attributes:
        t_s: time tags, at the middle of any averaging interval.
        rate_km_s: measured range rates, less the relativistic shift.
        sigma_km_s: the white noise of each.
        half_interval_s: half the time over which each was averaged.
    """

    receiver: Receiver
    arc: Arc
    orbit: Orbit
    t_s: Array
    rate_km_s: Array
    sigma_km_s: Array
    half_interval_s: Array | float = 0.0
