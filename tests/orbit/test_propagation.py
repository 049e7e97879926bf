from dataclasses import replace

import numpy as np
import pytest
import spiceypy as spice
from peer_orbit import Brahe
from scipy.interpolate import KroghInterpolator

import moonfix
from moonfix.errors import ImpactError, InputError
from moonfix.moon.time import parse_time
from moonfix.orbit.elements import initial_state
from moonfix.orbit.propagator import Propagator
from moonfix.study.replication.stability import altitude_history

BARE = {"solid_tides": False, "sunlight_pressure": False}


def test_a_day_ends_within_a_centimetre_of_brahe(config, field, propagate, tmp_path):
    start = "2024-04-01T12:00:00"
    epoch = parse_time(start, "TT")
    state = initial_state(config.orbit, epoch, propagate.environment)
    ours = Propagator.build(config.forces.but(**BARE), propagate.environment, field)
    peer = Brahe(tmp_path, 150).final_state(start, state, 86400.0, "RKN1210", 1e-11)
    assert np.linalg.norm(ours(epoch, state, 86400.0).states[-1, :3] - peer[:3]) < 1e-5


def test_lro_is_predicted_within_30_m_and_tides_matter(shared):
    lro = moonfix.read_ephemeris(shared / "data" / "lro_2022-01-01_24h.csv")
    start = parse_time("2022-01-01T01:30:00 TDB")

    def rms_m(*without):
        ours = moonfix.propagate(lro, start, 22.5, 300.0, without=without)
        error_km = ours.states[:, :3] - lro.states[lro.et_s >= start, :3]
        return 1e3 * np.sqrt(np.mean(np.sum(error_km**2, axis=1)))

    assert rms_m() < 30 < 50 < rms_m("solid_tides")


@pytest.mark.parametrize(("size_km", "eccentricity"), [(1860.52, 0.036), (5740.0, 0.58)])
def test_a_point_mass_gives_keplers_orbit(config, field, propagate, epoch, size_km, eccentricity):
    bare = config.forces.but(gravity_degree=0, earth=False, sun=False, **BARE)
    elements = config.orbit.but(semi_major_axis_km=size_km, eccentricity=eccentricity)
    state = initial_state(elements, epoch, propagate.environment)
    orbit = Propagator.build(bare, propagate.environment, field)(epoch, state, 86400.0)
    t_s = np.array([7.3, 40000.1, 86400.0])
    error = orbit.at(t_s)[:6].T - [spice.prop2b(field.gm_km3_s2, state, t) for t in t_s]
    assert np.abs(error[:, :3]).max() < 1e-7 and np.abs(error[:, 3:]).max() < 1e-10


def test_the_orbit_starts_at_perilune_over_the_south_pole(orbit):
    assert orbit.states[0, :3] == pytest.approx([0, 0, -1860.52 * (1 - 0.0359457)], abs=1e-6)


def test_interpolation_agrees_with_scipy(orbit):
    nodes = orbit.nodes(np.array([3, 4, 7, 9]))
    values = nodes.states.reshape(8, 3)
    plain = KroghInterpolator(np.repeat(nodes.t_s, 2), values)
    t_s = np.linspace(nodes.t_s[1], nodes.t_s[2], 9)
    assert nodes.at(t_s) == pytest.approx(np.hstack(plain.derivatives(t_s, 3)).T, abs=1e-10)


def test_an_impact_stops_the_propagation_and_says_when(propagate, epoch):
    with pytest.raises(ImpactError, match="hits the Moon at 2024-04-01") as impact:
        propagate(epoch, np.array([1800.0, 0, 0, 0, 1.5, 0]), 86400.0)
    assert 600 < impact.value.et_s - epoch < 800


def test_a_lifetime_ends_at_an_impact(config, field, epoch):
    grazing = config.orbit.but(semi_major_axis_km=1741.0, eccentricity=0.0, inclination_deg=30.0)
    history, impact_days = altitude_history(
        grazing, config.forces, field, config.stability.but(years=0.01), epoch
    )
    assert impact_days < 2 and history[-1, 1] == 0


def test_a_step_that_is_too_long_is_refused(config, propagate, epoch):
    coarse = replace(propagate, step_s=600.0)
    with pytest.raises(InputError, match="step_s = 600 is too long"):
        coarse(epoch, initial_state(config.orbit, epoch, propagate.environment), 86400.0)


def test_long_propagations_join_their_legs(config, propagate, epoch):
    state = initial_state(config.orbit, epoch, propagate.environment)
    joined = moonfix.propagate(moonfix.Ephemeris.from_states(epoch, state), epoch, 60.01, 77.0)
    whole = propagate(epoch, state, 60.01 * 3600)
    assert joined.et_s[-1] - epoch == pytest.approx(60.01 * 3600)
    assert np.abs(joined.states[:, :3] - whole.at(joined.arcs[0].t_s)[:3].T).max() < 2e-5


@pytest.mark.parametrize(
    "state",
    [[900.0, 220, -72000, 0.075, 0.023, -0.012], [2000.0, 0, 0, 0, 2.5, 0]],
    ids=["halo", "flyby"],
)
def test_orbits_that_are_not_bound_are_followed(tmp_path, epoch, state):
    """From between its own nodes, a prediction retraces itself."""
    first = moonfix.propagate(moonfix.Ephemeris.from_states(epoch, state), epoch, 6, 60)
    moonfix.write_ephemeris(tmp_path / "a.oem", first)
    again = moonfix.propagate(
        moonfix.read_ephemeris(tmp_path / "a.oem"), epoch + 1830, 6 - 1830 / 3600
    )
    assert again.states[-1] == pytest.approx(first.states[-1], abs=1e-4)


def test_an_earth_orbit_called_lunar_is_refused(epoch):
    with pytest.raises(InputError, match="check the centre and the units"):
        moonfix.propagate(moonfix.Ephemeris.from_states(epoch, [7000, 0, 0, 0, 7.5, 0]), epoch, 1)


def test_pruned_gravity_strays_by_decimetres_in_a_day(config, propagate, epoch):
    state = initial_state(config.orbit, epoch, propagate.environment)
    whole, pruned = (one(epoch, state, 86400.0) for one in (propagate, propagate.pruned()))
    assert 0 < np.linalg.norm(whole.position_km - pruned.position_km, axis=1).max() < 3e-4
