"""Each kind of sample against SPICE's own light time, and its partials against differences."""

from itertools import product

import numpy as np
import pytest
import spiceypy as spice

import moonfix
from moonfix.constants import C_KM_S
from moonfix.estimate.errors.oscillator import FrequencyWalk
from moonfix.estimate.errors.source import NO_RECEIVER, Steps
from moonfix.estimate.measurements.observables import observable
from moonfix.estimate.range_rate import model_terms
from moonfix.moon.environment import Environment
from moonfix.moon.sites import site_position_km
from moonfix.signal.observations import Kind
from moonfix.signal.oscillators import OSCILLATORS

KINDS = [Kind(*flags) for flags in product((False, True), repeat=3) if flags[1] or not flags[2]]
SATELLITE, SITE = -999, -998
# SPICE finds light time about the solar system's barycentre, whose frame moves at 30 km/s. So the
# Moon's centre stands in for that here. Times are near J2000, where they have the most digits.
CENTRE = 0


@pytest.fixture(scope="module", params=[("paper", 40, 10), ("lcrns", -60, 200)], ids=lambda x: x[0])
def scene(request, tmp_path_factory):
    name, *coordinates = request.param
    site_km = site_position_km(*coordinates)
    made = moonfix.simulate(
        *coordinates,
        1,
        start_et_s=0.0,
        ephemeris_error="exact",
        orbit=None if name == "paper" else name,
    )
    (arc,), environment = made.ephemeris.arcs, Environment.from_spice(0, made.ephemeris.et_s[-1])
    orbit = arc.moon_fixed(environment)
    to_fixed = environment.to_mean_earth(0.0, arc.t_s)
    site_j2000_km = site_km @ to_fixed
    path = str(tmp_path_factory.mktemp("spk") / "both.bsp")
    handle = spice.spkopn(path, "test", 0)
    span = CENTRE, "J2000", arc.t_s[0], arc.t_s[-1], "test", 7, len(arc.t_s)
    spice.spkw13(handle, SATELLITE, *span, arc.states, arc.t_s)
    spice.spkw09(handle, SITE, *span, np.c_[site_j2000_km, 0 * site_j2000_km], arc.t_s)
    spice.spkcls(handle)
    spice.furnsh(path)
    t_s = made.observations.et_s
    # Half-way between nodes, so that each difference stays within one polynomial.
    yield orbit, site_km, 20 * (np.linspace(t_s[0] + 99, t_s[-1] - 99, 5) // 20) + 10
    spice.unload(path)


def by_spice_km(kind, t_s, measuring, turning):
    correction, sign = ("XCN", 1) if kind.tagged_when_sent else ("CN", -1)
    _, first_s = spice.spkezp(turning, t_s, "J2000", correction, measuring)
    _, second_s = spice.spkezp(measuring, t_s + sign * first_s, "J2000", correction, turning)
    return C_KM_S * ((first_s + second_s) / 2 if kind.is_two_way else first_s)


def predicted(kind, satellite, site_km):
    return observable(kind).predicted(satellite, model_terms(satellite, site_km))


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_each_model_agrees_with_spices_light_time(scene, kind):
    orbit, site_km, t_s = scene
    for ends in [(SITE, SATELLITE), (SATELLITE, SITE)][: 1 + kind.is_two_way]:
        early2, early, now, late, late2 = (
            np.array([by_spice_km(kind, t + k / 2, *ends) for t in t_s]) for k in range(-2, 3)
        )
        expected = now if kind.is_range else (8 * (late - early) - (late2 - early2)) / 6
        if kind.tagged_when_sent and not kind.is_range:  # per second of reception
            expected = expected / (1 + 2 * expected / C_KM_S)
        within = 1e-5 if kind.is_range else 1e-8
        assert predicted(kind, orbit.at(t_s), site_km) == pytest.approx(expected, abs=within, rel=0)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_the_partials_are_finite_differences(scene, kind):
    orbit, site_km, t_s = scene
    satellite, values = orbit.at(t_s), predicted(kind, orbit.at(t_s), site_km)
    found = observable(kind).partials(
        NO_RECEIVER, t_s, values, satellite, model_terms(satellite, site_km)
    )
    for partial, step in zip(
        [*found.by_position, *found.by_velocity], 1e-3 * np.eye(9), strict=False
    ):
        ahead, behind = (predicted(kind, satellite - k * step[:, None], site_km) for k in (1, -1))
        # The partials leave out light time, which for a range is its length over c.
        within = (
            0.1 if kind.is_range and step[3:].any() else 1e-4 * max(np.abs(partial).max(), 1e-3)
        )
        assert partial == pytest.approx((ahead - behind) / 2e-3, abs=within)
    if not kind.is_two_way:
        early, late = (predicted(kind, orbit.at(t_s + k), site_km) for k in (-0.1, 0.1))
        assert found.by_tag == pytest.approx((early - late) / 0.2, rel=1e-3, abs=1e-7)


def test_a_clocks_phase_wanders_as_the_textbooks_two_states_do():
    oscillator = OSCILLATORS["tcxo"]._replace(h_minus1=0.0)
    (clock,), steps = (
        FrequencyWalk(oscillator, 0.0).with_phase(True),
        Steps(np.ones(1), np.full(1, 7.0)),
    )
    phase, walk = clock.states()
    white, diffusion = oscillator.h0_s / 2, 2 * np.pi**2 * oscillator.h_minus2_hz
    noise = {key: value / C_KM_S**2 for key, value in clock.process_noise(steps).items()}
    assert noise[phase, phase] == pytest.approx(7 * white + 343 / 3 * diffusion, abs=0, rel=1e-9)
    assert noise[phase, walk] == pytest.approx(49 / 2 * diffusion, abs=0, rel=1e-9)
    assert clock.transition(steps)[phase, walk] == 7
