"""A specification curve: every combination of some readings of the paper, on the same trials.

A method's results depend on only some of the readings, so each distinct *part* is simulated once.
"""

import json
import math
from collections.abc import Mapping
from itertools import product
from typing import Any

from moonfix.estimate.three_step.settings import Solver
from moonfix.orbit.settings import Elements
from moonfix.schema import Sections
from moonfix.signal.settings import METHODS, Clocks, Link, Method1, Method2, Sources, Tracking
from moonfix.simulation.settings import Region

MAX_COMBINATIONS = 6000

# A value for each of the keys that are varied.
Choice = dict[str, Any]


class Specification(Sections):
    """The sections in which a reading may lie."""

    orbit: Elements
    region: Region
    tracking: Tracking
    link: Link
    clocks: Clocks
    method1: Method1
    method2: Method2
    sources: Sources
    solver: Solver

    def choices(self, readings: Mapping[str, tuple[Any, ...]]) -> list[Choice]:
        """Every combination, beginning with this specification's own values."""
        options = {}
        for key, values in readings.items():
            own = self.value(key)
            # Through the schema, so that "180" and 180 are one value.
            options[key] = dict.fromkeys([own, *(self.under({key: v}).value(key) for v in values)])
        if math.prod(map(len, options.values())) > MAX_COMBINATIONS:
            raise ValueError(f"the readings give more than {MAX_COMBINATIONS:,} combinations")
        return [dict(zip(options, values, strict=True)) for values in product(*options.values())]


def part_of(choice: Choice, method: str) -> str:
    """Names what a method's results depend on: all readings but those of the other method."""
    other = next(name for name in METHODS if name != method)
    return json.dumps([method, {k: v for k, v in choice.items() if not k.startswith(f"{other}.")}])
