import json
from dataclasses import replace

import numpy as np
import pytest
import spiceypy as spice
from checks import assert_located, passes

import moonfix
from moonfix import Ephemeris, InputError, NoFixError, Observations, locate
from moonfix.moon.sites import site_position_km
from moonfix.orbit.elements import initial_state
from moonfix.signal.doppler import relativistic_rate_km_s, to_doppler_hz
from moonfix.signal.horizon import Horizon
from moonfix.simulation.truth import Truth


@pytest.fixture(scope="module")
def case():
    return moonfix.simulate(82.0, -110.0, 6, height_m=1500.0, seed=1)


@pytest.fixture(scope="module")
def exact():
    return moonfix.simulate(-75.0, 20.0, 2, ephemeris_error="exact", seed=2)


def some(log, index):
    return Observations(log.et_s[index], log.doppler_hz[index])


@pytest.mark.parametrize(
    ("folder", "log", "orbit", "quality", "within_m"),
    [
        ("exact-orbit", "two-passes.csv", "orbit.oem", "exact", 3),
        ("lro-predicted", "ten-passes.tdm", "predicted.oem", "predicted", 20),
        ("lro-predicted", "ten-passes.tdm", "../../data/lro_2022-01-01_24h.csv", "predicted", 3),
    ],
)
def test_cases_from_a_separate_simulator(shared, folder, log, orbit, quality, within_m):
    folder = shared / "cases" / folder
    truth = json.loads((folder / log).with_suffix(".truth.json").read_text())
    fix = locate(
        moonfix.read_observations(folder / log), moonfix.read_ephemeris(folder / orbit), quality
    )
    assert_located(fix, truth["position_km"], within_m)
    assert (fix.status, fix.passes) == ("ok", truth["passes"])
    assert fix.frequency_offset_hz == pytest.approx(truth["frequency_offset_hz"], abs=0.05)


@pytest.mark.parametrize(
    ("latitude", "longitude"), [(90, 0), (-90, 0), (-86, 200), (45, -60), (0, 179.9)]
)
def test_any_site(latitude, longitude):
    made = moonfix.simulate(latitude, longitude, 4, height_m=-3000.0)
    fix = locate(made.observations, made.ephemeris)
    # Every pass goes straight over a pole, which leaves the cross-track direction weak.
    assert_located(fix, made.position_km, 1000 if abs(latitude) == 90 else 100)
    assert fix.status == "ok" and fix.simulated
    assert fix.frequency_offset_hz == pytest.approx(made.frequency_offset_hz, abs=0.2)


def test_a_high_elliptical_orbit(config, propagate, epoch):
    high = config.orbit.but(
        semi_major_axis_km=5740.0,
        eccentricity=0.58,
        inclination_deg=55.0,
        argument_of_perilune_deg=90.0,
    )
    orbit = propagate(epoch, initial_state(high, epoch, propagate.environment), 22 * 3600.0)
    fixed, site = orbit.moon_fixed(propagate.environment), site_position_km(-80.0, 30.0, 1.0)
    truth = Truth.observe(fixed, Horizon.flat(site, 5), config.tracking.but(interval_s=10.0), 2)
    rate_km_s = np.random.default_rng(0).normal(
        truth.rate_km_s + relativistic_rate_km_s(fixed.at(truth.t_s)), 1e-6
    )
    log = Observations(epoch + truth.t_s, to_doppler_hz(rate_km_s, 2.05e9) + 40)
    assert_located(locate(log, Ephemeris((orbit,))), site, 100)


