import json
import re

import numpy as np
import pytest
import spiceypy as spice
from oem import OrbitEphemerisMessage
from samples import (
    ET_S,
    FIRST,
    STATES,
    TDM,
    assert_clean,
    assert_right,
    horizons,
    in_frame,
    oem,
    oem_xml,
    stk,
    tdm_xml,
)

from moonfix import (
    Ephemeris,
    InputError,
    format_utc,
    read_ephemeris,
    read_observations,
    write_ephemeris,
)
from moonfix.constants import AU_KM, GM_MOON_KM3_S2
from moonfix.moon import files
from moonfix.moon.time import format_tdb

CSV = "et_tdb_s,x,y,z,vx,vy,vz\n" + "\n".join(",".join(map(str, r)) for r in np.c_[ET_S, STATES])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("orbits") / "orbit"

    def read(text, **options):
        path.write_text(text, encoding="utf-8")
        return read_ephemeris(path, **options)

    return read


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
        (lambda: oem(frame="IAU_MOON"), "the frame is 'IAU_MOON'"),
        (
            lambda: oem(frame="MOON_ME\nREF_FRAME_EPOCH = 2024-01-01"),
            "REF_FRAME_EPOCH.*has no epoch",
        ),
        (
            lambda: oem(frame="ICRF\nUSEABLE_STRT_TIME = 2024-01-01"),
            "did you mean USEABLE_START_TIME",
        ),
        (lambda: oem(frame=""), "does not state its frame; give --ephemeris-frame"),
        (lambda: oem_xml()[:-40], "line \\d+: is not well-formed XML, or is cut short"),
        (lambda: oem_xml().replace("<X>", '<X units="m">'), "X is in 'm', but must be in km"),
        (lambda: oem_xml().replace("<oem", '<!DOCTYPE a [<!ENTITY b "c">]><oem'), "has a DOCTYPE"),
        (lambda: stk(keywords="CoordinateSystem ICRF"), "does not state its centre"),
        (lambda: stk().replace("PosVel", "Pos"), "EphemerisTimePos is not read"),
        (lambda: stk().replace("ICRF", "TrueOfDate"), "the frame is 'TrueOfDate'"),
        (lambda: stk()[:-30], "cut short|expected a time"),
        (lambda: '{"error": "No ephemeris for target"}', "no table from Horizons: No ephemeris"),
        (lambda: "# In ecliptic axes\n" + CSV, "line 1: says 'ecliptic'.*--ephemeris-frame"),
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


@pytest.mark.parametrize(
    ("name", "in_spice"),
    [
        ("ICRF3", "J2000"),
        ("GCRF2", "J2000"),
        ("J2000_ECLIPTIC", "ECLIPJ2000"),
        ("MOON_PA440", "MOON_PA"),
        ("MOON_ME_DE440_ME421", "MOON_ME"),
        *((name, name) for name in ("B1950", "FK4", "GALACTIC", "ECLIPB1950", "DE-143", "MARSIAU")),
    ],
)
def test_names_of_frames(read, name, in_spice):
    assert_right(read(oem(in_frame(in_spice), frame=name)))


def test_frames_that_spice_has_no_name_for_here(read):
    """Each is built from its definition: DE421's angles, and the IAU's pole at J2000."""
    to_pa421 = spice.eul2m(*np.radians(np.array([67.92, 78.56, 0.30]) / 3600), 3, 2, 1)
    states = (in_frame("MOON_ME").reshape(-1, 3) @ to_pa421.T).reshape(-1, 6)
    assert_right(read(oem(states, frame="MOON_PA_DE421")))
    z = spice.radrec(1.0, *np.radians([266.85773344495135, 65.64110274784535]))
    axes = spice.twovec(z, 3, np.cross([0, 0, 1], z), 1)
    assert_right(read(oem((STATES.reshape(-1, 3) @ axes.T).reshape(-1, 6), frame="MOON_MEIAUE")))
    # That pole lies within the few arcminutes by which the IAU's model misses the mean-Earth axes.
    assert np.degrees(spice.vsep(z, spice.pxform("J2000", "MOON_ME", 0.0)[2])) < 0.02


@pytest.mark.parametrize(
    ("code", "in_spice"),
    [
        *((code, "MOON_ME") for code in (31001, 31007, 31009, 31011)),
        (31000, "MOON_PA"),
        (31010, "MOON_PA"),
        (2, "B1950"),
    ],
)
def test_naifs_codes_for_frames(tmp_path, code, in_spice):
    write_ephemeris(tmp_path / "a.bsp", Ephemeris.from_states(ET_S, in_frame(in_spice)))
    codes = [np.array([-999, 301, frame, 13], "<i4").tobytes() for frame in (1, code)]
    (tmp_path / "a.bsp").write_bytes((tmp_path / "a.bsp").read_bytes().replace(*codes))
    assert_right(read_ephemeris(tmp_path / "a.bsp"))


def test_oem_in_xml(read):
    assert_right(read(oem_xml()))
    assert_right(read("\n" + oem_xml().replace("\n", "").replace("<X>", '<X units="km">')))
    wrapped = (
        oem_xml()
        .replace("<oem", '<n:ndm xmlns:n="urn:ccsds"><oem')
        .replace("</oem>", "</oem></n:ndm>")
    )
    assert_right(read(wrapped))


