"""Simulating the parts of the specification curve."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from types import SimpleNamespace
from typing import NamedTuple

from moonfix.constants import Array, Row
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Elements
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.settings import METHODS
from moonfix.simulation.method1 import CHECKS, Broadcast, coloured_error_km
from moonfix.simulation.noise import ErrorModel, Radio, TrialNoise
from moonfix.simulation.orbits import draw_epoch_et_s, true_orbit
from moonfix.simulation.settings import Epochs, Ground
from moonfix.simulation.sites import Sites
from moonfix.simulation.trial import Trial
from moonfix.simulation.truth import Truth
from moonfix.study.records import AS_PRINTED
from moonfix.study.replication.convergence import FirstPass
from moonfix.study.replication.monte_carlo import ablation_rows, reported_counts, scored_rows
from moonfix.study.replication.specifications import Choice, Specification, part_of


class _Passes(NamedTuple):
    """All that decides a trial's passes, their noise and the polynomials fitted to them."""

    orbit: Elements
    sites: Sites
    radio: Radio
    chebyshev_order: int


@dataclass(frozen=True)
class _Part:
    name: str
    method: str
    specification: Specification
    model: ErrorModel

    @cached_property
    def on_any_axes(self) -> ErrorModel:
        """The axes do not enter the drawing of method 1's error."""
        return self.model.but(method1=self.model.method1.but(axes="orbit"))


@dataclass(frozen=True)
class Curve:
    """The configured set-up, and the choices to try on it."""

    configured: Specification
    choices: list[Choice]
    propagate: Propagator
    seed: int
    epochs: Epochs
    ground: Ground
    passes: int

    @cached_property
    def _parts(self) -> dict[_Passes, list[_Part]]:
        parts = defaultdict(list)
        for name in dict.fromkeys(part_of(c, method) for c in self.choices for method in METHODS):
            method, choice = json.loads(name)
            specification = self.configured.under(choice)
            values = SimpleNamespace(**dict(specification), seed=self.seed, ground=self.ground)
            sites, radio = Sites.picked_from(values), Radio.picked_from(values)
            passes = _Passes(values.orbit, sites, radio, values.method1.chebyshev_order)
            parts[passes].append(_Part(name, method, specification, ErrorModel.picked_from(values)))
        return parts

    def _trials(self, number: int) -> Iterator[tuple[_Part, Trial]]:
        """Each part's trial. What parts share is made once."""
        epoch_et_s = draw_epoch_et_s(self.seed, number, self.epochs)

        @cache
        def orbit_of(elements: Elements) -> Trajectory:
            return true_orbit(self.propagate, elements, epoch_et_s, self.epochs.duration_h)

        @cache
        def error_of(model: ErrorModel, size_km: float) -> Array:
            return coloured_error_km(model, number, 3600 * self.epochs.duration_h, size_km)

        for (elements, sites, radio, _), parts in self._parts.items():
            orbit, size_km = orbit_of(elements), elements.semi_major_axis_km
            truth = Truth.observe(orbit, sites.draw(number), sites.tracking, self.passes)
            noise = TrialNoise(radio, number, truth)
            errors_km = {
                part.name: (part.model.method1.axes, error_of(part.on_any_axes, size_km))
                for part in parts
                if part.method == "method1"
            }
            fitted = Broadcast.fit_each(parts[0].model, orbit, truth, [*errors_km.values()])
            broadcasts = dict(zip(errors_km, fitted, strict=True))
            for part in parts:
                broadcast = broadcasts.get(part.name)
                yield part, Trial(number, part.model, orbit, truth, noise, broadcast)

    def rows(self, number: int) -> Iterator[Row]:
        """The rows of the other studies, each marked with its `part` and its `study`."""
        for part, trial in self._trials(number):
            solver, every_count = part.specification.solver, list(range(1, self.passes + 1))
            data = trial.measure(part.method, part.specification.sources)
            counts = every_count if part.method == "method2" else reported_counts(self.passes)
            first, keys = FirstPass(data, solver, trial.truth.site_km), {"ephemeris": part.method}
            later = scored_rows(trial, part.method, data, solver, (n for n in counts if n > 1))
            studies = {
                "accuracy": [keys | {"passes": 1} | first.score(), *later],
                "convergence": [keys | first.row(AS_PRINTED)],
            }
            if trial.broadcast:
                studies["fit"] = [dict(zip(CHECKS, trial.broadcast.checks, strict=True))]
            else:
                interval_s = trial.model.tracking.interval_s
                studies["geometry"] = [trial.truth.geometry(trial.orbit, interval_s)]
                studies["ablation"] = list(ablation_rows(trial, solver, [self.passes]))
            for study, rows in studies.items():
                yield from (
                    {"part": part.name, "study": study, "trial": number} | row for row in rows
                )
