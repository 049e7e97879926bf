"""The paper's estimator (Section 4): three steps on each side of the track, then a choice."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.measurements import Measurements
from moonfix.estimate.mirror import DECISIVE_LOG_ODDS, reflect
from moonfix.estimate.model import Problem, as_vec
from moonfix.estimate.three_step.algebraic import algebraic_step
from moonfix.estimate.three_step.descent import Tuning, constrained_step, weighted_step
from moonfix.estimate.three_step.dop import covariance_km2
from moonfix.estimate.three_step.search import global_search
from moonfix.estimate.three_step.settings import Solver

Status = Literal["ok", "ambiguous", "unconverged"]

_SAME_PLACE_KM = 0.1
# A pass of the paper's orbit has fewer than twice this many, so one pass is never thinned.
_GUIDING_SAMPLES = 500


@dataclass(frozen=True, eq=False)
class Attempt:
    """One start followed to its minimum. Positions are mean-Earth."""

    start_km: Array
    constrained_km: Array
    position_km: Array
    constrained_iterations: int
    weighted_iterations: int
    converged: bool
    cost: float
    normal: Array

    @property
    def covariance_km2(self) -> Array:
        return covariance_km2(self.normal)


@dataclass(frozen=True)
class ThreeStepFix:
    """`attempts` are in order of cost. `rival` is the best one that ended somewhere else."""

    status: Status
    attempts: list[Attempt]
    rival: Attempt | None
    searched: bool
    passes: int

    @property
    def best(self) -> Attempt:
        return self.attempts[0]


class Descent:
    """Steps 2 and 3 on one set of measurements, from any start.

    On a long record, an even share of the samples leads the way and all of them finish step 3.
    The minimum is the same, and it is reached several times sooner.
    """

    def __init__(
        self, measurements: Measurements, tuning: Tuning, free_offset: bool = False
    ) -> None:
        weight = 1 / np.square(measurements.sigma_km_s)  # Equation 9, squared
        arrays = measurements.satellite, measurements.rate_km_s, weight
        stride = max(1, len(weight) // _GUIDING_SAMPLES)
        self.whole = Problem(*arrays, free_offset)
        satellite, rate_km_s, weight = (np.ascontiguousarray(x[..., ::stride]) for x in arrays)
        self.unweighted = Problem(satellite, rate_km_s, np.ones(len(weight)), free_offset)
        self.guide = Problem(satellite, rate_km_s, weight, free_offset) if stride > 1 else None
        self.tuning = tuning

    def __call__(self, start_km: Array, constrain: bool = True) -> Attempt:
        near, count2, count3 = as_vec(start_km), 0, 0
        if constrain:
            near, count2, _ = constrained_step(self.unweighted, near, self.tuning)
        end = near
        if self.guide:
            end, count3, _, _ = weighted_step(self.guide, end, self.tuning)
        end, more, converged, (cost, _, normal) = weighted_step(self.whole, end, self.tuning)
        positions = start_km, np.array(near), np.array(end)
        cost = cost if math.isfinite(cost) else math.inf
        return Attempt(*positions, count2, count3 + more, converged, cost, np.array(normal))


def three_step(
    measurements: Measurements, solver: Solver, free_offset: bool = False
) -> ThreeStepFix:
    """Locate the receiver with no prior. With several passes the cost is their sum."""
    starts_km = algebraic_step(measurements, solver.algebraic_window_s)
    return _from_starts(starts_km, measurements, solver, free_offset)


def three_step_by_passes(
    measurements: Measurements, counts: Iterable[int], solver: Solver
) -> dict[int, ThreeStepFix | None]:
    """`three_step` on the first passes, for each of `counts`. None where there are too few."""
    fixes: dict[int, ThreeStepFix | None] = dict.fromkeys(counts)
    starts_km: dict[int, list[Array]] = {}  # step 1 uses only the longest pass, so it often repeats
    for count in (count for count in fixes if count <= measurements.passes):
        first_passes = measurements.part(0, count)
        longest = first_passes.longest_pass.start
        if longest not in starts_km:
            starts_km[longest] = algebraic_step(first_passes, solver.algebraic_window_s)
        fixes[count] = _from_starts(starts_km[longest], first_passes, solver, free_offset=False)
    return fixes


def _from_starts(
    starts_km: list[Array], measurements: Measurements, solver: Solver, free_offset: bool
) -> ThreeStepFix:
    descend = Descent(measurements, Tuning.of(solver), free_offset)
    attempts = [descend(start_km) for start_km in starts_km]

    poor_cost = 0.5 * descend.whole.weight.sum() * (1e-3 * solver.search_above_rms_m_s) ** 2
    searched = not any(attempt.cost < poor_cost for attempt in attempts)
    if searched:
        attempts += [descend(start) for start in global_search(measurements, free_offset)]

    best = min(attempts, key=lambda attempt: attempt.cost)
    image = reflect(best.position_km, measurements.satellite[:, measurements.longest_pass])
    reach_km = math.dist(image, best.position_km) / 2
    # With several passes, a descent that set out from near the image has already ruled it out.
    visited = [attempt.position_km for attempt in attempts]
    visited += [attempt.constrained_km for attempt in attempts if measurements.passes > 1]
    if not any(math.dist(image, position_km) < reach_km for position_km in visited):
        attempts.append(descend(image, constrain=False))

    attempts.sort(key=lambda attempt: attempt.cost)
    best = attempts[0]
    elsewhere = (a for a in attempts if math.dist(a.position_km, best.position_km) > _SAME_PLACE_KM)
    rival = next(elsewhere, None)
    status = _status(best, rival, measurements)
    return ThreeStepFix(status, attempts, rival, searched, measurements.passes)


def _status(best: Attempt, rival: Attempt | None, measurements: Measurements) -> Status:
    if not best.converged:
        return "unconverged"
    # Equation 14 leaves out the ephemeris's position error, so the residuals set the scale.
    scale = max(1.0, 2 * best.cost / len(measurements.t_s))
    undecided = rival is not None and (
        measurements.passes == 1 or (rival.cost - best.cost) / scale < DECISIVE_LOG_ODDS
    )
    return "ambiguous" if undecided else "ok"
