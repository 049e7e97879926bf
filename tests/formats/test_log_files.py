from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import CSV, SEGMENT, SHIFTS_HZ, STRF, TDM, assert_clean, tdm_xml

import moonfix
from moonfix import InputError, format_utc, read_observations
from moonfix.formats import text as text_module


def clock(first, second, *records):
    metadata = f"TIME_SYSTEM = UTC\nPARTICIPANT_1 = {first}\nPARTICIPANT_2 = {second}"
    return "\n".join(["META_START", metadata, "META_STOP", "DATA_START", *records, "DATA_STOP", ""])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log"

    def read(text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return read_observations(path, **options)

    return read


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "utf-32"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    marks=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    names=st.sampled_from([("time_utc", "doppler_hz"), (" Time (UTC) ", "DOPPLER HZ")]),
    title=st.sampled_from(
        [[], ["Station Møre, run 7", ""], ["sep=;"], ["# time_utc,doppler_hz,old"]]
    ),
    rows=st.lists(st.sampled_from([0, 1, 2, None]), max_size=5).flatmap(
        lambda more: st.permutations([0, 1, 2, *more])
    ),
    order=st.permutations([0, 1, 2]),
    quoted=st.booleans(),
)
def test_a_csv_as_people_save_it(read, encoding, newline, marks, names, title, rows, order, quoted):
    table = [[*names, "note"]]
    for row in rows:
        time, value = ("", "") if row is None else CSV.split()[row + 1].split(",")
        table.append([time, value.replace(".", marks[1]), "é"])
    lines = [
        marks[0].join(f'"{cells[k]}"' if quoted else cells[k] for k in order) for cells in table
    ]
    assert_clean(read(newline.join(title + lines), encoding))


def test_empty_cells_and_runs_of_zeros_mean_no_signal(read):
    values = {52: "0", 53: "0.000", 54: "", 55: "NaN"}
    silent = "".join(f"2024-04-11T06:50:{second},{value}\n" for second, value in values.items())
    assert_clean(read(CSV + silent))
    assert read(CSV + silent).no_signal == 4
    assert list(read(CSV.replace("-12.5", "0")).doppler_hz) == [9096.903, 0, 0.25]


