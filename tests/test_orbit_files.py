from contextlib import suppress

import numpy as np
import pytest
import spiceypy as spice
from hypothesis import given
from hypothesis import strategies as st
from oem import OrbitEphemerisMessage

from moonfix import Ephemeris, InputError, format_utc, parse_time, read_ephemeris, write_ephemeris
from moonfix.constants import AU_KM, GM_MOON_KM3_S2
from moonfix.moon import files
from moonfix.moon.time import format_tdb

ET_S = 765201600.0 + 60 * np.arange(8)
FIRST = np.array([-1213.955, 337.741, -1335.073, -1.159919, -0.783036, 0.839438])
STATES = np.array([spice.prop2b(GM_MOON_KM3_S2, FIRST, t - ET_S[0]) for t in ET_S])


def in_frame(frame):
    parse_time("2024-01-01")  # loads the kernels
    return np.einsum("nij,nj->ni", spice.sxform("J2000", frame, ET_S), STATES)


def oem(states=STATES, centre="MOON", frame="EME2000", scale="TDB"):
    metadata = f"CENTER_NAME = {centre}\nREF_FRAME = {frame}\nTIME_SYSTEM = {scale}"
    head = f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{metadata}\nMETA_STOP\n"
    stamps = (format_tdb(et) if scale == "TDB" else format_utc(et, 7) for et in ET_S)
    return head + "".join(
        f"{t} {' '.join(map(str, s))}\n" for t, s in zip(stamps, states, strict=True)
    )


def horizons(states, plane, units="KM-S", csv=True):
    lines = [
        "Center body name: Moon (301)",
        "Center-site name: BODY CENTER",
        f"Output units    : {units}",
    ]
    lines += [
        "Output type     : GEOMETRIC cartesian states",
        plane,
        "JDTDB",
        "X Y Z VX VY VZ",
        "$$SOE",
    ]
    for et, state in zip(ET_S, states, strict=True):
        julian, date = f"{2451545 + et / 86400:.9f}", f"A.D. 2024-Apr-01 {format_tdb(et)[11:]}.0000"
        numbers = [f"{value: .15E}" for value in state]
        labelled = "{} = {} TDB\n X ={} Y ={} Z ={}\n VX={} VY={} VZ={}".format(
            julian, date, *numbers
        )
        lines.append(", ".join([julian, date, *numbers, ""]) if csv else labelled)
    return "\n".join([*lines, "$$EOE"])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("orbits") / "orbit"

    def read(text):
        path.write_text(text, encoding="utf-8")
        return read_ephemeris(path)

    return read


def assert_right(ephemeris):
    assert ephemeris.et_s == pytest.approx(ET_S, abs=1e-6, rel=0)
    assert ephemeris.states == pytest.approx(STATES, abs=1e-8)


@pytest.mark.parametrize("suffix", [".csv", ".oem", ".bsp"])
def test_what_is_written_reads_back(tmp_path, suffix):
    path = tmp_path / f"né {suffix}"
    write_ephemeris(path, Ephemeris.from_states(ET_S, STATES))
    assert_right(read_ephemeris(path))
    assert list(tmp_path.iterdir()) == [path] and not read_ephemeris(path).simulated


def test_other_tools_read_what_is_written(tmp_path):
    for name in ("a.oem", "a.bsp"):
        write_ephemeris(tmp_path / name, Ephemeris.from_states(ET_S, STATES))
    peer = OrbitEphemerisMessage.open(tmp_path / "a.oem").states
    assert np.array([state.vector for state in peer]) == pytest.approx(STATES, abs=1e-8)
    assert peer[0].epoch.tdb.isot.startswith("2024-04-01T00:00:00")
    spice.furnsh(str(tmp_path / "a.bsp"))
    between = spice.spkgeo(-999, ET_S[3] + 25, "J2000", 301)[0]
    spice.unload(str(tmp_path / "a.bsp"))
    assert between == pytest.approx(spice.prop2b(GM_MOON_KM3_S2, FIRST, 205.0), abs=1e-8)


def test_oem_frames_centres_and_time_systems(read):
    assert_right(read(oem(scale="UTC")))
    assert_right(read(oem(in_frame("MOON_ME"), frame="MOON_ME")))
    moon = np.array([spice.spkgeo(301, et, "J2000", 399)[0] for et in ET_S])
    assert_right(read(oem(STATES + moon, centre="Earth", frame="GCRF")))
    useable = oem().replace("META_STOP", "USEABLE_START_TIME = 2024-04-01T00:02:00\nMETA_STOP")
    assert read(useable).et_s[0] == ET_S[2]


