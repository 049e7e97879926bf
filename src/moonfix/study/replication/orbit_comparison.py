"""Table 11 with both orbits simulated: error against hours of tracking, under method 2."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from moonfix.constants import Row
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import three_step
from moonfix.orbit.elements import period_s
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Elements
from moonfix.signal.settings import Sources
from moonfix.simulation.noise import ErrorModel, TrialNoise
from moonfix.simulation.orbits import draw_epoch_et_s, true_orbit
from moonfix.simulation.settings import Epochs
from moonfix.simulation.sites import Sites
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth
from moonfix.study.replication.readings import SPREAD, other_values
from moonfix.study.scoring import TOO_FEW_PASSES, three_step_error
from moonfix.study.settings import OrbitComparison, Service

# White errors average down exactly, so runs of samples are merged to leave this many an orbit.
_SAMPLES_PER_ORBIT = 2000
_FEWEST_SAMPLES = 5


def served_pole(orbit: Elements) -> float:
    """The one under apolune: 1 for the north, −1 for the south."""
    return -math.copysign(1.0, math.sin(math.radians(orbit.argument_of_perilune_deg)))


@dataclass(frozen=True)
class CommonSetup:
    """What the orbits have in common: the plan, the receiver and the estimator."""

    plan: OrbitComparison
    propagate: Propagator
    epochs: Epochs
    sites: Sites
    model: ErrorModel
    sources: Sources
    solver: Solver

    def reread(self, key: str) -> "CommonSetup":
        """Under the other reading of the sites' spread, or else of both orbits' errors."""
        if key == SPREAD:
            region = self.sites.region
            (spread,) = other_values(region, "uniform_in")
            return replace(self, sites=self.sites.but(region=region.but(uniform_in=spread)))
        (sigma_is,) = other_values(self.model.method2, "sigma_is")
        low, elfo = (
            one.but(method2=one.method2.but(sigma_is=sigma_is))
            for one in (self.plan.low, self.plan.elfo)
        )
        return replace(self, plan=self.plan.but(low=low, elfo=elfo))

    def _sites_for(self, orbit: Elements) -> Sites:
        limits_deg = sorted(served_pole(orbit) * np.array([90 - self.plan.reach_deg, 90]))
        region, ground = self.sites.region, self.sites.ground
        return self.sites.but(
            region=region.but(latitude_deg=limits_deg), ground=ground.but(terrain=False)
        )

    def _trial(self, service: Service, eirp_dbw: float, number: int) -> Trial:
        """Hours count from the start of the orbit, which is at perilune."""
        epoch_et_s = draw_epoch_et_s(self.model.seed, number, self.epochs)
        orbit = true_orbit(self.propagate, service.orbit, epoch_et_s, self.plan.hours)
        tracking = self.model.tracking
        wanted_s = min(period_s(service.orbit.semi_major_axis_km) / _SAMPLES_PER_ORBIT, 60)
        merged = max(1, int(wanted_s / tracking.interval_s))
        sampling = tracking.but(interval_s=merged * tracking.interval_s)
        truth = Truth.observe(orbit, self._sites_for(service.orbit).draw(number), sampling, 10_000)
        model = self.model.but(method2=service.method2, link=self.model.link.but(eirp_dbw=eirp_dbw))
        noise = TrialNoise(model, number, truth, averaged=merged)
        return Trial(number, model, orbit, truth, noise)

    def _over_time(self, trial: Trial) -> Iterator[Row]:
        data, heard, score = trial.measure("method2", self.sources), 0, TOO_FEW_PASSES
        steps = np.arange(1, math.floor(self.plan.hours / self.plan.step_h + 1e-9) + 1)
        for hours in (self.plan.step_h * steps).tolist():
            count = int(np.searchsorted(data.t_s, 3600 * hours, "right"))
            if count > max(heard, _FEWEST_SAMPLES):
                heard, so_far = count, data.first_samples(count)
                score = three_step_error(three_step(so_far, self.solver), trial.truth.site_km)
            yield {"hours": hours} | score

    def rows(self, orbit: str, eirp_dbw: float, number: int) -> Iterator[Row]:
        """One trial under the orbit of this name, "low" or "elfo", at this transmit power."""
        keys = {"trial": number, "orbit": orbit, "eirp_dbw": eirp_dbw}
        trial = self._trial(getattr(self.plan, orbit), eirp_dbw, number)
        return (keys | row for row in self._over_time(trial))