def test_thousands_marks_are_read_when_the_file_settles_them(read):
    assert_clean(read(CSV.replace("9096.903", '"9,096.903"')))
    assert_clean(read(CSV.replace(",", ";").replace(".", ",").replace("9096", "9.096")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (CSV.replace("2024-04-11T06:50:50", "#REF!"), "line 3: '#REF!' is not a date"),
        (CSV.replace("doppler_hz", "doppler"), "line 1: the header lacks doppler_hz"),
        (CSV.replace("time_utc", "time"), "line 1: time does not say its time scale"),
        ("time_utc,doppler_hz\n45393.285,1\n45393.286,2", "a spreadsheet's own day count"),
        (STRF.replace("9999\n", "4171\n", 1), "line 2: the site changes"),
        (TDM.replace("000000\n", " [MHz]\n"), "line 11: the unit is 'MHz'"),
        (TDM.replace("FREQ_OFFSET", "FREQ_OFSET"), "did you mean FREQ_OFFSET"),
        (TDM.replace("FREQ_2", "FREQ_1"), "PATH = 1,2: ends at another participant"),
        (
            TDM + clock("ORBITER", "LANDER", "CLOCK_BIAS = 2024-102T06:00:00 1"),
            "between ORBITER and LANDER",
        ),
        (
            TDM + clock("LANDER", "GPS", "CLOCK_BIAS = 2024-102T06:00:00 1"),
            "and the time system, UTC",
        ),
        (CSV.replace("_hz", "_hz,doppler_hz"), "line 1: two columns"),
        (CSV.replace("-12.5", "-12,5"), "line 3: 3 cells.*decimal commas"),
        (CSV.replace("-12.5", "lost"), "line 3: 'lost' is not a finite number"),
        (CSV.replace("50:51", "50:49"), "line 4: has the same time as line 2"),
        (
            CSV.replace("2024-04-11T06:50:50", "4/11/2024 6:50"),
            "line 3: .*day-first or month-first",
        ),
        (
            'time_utc,doppler_hz\n2024-04-11T06:50:49,"9,096"',
            "line 2: .*decimal comma or a thousands mark",
        ),
        (TDM.replace("1,2", "1,2,3"), "line 8: PATH = 1,2,3: three-way"),
        (TDM.replace("INTEGRATION_REF = MIDDLE\n", ""), "line 9: .*needs INTEGRATION_REF"),
        (TDM.replace("= UTC", "= SCLK"), "line 4: TIME_SYSTEM = SCLK"),
        (TDM.replace("MODE", "TIMETAG_REF = TRANSMIT\nMODE"), "TIMETAG_REF"),
        (TDM.replace("MODE", "CORRECTION_RECEIVE = 2\nMODE"), "lack CORRECTIONS_APPLIED"),
        (TDM.replace("DATA_STOP", ""), "line 13: .*cut short"),
        (TDM.replace("RECEIVE_FREQ_2", "ANGLE_1"), "holds none of RECEIVE_FREQ"),
        (
            TDM + SEGMENT.replace("LANDER", "ROVER"),
            "links SAT to LANDER, SAT to ROVER; say which is meant with --receiver",
        ),
        (
            TDM.replace("DATA_STOP", "TRANSMIT_FREQ_RATE_1 = 2024-04-11T06:00:00 1\nDATA_STOP"),
            "ramped",
        ),
        (TDM.replace("TDM", "OEM"), "is a CCSDS OEM, not a Doppler log"),
        ("<html><body>Sign in</body></html>", "is XML, but holds no CCSDS"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("reference", "late_s"), [("START", 1.0), ("MIDDLE", 0.0), ("END", -1.0)])
def test_tdm_times_move_to_the_middle_of_the_interval(read, reference, late_s):
    observations = read(TDM.replace("MIDDLE", reference))
    assert_clean(observations, late_s)
    assert list(observations.integration_s) == [2, 2, 2]


def test_tdm_time_systems_and_segments(read):
    assert_clean(read(TDM.replace("= UTC", "= TAI")), -37.0)
    assert_clean(read(TDM.lower(), "utf-16"))
    first = TDM.replace("RECEIVE_FREQ_2 = 2024-04-11T06:50:49 9096.903\n", "")
    second = (
        SEGMENT[: SEGMENT.index("RECEIVE")]
        .replace("2050000000", "2050009000 [Hz]")
        .replace("MIDDLE", "END")
    )
    assert_clean(read(first + second + "RECEIVE_FREQ_2 = 2024-102T06:50:50 96.903\nDATA_STOP"))


@pytest.mark.parametrize("keyword", ["DOPPLER_INTEGRATED", "DOPPLER_INSTANTANEOUS"])
def test_tdm_range_rate_is_negative_on_approach(read, keyword):
    text = TDM.replace("RECEIVE_FREQ_2", keyword)
    for hz in SHIFTS_HZ:
        text = text.replace(f" {hz}\n", f" {-hz * 299792.458 / 2.05e9:.15f}\n")
    assert_clean(read(text))


def test_tdm_corrections_and_carriers(read):
    corrected = TDM.replace(
        "2050000000", "2049999998\nCORRECTION_RECEIVE = 2\nCORRECTIONS_APPLIED = NO"
    )
    assert_clean(read(corrected))
    assert_clean(
        read(TDM.replace("MODE", "CORRECTION_RECEIVE = 2\nCORRECTIONS_APPLIED = YES\nMODE"))
    )
    other = TDM.replace("2050000000", "2271200000")
    assert_clean(read(other, carrier_hz=2271.2e6))
    stated = other.replace(
        "DATA_START", "DATA_START\nTRANSMIT_FREQ_1 = 2024-04-11T06:00:00 2271200000"
    )
    assert_clean(read(stated))
    assert read(stated).carrier_hz == 2271.2e6
    with pytest.raises(InputError, match="but the carrier given is"):
        read(stated, carrier_hz=2.05e9)


@pytest.mark.parametrize(
    ("extra", "late_s"),
    [
        (clock("LANDER", "UTC", "CLOCK_BIAS = 2024-102T06:00:00 0.5"), 0.5),
        (clock("UTC", "lander", "CLOCK_BIAS = 2024-102T06:00:00 0.5"), -0.5),
        (clock("SAT", "UTC", "CLOCK_BIAS = 2024-102T06:00:00 0.5"), 0.0),
        (
            clock("LANDER", "UTC", *(f"CLOCK_BIAS = 2024-102T0{h}:00:00 {h}" for h in (5, 6, 7))),
            6.0,
        ),
        (
            clock(
                "LANDER",
                "UTC",
                "CLOCK_BIAS = 2024-102T06:50:00 1",
                "CLOCK_DRIFT = 2024-102T06:00:00 1e-3",
            ),
            1 + 1e-3 * np.array([49, 50, 51]),
        ),
    ],
)
def test_tdm_clock_corrections(read, extra, late_s):
    assert_clean(read(TDM + extra), late_s)


def test_tdm_delays_belong_to_their_participants(read):
    delays = "RECEIVE_DELAY_2 = 0.25\nRECEIVE_DELAY_1 = 7\nTRANSMIT_DELAY_1 = 3\nMODE"
    assert_clean(read(TDM.replace("MODE", delays)), -0.25)


def test_tdm_other_links_and_keywords_are_passed_over(read):
    uplink = (
        SEGMENT.replace("1,2", "2,1")
        .replace("2050000000", "2101800000")
        .replace("FREQ_2", "FREQ_1")
    )
    uplink = uplink.replace(
        "DATA_STOP",
        "TRANSMIT_FREQ_2 = 2024-102T06:00:00 2101800000\n"
        "TRANSMIT_FREQ_RATE_2 = 2024-102T06:00:00 5\nDATA_STOP",
    )
    two_way = SEGMENT.replace("1,2", "2,1,2").replace("UTC", "SCLK")
    noisy = TDM.replace(
        "DATA_STOP", "PC_N0 = 2024-102T06:50:49 41\nANGLE_1 = 2024-102T06:50:49 3\nDATA_STOP"
    )
    assert_clean(read(noisy + uplink + two_way))
    renumbered = TDM.replace("_1 = SAT", "_3 = SAT").replace("1,2", "3,2")
    ramp = "TRANSMIT_FREQ_RATE_1 = 2024-102T06:00:00 5\nDATA_STOP"
    assert_clean(read(renumbered.replace("DATA_STOP", ramp)))
    other = SEGMENT.replace("LANDER", "ROVER").replace("0.25", "9")
    assert_clean(read(TDM + other, receiver="Lander"))


def test_tdm_in_xml(read):
    assert_clean(read(tdm_xml()))
    assert_clean(
        read(tdm_xml().replace("<MODE>", "<RECEIVE_DELAY_2>2</RECEIVE_DELAY_2><MODE>"), "utf-16"),
        -2,
    )


@pytest.mark.parametrize(
    ("name", "first", "per_second"),
    [
        ("unix_time", 1712818249, 1),
        ("timestamp", 1712818249000, 1000),
        ("MJD", 60411 + 24649 / 86400, 1 / 86400),
    ],
)
@pytest.mark.parametrize(
    ("column", "hertz", "base_hz"),
    [
        ("Doppler (kHz)", 1e3, 0),
        ("frequency_MHz", 1e6, 2.05e9),
        ("doppler_hz", 1, 2.05e9),
        ("doppler_mHz", 1e-3, 0),
    ],
)
def test_other_times_and_units(read, name, first, per_second, column, hertz, base_hz):
    rows = (f"{first + k * per_second},{(base_hz + hz) / hertz}" for k, hz in enumerate(SHIFTS_HZ))
    assert_clean(read("\n".join([f"{name},{column}", *rows])))


def test_strf_says_how_coarse_its_times_are(read):
    log = read(STRF)
    assert log.doppler_hz == pytest.approx(SHIFTS_HZ, abs=1e-6)
    assert log.et_s == pytest.approx(read(CSV).et_s, abs=0.0433, rel=0)
    assert log.time_resolution_s == pytest.approx(0.0864)


def test_files_past_the_limits_are_refused(read, tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(text_module.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_observations(tmp_path / "huge")
    with pytest.raises(InputError, match="longer than the limit"):
        read(CSV + "\n" * text_module.MAX_LINES)


def test_a_real_stations_tdm(shared):
    orion = read_observations(shared / "data" / "camras_orion.tdm", 2216.5e6)
    assert len(orion.et_s) == 1799 and list(orion.doppler_hz[[0, -1]]) == [-5557, -5684]
    assert format_utc(orion.et_s[0], 6) == "2022-11-19T12:30:01.500019"


def test_a_clock_is_passed_over_unless_it_may_be_the_receivers(tmp_path):
    def with_clock_of(name):
        metadata = f"TIME_SYSTEM = UTC\nPARTICIPANT_1 = {name}\nPARTICIPANT_2 = UTC"
        data = "DATA_START\nCLOCK_BIAS = 2024-04-11T06:00:00 0.25\nDATA_STOP\n"
        (tmp_path / "log").write_text(f"{TDM}META_START\n{metadata}\nMETA_STOP\n{data}")
        return read_observations(tmp_path / "log")

    assert_clean(with_clock_of("DSS-24"))
    with pytest.raises(InputError, match="between LANDER USO and UTC"):
        with_clock_of("LANDER_USO")


@pytest.mark.parametrize("unit_hz", [1, 1e6])
def test_frequencies_in_single_precision_are_named(unit_hz):
    made = moonfix.simulate(85, 30, 2)
    log = made.observations
    stored = np.float32((log.carrier_hz + log.doppler_hz) / unit_hz)
    coarse = replace(log, doppler_hz=unit_hz * stored.astype(float) - log.carrier_hz)
    with pytest.raises(moonfix.NoFixError, match=r"steps of (128|244) Hz"):
        moonfix.locate(coarse, made.ephemeris)
