"""The satellites of a design, from their elements or from their files."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from pydantic import ValidationError

from moonfix.constants import POSITION, VELOCITY
from moonfix.errors import InputError
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.quality import PREDICTED
from moonfix.orbit.settings import Elements

# Six elements for one satellite, or six for each of several.
Orbits = Sequence[float] | Sequence[Sequence[float]]

_NAMES = (
    "semi_major_axis_km",
    "eccentricity",
    "inclination_deg",
    "ascending_node_deg",
    "argument_of_perilune_deg",
    "mean_anomaly_deg",
)
# Two predictions of one satellite lie closer than this. Uploads may be this far apart in time.
_SAME_SATELLITE_KM, _TOUCHING_S = 20.0, 120.0


def as_elements(orbits: Orbits) -> list[Elements]:
    """From a user's numbers, which hold in the mean-Earth axes."""
    try:
        rows = np.array(orbits, float).reshape(-1, len(_NAMES)).tolist()
    except (TypeError, ValueError):
        rows = []
    if not rows:
        raise InputError(f"--orbit needs six numbers for each satellite: {', '.join(_NAMES)}")
    try:
        return [Elements(**dict(zip(_NAMES, row, strict=True)), frame="mean_earth") for row in rows]
    except ValidationError as invalid:
        first = invalid.errors()[0]
        cause = "".join(f"{x}: " for x in first["loc"]) + first["msg"].removeprefix("Value error, ")
        hint = ". A_KM counts from the Moon's centre" * ("below the surface" in cause)
        raise InputError(f"--orbit: {cause}{hint}") from invalid


def spread_planes(elements: Elements, satellites: int) -> list[Elements]:
    """This orbit and copies of it, with their nodes spread evenly over 180°."""
    nodes_deg = (elements.ascending_node_deg + 180 * k / satellites for k in range(1, satellites))
    return [elements, *(elements.but(ascending_node_deg=node % 360) for node in nodes_deg)]


def flown(
    propagate: Propagator, elements: Elements, start_et_s: float, duration_s: float
) -> Ephemeris:
    """The orbit that has these elements at its start."""
    state = initial_state(elements, start_et_s, propagate.environment)
    return Ephemeris((propagate(start_et_s, state, duration_s),), simulated=True, quality=PREDICTED)


def _continues(earlier: Ephemeris, later: Ephemeris) -> bool:
    first = later.arcs[0]
    for arc in earlier.arcs:
        if len(arc.t_s) > 1 and arc.start_et_s <= first.start_et_s <= arc.stop_et_s + _TOUCHING_S:
            t_s = first.start_et_s - arc.epoch_et_s
            state = arc.at(np.array([min(t_s, arc.t_s[-1])]))[:, 0]
            coasted_km = state[POSITION] + max(t_s - arc.t_s[-1], 0) * state[VELOCITY]
            return math.dist(coasted_km, first.position_km[0]) < _SAME_SATELLITE_KM
    return False


def by_satellite(ephemerides: Iterable[Ephemeris]) -> list[tuple[Ephemeris, ...]]:
    """A file that starts on another's path is an upload of it. Any other is a further satellite."""
    given, satellites = list(ephemerides), list[list[Ephemeris]]()
    for ephemeris in sorted(given, key=lambda one: one.arcs[0].start_et_s):
        if uploads := next((x for x in satellites if _continues(x[-1], ephemeris)), None):
            uploads.append(ephemeris)
        else:
            satellites.append([ephemeris])
    return sorted(map(tuple, satellites), key=lambda uploads: min(map(given.index, uploads)))
