"""Ranges and two-way links, from simulation or a file to a fix."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from checks import CHI2_99, assert_located, passes
from samples import POCKETSDR

import moonfix
from moonfix import NoFixError, locate
from moonfix.cli import main
from moonfix.constants import C_KM_S

BOTH, FITTED = {"measure": "doppler,range"}, {"ephemeris_error": "4,4,4,0,0,0"}
LCRNS = {"orbit": "lcrns", "hours": 1 / 6, "start_et_s": 8.6e8, **BOTH, **FITTED}


def simulate(count=4, **options):
    return moonfix.simulate(84, 40, count, interval_s=5, seed=3, **options)


def located(made, **stated):
    given = {"reference": made.references, "reference_site": made.reference_site}
    given |= {"odometry": made.odometry, "satellites": made.satellites}
    return locate(made.observations, made.uploads, **given, **stated)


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


def test_ten_minutes_of_lcrns_are_enough_as_the_plan_says():
    stated = {"oscillator": "csac", "clock_sync_m": 2}
    made = moonfix.simulate(-86, 10, **LCRNS, **stated)
    assert_located(fix := located(made, **stated), made.position_km, 40)
    planned = moonfix.plan((-86, 10, 0), **LCRNS, **stated)
    assert planned.sigma_enu_m[-1] == pytest.approx(fix.sigma_enu_m, rel=0.25)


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


def tdm(log, legs, metadata, as_range, as_doppler):
    head = "CCSDS_TDM_VERS = 2.0\nMETA_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = LANDER\n"
    head += f"PARTICIPANT_2 = SAT\nPATH = {legs}\n"
    rows = [
        f"RANGE = {utc} {as_range(km)!r}\n{as_doppler(utc, hz)}\n"
        for utc, km, hz in zip(
            (moonfix.format_utc(x, 6) for x in log.et_s),
            log.range_km.tolist(),
            log.doppler_hz.tolist(),
            strict=True,
        )
    ]
    return (
        head
        + metadata.replace(";", "\n")
        + "\nMETA_STOP\nDATA_START\n"
        + "".join(rows)
        + "DATA_STOP\n"
    )


def as_shift(utc, hz):
    return f"DOPPLER_INSTANTANEOUS = {utc} {-hz * C_KM_S / 2.05e9!r}"


def as_frequency(utc, hz):
    return f"TRANSMIT_FREQ_1 = {utc} {2.05e9 * 221 / 240!r}\nRECEIVE_FREQ_1 = {utc} {hz!r}"


@pytest.mark.parametrize(
    ("metadata", "as_range", "as_doppler", "note"),
    [
        (
            "",
            lambda km: km,
            as_shift,
            "doppler in .* of the round trip",
        ),
        (
            "RANGE_UNITS = s;RANGE_MODULUS = 0.001;TRANSMIT_DELAY_2 = 1e-6;RECEIVE_DELAY_2 = 2e-6;"
            "CORRECTION_RANGE = 5e-7;CORRECTIONS_APPLIED = NO;TURNAROUND_NUMERATOR = 240;"
            "TURNAROUND_DENOMINATOR = 221;FREQ_OFFSET = 2.05e9",
            lambda km: (2 * km / C_KM_S + 3e-6 - 5e-7) % 1e-3,
            as_frequency,
            "range in .* of the round trip",
        ),
    ],
)
def test_a_two_way_tdm_gives_the_fix_of_its_samples(tmp_path, metadata, as_range, as_doppler, note):
    made = simulate(two_way=True, **BOTH)
    (path := tmp_path / "a.tdm").write_text(
        tdm(made.observations, "1,2,1", metadata, as_range, as_doppler)
    )
    fix = locate(moonfix.read_observations(path), made.ephemeris)
    assert fix.position_km == pytest.approx(located(made).position_km, abs=1e-4)
    assert re.search(note, " ".join(fix.notes))


def test_a_tdm_may_tag_its_samples_when_they_were_sent(tmp_path):
    made = simulate(two_way=True, **BOTH)
    log = made.observations
    sent = replace(log, et_s=log.et_s - 2 * log.range_km / C_KM_S)
    text = tdm(
        sent,
        "2,1,2",
        "TIMETAG_REF = TRANSMIT",
        float,
        lambda utc, hz: f"RECEIVE_FREQ_2 = {utc} {2.05e9 + hz!r}",
    )
    (path := tmp_path / "a.tdm").write_text(text)
    fix = locate(moonfix.read_observations(path, receiver="LANDER"), made.ephemeris)
    assert fix.position_km == pytest.approx(located(made).position_km, abs=1e-4)


def test_pocketsdrs_log_is_read(tmp_path):
    lines = ["$TIME,1.0,2024,4,11"] + [
        f"$OBS,{k}.000,2309,{370267 + k}.000,{sat},5X,41.0,{pr},0.5,-12.5,0"
        for k in range(3)
        for sat, pr in (("G01", 1.2e7), ("G02", 0))
    ]
    (path := tmp_path / "log.txt").write_text("\n".join(lines))
    log = moonfix.read_observations(path, transmitter="G01")
    assert (moonfix.format_utc(log.et_s[0]), log.carrier_hz) == (
        "2024-04-11T06:50:49.000",
        2492.028e6,
    )
    assert (log.range_km.tolist(), log.doppler_hz.tolist()) == ([12000.0] * 3, [-12.5] * 3)
    assert np.isnan(moonfix.read_observations(path, transmitter="G02").range_km).all()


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


STEERED = {"oscillator": "csac", "clock_sync_m": 2, "ephemeris_error": "4,4,4"}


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


@pytest.mark.parametrize(
    ("metadata", "factor", "cause"),
    [("", 2e3, "metres"), ("", 2 / C_KM_S, "seconds"), ("RANGE_UNITS = RU", 7e3, "RU.*km or s")],
)
def test_a_tdms_wrong_unit_is_named(tmp_path, metadata, factor, cause):
    made = simulate(two_way=True, **BOTH)
    text = tdm(made.observations, "1,2,1", metadata, lambda km: factor * km, as_shift)
    (path := tmp_path / "a.tdm").write_text(text)
    assert_located(fix := locate(path, made.ephemeris), made.position_km, 25)
    assert re.search(cause, " ".join(fix.notes)) and "range in" not in " ".join(fix.notes)


def test_range_and_doppler_may_come_in_files_of_their_own(tmp_path):
    made = simulate(two_way=True, **BOTH)
    rows = tdm(
        made.observations, "1,2,1", "RANGE_MODULUS = 400", lambda km: km % 400, as_shift
    ).splitlines()
    for name in ("RANGE", "DOPPLER"):
        (tmp_path / name).write_text("\n".join(x for x in rows if not x.startswith(name)))
    fix = locate([tmp_path / "RANGE", tmp_path / "DOPPLER"], made.ephemeris)
    assert fix.position_km == pytest.approx(located(made).position_km, abs=1e-4)
    assert len(fix.plot().axes) == 6


def test_a_range_without_a_unit_is_named(tmp_path):
    (path := tmp_path / "a.csv").write_text("time_utc,doppler_hz,Range\n2024-04-11T06:50:49,3,700")
    assert "range_km or range_m" in moonfix.read_observations(path).notes[0]


def test_a_record_that_a_killed_logger_cut_short_is_left_out(tmp_path):
    (path := tmp_path / "log.txt").write_text(POCKETSDR + "$OBS,3.0,2309,370263.0,G01,5X,41.0,12")
    assert len(moonfix.read_observations(path).et_s) == 3


def test_a_tracker_takes_a_two_way_dataframe():
    made = simulate(two_way=True)
    frame = made.observations.to_frame()[["time_utc", "doppler_hz"]]
    assert_located(moonfix.Tracker(made.ephemeris, two_way=True).add(frame), made.position_km, 25)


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
