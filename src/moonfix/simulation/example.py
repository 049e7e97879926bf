"""Example data for any site, with the packaged defaults."""

import math
import sys
from collections.abc import Iterable, Sequence
from os import PathLike

import numpy as np

from moonfix.constants import DAY_S, MOON_RADIUS_KM, MOON_SPIN_RAD_S, Array
from moonfix.defaults import default
from moonfix.errors import InputError
from moonfix.formats.given import Ephemerides, as_ephemerides
from moonfix.moon.environment import Environment
from moonfix.moon.given_times import Time, one_et_s
from moonfix.moon.gravity import read_field
from moonfix.orbit.constellation import Orbits, as_elements, by_satellite, constellation
from moonfix.orbit.elements import initial_state, period_s, semi_major_axis_km
from moonfix.orbit.ephemeris import Ephemeris, window
from moonfix.orbit.propagator import whole_nodes_s
from moonfix.orbit.quality import as_quality
from moonfix.orbit.settings import MAX_DISTANCE_KM, Elements
from moonfix.orbit.usable import FORCES, propagator_over
from moonfix.planning.design import (
    MAX_HOURS,
    check_range,
    link_with,
    signals_with,
    site_horizon,
    terrain_for,
    tracking_with,
)
from moonfix.planning.propagate import starting_state
from moonfix.positioning.options import MAX_SATELLITES
from moonfix.signal.horizon import Horizon
from moonfix.signal.oscillators import as_oscillator
from moonfix.signal.scenario import Signals
from moonfix.simulation.mission import Mission
from moonfix.simulation.noise import Radio
from moonfix.simulation.prediction import Predictor
from moonfix.simulation.scene import Scene
from moonfix.simulation.settings import FrequencyErrors, ModelErrors
from moonfix.simulation.simulation import Simulation
from moonfix.simulation.systematic import check_effects, with_effects, with_unplanned_burn

MAX_PASSES = 200

_ORBIT = Elements(**default("orbit"))
_FREQUENCY_ERRORS = FrequencyErrors(**default("realistic.oscillator"))
# The first track passes about this far from the site, and later ones come nearer.
_ASIDE_DEG = 9.0
# The ephemeris runs this far past the last sample.
_SPARE_S = 600.0


def _orbit_over(latitude_deg: float, longitude_deg: float, wait_s: float) -> Elements:
    """The paper's orbit with apolune over the site's pole. After `wait_s` it passes to the east."""
    sine = math.sin(math.radians(_ASIDE_DEG)) / max(math.cos(math.radians(latitude_deg)), 1e-9)
    node_deg = longitude_deg + math.degrees(math.asin(min(sine, 1.0)) + MOON_SPIN_RAD_S * wait_s)
    return _ORBIT.but(
        ascending_node_deg=node_deg,
        argument_of_perilune_deg=270 if latitude_deg >= 0 else 90,
        mean_anomaly_deg=-360 * wait_s / period_s(_ORBIT.semi_major_axis_km) % 360,
    )


def _predictor(start_et_s: float, stop_et_s: float) -> Predictor:
    return Predictor(
        FORCES,
        read_field(FORCES.gravity_degree),
        Environment.from_spice(start_et_s, stop_et_s),
        default("method1.observed.rms_m"),
        default("realistic.determination_arc_days"),
        ModelErrors(**default("realistic.model_errors")),
    )


def _states_at_start(
    orbit: Orbits | None, ephemeris: Ephemerides | None, start_et_s: float, wait_s: float
) -> list[Array]:
    """The J2000 states, `wait_s` before the start, of the satellites that the user describes."""
    propagate = propagator_over(start_et_s - wait_s, start_et_s)
    if orbit is not None:
        states = [
            initial_state(x, start_et_s, propagate.environment)
            for x in as_elements(orbit, start_et_s)
        ]
    else:
        assert ephemeris is not None
        states = []
        for first, *later in by_satellite(as_ephemerides(ephemeris)):
            begun = [upload for upload in later if upload.arcs[0].start_et_s <= start_et_s]
            states.append(starting_state(begun[-1] if begun else first, start_et_s))
    check_range("the number of satellites", len(states), 1, MAX_SATELLITES)
    return [propagate.state_before(start_et_s, state, wait_s) for state in states]


