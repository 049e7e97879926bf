from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moonfix import InputError, format_utc, parse_time, read_observations
from moonfix.formats import text as text_module

CSV = """time_utc,doppler_hz
2024-04-11T06:50:49,9096.903
2024-04-11T06:50:50,-12.5
2024-04-11T06:50:51,0.25
"""
TDM = """CCSDS_TDM_VERS = 2.0
ORIGINATOR = TEST
META_START
TIME_SYSTEM = UTC
PARTICIPANT_1 = SAT
PARTICIPANT_2 = LANDER
MODE = SEQUENTIAL
PATH = 1,2
INTEGRATION_INTERVAL = 2.0
INTEGRATION_REF = MIDDLE
FREQ_OFFSET = 2050000000
META_STOP
DATA_START
RECEIVE_FREQ_2 = 2024-04-11T06:50:49 9096.903
RECEIVE_FREQ_2 = 2024-04-11T06:50:50 -12.5
RECEIVE_FREQ_2 = 2024-04-11T06:50:51 0.25
DATA_STOP
"""
SHIFTS_HZ = np.array([9096.903, -12.5, 0.25])
SEGMENT = TDM[TDM.index("META_START") :]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "log"

    def read(text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return read_observations(path, **options)

    return read


def assert_clean(observations, late_s=0.0):
    assert observations.doppler_hz == pytest.approx(SHIFTS_HZ, abs=1e-6)
    seconds = observations.et_s - parse_time("2024-04-11T06:50:49")
    assert seconds == pytest.approx(np.arange(3) + late_s, abs=1e-6)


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


@given(st.sampled_from([CSV, TDM]), st.integers(0, 400), st.integers(0, 30), st.text(max_size=4))
def test_a_damaged_file_never_gives_a_traceback(read, text, at, cut, junk):
    with suppress(InputError):
        assert np.isfinite(read(text[:at] + junk + text[at + cut :]).doppler_hz).all()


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
        (CSV.replace("doppler_hz", "doppler_khz"), "line 1: the header lacks doppler_hz"),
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
        (TDM.replace("1,2", "1,2,1"), "line 8: PATH = 1,2,1: two-way"),
        (TDM.replace("INTEGRATION_REF = MIDDLE\n", ""), "line 9: .*needs INTEGRATION_REF"),
        (TDM.replace("= UTC", "= SCLK"), "line 4: TIME_SYSTEM = SCLK"),
        (TDM.replace("MODE", "TIMETAG_REF = TRANSMIT\nMODE"), "TIMETAG_REF"),
        (TDM.replace("MODE", "CORRECTION_RECEIVE = 2\nMODE"), "lack CORRECTIONS_APPLIED"),
        (TDM.replace("DATA_STOP", ""), "line 13: .*cut short"),
        (TDM.replace("RECEIVE_FREQ_2", "RANGE"), "holds none of RECEIVE_FREQ"),
        (TDM + SEGMENT.replace("LANDER", "ROVER"), "participants change"),
        (
            TDM.replace("DATA_STOP", "TRANSMIT_FREQ_RATE_1 = 2024-04-11T06:00:00 1\nDATA_STOP"),
            "ramped",
        ),
        (TDM.replace("TDM", "OEM"), "is a CCSDS OEM, not a Doppler log"),
        ('<?xml version="1.0"?>', "is XML"),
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
