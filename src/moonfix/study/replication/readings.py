"""The other readings of the paper, one at a time, and the controls that test our explanations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, get_args

from moonfix.schema import Section
from moonfix.signal.settings import METHODS, AxisErrors, Method1
from moonfix.study.replication.specifications import Specification

READING, GUESS, CONTROL, DEPARTURE = "reading", "found by looking", "control", "departure"
BASELINE = "as configured"
ANOMALY, SPREAD, SIGMA_IS = "orbit.mean_anomaly_deg", "region.uniform_in", "method2.sigma_is"
STEP_2, CLOCK_NOISE = "solver.constrained_step", "clocks.noise"


@dataclass(frozen=True)
class Reading:
    """The configured set-up with the values of some dotted keys changed.

    A `CONTROL` is no reading of the text. It takes away what an explanation blames. A `DEPARTURE`
    is none either, but the claims are tried under it.
    """

    name: str
    changes: dict[str, Any] = field(default_factory=dict)
    kind: str = READING
    root_weights: bool = False

    @property
    def methods(self) -> tuple[str, ...]:
        """Those whose results it can move."""
        sections = {key.partition(".")[0] for key in self.changes}
        return tuple(method for method in METHODS if sections == {method}) or METHODS


def other_values(section: Section, name: str) -> list[Any]:
    """Of a key that takes one of a few words."""
    allowed = get_args(type(section).model_fields[name].annotation)
    return [value for value in allowed if value != getattr(section, name)]


def _without_offsets(stage: AxisErrors) -> AxisErrors:
    return stage.but(rms_m=stage.std_m, total_rms_m=stage.total_std_m)


def _offsets_alone(stage: AxisErrors) -> AxisErrors:
    pairs = zip((*stage.rms_m, stage.total_rms_m), (*stage.std_m, stage.total_std_m), strict=True)
    *offsets_m, total_m = (math.sqrt(rms**2 - std**2) for rms, std in pairs)
    return stage.but(rms_m=offsets_m, std_m=(0, 0, 0), total_rms_m=total_m, total_std_m=0)


def _controls(method: Method1) -> Iterator[Reading]:
    for name, change in (("no offsets", _without_offsets), ("offsets alone", _offsets_alone)):
        stages = {f"method1.{x}": change(getattr(method, x)) for x in ("observed", "predicted")}
        yield Reading(name, stages, CONTROL)
    yield Reading("no position error", {"method2.position_sigma_m": 0}, CONTROL)


def one_at_a_time(configured: Specification) -> Iterator[Reading]:
    """Beginning with the config's own."""

    def others(key: str, name: str) -> Iterator[Reading]:
        section, _, own = key.partition(".")
        for value in other_values(getattr(configured, section), own):
            yield Reading(name.format(value).replace("_", " "), {key: value})

    yield Reading(BASELINE)
    yield Reading("mean anomaly + 180°", {ANOMALY: (configured.value(ANOMALY) + 180) % 360})
    yield from others(SPREAD, "sites uniform in {}")
    yield from others("method1.filter", "filter: {}")
    for factor in (0.5, 1.5):
        if (a2 := 1 - factor * (1 - configured.method1.filter_a2)) > 0:
            yield Reading(f"filter bandwidth × {factor}", {"method1.filter_a2": a2})
    yield from others(SIGMA_IS, "sigma is {}")
    yield from others(STEP_2, "step 2: {}")
    yield Reading("weights 1/√σ, as printed", root_weights=True)
    yield from others("method1.axes", "axes: {}")
    yield Reading("sizes: over root 3", {"method1.sizes": "over_root_3"}, GUESS)
    on_x_y_z = {"method1.sizes": "third_of_total", "method1.axes": "j2000"}
    yield Reading("sizes: third of total", on_x_y_z, GUESS)
    yield Reading("clock with its spectrum", {CLOCK_NOISE: "spectrum"}, DEPARTURE)
    yield from _controls(configured.method1)
