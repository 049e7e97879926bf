"""Satellites from their elements, and which files are of the same one."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from pydantic import ValidationError

from moonfix.constants import DAY_S, POSITION, STATE, VELOCITY, Array
from moonfix.errors import InputError, MoonfixError
from moonfix.names import is_same_name
from moonfix.orbit.elements import initial_state
from moonfix.orbit.ephemeris import SAME_EPOCH_S, Ephemeris, window
from moonfix.orbit.named import ELEMENT_NAMES, NAMED, elements_of, named_orbits
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.quality import PREDICTED
from moonfix.orbit.settings import Elements
from moonfix.orbit.usable import propagator_over

# A name, six elements for one satellite, or six for each of several.
Orbits = str | Sequence[float] | Sequence[Sequence[float]]

# Two predictions of one satellite lie closer than this, and drift apart by less each day.
_SAME_SATELLITE_KM = 20.0
# Two satellites in formation are further apart than this.
_SAME_ORBIT_KM = 1.0
# Across a longer gap, the states cannot tell.
_LONGEST_GAP_S = 10 * DAY_S
# States further apart are not interpolated.
_FINE_STEP_S = 130.0


def as_elements(orbits: Orbits, start_et_s: float) -> list[Elements]:
    """From a name, or from a user's numbers, which hold in the mean-Earth axes."""
    if isinstance(orbits, str) and orbits in NAMED:
        return named_orbits(orbits, start_et_s)
    try:
        rows = np.array(orbits, float).reshape(-1, len(ELEMENT_NAMES)).tolist()
    except (TypeError, ValueError):
        rows = []
    if not rows:
        raise InputError(
            f"--orbit needs six numbers for each satellite: {', '.join(ELEMENT_NAMES)}. Or give one"
            f" of the names {', '.join(NAMED)}"
        )
    try:
        return [elements_of(row) for row in rows]
    except ValidationError as invalid:
        first = invalid.errors()[0]
        cause = "".join(f"{x}: " for x in first["loc"]) + first["msg"].removeprefix("Value error, ")
        hint = ". A_KM counts from the Moon's centre" * ("below the surface" in cause)
        raise InputError(f"--orbit: {cause}{hint}") from invalid


def constellation(elements: Elements, satellites: int) -> list[Elements]:
    """This orbit and copies of it. Their nodes are spread over 180°, and they come by in turn."""
    return [
        elements.but(
            ascending_node_deg=(elements.ascending_node_deg + 180 * k / satellites) % 360,
            mean_anomaly_deg=elements.mean_anomaly_deg + 360 * k / satellites,
        )
        for k in range(satellites)
    ]


def flown(
    propagate: Propagator, elements: Elements, start_et_s: float, duration_s: float
) -> Ephemeris:
    """The orbit that has these elements at its start."""
    state = initial_state(elements, start_et_s, propagate.environment)
    return Ephemeris((propagate(start_et_s, state, duration_s),), simulated=True, quality=PREDICTED)


def jump_between(earlier: Ephemeris, later: Ephemeris) -> tuple[Array, float]:
    """The first state of `later` less that of `earlier` then, and the gap (s) that was bridged.

    It is infinite if `earlier` cannot be propagated so far.
    """
    et_s, state = later.arcs[0].start_et_s, later.arcs[0].states[0]
    arc = [arc for arc in earlier.arcs if arc.start_et_s <= et_s][-1]
    near = window(arc, et_s, et_s)
    if (gap_s := et_s - near.start_et_s) < SAME_EPOCH_S:
        return state - near.states[0], 0.0
    if et_s < near.stop_et_s < near.start_et_s + _FINE_STEP_S:
        return state - arc.at(np.array([et_s - arc.epoch_et_s]))[STATE, 0], 0.0
    if gap_s < _LONGEST_GAP_S:
        with suppress(MoonfixError):  # it is no orbit, or it ends on the surface
            propagate = propagator_over(near.start_et_s, et_s + 600)
            path = propagate(near.start_et_s, near.states[0], gap_s + 200)
            return state - path.at(np.array([gap_s]))[STATE, 0], gap_s
    return np.full(6, np.inf), gap_s


def _apart_km(earlier: Ephemeris, later: Ephemeris) -> tuple[float, float]:
    """The same as a distance. A velocity counts as what it covers in a radian of the orbit."""
    (jump, gap_s), state = jump_between(earlier, later), later.arcs[0].states[0]
    radian_s = math.hypot(*state[POSITION]) / max(math.hypot(*state[VELOCITY]), 1e-3)
    return math.hypot(*jump * np.repeat([1, radian_s], 3)), gap_s


def is_on_the_orbit_of(earlier: Ephemeris, later: Ephemeris) -> bool:
    """By their states alone."""
    apart_km, gap_s = _apart_km(earlier, later)
    return gap_s >= _LONGEST_GAP_S or apart_km < _SAME_SATELLITE_KM * (1 + gap_s / DAY_S)


def fly_together(one: Ephemeris, other: Ephemeris) -> bool:
    """Whether both are at the same place at the same time."""
    earlier, later = sorted((one, other), key=lambda x: x.arcs[0].start_et_s)
    overlap = later.arcs[0].start_et_s <= earlier.arcs[-1].stop_et_s
    return overlap and _apart_km(earlier, later)[0] < _SAME_ORBIT_KM


def _continues(earlier: Ephemeris, later: Ephemeris) -> bool:
    if (
        earlier.satellite
        and later.satellite
        and not is_same_name(earlier.satellite, later.satellite)
    ):
        return fly_together(earlier, later)
    return is_on_the_orbit_of(earlier, later)


def by_satellite(ephemerides: Iterable[Ephemeris]) -> list[tuple[Ephemeris, ...]]:
    """One on another's orbit is its upload. Under another name, it must be at the same place."""
    given, satellites = list(ephemerides), list[list[Ephemeris]]()
    for ephemeris in sorted(given, key=lambda one: one.arcs[0].start_et_s):
        if uploads := next((x for x in satellites if _continues(x[-1], ephemeris)), None):
            uploads.append(ephemeris)
        else:
            satellites.append([ephemeris])
    return sorted(map(tuple, satellites), key=lambda uploads: min(map(given.index, uploads)))
