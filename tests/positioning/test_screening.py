"""Bad stretches that are set aside, and faults that must not pass for them."""

from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located, passes

import moonfix
from moonfix import InputError, NoFixError, Observations, locate
from moonfix.estimate.cut_tags import has_cut_tags


def simulate(longitude_deg=40, **options):
    return moonfix.simulate(83, longitude_deg, 10, **({"seed": 2, "interval_s": 2} | options))


@pytest.fixture(scope="module")
def made():
    return simulate()


def joined(logs):
    return Observations(*np.hstack([[log.et_s, log.doppler_hz] for log in logs]))


def test_held_values_are_set_aside_and_named():
    made = simulate(effects=["held-values"])
    fix = locate(made.observations, made.ephemeris)
    assert_located(fix, made.position_km, 25)
    assert fix.set_aside["repeated_values"] > 50 and "only repeat" in " ".join(fix.notes)


def test_a_log_with_each_value_twice_gives_the_fix_of_its_fresh_values(made):
    log = made.observations
    twice = Observations(np.c_[log.et_s, log.et_s + 1].ravel(), np.repeat(log.doppler_hz, 2))
    fix, plain = (locate(one, made.ephemeris) for one in (twice, log))
    assert fix.position_km == pytest.approx(plain.position_km, abs=1e-6)


@pytest.mark.parametrize("number", [0, 4, 9])
def test_a_late_pass_is_set_aside_and_named(made, number):
    logs = passes(made.observations)
    logs[number] = late = replace(logs[number], et_s=logs[number].et_s + 1)
    fix = locate(joined(logs), made.ephemeris)
    assert_located(fix, made.position_km, 25)
    assert f"pass at {moonfix.format_utc(late.et_s[0], 0)} UTC disagrees" in " ".join(fix.notes)


@pytest.mark.parametrize("still", [8, 9])
def test_a_receiver_that_moves_before_its_last_passes_gets_no_fix(made, still):
    orbit = {"ephemeris": made.ephemeris, "start_et_s": made.ephemeris.et_s[0], "interval_s": 2}
    here, there = (moonfix.simulate(83 + x, 40 + 9 * x, 10, **orbit) for x in (0, 0.03))
    log = joined([*passes(here.observations)[:still], *passes(there.observations)[still:]])
    with pytest.raises(NoFixError, match="seems to have moved"):
        locate(log, here.ephemeris)


def test_tags_cut_to_whole_seconds_are_named():
    made = simulate(interval_s=2.048)
    cut = replace(made.observations, et_s=np.floor(made.observations.et_s))
    with pytest.raises(InputError, match="cut to whole seconds"):
        locate(cut, made.ephemeris)


@pytest.mark.parametrize("time_error_s", [None, 60])
def test_another_satellites_orbit_is_not_blamed_on_a_time_scale(made, time_error_s):
    with pytest.raises(NoFixError, match="satellite's") as refusal:
        locate(made.observations, simulate(130).ephemeris, time_error_s=time_error_s)
    assert "GPS" not in str(refusal.value)


def test_odometry_with_its_axes_swapped_is_named():
    made = simulate(rover_speed_m_s=0.1, interval_s=5)
    swapped = replace(made.odometry, displacement_m=made.odometry.displacement_m[:, [1, 0, 2]])
    with pytest.raises(NoFixError, match="the odometry"):
        locate(made.observations, made.ephemeris, odometry=swapped)


def test_an_unstated_tcxo_gets_about_the_uncertainty_of_a_stated_one():
    made = simulate(oscillator="tcxo")
    fix, stated = (locate(made.observations, made.ephemeris, oscillator=x) for x in (None, "tcxo"))
    assert_located(fix, made.position_km, 8000)
    assert fix.sigma_enu_m[2] == pytest.approx(stated.sigma_enu_m[2], rel=0.25)


def test_a_move_along_the_track_before_the_last_pass_is_not_hidden_as_late_tags():
    made = moonfix.simulate(86, 30, 8, interval_s=2, seed=1)
    log = made.observations
    last = log.et_s > log.et_s[-1] - 1800
    fix = locate(replace(log, et_s=log.et_s + 0.2 * last), made.ephemeris)
    assert np.linalg.norm(fix.position_km - made.position_km) < 0.03
    # The satellite covers 330 m in that time, and a move of the receiver by as much looks the same.
    assert np.allclose(fix.sigma_enu_m, 330, rtol=0.2) and "--stop" in fix.notes[-1]


@pytest.mark.parametrize("count", [2, 3])
def test_a_slow_drive_that_fits_as_well_as_a_drifting_orbit_widens_the_fix(count):
    made = moonfix.simulate(78, 0, count, interval_s=5, rover_speed_m_s=0.01, seed=0)
    fix = locate(made.observations, made.ephemeris)
    error_km = fix.position_km - made.position_km
    assert np.linalg.norm(error_km) > 0.05 and any("a drive of" in x for x in fix.notes)
    assert error_km @ np.linalg.solve(fix.covariance_km2, error_km) < 11.34


@pytest.mark.parametrize("polled", [False, True])
@pytest.mark.parametrize("every", [15, 25, 53])
def test_values_that_are_not_new_at_their_whole_second_tags_are_named(every, polled):
    made = moonfix.simulate(86, 30, 2, interval_s=0.1, seed=1)
    log = made.observations
    log = log.select(np.round(10 * (log.et_s - log.et_s[0])) % every == 0)
    t_s = log.et_s - log.et_s[0] + 0.05
    tags_s, values_hz = np.floor(t_s), log.doppler_hz
    if polled:
        tags_s = np.unique(np.ceil(t_s)[:, None] + np.arange(every // 10 + 1))
        values_hz = values_hz[t_s.searchsorted(tags_s) - 1]
    with pytest.raises(moonfix.InputError, match="cut to whole seconds"):
        locate(moonfix.Observations(log.et_s[0] + tags_s, values_hz), made.ephemeris)


@pytest.mark.parametrize("noise_hz", [0, 0.3, 10, 300])
@pytest.mark.parametrize("interval_s", [1, 2, 10, 60])
def test_true_whole_second_tags_with_gaps_are_not_taken_for_cut_ones(noise_hz, interval_s):
    rng = np.random.default_rng(0)
    t_s = np.cumsum(rng.integers(max(interval_s - 1, 1), interval_s + 2, 5000)).astype(float)
    from_zenith_s = t_s % 900 - 450
    doppler_hz = -1e4 * from_zenith_s / np.hypot(from_zenith_s, 80)
    assert not has_cut_tags(t_s, doppler_hz + rng.normal(0, noise_hz, len(t_s)))


def test_samples_that_fall_anywhere_in_their_second_are_named():
    log = moonfix.simulate(86, 30, 3, interval_s=0.1, seed=1).observations
    tenths, rng = np.round(10 * (log.et_s - log.et_s[0])).astype(int), np.random.default_rng(0)
    chosen = tenths % 50 == rng.integers(10, size=tenths[-1])[tenths // 50]
    assert has_cut_tags(tenths[chosen] // 10, log.doppler_hz[chosen])