def _fly(state: Array, epoch_et_s: float, stop_s: float, seed: int, number: int) -> Mission:
    predictor = _predictor(epoch_et_s, epoch_et_s + stop_s)
    truth = predictor.propagator(predictor.forces, predictor.field)(epoch_et_s, state, stop_s)
    return Mission(truth, predictor, seed, 0, f"satellite {number}" * (number > 1))


def _scene(
    missions: list[Mission],
    start_et_s: float,
    horizon: Horizon,
    passes: int | None,
    radio: Radio,
    signals: Signals,
) -> Scene:
    orbits = [window(mission.moon_fixed, start_et_s, math.inf) for mission in missions]
    return Scene.under(orbits, horizon, passes or sys.maxsize, radio, _FREQUENCY_ERRORS, 0, signals)


def simulate(
    latitude_deg: float,
    longitude_deg: float,
    passes: int | None = None,
    *,
    height_m: float = 0.0,
    ephemeris_error: str | Sequence[float] = "predicted",
    start_et_s: Time | None = None,
    seed: int = 0,
    ephemeris_age_h: float = 0.0,
    upload_every_h: float | None = None,
    oscillator: str | Sequence[float] = "rubidium",
    time_offset_s: float = 0.0,
    reference_km: float | None = None,
    rover_speed_m_s: float = 0.0,
    satellites: int = 1,
    effects: Iterable[str] = (),
    hours: float | None = None,
    orbit: Orbits | None = None,
    ephemeris: Ephemerides | None = None,
    interval_s: float = 1.0,
    eirp_dbw: float | None = None,
    carrier_hz: float | None = None,
    mask_deg: float = 5.0,
    real_horizon: bool = False,
    terrain: str | PathLike[str] | None = None,
    terrain_unit: str | float | None = None,
    measure: str | Sequence[str] = "doppler",
    two_way: bool = False,
    range_noise_m: float | None = None,
    range_bias_m: float | None = None,
    clock_sync_m: float | None = None,
) -> Simulation:
    """Passes of an orbit over a site, heard through a real oscillator and tracking loop.

    Args:
        latitude_deg: of the site, in the mean-Earth frame. A rover starts there.
        longitude_deg: east.
        passes: how many to hear, from 1 to 200.
        height_m: over 1737.4 km.
        ephemeris_error: the quality of the ephemeris, as for `locate`. Its file states it.
        start_et_s: when to begin listening, as for `plan`. By default 2024-04-01.
        seed: of every random draw.
        ephemeris_age_h: how old each prediction is when it is uploaded.
        upload_every_h: the time between uploads. By default there is one.
        oscillator: "rubidium", "csac", "ocxo", "tcxo", or (h₀, h₋₁, h₋₂). A reference has the same.
        time_offset_s: how late the receiver's time tags are.
        reference_km: the distance to a reference receiver. By default there is none.
        rover_speed_m_s: above zero, the receiver drives without a stop and has odometry.
        satellites: how many there are, in polar planes that are spread evenly. They come by in
            turn, and each is heard for up to `passes`.
        effects: systematic errors to add. They are "restarts", "warm-up", "frequency-jumps",
            "transmitter", "heading-offset", "heading-drift", "wheel-slip", "fitted-arcs", "burn",
            "averaged", "reference-site", "held-values" and "late-pass".
        hours: for how long to listen, in place of `passes`.
        orbit: a name, or six elements for each satellite, as for `plan`. By default the paper's
            orbit is turned to pass near the site.
        ephemeris: in place of `orbit`, files whose states at the start begin the true orbits.
        interval_s: between samples.
        eirp_dbw: the satellites' power towards the site. By default the paper's 0 dBW.
        carrier_hz: by default 2050 MHz.
        mask_deg: the lowest elevation that is heard.
        real_horizon: whether the site stands on the packaged grid of heights, under its skyline.
        terrain: the path of a map to stand on instead.
        terrain_unit: of that map's values, as for `locate`.
        measure: "doppler", "range" or "doppler,range".
        two_way: whether the signal goes there and back.
        range_noise_m: of each range. By default it comes from the link budget.
        range_bias_m: as for `locate`.
        clock_sync_m: as for `locate`.
    """
    for name, value, low, high in (
        ("hours", hours, 0.01, MAX_HOURS),
        ("passes", passes, 1, MAX_PASSES),
        ("seed", seed, 0, math.inf),
        ("ephemeris_age_h", ephemeris_age_h, 0, 240),
        ("upload_every_h", upload_every_h, 1, 2400),
        ("time_offset_s", time_offset_s, -3600, 3600),
        ("reference_km", reference_km, 0, 1000),
        ("rover_speed_m_s", rover_speed_m_s, 0, 5),
        ("satellites", satellites, 1, MAX_SATELLITES),
    ):
        check_range(name, value, low, high)
    if (passes is None) == (hours is None):
        raise InputError("give either --passes or --hours")
    if sum([orbit is not None, ephemeris is not None, satellites > 1]) > 1:
        raise InputError("give only one of --orbit, --ephemeris and --satellites")
    quality = as_quality(ephemeris_error)
    if (ephemeris_age_h or upload_every_h) and not quality.day_m:
        raise InputError("only a predicted ephemeris has an age or uploads")
    clock = as_oscillator(oscillator)
    effects = [effects] if isinstance(effects, str) else [*effects]
    signals = signals_with(measure, two_way, range_noise_m, range_bias_m, clock_sync_m)
    check_effects(
        effects, signals, bool(rover_speed_m_s), reference_km is not None, bool(quality.day_m)
    )

    link, tracking = link_with(eirp_dbw, carrier_hz, orbit), tracking_with(interval_s, mask_deg)
    ground = terrain_for(terrain, terrain_unit, real_horizon)
    horizon = site_horizon((latitude_deg, longitude_deg, height_m), mask_deg, ground)
    radio = Radio(seed=seed, tracking=tracking, link=link, clocks=default("clocks"))

    start_et_s = one_et_s("2024-04-01" if start_et_s is None else start_et_s, "start_et_s")
    age_s = whole_nodes_s(3600 * ephemeris_age_h)
    epoch_et_s = start_et_s - age_s
    if orbit is None and ephemeris is None:
        planes = constellation(_orbit_over(latitude_deg, longitude_deg, age_s), satellites)
        environment = Environment.from_spice(epoch_et_s, start_et_s)
        states = [initial_state(x, epoch_et_s, environment) for x in planes]
    else:
        states = _states_at_start(orbit, ephemeris, start_et_s, age_s)
    size_km = float(np.clip(max(map(semi_major_axis_km, states)), MOON_RADIUS_KM, MAX_DISTANCE_KM))
    listening_s = (
        (passes + (len(states) > 1)) * period_s(size_km) if passes else 3600 * (hours or 0)
    )

    # Away from the poles the track comes by only once a fortnight, so the passes can take long.
    while True:
        end_s = age_s + whole_nodes_s(listening_s)
        missions = [_fly(x, epoch_et_s, end_s, seed, k) for k, x in enumerate(states, 1)]
        scene = _scene(missions, start_et_s, horizon, passes, radio, signals)
        if scene.truth.passes >= (passes or 1):
            break
        if not passes or listening_s > 100 * DAY_S:
            heard, days = scene.truth.passes, listening_s / DAY_S
            cause = "" if heard else f": {scene.scenario.why_unheard(scene.scenario.satellites[0])}"
            raise InputError(f"the site sees only {heard} passes in {days:.3g} days{cause}")
        listening_s *= 2
    if "burn" in effects:
        missions[0] = with_unplanned_burn(missions[0], scene.truths[0])
        scene = _scene(missions, start_et_s, horizon, passes, radio, signals)

    last_s = max(truth.t_s.max(initial=0) for truth in scene.truths)
    stop_s = min(end_s, whole_nodes_s(last_s + _SPARE_S))

    def uploads_of(mission: Mission) -> list[Ephemeris]:
        if quality.day_m:
            every_s = 3600 * upload_every_h if upload_every_h else stop_s
            return mission.uploads(age_s, every_s, age_s, stop_s)
        return [mission.exact(stop_s) if quality.is_exact else mission.reconstructed(stop_s)]

    uploads = [uploads_of(mission.of_quality(quality)) for mission in missions]
    made = scene.simulate(uploads, clock, time_offset_s, rover_speed_m_s, reference_km)
    return with_effects(made, effects, missions[0])