def test_long_averages_are_modelled(exact):
    """Means of 30 samples miss the middle one by several hertz."""
    blocks = [(p.et_s, p.doppler_hz, len(p.et_s) // 31 * 31) for p in passes(exact.observations)]
    et_s, hz = (
        np.concatenate([b[k][: b[2]].reshape(-1, 31).mean(axis=1) for b in blocks]) for k in (0, 1)
    )
    assert_located(
        locate(Observations(et_s, hz, integration_s=31.0), exact.ephemeris, "exact"),
        exact.position_km,
        5,
    )


def test_one_noisy_pass_gives_both_candidates_with_odds(case):
    first = passes(case.observations)[0]
    first = replace(first, doppler_hz=np.random.default_rng(0).normal(first.doppler_hz, 1.0))
    fix = locate(first, case.ephemeris)
    assert fix.status == "ambiguous" and len(fix.candidates) == 2
    assert sum(place.probability for place in fix.candidates) == pytest.approx(1)
    nearest = min(fix.candidates, key=lambda c: np.linalg.norm(c.position_km - case.position_km))
    assert_located(nearest, case.position_km, 500)


def test_what_is_set_aside_is_counted(case):
    log, rng = case.observations, np.random.default_rng(0)
    hz = log.doppler_hz.copy()
    hz[rng.choice(np.arange(400, 2000), 80, replace=False)] += rng.choice(
        [-1, 1], 80
    ) * rng.uniform(1, 3000, 80)
    log = some(replace(log, doppler_hz=hz), np.r_[:200, 230 : len(hz)])
    covered = case.ephemeris.et_s < passes(log)[-1].et_s[0] - 100
    fix = locate(
        log, Ephemeris.from_states(case.ephemeris.et_s[covered], case.ephemeris.states[covered])
    )
    assert_located(fix, case.position_km, 40)
    assert fix.passes == 5 and fix.set_aside["dropouts"] == 30
    assert fix.set_aside["outliers"] == pytest.approx(80, abs=2)
    assert fix.set_aside["outside_clean_ephemeris"] == len(passes(log)[-1].et_s)


def test_a_poor_oscillator_widens_the_uncertainty(case):
    log = case.observations
    wander_hz = np.cumsum(np.random.default_rng(0).normal(0, 0.01, len(log.et_s)))
    fix = locate(replace(log, doppler_hz=log.doppler_hz + wander_hz), case.ephemeris)
    assert_located(fix, case.position_km, 500)
    assert any("uncertainty allows for it" in note for note in fix.notes)


@pytest.mark.parametrize(
    ("factor", "plus_hz", "late_s", "message"),
    [
        (-1, 0, 0, "sign is flipped"),
        (2, 0, 0, "two-way"),
        (2271.2 / 2050, 0, 0, "carrier is near 227. MHz"),
        (1.003, 0, 0, "carrier.* near 205. MHz"),
        (1, 2.05e9, 0, "holds the shift, not the whole frequency"),
        (1, 221.2e6, 0, "near 2271"),
        (1, 0, 69.184, "TDB or TT mixed up with UTC"),
        (1, 0, -3600, "moved \\+3600 s: suspect a time zone"),
        (1, 0, 86400, "covers no pass.*runs from 2024-04-02.*covers 2024-04-01"),
        (0, 5, 0, "no fix"),
    ],
)
def test_mistakes_are_named_and_give_no_fix(case, factor, plus_hz, late_s, message):
    log = case.observations
    with pytest.raises((InputError, NoFixError), match=message):
        locate(Observations(log.et_s + late_s, factor * log.doppler_hz + plus_hz), case.ephemeris)


def test_absurd_values_give_no_fix_and_no_traceback(exact):
    log = some(exact.observations, np.arange(0, 600, 30))
    log.doppler_hz[::3] = 1e300
    with pytest.raises(NoFixError):
        locate(log, exact.ephemeris)


def test_a_prediction_is_not_accepted_as_exact(case):
    with pytest.raises(NoFixError, match="--ephemeris-error operational or predicted"):
        locate(case.observations, case.ephemeris, "exact")


def test_a_coarse_ephemeris_is_filled_in_or_named(exact):
    et_s, states = exact.ephemeris.et_s[::15], exact.ephemeris.states[::15]
    assert_located(
        locate(exact.observations, Ephemeris.from_states(et_s, states), "exact"),
        exact.position_km,
        5,
    )
    with pytest.raises(InputError, match="too coarse to interpolate"):
        locate(exact.observations, Ephemeris.from_states(et_s, states.round(3)))


def test_another_bodys_orbit_is_named(exact):
    states = exact.ephemeris.states * np.repeat([3.7, 4.7], 3)
    with pytest.raises(InputError, match="no orbit round the Moon"):
        locate(exact.observations, Ephemeris.from_states(exact.ephemeris.et_s, states))


def test_a_shift_that_would_drop_part_of_the_log_is_not_advised():
    """Two hours is one orbit, so moved that far, the passes that are left would fit."""
    made = moonfix.simulate(80.0, 10.0, 2, ephemeris_error="exact", seed=4)
    tilt = spice.rotate(np.radians(23.4), 1)
    turned = Ephemeris.from_states(
        made.ephemeris.et_s, (made.ephemeris.states.reshape(-1, 3) @ tilt.T).reshape(-1, 6)
    )
    with pytest.raises(
        NoFixError, match=r"in another frame|in the frame that it states"
    ) as refusal:
        locate(made.observations, turned)
    assert "would fit" not in str(refusal.value)


def test_the_papers_estimator_runs_on_a_users_log(exact, case):
    fix = locate(exact.observations, exact.ephemeris, method="three-step")
    assert_located(fix, exact.position_km, 5)
    assert fix.frequency_offset_hz == pytest.approx(exact.frequency_offset_hz, abs=0.2)
    blind = locate(case.observations, case.ephemeris, method="three-step")
    assert blind.chi_square(case.position_km) > 100 and "can be far too small" in blind.notes[0]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Observations([1.0, 2.0], [1.0]),
        lambda: Observations([1.0, 2.0], [1.0, np.nan]),
        lambda: Observations([1.0, 1.0], [1.0, 2.0]),
        lambda: Observations([1.0], [1.0], carrier_hz=2050),
        lambda: Ephemeris.from_states([2.0, 1.0], np.ones((2, 6))),
        lambda: Ephemeris.from_states([1.0, 2.0], np.ones((6, 2))),
        lambda: moonfix.simulate(91, 0, 2),
    ],
)
def test_bad_arrays_are_refused(make):
    with pytest.raises(InputError):
        make()
