"""Inspecting a fix, cutting its log, and its files as GDAL and SPICE read them."""

import hashlib
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pyogrio
import pytest
import spiceypy as spice
from checks import assert_located, passes
from matplotlib.figure import Figure

import moonfix
from moonfix import InputError, NoFixError, Observations, locate
from moonfix.bundle import ROOT
from moonfix.cli import main


@pytest.fixture(scope="module")
def made():
    return moonfix.simulate(84, 179.99995, 4, interval_s=2, effects=["held-values"])


@pytest.fixture
def command(made, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    made.write(".")

    def run(arguments, logs="observations.csv"):
        main(
            ["locate", *logs.split(), "--ephemeris", "ephemeris.oem", "--json", *arguments.split()]
        )
        return json.loads(capsys.readouterr().out)

    return run


def test_a_refusal_gives_its_cause_its_plot_and_its_residuals(command, capsys, tmp_path):
    with pytest.raises(SystemExit, match="does not fit as an exact one"):
        command("--ephemeris-error exact --plot --residuals r.csv --output a.json --output a.bsp")
    refusal = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (refusal["status"], refusal["cause"]) == ("refused", "ephemeris")
    assert refusal["best_fit"]["status"] == "refused" and "position_km" not in refusal
    assert refusal == json.loads((tmp_path / "a.json").read_text())
    assert (tmp_path / "fix.png").exists() and len(pd.read_csv("r.csv")) > 1000
    assert not (tmp_path / "a.bsp").exists()


@pytest.mark.parametrize(("factor", "late_s", "cause"), [(-1, 0, "scale"), (1, 18, "time-scale")])
def test_the_error_carries_the_same(made, factor, late_s, cause):
    log = made.observations
    with pytest.raises(NoFixError) as refusal:
        locate(Observations(log.et_s + late_s, factor * log.doppler_hz), made.ephemeris)
    assert refusal.value.cause == cause and isinstance(refusal.value.best.plot(), Figure)


def test_the_residuals_account_for_every_sample(made, command):
    fix, rows = command("--residuals r.csv"), pd.read_csv("r.csv")
    assert rows["doppler_hz"].to_numpy() == pytest.approx(made.observations.doppler_hz, abs=0.1)
    assert rows["pass"].unique().tolist() == [1, 2, 3, 4]
    assert (rows["set_aside"] == "repeated_values").sum() == fix["set_aside"]["repeated_values"] > 0
    kept_hz = rows["residual_hz"][rows["set_aside"].isna()]
    assert np.sqrt((kept_hz**2).mean()) == pytest.approx(fix["residual_rms_hz"])


def test_the_history_is_the_fix_after_each_pass(made):
    history = locate(made.observations, made.ephemeris).history
    early = locate(passes(made.observations)[:2], made.ephemeris)
    assert [*history] == [1, 2, 3, 4] and early.chi_square(history[2].position_km) < 0.1


def test_a_log_is_cut_and_several_files_make_one(made, command):
    first, _, third, last = (
        [moonfix.format_utc(x.et_s[k] + 9 * (1 if k else -1)) for k in (0, -1)]
        for x in passes(made.observations)
    )
    assert command(f"--start {first[1]} --stop {last[0]}")["passes"] == 2
    assert command(f"--exclude {' '.join(third)} --exclude {' '.join(first)}")["passes"] == 2
    with pytest.raises(SystemExit, match="the cuts leave none"):
        command("--start 2030-01-01")
    rows = pd.read_csv("observations.csv", comment="#")
    rows[:900].to_csv("a.csv", index=False)
    rows[800:].to_csv("b.csv", index=False)
    assert command("", "b.csv a.csv")["position_km"] == pytest.approx(command("")["position_km"])


def test_a_rough_place_settles_the_mirror_or_is_rejected():
    made = moonfix.simulate(80, 40, 1, oscillator="csac")
    given = {"observations": made.observations, "ephemeris": made.ephemeris, "oscillator": "csac"}
    assert locate(**given).status == "ambiguous"
    assert_located(fix := locate(**given, near=(80.1, 40, 5)), made.position_km, 200)
    assert fix.status == "ok"
    with pytest.raises(NoFixError, match="the data reject --near") as refusal:
        locate(**given, near=(77, 40, 5))
    assert refusal.value.cause == "near"


def test_the_json_says_what_it_rests_on(made, command, tmp_path):
    fix = command("--oscillator csac")
    assert (fix["frame"], fix["moonfix_version"]) == ("MOON_ME_DE440_ME421", moonfix.__version__)
    assert fix["epoch_utc"] == moonfix.format_utc(made.observations.et_s[-1])
    assert fix["assumed"]["oscillator"] == "csac"
    assert fix["inputs"] == [
        {"path": name, "sha256": hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()}
        for name in ("observations.csv", "ephemeris.oem")
    ]


def test_gdal_opens_the_geojson_on_the_moon(made, tmp_path):
    fix = replace(locate(made.observations, made.ephemeris), notes=('"</a>", \\ =1',))
    fix.write(path := tmp_path / "fix.geojson")
    about, _, _, columns = pyogrio.raw.read(path)
    assert about["crs"] == "IAU_2015:30100" or "1737400" in about["crs"]
    assert dict(zip(about["fields"], columns, strict=True))["notes"][0] == fix.notes[0]
    west, south, east, north = pyogrio.read_bounds(path)[1][:, 1]
    assert east - west < 0.1 and (north + south) / 2 == pytest.approx(fix.latitude_deg)
    assert np.radians(north - south) * 1737.4e3 == pytest.approx(
        2 * 2.448 * fix.sigma_enu_m[1], rel=0.01
    )


def test_spice_reads_the_site_and_a_rovers_track(made, tmp_path):
    rover = moonfix.simulate(84, 10, 2, interval_s=5, rover_speed_m_s=0.1)
    for k, one in enumerate((made, rover)):
        fix = locate(one.observations, one.ephemeris, odometry=one.odometry)
        fix.write(tmp_path / f"{k}.geojson")
        assert pyogrio.read_info(tmp_path / f"{k}.geojson")["features"] == 2 + k
        fix.write(path := str(tmp_path / f"{k}.bsp"))
        spice.furnsh(path)
        position_km, _ = spice.spkgps(-998, one.observations.et_s[-1], "MOON_ME", 301)
        spice.unload(path)
        assert position_km == pytest.approx(fix.position_km, abs=1e-6)
    assert fix.track.to_frame()["x_km"].iloc[-1] == fix.track.position_km[-1, 0]


@pytest.mark.parametrize(
    "time",
    [
        "2024-04-11T06:50:49.5",
        datetime(2024, 4, 11, 6, 50, 49, 500000),
        datetime(2024, 4, 11, 8, 50, 49, 500000, timezone(timedelta(hours=2))),
        np.datetime64("2024-04-11T06:50:49.500"),
        pd.Timestamp("2024-04-11T06:50:49.5", tz=UTC),
    ],
    ids=repr,
)
def test_times_are_taken_as_users_hold_them(time):
    et_s = moonfix.parse_time("2024-04-11T06:50:49.5")
    for times in ([time], pd.Series([time])):
        assert Observations(times, [1.0]).et_s == pytest.approx([et_s], abs=1e-6, rel=0)
    assert moonfix.plan((85, 0, 0), time, 2, orbit="paper").start_et_s == pytest.approx(
        et_s, abs=1e-6, rel=0
    )


@pytest.mark.parametrize("time", [1.7e15, pd.NaT, None])
def test_what_cannot_be_a_time_is_refused(time):
    with pytest.raises(InputError):
        Observations([time], [1.0])


def test_paths_and_dataframes_are_taken_and_given(made, command):
    fix, frame = locate("observations.csv", "ephemeris.oem"), made.observations.to_frame()
    for log in (frame, frame.set_index("time_utc"), Observations(frame.time_utc, frame.doppler_hz)):
        assert locate(log, ["ephemeris.oem"]).position_km == pytest.approx(
            fix.position_km, abs=1e-5
        )
    planned = moonfix.plan((84, 180, 0), "2024-04-01", 4, ephemeris="ephemeris.oem")
    assert planned.to_frame()["rms_error_m"].tolist() == planned.rms_error_m.tolist()
    assert isinstance(planned.plot(), Figure) and max(len(repr(fix)), len(repr(planned))) < 90
    assert len(moonfix.propagate("ephemeris.oem", "2024-04-01T01:00", 1).et_s) == 121


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells, names = json.loads((ROOT / "docs" / "example.ipynb").read_text("utf-8"))["cells"], {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        exec("".join(cell["source"]), names)
    assert names["trials"]["inside_95"].mean() > 0.7


def test_a_cut_is_no_dropout(made):
    span = [moonfix.format_utc(x) for x in made.observations.et_s[[50, 90]]]
    cut, whole = (locate(made.observations, made.ephemeris, exclude=x) for x in (span, ()))
    assert len(cut.to_frame()) < len(whole.to_frame())
    assert cut.set_aside["dropouts"] <= whole.set_aside["dropouts"]


def test_json_is_printed_whatever_else_fails(command, capsys):
    one_pass = moonfix.simulate(89.5, 30, 1, interval_s=5)
    one_pass.write(".")
    too_soon = moonfix.format_utc(one_pass.observations.et_s[2])
    for arguments, status in (("--output a.bsp", "ambiguous"), (f"--stop {too_soon}", "refused")):
        with pytest.raises(SystemExit):
            command(arguments)
        assert json.loads(capsys.readouterr().out)["status"] == status


def test_the_small_functions_take_dates_and_paths_too(made, tmp_path):
    dates = pd.Series(pd.to_datetime(["2024-04-11T06:50:49", "2024-04-11T06:50:50"]))
    assert moonfix.parse_time(dates)[0] == moonfix.parse_time("2024-04-11T06:50:49")
    assert moonfix.format_utc(dates[1], 0) == "2024-04-11T06:50:50"
    with pytest.raises(InputError, match="not a time"):
        Observations(dates - dates[0], [1, 2])
    moonfix.write_ephemeris(tmp_path / "a.oem", made.ephemeris)
    moonfix.write_ephemeris(tmp_path / "b.csv", tmp_path / "a.oem")
    assert moonfix.read_ephemeris(tmp_path / "b.csv").states == pytest.approx(made.ephemeris.states)


def test_two_outputs_may_not_share_a_file():
    with pytest.raises(SystemExit, match="named for two outputs"):
        main(["locate", "a.csv", "--ephemeris=a.oem", "--residuals=x.json", "--output=x.json"])
