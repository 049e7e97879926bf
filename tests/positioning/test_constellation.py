"""Fixes and plans under LCRNS, whose satellites are in view together."""

from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located
from ranging import BOTH, located

import moonfix
from moonfix import NoFixError, locate

FITTED = {"ephemeris_error": "4,4,4,0,0,0"}
LCRNS = {"orbit": "lcrns", "hours": 1 / 6, "start_et_s": 8.6e8, **BOTH, **FITTED}
STEERED = {"oscillator": "csac", "clock_sync_m": 2, "ephemeris_error": "4,4,4"}


def test_ten_minutes_of_lcrns_are_enough_as_the_plan_says():
    stated = {"oscillator": "csac", "clock_sync_m": 2}
    made = moonfix.simulate(-86, 10, **LCRNS, **stated)
    assert_located(fix := located(made, **stated), made.position_km, 40)
    planned = moonfix.plan((-86, 10, 0), **LCRNS, **stated)
    assert planned.sigma_enu_m[-1] == pytest.approx(fix.sigma_enu_m, rel=0.25)


def under_lcrns(hours=1 / 6, seed=0, **options):
    design = LCRNS | STEERED | {"hours": hours, "interval_s": 10, "start_et_s": "2024-04-01"}
    return moonfix.simulate(-85, 30, seed=seed, **design, **options)


@pytest.mark.parametrize("seed", range(3))
def test_the_clocks_noise_that_all_satellites_share_is_no_wander(seed):
    made = under_lcrns(1, seed)
    fix = locate(made.observations, made.ephemeris, satellites=made.satellites, **STEERED)
    assert_located(fix, made.position_km, 60)
    assert not fix.notes


def test_a_high_orbits_prediction_begins_with_its_starting_error():
    """What a day adds must not count in the first minutes."""
    design = {"orbit": "lcrns", "measure": "range", "two_way": True}
    growing, steady = (
        moonfix.plan((-85, 30, 0), "2027-03-01", 1 / 12, ephemeris_error=x, **design).rms_error_m[
            -1
        ]
        for x in ("4,4,4,50,10,2", "4,4,4,0,0,0")
    )
    assert growing == pytest.approx(steady, rel=0.25)


def test_gps_time_taken_for_utc_is_named_though_the_doppler_alone_would_fit():
    made = under_lcrns()
    links = [(made.observations, made.ephemeris), *made.satellites]
    first, *others = ((replace(log, et_s=log.et_s + 18), orbit) for log, orbit in links)
    with pytest.raises(NoFixError, match="GPS time"):
        locate(*first, satellites=others, **STEERED)


def test_a_rover_need_not_hear_every_satellite():
    made = under_lcrns(rover_speed_m_s=0.1)
    assert len(made.satellites) < 4
    others = {"satellites": made.satellites, "odometry": made.odometry}
    assert_located(
        locate(made.observations, made.ephemeris, **others, **STEERED), made.position_km, 60
    )


@pytest.mark.parametrize(("interval_s", "hours", "lost"), [(60, 4, 0.0), (2, 1, 0.05)])
def test_a_poor_clock_cancels_between_satellites_in_the_fix_and_in_its_plan(
    interval_s, hours, lost
):
    design = {"orbit": "lcrns", "start_et_s": 8.6e8, "hours": hours, "interval_s": interval_s}
    stated = {"oscillator": "tcxo", "clock_sync_m": 2, **FITTED}
    made, rng = moonfix.simulate(-85, 30, **design, **stated), np.random.default_rng(0)
    made = made.with_logs([log.select(rng.random(len(log.et_s)) >= lost) for log in made.logs])
    assert_located(fix := located(made, **stated), made.position_km, 50)
    planned_m = moonfix.plan((-85, 30, 0), **design, **stated).rms_error_m[-1]
    # Taken as each link's own noise, the clock would leave hundreds of metres or more.
    assert planned_m < 15 and np.linalg.norm(fix.sigma_enu_m) < 15


def test_a_plan_promises_no_fix_before_locate_has_enough_samples():
    design = LCRNS | STEERED | {"interval_s": 60}
    made, planned = moonfix.simulate(-85, 30, **design), moonfix.plan((-85, 30, 0), **design)
    assert len(planned.et_s) >= 3
    for et_s, error_m in zip(planned.et_s, planned.rms_error_m, strict=True):
        so_far = made.with_logs([log.select(log.et_s < et_s) for log in made.logs])
        if np.isfinite(error_m):
            assert np.linalg.norm(located(so_far, **STEERED).sigma_enu_m) < 1.5 * error_m
        else:
            with pytest.raises(moonfix.MoonfixError, match="too few samples"):
                located(so_far, **STEERED)
