"""Repeating a trial under each reading, with all that the paper's claims are tested on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from types import SimpleNamespace
from typing import NamedTuple

from moonfix.constants import Row
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step.settings import Solver
from moonfix.estimate.three_step.solver import continued_by_passes
from moonfix.orbit.trajectory import Trajectory
from moonfix.simulation.method1 import CHECKS, Broadcast, coloured_error_km
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import Ground
from moonfix.simulation.sites import Sites
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth
from moonfix.study.replication.convergence import variant_rows
from moonfix.study.replication.monte_carlo import ablation_rows
from moonfix.study.replication.readings import (
    ANOMALY,
    BASELINE,
    CLOCK_NOISE,
    CONTROL,
    SPREAD,
    STEP_2,
    Reading,
    one_at_a_time,
)
from moonfix.study.replication.specifications import Specification
from moonfix.study.scoring import three_step_place
from moonfix.study.settings import Diagnostics


class _Setup(NamedTuple):
    reading: Reading
    model: ErrorModel
    sites: Sites
    solver: Solver


@dataclass(frozen=True)
class Readings:
    """The configured set-up. Each reading changes one thing in it."""

    configured: Specification
    seed: int
    ground: Ground
    plan: Diagnostics
    passes: int

    @cached_property
    def _setups(self) -> list[_Setup]:
        setups = []
        for reading in one_at_a_time(self.configured):
            sections = dict(self.configured.under(reading.changes))
            values = SimpleNamespace(**sections, seed=self.seed, ground=self.ground)
            model, sites = ErrorModel.picked_from(values), Sites.picked_from(values)
            setups.append(_Setup(reading, model, sites, values.solver))
        return setups

    def _broadcasts(self, trial: Trial) -> dict[str, Broadcast]:
        """For each reading of method 1, by its name."""
        span = trial.number, trial.orbit.t_s[-1], self.configured.orbit.semi_major_axis_km
        errors_km = {
            reading.name: (model.method1.axes, coloured_error_km(model, *span))
            for reading, model, *_ in self._setups
            if reading.methods == ("method1",)
        }
        fitted = Broadcast.fit_each(trial.model, trial.orbit, trial.truth, [*errors_km.values()])
        return dict(zip(errors_km, fitted, strict=True))

    def _redrawn(self, setup: _Setup, number: int, orbit: Trajectory) -> Trial:
        truth = Truth.observe(orbit, setup.sites.draw(number), setup.sites.tracking, self.passes)
        size_km = self.configured.orbit.semi_major_axis_km
        return Trial.draw(number, setup.model, orbit, truth, size_km)

    def _accuracy(self, trial: Trial, data: DopplerSamples, solver: Solver) -> Iterator[Row]:
        for passes, fix in continued_by_passes(data, range(1, self.passes + 1), solver).items():
            yield {"passes": passes} | three_step_place(fix, trial.truth.site_km)

    def _studies(self, setup: _Setup, trial: Trial, method: str) -> dict[str, list[Row]]:
        """The claims on the geometry, the error budget and the solver rest on method 2 alone."""
        reading, model, _, solver = setup
        data = trial.measure(method, self.configured.sources)
        studies = {"accuracy": list(self._accuracy(trial, data, solver))}
        if method == "method1" and trial.broadcast:
            studies["fit"] = [dict(zip(CHECKS, trial.broadcast.checks, strict=True))]
        if method == "method2" and reading.kind != CONTROL and reading.name != BASELINE:
            studies["geometry"] = [trial.truth.geometry(trial.orbit, model.tracking.interval_s)]
            studies["ablation"] = list(ablation_rows(trial, solver, [self.passes]))
            if trial.number < self.plan.trials:
                solver = solver.but(constrained_step=reading.changes.get(STEP_2, "tangent"))
                distances_km = self.plan.start_distances_km
                studies["convergence"] = list(variant_rows(trial, data, solver, distances_km))
        return studies

    def rows(self, configured: Trial, half_turn_on: Trajectory) -> Iterator[Row]:
        """`half_turn_on` is the trial's orbit with 180° added to its mean anomaly."""
        broadcasts, number = self._broadcasts(configured), configured.number
        for setup in self._setups:
            reading = setup.reading
            if ANOMALY in reading.changes:
                trial = self._redrawn(setup, number, half_turn_on)
            elif reading.changes.keys() & {SPREAD, CLOCK_NOISE}:
                trial = self._redrawn(setup, number, configured.orbit)
            else:
                broadcast = broadcasts.get(reading.name, configured.broadcast)
                trial = replace(configured, model=setup.model, broadcast=broadcast)
                trial = replace(trial, root_weights=reading.root_weights)
            keys = {"reading": reading.name, "kind": reading.kind, "trial": number}
            for method in reading.methods:
                for study, rows in self._studies(setup, trial, method).items():
                    yield from (keys | {"ephemeris": method, "study": study} | x for x in rows)
