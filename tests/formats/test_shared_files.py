"""Files in the layouts of real tools, from a separate simulator."""

import json

import numpy as np
import pytest
from checks import assert_located

import moonfix


@pytest.mark.parametrize(
    ("name", "within_m"),
    [
        ("oem-earth-eme2000.oem", 45),
        ("oem-ms-epochs.oem", 15),
        ("horizons-tt.txt", 0.4),
        ("horizons-cut-ecliptic.csv", 0.4),
        ("horizons-from-spreadsheet.csv", 0.4),
        ("spk-naif-moon-me.bsp", 0.4),
        ("tdm-clock-bias.tdm", 1),
        ("tdm-pc-n0.tdm", 0.4),
        ("tdm-with-uplink.tdm", 1),
        ("strf.dat", 30),
    ],
)
def test_each_stands_in_for_a_clean_file(shared, name, within_m):
    clean, own = shared / "cases" / "exact-orbit", shared / "cases" / "files" / name
    is_log = name.startswith(("tdm", "strf"))
    log = moonfix.read_observations(own if is_log else clean / "two-passes.csv")
    fix = moonfix.locate(
        log, moonfix.read_ephemeris(clean / "orbit.oem" if is_log else own), "exact"
    )
    truth = json.loads((clean / "two-passes.truth.json").read_text())
    assert_located(fix, truth["position_km"], within_m)


def test_padded_segments(shared):
    orbit = moonfix.read_ephemeris(shared / "cases" / "files" / "oem-padded-segments.oem")
    (state,) = orbit.states[orbit.et_s == moonfix.parse_time("2024-04-01T00:41:09 TDB")]
    assert state[0] == pytest.approx(-1308.384274, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "start", "hours"),
    [
        ("spk-one-long-step.bsp", "07:00:00", 0.5),
        ("nrho-apolune.oem", "06:01:00", 0.04),
        ("spk-dense-rounded.bsp", "06:50:10.02", 0.005),
    ],
)
def test_predictions_follow_their_own_files(shared, name, start, hours):
    source = moonfix.read_ephemeris(shared / "cases" / "files" / name)
    ours = moonfix.propagate(source, moonfix.parse_time(f"2024-04-11T{start}"), hours)
    (arc,) = source.arcs
    theirs_km = arc.at(ours.et_s[-1:] - arc.epoch_et_s)[:3, 0]
    # The halo file leaves out the Earth's pull, which is 7 m in that time.
    assert np.linalg.norm(ours.states[-1, :3] - theirs_km) < 0.01
