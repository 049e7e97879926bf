"""The quality of an orbit: from the user, from its file, or as on LRO's real days."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from checks import CHI2_99, assert_located
from samples import ET_S, STATES, oem

import moonfix
from moonfix import InputError, locate
from moonfix.cli import main
from moonfix.moon.time import format_tdb
from moonfix.orbit.quality import OPERATIONAL, PREDICTED, Quality, sized_operational

REFERENCE = Path(__file__).parents[2] / "results" / "reference"


@pytest.fixture(scope="module")
def made():
    return moonfix.simulate(83, 50, 6, seed=3, interval_s=5)


def with_covariance(tmp_path, position_km2, frame="", count=21):
    matrix = np.zeros((6, 6))
    matrix[:3, :3] = position_km2
    numbers = " ".join(map(str, matrix[np.tril_indices(6)][:count]))
    lines = "COVARIANCE_START", f"EPOCH = {format_tdb(ET_S[0])}", frame, numbers, "COVARIANCE_STOP"
    (path := tmp_path / "a.oem").write_text(oem() + "\n".join(lines) + "\n")
    return moonfix.read_ephemeris(path)


def test_a_covariance_is_read_in_rtn_and_in_inertial_axes(tmp_path):
    rtn_km2, (position, velocity) = np.diag([0.01, 0.2, 0.05]) ** 2, STATES[0].reshape(2, 3)
    normal = np.cross(position, velocity)
    axes = np.array([x / np.linalg.norm(x) for x in (position, np.cross(normal, position), normal)])
    local = with_covariance(tmp_path, rtn_km2, "COV_REF_FRAME = RTN")
    inertial = with_covariance(tmp_path, axes.T @ rtn_km2 @ axes)
    for ephemeris in (local, inertial):
        assert ephemeris.quality.start_m == pytest.approx((200, 50, 10), rel=1e-3)


def test_zeros_state_nothing_and_a_broken_covariance_is_named(tmp_path):
    assert with_covariance(tmp_path, np.zeros((3, 3))).quality is None
    with pytest.raises(InputError, match=r"a\.oem.*line \d+.*has 20 numbers"):
        with_covariance(tmp_path, np.eye(3), count=20)


@pytest.mark.parametrize("quality", ["operational", "reconstructed", "exact", "9,8,1,70,6,5"])
def test_simulate_writes_the_quality_that_it_simulates(tmp_path, quality):
    made = moonfix.simulate(83, 50, 4, ephemeris_error=quality, interval_s=5)
    made.write(tmp_path)
    read = moonfix.read_ephemeris(tmp_path / "ephemeris.oem")
    fix, stated = locate(made.observations, read), locate(made.observations, read, quality)
    assert_located(fix, made.position_km, 300)
    assert fix.sigma_enu_m == pytest.approx(stated.sigma_enu_m, rel=1e-3)


def test_an_orbit_that_a_released_simulate_wrote_stays_predicted(tmp_path):
    comment = "COMMENT Simulated orbit from moonfix, format 1\nMETA_START"
    (path := tmp_path / "a.oem").write_text(oem().replace("META_START", comment))
    assert moonfix.read_ephemeris(path).quality == PREDICTED


def test_the_user_comes_before_the_file_and_the_default_is_operational(made):
    bare = replace(made.ephemeris, quality=None)
    by_file, by_default = (locate(made.observations, x) for x in (made.ephemeris, bare))
    by_user = locate(made.observations, made.ephemeris, "operational")
    assert (by_file.orbit.quality, by_default.orbit.quality) == (PREDICTED, OPERATIONAL)
    assert by_user.sigma_enu_m == pytest.approx(by_default.sigma_enu_m)
    assert 0.5 < by_file.orbit.share < by_default.orbit.share < 1
    assert "Orbit's error: operational" in str(by_default)
    assert by_default.to_dict()["ephemeris_error"]["start_rms_m"] == list(OPERATIONAL.start_m)


@pytest.mark.parametrize("given", ["good", "1,2", "1,2,-3", "1,2,nan", [1e9, 1, 1]])
def test_a_quality_that_makes_no_sense_is_refused(made, given):
    with pytest.raises(InputError, match="ALONG,CROSS,RADIAL"):
        locate(made.observations, made.ephemeris, given)


def test_jumps_between_uploads_raise_the_stated_quality():
    worse = "50,40,3,490,90,20"
    made = moonfix.simulate(83, 50, 10, ephemeris_error=worse, upload_every_h=4, interval_s=5)
    fix = locate(made.observations, made.uploads, "predicted")
    assert_located(fix, made.position_km, 150)
    assert any("times worse than stated" in note for note in fix.notes)


def test_the_operational_quality_is_that_of_every_other_day_of_lro():
    days = pd.read_csv(REFERENCE / "lro" / "predictions.csv")
    days = days.query("model == 'halo_like' and fill == 'from_start'")
    sizing = days[[sized_operational(moonfix.parse_time(f"{x} TDB")) for x in days["start_tdb"]]]
    rms_m = sizing[[f"{axis}_rms_m" for axis in ("along", "cross", "radial")]]
    assert 0.4 < len(sizing) / len(days) < 0.6
    sizes_m = np.maximum(np.sqrt((rms_m**2).mean()), rms_m.max() / 4)
    assert list(sizes_m) == pytest.approx(OPERATIONAL.start_m, abs=0.06)


UNSTATED = "lro-from-start lro-growing covariance poor-orbit held-value late-pass tcxo"


@pytest.mark.parametrize(
    "name", [*(f"unstated/{x}" for x in [*UNSTATED.split(), "ocxo-high-orbit"]), "real-doppler"]
)
def test_cases_from_a_separate_simulator_and_real_doppler(shared, name, monkeypatch, capsys):
    monkeypatch.chdir(folder := shared / "cases" / name)
    case = json.loads((folder / "case.json").read_text())
    main(["locate", *case["arguments"], "--json"])
    fix = json.loads(capsys.readouterr().out)
    error_km = np.subtract(fix["position_km"], case["position_km"])
    assert fix["status"] == "ok"
    assert error_km @ np.linalg.solve(fix["covariance_km2"], error_km) < CHI2_99


def test_no_covariance_of_a_file_is_understated_and_a_step_between_segments_is_no_growth():
    t_s, sigmas_m = np.array([0.0, 1e4, 2e4, 3e4]), np.outer([5, 200, 200, 5], np.ones(3))
    bump = Quality.from_sigmas("", t_s, sigmas_m, np.zeros(4, int))
    assert np.all(bump.sigmas_m(t_s) >= sigmas_m - 1e-6)
    step = Quality.from_sigmas("", t_s, np.sort(sigmas_m, axis=0), np.array([0, 0, 1, 1]))
    assert step.start_m == pytest.approx((200, 200, 200)) and step.day_m is None
