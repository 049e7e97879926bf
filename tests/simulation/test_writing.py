"""What `simulate` may replace, and what it refuses."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import moonfix
from moonfix import InputError
from moonfix.atomic import write_text


def simulate(**options):
    return moonfix.simulate(85, 30, 1, interval_s=10, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_file_of_someone_elses_stops_all_the_writing(tmp_path):
    simulate().write(tmp_path)
    (tmp_path / "observations.csv").write_text("# Real data, NOT simulated\n")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="simulate did not write it"):
        simulate(seed=1).write(tmp_path)
    assert contents(tmp_path) == before


def test_none_of_an_earlier_runs_files_stay(tmp_path):
    simulate(satellites=2, reference_km=5, rover_speed_m_s=0.1).write(tmp_path)
    (tmp_path / "satellite-7.csv").write_text("mine")
    written = simulate(carrier_hz=2.4e9).write(tmp_path)
    assert set(contents(tmp_path)) == {path.name for path in written} | {"satellite-7.csv"}
    assert moonfix.read_observations(tmp_path / "observations.csv").carrier_hz == 2.4e9


def test_a_link_is_followed_and_a_pipe_is_written_to(tmp_path):
    (link := tmp_path / "link").symlink_to(tmp_path / "file")
    write_text(link, "text")
    assert link.is_symlink() and (tmp_path / "file").read_text() == "text"
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        read = pool.submit(pipe.read_text)
        write_text(pipe, "text")
    assert pipe.is_fifo() and read.result() == "text"


def test_a_few_minutes_are_enough():
    overhead = 1860.52, 0.036, 90, 0, 270, 175
    assert len(moonfix.simulate(89, 0, hours=0.16, orbit=overhead).observations.et_s) > 300


def test_an_effect_that_would_do_nothing_is_refused():
    with pytest.raises(InputError, match="give an --interval-s up to 5"):
        simulate(effects=["averaged"])


def test_a_simulation_hears_what_a_plan_does_when_the_lock_is_lost():
    design = {"orbit": (2600, 0.28, 80, 0, 270, 0), "eirp_dbw": -41, "hours": 8}
    log = moonfix.simulate(85, 30, **design).observations
    planned = moonfix.plan((85, 30, 0), moonfix.parse_time("2024-04-01"), **design)
    strong = moonfix.plan((85, 30, 0), planned.start_et_s, **design | {"eirp_dbw": 20})
    assert len(log.et_s) == pytest.approx(20 * planned.heard_min_per_day, abs=10)
    assert planned.heard_min_per_day < 0.9 * strong.heard_min_per_day


def test_a_users_backups_stay(tmp_path):
    simulate().write(tmp_path)
    backups = {"observations.bak", "observations-2024.csv", "ephemeris-2024.oem", "truth-1.json"}
    for name in backups:
        (tmp_path / name).write_bytes((tmp_path / "observations.csv").read_bytes())
    simulate(seed=1).write(tmp_path)
    assert backups < set(contents(tmp_path))
