"""The paper's estimator at its best, on the logs that `locate` is scored on.

It gets the same noise, but no frequency offset, drift or relativistic shift, which it could not
absorb. It also gets its choice of how much of the log to use.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array, Row
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import ThreeStepFix, three_step
from moonfix.moon.environment import Environment
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal import budget
from moonfix.simulation.receiver import Receiver
from moonfix.simulation.scene import Scene
from moonfix.study.scoring import TOO_FEW_PASSES, distance_m, three_step_place

USES = ("first pass", "first two passes", "whole log", "median of single passes")


def _median_km(singles: list[ThreeStepFix], whole: ThreeStepFix) -> Array:
    """Of each axis. The whole log's fix tells each pass which side of the track to take."""
    sides_km = [
        min(
            (x.position_km for x in fix.attempts),
            key=lambda x: math.dist(x, whole.best.position_km),
        )
        for fix in singles
    ]
    return np.asarray(np.median(sides_km, axis=0))


@dataclass(frozen=True)
class Rival:
    velocity_sigma_mm_s: float
    solver: Solver

    def _samples(self, scene: Scene, prediction: Trajectory) -> DopplerSamples:
        """With the weights of Equation 14. `prediction` is in J2000."""
        radio, truth, (orbit,) = scene.radio, scene.truth, scene.orbits
        receiver = Receiver(radio, radio.clocks.oscillator, scene.errors, scene.trial)
        rate_km_s = receiver.hear(truth, orbit.at(truth.t_s)).idealised_rate_km_s
        loop_km_s = budget.tracking_sigma_km_s(radio.link, truth.range_km)
        sigma_km_s = budget.total_sigma_km_s(
            1e-6 * self.velocity_sigma_mm_s, radio.clocks, radio.tracking.interval_s, loop_km_s
        )
        environment = Environment.from_spice(prediction.start_et_s, prediction.stop_et_s)
        predicted = prediction.moon_fixed(environment).counted_from(orbit.epoch_et_s)
        return DopplerSamples(
            truth.t_s, rate_km_s, sigma_km_s, predicted.at(truth.t_s), truth.bounds
        )

    def rows(self, case: str, scene: Scene, prediction: Trajectory) -> Iterator[Row]:
        """A row for each of `USES`. The median of single passes states no uncertainty."""
        scores, site_km = [TOO_FEW_PASSES] * len(USES), scene.truth.site_km
        if passes := scene.truth.passes:
            data = self._samples(scene, prediction)
            singles = [three_step(data.part(k, k + 1), self.solver) for k in range(passes)]
            two, whole = (
                three_step(data.part(0, n), self.solver) for n in (min(2, passes), passes)
            )
            scores = [three_step_place(fix, site_km) for fix in (singles[0], two, whole)]
            scores.append(
                {"status": "ok", "error_m": distance_m(_median_km(singles, whole), site_km)}
            )
        for use, score in zip(USES, scores, strict=True):
            yield {"trial": scene.trial, "case": case, "use": use} | score
