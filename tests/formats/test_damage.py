"""Whatever is done to a file of any format, reading it gives a result or a MoonfixError."""

import json
from contextlib import suppress

import numpy as np
import pytest
import spiceypy as spice
from hypothesis import given, settings
from hypothesis import strategies as st
from maps import write_geotiff, write_pds
from samples import (
    CSV,
    ET_S,
    POCKETSDR,
    RANGE_CSV,
    STATES,
    STRF,
    TDM,
    TWO_WAY_TDM,
    horizons,
    oem,
    oem_xml,
    stk,
    tdm_xml,
)

import moonfix
from moonfix import Ephemeris, MoonfixError
from moonfix.formats import text as text_module
from moonfix.formats.dem import DemFile
from moonfix.pipeline.config import load_config

ICRF = "Reference frame : ICRF"
CLOCK = (
    "META_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = LANDER\nPARTICIPANT_2 = UTC\nMETA_STOP\n"
    "DATA_START\nCLOCK_BIAS = 2024-102T06:00:00 1\nCLOCK_DRIFT = 2024-102T06:00:00 1e-6\n"
    "DATA_STOP\n"
)
JUNK = st.one_of(
    st.binary(max_size=8),
    st.sampled_from(
        [b"-", b"e300", b"nan", b"\n", b",", b'"', b"9" * 12, b"\xff" * 8, b"\0" * 8, b" ", b"<a>"]
    ),
)


def orbit(path):
    return moonfix.read_ephemeris(path).states


def log(path):
    read = moonfix.read_observations(path)
    return np.hstack([[one.et_s, one.values] for one in read.series()])


def terrain(path):
    return np.nan_to_num(DemFile.open(path).heights_km(np.array([[1.0], [2.0], [1737.4]])))


def as_text(make):
    def write(folder):
        (folder / "file").write_text(make(), encoding="utf-8")
        return folder / "file"

    return write


def written(suffix):
    def write(folder):
        moonfix.write_ephemeris(folder / f"file{suffix}", Ephemeris.from_states(ET_S, STATES))
        return folder / f"file{suffix}"

    return write


def spk_of_type(kind):
    def write(folder):
        handle, span = spice.spkopn(str(folder / "file"), "test", 0), (ET_S[0], ET_S[-1])
        if kind == 8:
            spice.spkw08(handle, -85, 301, "J2000", *span, "test", 7, 8, STATES, ET_S[0], 60.0)
        else:
            spice.spkw02(
                handle, -85, 301, "J2000", *span, "test", 420.0, 1, 1, [1800.0, 9] * 3, ET_S[0]
            )
        spice.spkcls(handle)
        return folder / "file"

    return write


FORMATS = {
    "OEM": (as_text(lambda: oem(frame="ICRF\nUSEABLE_START_TIME = 2024-04-01T00:00:30")), orbit),
    "OEM in XML": (as_text(oem_xml), orbit),
    "STK": (as_text(stk), orbit),
    "Horizons CSV": (as_text(lambda: horizons(STATES, ICRF)), orbit),
    "Horizons": (as_text(lambda: horizons(STATES, ICRF, csv=False)), orbit),
    "Horizons JSON": (as_text(lambda: json.dumps({"result": horizons(STATES, ICRF)})), orbit),
    "trajectory CSV": (written(".csv"), orbit),
    "SPK 13": (written(".bsp"), orbit),
    "SPK 8": (spk_of_type(8), orbit),
    "SPK 2": (spk_of_type(2), orbit),
    "Doppler CSV": (as_text(lambda: CSV), log),
    "Unix CSV": (
        as_text(lambda: "unix,frequency_mhz\n1712818249,2050.009\n1712818250,2050.008"),
        log,
    ),
    "range CSV": (as_text(lambda: RANGE_CSV), log),
    "two-way TDM": (as_text(lambda: TWO_WAY_TDM), log),
    "PocketSDR": (as_text(lambda: POCKETSDR), log),
    "STRF": (as_text(lambda: STRF), log),
    "TDM": (as_text(lambda: TDM + CLOCK), log),
    "TDM in XML": (as_text(tdm_xml), log),
    "odometry": (
        as_text(lambda: "time_utc,x_m,y_m,z_m\n2024-04-01,0,0,0\n2024-04-01T00:00:10,1.5,-2,0.25"),
        lambda path: moonfix.read_odometry(path).displacement_m,
    ),
    "GeoTIFF": (lambda folder: write_geotiff(folder / "a.tif", 1, size=8), terrain),
    "PDS": (lambda folder: write_pds(folder, 1, "METER", size=8), terrain),
    "config": (
        as_text(
            lambda: (
                "seed: 3\norbit: {eccentricity: 0.01}\nspecifications:\n  readings:\n"
                "    link.eirp_dbw: [1]"
            )
        ),
        lambda path: load_config([path]).seed,
    ),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_a_result_or_a_message(tmp_path, name):
    write, read = FORMATS[name]
    path = write(tmp_path)
    whole = path.read_bytes()
    assert np.isfinite(read(path)).all()
    # A kernel is mostly padding, and would only be cut short by an edit that shifts its bytes.
    places = st.sampled_from(
        [k for k, byte in enumerate(whole) if byte not in b"\0 " or k % 50 == 0]
    )

    @settings(max_examples=120)
    @given(places, st.none() | st.integers(0, 200), JUNK)
    def check(at, cut, junk):
        path.write_bytes(whole[:at] + junk + whole[at + (len(junk) if cut is None else cut) :])
        with suppress(MoonfixError):
            assert np.isfinite(read(path)).all()

    check()


@pytest.mark.parametrize(
    "name", ["OEM in XML", "STK", "Horizons JSON", "STRF", "TDM in XML", "odometry"]
)
def test_the_size_limits_hold(tmp_path, monkeypatch, name):
    write, read = FORMATS[name]
    path = write(tmp_path)
    monkeypatch.setattr(text_module, "MAX_LINES", 1)
    with pytest.raises(MoonfixError, match="longer than the limit"):
        read(path)
    with path.open("ab") as file:
        file.truncate(text_module.MAX_BYTES + 1)
    with pytest.raises(MoonfixError, match="larger than the limit"):
        read(path)


@pytest.mark.parametrize(
    "text",
    [
        POCKETSDR.replace("1.0,2309", "1.0,-1e308"),
        STRF + "1e308 2050000000.250 0.001 9999",
        TWO_WAY_TDM.replace("700.5", "1e308").replace("MODE", "RANGE_UNITS = s\nMODE"),
    ],
)
def test_logs_that_fuzzing_found_give_a_message(tmp_path, text):
    with np.errstate(all="raise"), pytest.raises(MoonfixError, match=r"line \d"):
        log(as_text(lambda: text)(tmp_path))
