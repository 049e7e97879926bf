"""Why each step and line search is there (Section 4.3): the solver with parts taken away."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, POSITION, Array, Row
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step.descent import Tuning
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import (
    Attempt,
    Descent,
    ThreeStepFix,
    three_step,
    weighted_problem,
)
from moonfix.moon.sites import point_at_km
from moonfix.signal.settings import METHODS, Sources
from moonfix.signal.streams import stream
from moonfix.simulation.trial import Trial
from moonfix.study.records import AS_PRINTED
from moonfix.study.scoring import score_three_step, true_side_start

# For each variant: whether it runs step 2, and how its tuning differs.
VARIANTS: dict[str, tuple[bool, Row]] = {
    "all three steps": (True, {}),
    AS_PRINTED: (True, {"printed": True}),
    "no step 1": (True, {}),
    "no Armijo rule": (True, {"use_armijo": False}),
    "no step 2": (False, {}),
    "no soft line search": (True, {"use_soft_search": False}),
    "plain Gauss-Newton": (False, {"use_soft_search": False}),
    "step 3 alone": (False, {}),
}
_WITHOUT_STEP_1 = ("no step 1", "step 3 alone")
_FROM_AFAR = ("all three steps", "no Armijo rule", "no step 2", "plain Gauss-Newton")
_OUTCOMES = (
    "reached",
    "off_the_moon",
    "step2_iterations",
    "step3_iterations",
    "step2_at_limit",
    "step3_at_limit",
)
_SAME_MINIMUM_KM = 0.1
_OFF_THE_MOON_KM = 100.0


def _outcome(attempt: Attempt, minima: list[Attempt], solver: Solver) -> Row:
    gaps_km = (math.dist(attempt.position_km, other.position_km) for other in minima)
    height_km = np.linalg.norm(attempt.position_km) - MOON_RADIUS_KM
    iterations = attempt.constrained_iterations, attempt.weighted_iterations
    reached = attempt.converged and min(gaps_km) < _SAME_MINIMUM_KM
    at_limit = (count >= solver.max_iterations for count in iterations)
    values = reached, not abs(height_km) < _OFF_THE_MOON_KM, *iterations, *at_limit
    return dict(zip(_OUTCOMES, map(float, values), strict=True))


class FirstPass:
    """A trial's first pass, if it has one, solved whole and by each variant."""

    def __init__(self, measurements: DopplerSamples, solver: Solver, site_km: Array) -> None:
        self._measurements, self._solver, self._site_km = measurements, solver, site_km

    @cached_property
    def _samples(self) -> DopplerSamples:
        return self._measurements.part(0, 1)

    @cached_property
    def _fix(self) -> ThreeStepFix:
        return three_step(self._samples, self._solver)

    def score(self) -> Row:
        """Of the whole solver."""
        return score_three_step(self._fix if self._measurements.passes else None, self._site_km)

    def _start_km(self, variant: str) -> Array:
        if variant not in _WITHOUT_STEP_1:
            return np.array(true_side_start(self._fix, self._site_km).start_km)
        rising_km = self._samples.satellite[POSITION, 0]
        return np.asarray(rising_km * (MOON_RADIUS_KM / np.linalg.norm(rising_km)))

    def row(self, variant: str, distance_km: float = 0.0, bearing_rad: float = 0.0) -> Row:
        """From this far off the site or, at a distance of zero, from step 1's answer.

        To have `reached` is to end in a minimum that the whole solver finds.
        """
        keys = {"variant": variant, "start_km": distance_km}
        if not self._measurements.passes:
            return keys | dict.fromkeys(_OUTCOMES, math.nan)
        if distance_km:
            start_km = point_at_km(self._site_km, distance_km, bearing_rad)
        else:
            start_km = self._start_km(variant)
        constrain, changes = VARIANTS[variant]
        descend = Descent(
            weighted_problem(self._samples), Tuning.of(self._solver)._replace(**changes)
        )
        return keys | _outcome(descend(start_km, constrain), self._fix.attempts, self._solver)


def variant_rows(
    trial: Trial, data: DopplerSamples, solver: Solver, distances_km: tuple[float, ...]
) -> Iterator[Row]:
    """Each variant from its own start, and some from each of `distances_km` too."""
    bearing_rad = stream(trial.model.seed, trial.number, "start").uniform(0, 2 * math.pi)
    first_pass = FirstPass(data, solver, trial.truth.site_km)
    for variant in VARIANTS:
        afar_km = dict.fromkeys(distances_km) if variant in _FROM_AFAR else ()
        for distance_km in (0.0, *afar_km):
            yield first_pass.row(variant, distance_km, bearing_rad)


def convergence_rows(
    trial: Trial, sources: Sources, solver: Solver, distances_km: tuple[float, ...]
) -> Iterator[Row]:
    """`variant_rows` for both methods. Step 2 is as printed only in the variant of that name."""
    solver = solver.but(constrained_step="tangent")
    for method in METHODS:
        rows = variant_rows(trial, trial.measure(method, sources), solver, distances_km)
        yield from ({"trial": trial.number, "ephemeris": method} | row for row in rows)