def test_stk(read):
    assert_right(read(stk()))
    default_frame = "CentralBody Moon\nDistanceUnit Kilometers"
    assert_right(read(stk(in_frame("MOON_ME"), default_frame, metres=1)))
    assert_right(read(re.sub(r"(ScenarioEpoch) (.*)", r'\1 "\2"', stk())))
    assert_right(read(stk(keywords=""), frame="ICRF", centre="Moon"))
    bounded = (
        "CentralBody Moon\nCoordinateSystem J2000\nBEGIN SegmentBoundaryTimes\n0\n200\n420\n"
        "END SegmentBoundaryTimes"
    )
    assert [len(arc.t_s) for arc in read(stk(keywords=bounded)).arcs] == [4, 4]


def signed_files(writer, states):
    keywords = f"# WrittenBy    {writer}\nCentralBody Moon\nCoordinateSystem Fixed"
    yield stk(states, keywords)
    yield oem(states, frame="FIXED_CB").replace("META_START", f"ORIGINATOR = {writer}\nMETA_START")


@pytest.mark.parametrize(
    ("writer", "frame"), [("GMAT R2022a", "MOON_PA"), ("STK_v11.2.0", "MOON_ME")]
)
def test_the_writer_decides_what_fixed_means(read, writer, frame):
    for text in signed_files(writer, in_frame(frame)):
        assert_right(read(text))


@pytest.mark.parametrize("writer", ["our own script", "STK_v8.1.3"])
@pytest.mark.parametrize("frame", ["MOON_PA", "MOON_ME"])
def test_fixed_of_an_unknown_writer_needs_the_flag(read, writer, frame):
    for text in signed_files(writer, in_frame(frame)):
        with pytest.raises(InputError, match=r"875 m apart.*--ephemeris-frame MOON_ME"):
            read(text)
        assert_right(read(text, frame=frame))
        with pytest.raises(InputError, match="but ICRF was given"):
            read(text, frame="ICRF")


def test_other_names_of_time_scales_and_nyxs_header(read):
    assert_right(read(oem().replace("TDB", "ET").replace("_OEM_", "_OMM_")))
    in_gps, in_utc = read(oem(scale="GPST")), read(oem(scale="UTC"))
    assert in_utc.et_s - in_gps.et_s == pytest.approx(18, abs=1e-6)


def test_each_reader_takes_its_own_messages(tmp_path):
    bodies = (text.partition("\n")[2] for text in (tdm_xml(), oem_xml()))
    for text in (f"<ndm>{''.join(bodies)}</ndm>", TDM + oem(), oem() + TDM):
        (tmp_path / "both").write_text(text)
        assert_right(read_ephemeris(tmp_path / "both"))
        assert_clean(read_observations(tmp_path / "both"))


def test_horizons_in_tt(read):
    late_s = spice.unitim(ET_S[0], "TDT", "TDB") - ET_S[0]
    for csv in (True, False):
        table = horizons(STATES, "Reference frame : ICRF", csv=csv).replace("TDB", "TT")
        assert abs(late_s) > 1e-3 and read(table).et_s - ET_S == pytest.approx(late_s, abs=1e-6)


def test_horizons_however_it_was_saved(read):
    table = horizons(in_frame("ECLIPJ2000"), "Reference frame : Ecliptic of J2000.0")
    assert_right(read(json.dumps({"signature": {"version": "1.2"}, "result": table})))
    assert_right(read("\n".join(line + "," * (8 - line.count(",")) for line in table.splitlines())))
    head, body = table.split("$$SOE")
    assert_right(
        read(
            head.replace(",", ";")
            + "$$SOE;;"
            + body.replace(",", ";").replace(".", ",").replace("A,D,", "A.D.")
        )
    )
    *comments, columns = head.splitlines()
    rows = body.removesuffix("$$EOE")
    assert_right(read("".join(f"# {line}\n" for line in comments) + columns + rows))
    with pytest.raises(InputError, match="give --ephemeris-frame and --ephemeris-centre"):
        read(columns + rows)
    assert_right(read(columns + rows, frame="ECLIPJ2000", centre="301"))
    with pytest.raises(InputError, match="its frame is ECLIPJ2000, but ICRF was given"):
        read(table, frame="ICRF")


def test_a_table_from_astroquery(read):
    au = in_frame("ECLIPJ2000") / AU_KM * np.repeat([1, 86400], 3)
    rows = (
        f"LRO (-85),{2451545 + et / 86400:.9f},A.D. 2024-Apr-01"
        f" {format_tdb(et)[11:]}.0000,{','.join(map(str, state))}"
        for et, state in zip(ET_S, au, strict=True)
    )
    table = "\n".join(["targetname,datetime_jd,datetime_str,x,y,z,vx,vy,vz", *rows])
    with pytest.raises(InputError, match="does not state its frame or centre"):
        read(table)
    assert_right(read(table, frame="ECLIPJ2000", centre="MOON"))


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
