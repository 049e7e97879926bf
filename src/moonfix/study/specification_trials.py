"""Simulating the parts of the specification curve."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from types import SimpleNamespace

from moonfix.constants import Array, Row
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import Elements
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.settings import METHODS
from moonfix.simulate.noise import (
    CHECKS,
    Broadcast,
    ErrorModel,
    Radio,
    Trial,
    WhiteNoise,
    coloured_error_km,
)
from moonfix.simulate.orbits import draw_epoch_et_s, true_orbit
from moonfix.simulate.settings import Epochs, Ground
from moonfix.simulate.sites import Sites
from moonfix.simulate.truth import Truth
from moonfix.study.convergence import FirstPass
from moonfix.study.monte_carlo import ablation_rows, reported_counts, scored_rows
from moonfix.study.records import AS_PRINTED
from moonfix.study.specifications import Choice, Specification, part_of


@dataclass(frozen=True)
class _Part:
    name: str
    method: str
    specification: Specification
    model: ErrorModel
    sites: Sites
    radio: Radio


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
    def _parts(self) -> list[_Part]:
        parts = []
        for name in dict.fromkeys(part_of(c, method) for c in self.choices for method in METHODS):
            method, choice = json.loads(name)
            specification = self.configured.under(choice)
            values = SimpleNamespace(**dict(specification), seed=self.seed, ground=self.ground)
            model, sites = ErrorModel.picked_from(values), Sites.picked_from(values)
            parts.append(
                _Part(name, method, specification, model, sites, Radio.picked_from(values))
            )
        return parts

    def _trials(self, number: int) -> Iterator[tuple[_Part, Trial, Row]]:
        """Each part's trial and the geometry of its passes. What parts share is made once."""
        epoch_et_s = draw_epoch_et_s(self.seed, number, self.epochs)

        @cache
        def orbit_of(elements: Elements) -> Trajectory:
            return true_orbit(self.propagate, elements, epoch_et_s, self.epochs.duration_h)

        @cache
        def heard(elements: Elements, sites: Sites, radio: Radio) -> tuple[Truth, WhiteNoise, Row]:
            orbit = orbit_of(elements)
            truth = Truth.observe(orbit, sites.draw(number), sites.tracking, self.passes)
            geometry = truth.geometry(orbit, sites.tracking.interval_s)
            return truth, WhiteNoise.draw(radio, number, truth), geometry

        @cache
        def error_of(model: ErrorModel, size_km: float) -> Array:
            return coloured_error_km(model, number, 3600 * self.epochs.duration_h, size_km)

        for part in self._parts:
            elements, model, broadcast = part.specification.orbit, part.model, None
            orbit, (truth, noise, geometry) = (
                orbit_of(elements),
                heard(elements, part.sites, part.radio),
            )
            if part.method == "method1":
                on_any_axes = model.but(method1=model.method1.but(axes="orbit"))
                error_km = error_of(on_any_axes, elements.semi_major_axis_km)
                broadcast = Broadcast.fit(model, orbit, truth, error_km)
            yield part, Trial(number, model, orbit, truth, noise, broadcast), geometry

    def rows(self, number: int) -> Iterator[Row]:
        """The rows of the other studies, each marked with its `part` and its `study`."""
        for part, trial, geometry in self._trials(number):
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
                studies["geometry"] = [geometry]
                studies["ablation"] = list(ablation_rows(trial, solver, [self.passes]))
            for study, rows in studies.items():
                yield from (
                    {"part": part.name, "study": study, "trial": number} | row for row in rows
                )
