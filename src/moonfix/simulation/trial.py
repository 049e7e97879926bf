"""One trial of the paper's Monte Carlo, and the measurements that its receiver has."""

from dataclasses import dataclass
from functools import cached_property

from moonfix.constants import Array
from moonfix.estimate.samples import DopplerSamples
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal import broadcast
from moonfix.signal.settings import Sources
from moonfix.simulation.method1 import Broadcast, coloured_error_km
from moonfix.simulation.noise import ErrorModel, TrialNoise
from moonfix.simulation.truth import Truth


@dataclass(frozen=True)
class Trial:
    """`orbit` is the true one, Moon-fixed.

    Only method 1 needs a `broadcast`. With `root_weights` the receiver takes √σ for σ, as Eq. 9 is
    printed.
    """

    number: int
    model: ErrorModel
    orbit: Trajectory
    truth: Truth
    noise: TrialNoise
    broadcast: Broadcast | None = None
    root_weights: bool = False

    @classmethod
    def draw(
        cls, number: int, model: ErrorModel, orbit: Trajectory, truth: Truth, orbit_size_km: float
    ) -> "Trial":
        error_km = coloured_error_km(model, number, orbit.t_s[-1], orbit_size_km)
        noise = TrialNoise(model, number, truth)
        return cls(number, model, orbit, truth, noise, Broadcast.fit(model, orbit, truth, error_km))

    @cached_property
    def satellite(self) -> Array:
        return self.orbit.at(self.truth.t_s)

    def measure(self, method: str, sources: Sources) -> DopplerSamples:
        """What the receiver has: noisy Doppler, and an ephemeris with this method's error."""
        model, truth = self.model, self.truth
        if not sources.ephemeris:
            satellite = self.satellite
        elif method == "method1":
            assert self.broadcast
            satellite = self.broadcast.satellite(truth)
        else:
            satellite = broadcast.with_state_error(
                self.satellite, model.method2, self.noise.method2
            )
        ephemeris_mm_s = getattr(model, method).velocity_sigma_mm_s
        sigma_km_s = model.sigma_km_s(ephemeris_mm_s, self.noise.tracking_sigma_km_s)
        sigma_km_s = sigma_km_s**0.5 if self.root_weights else sigma_km_s
        rate_km_s = self.noise.rate_km_s(sources)
        return DopplerSamples(truth.t_s, rate_km_s, sigma_km_s, satellite, truth.bounds)
