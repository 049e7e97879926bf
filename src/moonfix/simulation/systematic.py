"""Errors that repeat or persist, added to a simulation. Their sizes are engineering judgement.

None is drawn from the estimator's own model of it, though several have the same form.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.random import Generator

from moonfix.constants import MOON_RADIUS_KM, POSITION, Array
from moonfix.effects import EFFECTS
from moonfix.errors import InputError
from moonfix.moon.sites import east_north_up, site_coordinates, site_position_km
from moonfix.orbit.ephemeris import Ephemeris, as_arc
from moonfix.signal.observations import Observations
from moonfix.signal.oscillators import TRANSMITTER_OCXO
from moonfix.signal.passes import pass_slices, pass_starts
from moonfix.signal.processes import clock_frequency_noise
from moonfix.signal.scenario import Signals
from moonfix.simulation.mission import Mission
from moonfix.simulation.simulation import Simulation
from moonfix.simulation.truth import Truth

AVERAGING_S = 10.0
_THERMAL_LAG_S = 900.0
_SEGMENT_S, _CHEBYSHEV_DEGREE, _NODE_S = 1200.0, 10, 30.0
_NEED_ODOMETRY = "heading-offset", "heading-drift", "wheel-slip"
_ONLY_PLAIN = "restarts", "warm-up", "frequency-jumps", "transmitter", "averaged"

# A fractional frequency error at the times of all samples, which are in order.
FrequencyError = Callable[[Array, Generator], Array]


def with_frequency_error(log: Observations, error: Array) -> Observations:
    return replace(log, doppler_hz=log.doppler_hz - log.carrier_hz * error)


def _either_way(rng: Generator, low: float, high: float) -> float:
    return float(rng.uniform(low, high) * rng.choice([-1, 1]))


def _pass_of(et_s: Array) -> Array:
    return np.searchsorted(pass_starts(et_s), np.arange(len(et_s)), "right") - 1


def _restarts(et_s: Array, rng: Generator) -> Array:
    return rng.normal(0, 1e-9, len(pass_starts(et_s)))[_pass_of(et_s)]


def _warm_up(et_s: Array, rng: Generator) -> Array:
    """Switched on ten minutes before each pass, with an error of about 10⁻⁸ that then fades."""
    firsts_et_s, number = et_s[pass_starts(et_s)], _pass_of(et_s)
    sizes = _either_way(rng, 0.5e-8, 1.5e-8) * rng.normal(1, 0.1, len(firsts_et_s))
    return sizes[number] * np.exp(-(et_s - firsts_et_s[number] + 600) / rng.uniform(150, 250))


def _jumps(et_s: Array, rng: Generator) -> Array:
    return (et_s[:, None] > rng.choice(et_s, 3)) @ rng.normal(0, 1e-9, 3)


def _of_the_receiver(error: FrequencyError, made: Simulation, rng: Generator) -> Simulation:
    et_s = np.unique(np.concatenate([log.et_s for log in made.logs]))
    values = error(et_s, rng)
    logs = [with_frequency_error(log, values[np.searchsorted(et_s, log.et_s)]) for log in made.logs]
    return made.with_logs(logs)


def _transmitter(made: Simulation, mission: Mission, rng: Generator) -> Simulation:
    """The first satellite has an OCXO. It follows its temperature, which lags the sunlight."""
    t_s, position_km = mission.truth.et_s, mission.truth.states[:, POSITION]
    sun = rng.standard_normal(3) * [1, 1, 0.1]
    sunwards_km = position_km @ sun / np.linalg.norm(sun)
    radius_km = np.linalg.norm(position_km, axis=1)
    in_shadow = (sunwards_km < 0) & (radius_km**2 - sunwards_km**2 < MOON_RADIUS_KM**2)
    # The sunlit ground below warms the satellite too.
    heating = 1.0 * ~in_shadow + np.maximum(sunwards_km / radius_km, 0)
    temperature = np.full(len(t_s), heating.mean())
    for k, kept in enumerate(np.exp(-np.diff(t_s) / _THERMAL_LAG_S)):
        temperature[k + 1] = kept * temperature[k] + (1 - kept) * heating[k]
    temperature -= temperature.mean()
    every_s, swing = np.arange(t_s[0], t_s[-1] + 1), _either_way(rng, 1e-10, 5e-10)
    error = swing * np.interp(every_s, t_s, temperature) / np.abs(temperature).max()

    error += clock_frequency_noise(TRANSMITTER_OCXO, 1.0, len(every_s), rng)

    def heard(log: Observations) -> Observations:
        return with_frequency_error(log, np.interp(log.et_s, every_s, error))

    reference = made.reference and heard(made.reference)
    return replace(made, observations=heard(made.observations), reference=reference)


def _of_odometry(name: str, made: Simulation, rng: Generator) -> Simulation:
    odometry = made.odometry
    assert odometry and made.path_km is not None
    axes = east_north_up(made.path_km[0])
    east_m, north_m, up_m = axes @ np.diff(odometry.displacement_m, axis=0).T
    level_m = east_m + 1j * north_m
    if name == "wheel-slip":  # 2%, and 2% more for each degree uphill
        uphill_deg = np.maximum(np.degrees(np.arctan2(up_m, np.abs(level_m))), 0)
        counted = 1 / (1 - np.minimum(0.02 + 0.02 * uphill_deg, 0.3))
        level_m, up_m = counted * level_m, counted * up_m
    elif name == "heading-offset":
        level_m *= np.exp(1j * math.radians(_either_way(rng, 2, 5)))
    else:
        hours = (odometry.et_s[1:] - odometry.et_s[0]) / 3600
        level_m *= np.exp(1j * math.radians(_either_way(rng, 0.3, 1)) * hours)
    moves_m = np.c_[level_m.real, level_m.imag, up_m] @ axes
    displacement_m = np.cumsum(np.vstack([np.zeros(3), moves_m]), axis=0)
    return replace(made, odometry=replace(odometry, displacement_m=displacement_m))


def _as_fitted_segments(ephemeris: Ephemeris) -> Ephemeris:
    """A polynomial is fitted to the positions of each 20 minutes, and tabulated."""
    (arc,), segments = ephemeris.arcs, []
    count = max(round(np.ptp(arc.t_s) / _SEGMENT_S), 1)
    for start_s, stop_s in pairwise(np.linspace(arc.t_s[0], arc.t_s[-1], count + 1)):
        t_s = np.linspace(start_s, stop_s, round((stop_s - start_s) / _NODE_S) + 1)
        fits = [Chebyshev.fit(t_s, axis, _CHEBYSHEV_DEGREE) for axis in arc.at(t_s)[POSITION]]
        states = [fit.deriv(order)(t_s) for order in (0, 1) for fit in fits]
        segments.append(as_arc(arc.epoch_et_s + t_s, np.transpose(states)))
    return replace(ephemeris, arcs=tuple(segments))


def _averaged(log: Observations) -> Observations:
    """Means over `AVERAGING_S`, in a log that does not say so."""
    if (count := round(AVERAGING_S / np.median(np.diff(log.et_s)) - 1e-3)) < 2:
        raise InputError(
            f"the effect averaged takes means over {AVERAGING_S:g} s; give an --interval-s up to 5"
        )
    parts = pass_slices(np.r_[pass_starts(log.et_s), len(log.et_s)])
    rows = np.concatenate([np.arange(x.start, x.stop - (x.stop - x.start) % count) for x in parts])
    et_s, doppler_hz = (x[rows].reshape(-1, count).mean(axis=1) for x in (log.et_s, log.doppler_hz))
    return replace(log.select(slice(len(et_s))), et_s=et_s, doppler_hz=doppler_hz)


def _held(log: Observations, rng: Generator) -> Observations:
    """In half of the passes, the logger repeats its last value for 20 to 90 s."""
    doppler_hz, number = log.doppler_hz.copy(), _pass_of(log.et_s)
    for chosen in rng.permutation(number[-1] + 1)[: number[-1] // 2 + 1]:
        first = rng.choice(np.flatnonzero(number == chosen))
        since_s = log.et_s - log.et_s[first]
        doppler_hz[(since_s > 0) & (since_s <= rng.uniform(20, 90))] = doppler_hz[first]
    return replace(log, doppler_hz=doppler_hz)


def _with_a_late_pass(log: Observations, rng: Generator) -> Observations:
    number = _pass_of(log.et_s)
    return replace(log, et_s=log.et_s + 1.0 * (number == rng.integers(number[-1] + 1)))


def _misplaced_reference(made: Simulation, rng: Generator) -> Simulation:
    """Its stated site is off by 20 m on each axis, as a standard deviation."""
    assert made.reference_site
    latitude_deg, longitude_deg, height_m = made.reference_site
    stated_km = site_position_km(latitude_deg, longitude_deg, 1e-3 * height_m)
    latitude_deg, longitude_deg, height_km = map(
        float, site_coordinates(rng.normal(stated_km, 0.02))
    )
    return replace(made, reference_site=(latitude_deg, longitude_deg, 1e3 * height_km))


def with_unplanned_burn(mission: Mission, heard: Truth) -> Mission:
    """Of 20 to 50 mm/s in any direction, half-way between two passes."""
    if heard.passes < 2:
        raise InputError("the effect burn needs at least two passes")
    rng = mission.stream("burn")
    first_after = rng.choice(heard.bounds[1:-1])
    direction = rng.standard_normal(3)
    delta_v_km_s = rng.uniform(2e-5, 5e-5) * direction / np.linalg.norm(direction)
    return mission.with_burn(heard.t_s[first_after - 1 : first_after + 1].mean(), delta_v_km_s)


def check_effects(
    effects: Sequence[str],
    signals: Signals,
    is_rover: bool,
    has_reference: bool,
    is_predicted: bool,
) -> None:
    for name in effects:
        if name not in EFFECTS:
            raise InputError(f"an effect must be one of {', '.join(EFFECTS)}, not {name!r}")
        if name in _ONLY_PLAIN and signals != Signals():
            raise InputError(f"the effect {name} is simulated only in plain one-way Doppler")
        if name in _NEED_ODOMETRY and not is_rover:
            raise InputError(f"the effect {name} needs a rover; give --rover-speed-m-s")
        if name == "reference-site" and not has_reference:
            raise InputError(f"the effect {name} needs a reference; give --reference-km")
        if name == "burn" and not is_predicted:
            raise InputError("only a predicted ephemeris can lack a burn")


def with_effects(made: Simulation, effects: Sequence[str], mission: Mission) -> Simulation:
    """A burn changes the true orbit, so `with_unplanned_burn` must have added it before."""
    of_frequency = {"restarts": _restarts, "warm-up": _warm_up, "frequency-jumps": _jumps}
    for name in (name for name in EFFECTS if name in effects):
        rng = mission.stream(name)
        if name in of_frequency:
            made = _of_the_receiver(of_frequency[name], made, rng)
        elif name == "transmitter":
            made = _transmitter(made, mission, rng)
        elif name in _NEED_ODOMETRY:
            made = _of_odometry(name, made, rng)
        elif name == "fitted-arcs":
            first, *later = map(_as_fitted_segments, made.uploads)
            made = replace(made, ephemeris=first, later_uploads=tuple(later))
        elif name == "averaged":
            made = made.with_logs([_averaged(log) for log in made.logs])
        elif name in ("held-values", "late-pass"):
            spoil = _held if name == "held-values" else _with_a_late_pass
            made = replace(made, observations=spoil(made.observations, rng))
        elif name == "reference-site":
            made = _misplaced_reference(made, rng)
    return made
