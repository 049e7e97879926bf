"""Locate a receiver on the Moon from one satellite's Doppler.

The names in `__all__` are the public API, and docs/api.md describes them. The rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moonfix.errors import ImpactError, InputError, MoonfixError, NoFixError
    from moonfix.estimate.candidate import Candidate
    from moonfix.formats.ephemeris import read_ephemerides, read_ephemeris, write_ephemeris
    from moonfix.formats.observations import read_observations
    from moonfix.formats.odometry import read_odometry
    from moonfix.moon.given_times import format_utc, parse_time
    from moonfix.moon.spice import SPICE_LOCK
    from moonfix.moon.time import use_leap_seconds
    from moonfix.orbit.ephemeris import Ephemeris
    from moonfix.pipeline.comparison import Comparison, compare
    from moonfix.pipeline.verification import verify
    from moonfix.planning.plan import Plan, PlannedPass
    from moonfix.planning.planner import plan
    from moonfix.planning.propagate import propagate
    from moonfix.positioning.api import locate
    from moonfix.positioning.fix import Fix
    from moonfix.positioning.track import Track
    from moonfix.positioning.tracker import Tracker
    from moonfix.signal.observations import Observations
    from moonfix.signal.odometry import Odometry, OdometryErrors
    from moonfix.simulation.example import simulate
    from moonfix.simulation.simulation import Simulation

__version__ = "0.5.0"

__all__ = [
    "SPICE_LOCK",
    "Candidate",
    "Comparison",
    "Ephemeris",
    "Fix",
    "ImpactError",
    "InputError",
    "MoonfixError",
    "NoFixError",
    "Observations",
    "Odometry",
    "OdometryErrors",
    "Plan",
    "PlannedPass",
    "Simulation",
    "Track",
    "Tracker",
    "compare",
    "format_utc",
    "locate",
    "parse_time",
    "plan",
    "propagate",
    "read_ephemerides",
    "read_ephemeris",
    "read_observations",
    "read_odometry",
    "simulate",
    "use_leap_seconds",
    "verify",
    "write_ephemeris",
]

# Each is imported on first use, so that `moonfix --help` does not wait for NumPy and numba.
_MODULE_OF = {
    "Candidate": "moonfix.estimate.candidate",
    "Comparison": "moonfix.pipeline.comparison",
    "Ephemeris": "moonfix.orbit.ephemeris",
    "Fix": "moonfix.positioning.fix",
    "ImpactError": "moonfix.errors",
    "InputError": "moonfix.errors",
    "MoonfixError": "moonfix.errors",
    "NoFixError": "moonfix.errors",
    "Observations": "moonfix.signal.observations",
    "Odometry": "moonfix.signal.odometry",
    "OdometryErrors": "moonfix.signal.odometry",
    "Plan": "moonfix.planning.plan",
    "PlannedPass": "moonfix.planning.plan",
    "SPICE_LOCK": "moonfix.moon.spice",
    "Simulation": "moonfix.simulation.simulation",
    "Track": "moonfix.positioning.track",
    "Tracker": "moonfix.positioning.tracker",
    "compare": "moonfix.pipeline.comparison",
    "format_utc": "moonfix.moon.given_times",
    "locate": "moonfix.positioning.api",
    "parse_time": "moonfix.moon.given_times",
    "plan": "moonfix.planning.planner",
    "propagate": "moonfix.planning.propagate",
    "read_ephemerides": "moonfix.formats.ephemeris",
    "read_ephemeris": "moonfix.formats.ephemeris",
    "read_observations": "moonfix.formats.observations",
    "read_odometry": "moonfix.formats.odometry",
    "simulate": "moonfix.simulation.example",
    "use_leap_seconds": "moonfix.moon.time",
    "verify": "moonfix.pipeline.verification",
    "write_ephemeris": "moonfix.formats.ephemeris",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'moonfix' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
