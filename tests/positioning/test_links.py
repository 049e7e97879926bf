"""Fixes from ranges and two-way links."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from checks import CHI2_99, assert_located, passes
from ranging import BOTH, located, simulate

import moonfix
from moonfix import NoFixError, locate
from moonfix.cli import main
from moonfix.constants import C_KM_S


@pytest.mark.parametrize("name", ["two-way", "relay", "relay-round-trip", "constellation"])
def test_cases_from_a_separate_simulator(shared, name, monkeypatch, capsys):
    monkeypatch.chdir(folder := shared / "cases" / "ranging" / name)
    case = json.loads((folder / "case.json").read_text())
    quality = ["--ephemeris-error", "predicted"] * (name != "constellation")
    main(["locate", *case["arguments"], *quality, "--json"])
    fix = json.loads(capsys.readouterr().out)
    error_km = np.subtract(fix["position_km"], case["position_km"])
    assert fix["status"] == "ok" and np.linalg.norm(error_km) < 0.04
    assert error_km @ np.linalg.solve(fix["covariance_km2"], error_km) < CHI2_99


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize("measure", ["doppler", "range", "doppler,range"])
@pytest.mark.parametrize(
    ("scene", "within_m"),
    [({"satellites": 2}, 25), ({"reference_km": 10}, 15), ({"rover_speed_m_s": 0.1}, 60)],
    ids=str,
)
def test_each_kind_gives_a_fix_with_nothing_set_aside(measure, two_way, scene, within_m):
    made = simulate(measure=measure, two_way=two_way, **scene)
    assert_located(fix := located(made), made.position_km, within_m)
    assert fix.status == "ok" and not any("seem" in x or "set aside" in x for x in fix.notes)
    assert (fix.residual_rms_hz is None, fix.residual_rms_m is None) == (
        measure == "range",
        measure == "doppler",
    )


def test_kinds_mix_across_satellites_and_within_one_log():
    one_way, two_way = (simulate(satellites=2, two_way=x, **BOTH) for x in (False, True))
    assert_located(
        locate(two_way.observations, two_way.uploads, satellites=one_way.satellites),
        one_way.position_km,
        25,
    )
    logs = one_way.observations, two_way.observations
    columns = {
        x: np.r_[getattr(logs[0], x), getattr(logs[1], x)]
        for x in ("et_s", "doppler_hz", "range_km", "two_way")
    }
    assert_located(
        fix := locate(moonfix.Observations(**columns), one_way.uploads), one_way.position_km, 25
    )
    assert len(fix.samples.et_s) == 2 * len(columns["et_s"])


@pytest.mark.parametrize("two_way", [False, True])
def test_a_tracker_gives_the_same_fix_with_a_height(two_way):
    made, height = simulate(two_way=two_way, **BOTH), {"height_m": 0.5, "height_error_m": 1}
    tracker, whole = moonfix.Tracker(made.ephemeris, **height), located(made, **height)
    *_, last = map(tracker.add, passes(made.observations))
    assert whole.chi_square(last.position_km) < 0.1 and whole.sigma_enu_m[2] < 1.1


def test_wild_ranges_are_set_aside():
    made = simulate(two_way=True, measure="range")
    made.observations.range_km[::37] += 0.3
    assert_located(fix := located(made), made.position_km, 25)
    assert fix.set_aside["outliers"] == pytest.approx(len(fix.samples.et_s) / 37, abs=2)


def test_one_pass_of_range_leaves_the_mirror():
    made = simulate(1, two_way=True, measure="range", range_noise_m=30)
    fix = located(made)
    assert fix.status == "ambiguous"
    assert min(place.chi_square(made.position_km) for place in fix.candidates) < CHI2_99


@pytest.mark.parametrize("late_s", [0.0, 0.008, -0.7])
def test_a_clock_that_is_off_moves_the_tags_too(late_s):
    made = simulate(**BOTH)
    log = made.observations
    late = replace(log, et_s=log.et_s + late_s, range_km=log.range_km + C_KM_S * late_s)
    fix = locate(late, made.ephemeris)
    assert located(made).chi_square(fix.position_km) < 0.1
    assert any("tags were corrected" in note for note in fix.notes) == (abs(late_s) > 0.01)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda km: 1e3 * km, "in metres"),
        (lambda km: km / C_KM_S, "in seconds"),
        (lambda km: 2 * km, "the round trip"),
        (lambda km: km % 150, "jump by about 1[45].* km"),
    ],
)
def test_a_wrong_unit_or_a_missing_modulus_is_named(spoil, cause):
    made = simulate(two_way=True, **BOTH)
    log = replace(made.observations, range_km=spoil(made.observations.range_km))
    assert_located(fix := locate(log, made.ephemeris), made.position_km, 25)
    assert any(re.search(f"set aside: .*{cause}", note) for note in fix.notes)
    rows = fix.to_frame().dropna(subset="range_km")
    assert (
        (rows["set_aside"] == "inconsistent").sum()
        == fix.set_aside["inconsistent"]
        == len(log.et_s)
    )
    with pytest.raises(NoFixError, match=cause if cause != "the round trip" else "no fix"):
        locate(replace(log, doppler_hz=np.nan), made.ephemeris)


@pytest.mark.parametrize("two_way", [False, True])
@pytest.mark.parametrize("measure", ["range", "doppler,range"])
def test_a_stated_modulus_is_resolved(measure, two_way):
    made = simulate(two_way=two_way, measure=measure)
    log = replace(
        made.observations, range_km=made.observations.range_km % 150, range_modulus_km=150
    )
    fix = locate(log, made.ephemeris)
    assert fix.residual_rms_m < 1 and located(made).chi_square(fix.position_km) < 0.1


def test_the_commands_take_the_same_choices(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    design = (
        "--orbit pathfinder --hours 12 --interval-s 60 --measure range --two-way --start 2027-03-01"
    )
    main(f"simulate --latitude -85 --longitude 30 {design} -o .".split())
    capsys.readouterr()
    main(f"plan --site -85 30 0 {design} --json".split())
    planned = json.loads(capsys.readouterr().out)["passes"][-1]
    main(["locate", "observations.csv", "--ephemeris", "ephemeris.oem", "--json", "--plot"])
    fix = json.loads(capsys.readouterr().out)
    assert fix["sigma_enu_m"] == pytest.approx(planned["sigma_enu_m"], rel=0.25)


def test_a_tracker_takes_a_two_way_dataframe():
    made = simulate(two_way=True)
    frame = made.observations.to_frame()[["time_utc", "doppler_hz"]]
    assert_located(moonfix.Tracker(made.ephemeris, two_way=True).add(frame), made.position_km, 25)
