"""Locate a receiver on the Moon from one satellite's Doppler.

The names in `__all__` are the public API, and docs/api.md describes them. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moonfix.errors import ImpactError, InputError, MoonfixError, NoFixError
    from moonfix.formats.ephemeris import read_ephemeris, write_ephemeris
    from moonfix.formats.observations import read_observations
    from moonfix.moon.time import format_utc, parse_time
    from moonfix.orbit.ephemeris import Ephemeris
    from moonfix.signal.observations import Observations
    from moonfix.tool.fix import Candidate, Fix
    from moonfix.tool.locate import Tracker, locate
    from moonfix.tool.propagate import propagate
    from moonfix.tool.simulate import Simulation, simulate

__all__ = [
    "Candidate",
    "Ephemeris",
    "Fix",
    "ImpactError",
    "InputError",
    "MoonfixError",
    "NoFixError",
    "Observations",
    "Simulation",
    "Tracker",
    "format_utc",
    "locate",
    "parse_time",
    "propagate",
    "read_ephemeris",
    "read_observations",
    "simulate",
    "write_ephemeris",
]

# Searched in this order, the lightest first, so that `import moonfix` costs nothing.
_HOMES = (
    "errors",
    "moon.time",
    "signal.observations",
    "orbit.ephemeris",
    "formats.observations",
    "formats.ephemeris",
    "tool.locate",
    "tool.fix",
    "tool.propagate",
    "tool.simulate",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if found := getattr(import_module(f"moonfix.{home}"), name, None):
                return found
    raise AttributeError(f"module 'moonfix' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