@pytest.mark.parametrize("csv", [True, False])
def test_horizons_planes_and_units(read, csv):
    ecliptic = in_frame("ECLIPJ2000")
    old = "Reference frame : ICRF/J2000.0\nCoordinate systm: {} and Mean Equinox of Reference Epoch"
    assert_right(read(horizons(STATES, "Reference frame : ICRF", csv=csv)))
    assert_right(read(horizons(STATES, old.format("Earth Mean Equator"), csv=csv)))
    assert_right(read(horizons(ecliptic, old.format("Ecliptic"), csv=csv)))
    au = ecliptic / AU_KM * np.repeat([1, 86400], 3)
    assert_right(read(horizons(au, "Reference frame : Ecliptic of J2000.0", "AU-D", csv)))


def test_an_spk_of_another_type_frame_and_span(tmp_path):
    """Type 8 must be sampled, and type 9 may end between its nodes."""
    ecliptic, span = in_frame("ECLIPJ2000"), (ET_S[0] + 10, ET_S[-1] - 10)
    for kind, write, nodes in ((8, spice.spkw08, (ET_S[0], 60.0)), (9, spice.spkw09, (ET_S,))):
        handle = spice.spkopn(str(tmp_path / f"{kind}.bsp"), "test", 0)
        write(handle, -85, 301, "ECLIPJ2000", *span, "test", 7, 8, ecliptic, *nodes)
        spice.spkcls(handle)
        ours = read_ephemeris(tmp_path / f"{kind}.bsp")
        exact = [spice.prop2b(GM_MOON_KM3_S2, FIRST, et - ET_S[0]) for et in ours.et_s]
        assert tuple(ours.et_s[[0, -1]]) == span and ours.states == pytest.approx(
            np.array(exact), abs=1e-6
        )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oem(centre="MARS"), "line 2: the centre is 'MARS'"),
        (lambda: oem(centre="EARTH"), "centre EARTH.*no nearer to the Moon"),
        (lambda: oem(1e3 * STATES), "check the body, centre and units"),
        (lambda: oem(frame="TOD"), "the frame is 'TOD'"),
        (lambda: oem().rsplit(" ", 1)[0], "line 14: expected an epoch and 6 or 9 numbers"),
        (lambda: oem().replace("2024", "2324"), "outside the kernels"),
        (lambda: horizons(STATES, "Reference frame : FK4/B1950"), "the frame is 'FK4/B1950'"),
        (lambda: horizons(STATES, "Reference frame : ICRF")[:-30], "cut short"),
        (
            lambda: horizons(STATES, "Reference frame : ICRF").replace("GEOMETRIC", "LT"),
            "geometric",
        ),
        (
            lambda: "et_tdb_s,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\n0,1800,0,0,,1,0",
            "line 2: vx_km_s is empty",
        ),
        (lambda: "et_tdb_s,x_km,y_km,z_km\n0,1800,0,0", "line 1: the header lacks vx_km_s"),
    ],
)
def test_what_cannot_be_read_is_named(read, make, message):
    with pytest.raises(InputError, match=message):
        read(make())


def test_kernels_that_are_no_orbit_are_named(tmp_path):
    write_ephemeris(tmp_path / "a.bsp", Ephemeris.from_states(ET_S, STATES))
    (tmp_path / "a.bsp").write_bytes((tmp_path / "a.bsp").read_bytes()[:3200])
    for path, message in (
        (tmp_path / "a.bsp", "cut short"),
        (files.PLANETS, "must hold one spacecraft"),
        (files.ORIENTATION, "DAF/PCK kernel, not an SPK"),
        (tmp_path / "none", "No such file"),
    ):
        with pytest.raises(InputError, match=message):
            read_ephemeris(path)


@given(st.booleans(), st.integers(0, 1500), st.integers(0, 200), st.text(max_size=4))
def test_a_damaged_file_never_gives_a_traceback(read, as_oem, at, cut, junk):
    text = oem() if as_oem else horizons(STATES, "Reference frame : ICRF")
    with suppress(InputError):
        assert np.isfinite(read(text[:at] + junk + text[at + cut :]).states).all()


def test_real_files(shared):
    nyx = read_ephemeris(shared / "data" / "lro_nyx.oem")
    assert [format_utc(et, 0)[11:] for et in nyx.et_s] == [
        "00:00:00",
        "00:01:00",
        "00:02:00",
        "00:03:00",
    ]
    assert list(nyx.states[3]) == [
        -389.345943,
        1247.597262,
        -1292.793247,
        -1.044016,
        0.742253,
        1.005408,
    ]
    day, julian = (read_ephemeris(shared / "data" / f"lro_2022-01-01_{h}h.csv") for h in (24, 4))
    assert np.array_equal(julian.et_s[::5], day.et_s[:49])
    assert julian.states[::5] == pytest.approx(day.states[:49], abs=1e-6)
