"""What a source of error must say about itself. docs/estimator.md gives the equations."""

import math
from typing import ClassVar, NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.drive import Drive

# The nonzero entries of F or Q, by the names of their row and column, for each step.
Entries = dict[tuple[str, str], Array | float]
# A source's columns of the Jacobian H, by the name of each unknown.
Columns = dict[str, Array | float]


class ReceiverState(NamedTuple):
    """A receiver, as the linearisation point has it.

    Attributes:
        site_km: its mean-Earth position. For a rover, that is the start of the `drive`.
        time_offset_s: its time tags less the true time.
        integration_s: how long it averages each sample, if that is longer than its log states.
        noise_factor: its noise, over the noise that was measured from its log.
    """

    site_km: Array
    drive: Drive | None = None
    time_offset_s: float = 0.0
    integration_s: float = 0.0
    noise_factor: float = 1.0

    def position_km(self, t_s: Array) -> Array:
        """Shape (3, n)."""
        moved_km = self.drive.moved_km(self.site_km, t_s) if self.drive else np.zeros((3, len(t_s)))
        return self.site_km[:, None] + moved_km


NO_RECEIVER = ReceiverState(np.zeros(3))


class Partials(NamedTuple):
    """The partial derivatives of n measurements by physical quantities. Vectors are Moon-fixed.

    A source of error turns these into derivatives by its own unknowns, with the chain rule. So no
    source needs to know what is measured, and no measurement needs to know the sources.

    Attributes:
        t_s: the measurements' times, from the first sample of the log.
        by_position, by_velocity: by the receiver's, shape (3, n). Those by the satellite's are
            their negatives.
        satellite: its position, velocity and acceleration, shape (9, n), if it takes part.
        by_frequency: by an oscillator's fractional error, times the speed of light.
        by_phase: by a clock's error in seconds, times the speed of light.
        by_tag: by a late time tag.
        link: names the range bias that acts, if one does.
        by_squared_range, by_squared_range_rate: by the squared range, and by its rate.
        by_carrier: by a fractional error of the stated carrier.
        by_squared_interval: by the square of the time over which a sample is averaged.
    """

    t_s: Array
    by_position: Array
    by_velocity: Array
    receiver: ReceiverState = NO_RECEIVER
    satellite: Array | None = None
    by_frequency: Array | float = 0.0
    by_squared_range: Array | float = 0.0
    by_squared_range_rate: Array | float = 0.0
    by_carrier: Array | float = 0.0
    by_squared_interval: Array | float = 0.0
    by_phase: Array | float = 0.0
    by_tag: Array | float = 0.0
    link: str = ""


class Steps(NamedTuple):
    """The filter's steps: each ends at `t_s` and lasts `dt_s`."""

    t_s: Array
    dt_s: Array
    receiver: ReceiverState = NO_RECEIVER

    def events(self, times_s: Array) -> Array:
        """How many of some increasing times fall within each step."""
        bounds_s = np.r_[self.t_s[0] - self.dt_s[0], self.t_s]
        return np.diff(np.searchsorted(times_s, bounds_s, "right")).astype(float)


class Bias(NamedTuple):
    """An unknown that never changes, with a prior of standard deviation `sigma` about zero.

    The measurements are linearised again if its estimate moves by more than `tolerance`. No value
    outside its `limits` is possible.
    """

    sigma: float
    tolerance: float = math.inf
    limits: tuple[float, float] = (-math.inf, math.inf)


class ErrorSource:
    """Some unknowns, with their prior, their dynamics and their effect on any measurement.

    Unknowns have names, and the estimator derives every index. A source overrides what it needs.
    """

    # The priors of one group are inflated together when the data call for it.
    group: str = ""
    # The group of its process noise, if that is another.
    noise_group: str = ""
    # An error of the orbit starts afresh on each arc of the ephemeris. It has no biases.
    is_of_orbit: ClassVar[bool] = False
    # The biases of a nonlinear source act through `applied`.
    is_linear: ClassVar[bool] = True

    def biases(self) -> dict[str, Bias]:
        """They are held in information form, so a prior may be as wide as it likes."""
        return {}

    def products(self) -> dict[str, list[tuple[str, str]]]:
        """Second-order terms that have a column of H. Each is a sum of products of two biases."""
        return {}

    def applied(self, receiver: ReceiverState, biases: dict[str, float]) -> ReceiverState:
        """The receiver, if its biases have these values."""
        return receiver

    def states(self) -> dict[str, float]:
        """Unknowns that change, with their variances at the start."""
        return {}

    def jacobian(self, partials: Partials) -> Columns:
        return {}

    def transition(self, steps: Steps) -> Entries:
        """The entries of F that differ from the identity. A state may draw only on later ones."""
        return {}

    def process_noise(self, steps: Steps) -> Entries:
        """The entries of Q on one side of its diagonal, and on it."""
        return {}

    def with_phase(self, moves_tags: bool) -> tuple["ErrorSource", ...]:
        """What takes its place where there are pseudoranges. Only an oscillator's errors change."""
        return (self,)

    def longest_mean_s(self) -> float:
        """For how long samples may be averaged before this error changes."""
        return 10.0

    def waypoints_s(self, receiver: ReceiverState) -> Array:
        """Times at which the filter must take a step, even if there is no measurement."""
        return np.empty(0)
