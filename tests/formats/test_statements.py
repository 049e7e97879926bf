"""What a table states in its columns and comments, and times as receivers write them."""

import numpy as np
import pytest
from samples import CSV, ET_S, SEGMENT, SHIFTS_HZ, TDM, assert_clean, assert_right, in_frame

import moonfix
from moonfix import InputError
from moonfix.moon import files

CLOCKS = [f"06:50:{second}" for second in (49, 50, 51)]
# 2024-04-11T06:50:49 UTC is 18 s later by GPS time, on the Thursday of its week 2309.
OF_WEEK_S = 4 * 86400 + 24649 + 18 + np.arange(3)
GPS_S = 2309 * 604800 + OF_WEEK_S
UTC = {"time_utc": [f"2024-04-11T{clock}" for clock in CLOCKS]}


@pytest.fixture
def read(tmp_path):
    def read(text, **chosen):
        (path := tmp_path / "log.txt").write_text(text)
        return moonfix.read_observations(path, **chosen)

    return read


def table(comment="", **columns):
    if not any("doppler" in name.lower() or "rate" in name for name in columns):
        columns["doppler_hz"] = SHIFTS_HZ
    rows = zip(*(np.broadcast_to(x, 3) for x in columns.values()), strict=True)
    return "\n".join([f"# {comment}", ",".join(columns), *(",".join(map(str, x)) for x in rows)])


@pytest.mark.parametrize(
    "columns",
    [
        {"gps_seconds": GPS_S},
        {"GPS time (ms)": 1000 * GPS_S},
        {"time": GPS_S, "time_system": "GPS"},
        {"week": 2309, "tow": OF_WEEK_S},
        {"gps_week": 2309, "gps_seconds": OF_WEEK_S},
        {"week": 2309, "iTOW": 1000 * OF_WEEK_S},
        {"WNc": 2309, "rcvTow": OF_WEEK_S},
        {"gps_week": 2309, "gps_ms": 1000 * OF_WEEK_S},
        UTC | {"Range-rate [km/sec]": -SHIFTS_HZ * 299792.458 / 2.05e9},
        UTC | {"comment": "downlink near 2 GHz, IF frequency 70 MHz", "status": "nominal"},
        {"date": "2024-04-11", "time_utc": CLOCKS},
        {"date_utc": "11.04.2024", "time": CLOCKS},
        {"comment": "time scale: UTC", "date": "2024-04-11", "time": CLOCKS},
        UTC | {"Doppler/Hz": SHIFTS_HZ},
        UTC | {"range rate [m/s]": -SHIFTS_HZ * 299792458 / 2.05e9},
        UTC | {"range_rate_km_s": -SHIFTS_HZ * 299792.458 / 2.05e9},
        UTC | {"comment": "carrier: S-band", "lock": "locked", "satellite": 25},
    ],
    ids=lambda columns: ",".join(columns),
)
def test_columns_as_receivers_write_them(read, columns):
    assert_clean(read(table(**columns)))


def test_a_column_of_milliseconds_completes_whole_seconds(read):
    assert_clean(read(table(**UTC, ms=250)), late_s=0.25)
    assert_clean(read(table(time_utc=[f"{x}.25" for x in UTC["time_utc"]], ms=250)), late_s=0.25)


@pytest.mark.parametrize(
    "stated",
    [
        {"comment": "Carrier = 2.2 GHz"},
        {"comment": "carrier: 2200"},
        {"comment": "Carrier frequency: 2,2 GHz"},
        {"comment": "carrier: 2,200,000,000 Hz"},
        {"comment": "station=A carrier=2200MHz gain=3"},
        {"comment": "Downlink carrier: S-band 2200 MHz"},
        {"carrier (MHz)": 2200},
        {"tx_freq_hz": 2.2e9},
    ],
)
def test_a_stated_carrier_is_applied(read, stated):
    assert read(table(**UTC, **stated)).carrier_hz == 2.2e9
    with pytest.raises(InputError, match="differs from the 2050000000 Hz that is given"):
        read(table(**UTC, **stated), carrier_hz=2.05e9)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (UTC | {"carrier_mhz": [2200, 2200, 2300]}, "line 5: the carrier_mhz '2300' differs"),
        (UTC | {"comment": "time_system: TAI"}, "line 1: .* contradicts the column time_utc"),
        (UTC | {"lock": "maybe"}, "neither yes nor no"),
        (UTC | {"lock": 0}, "no row is in lock"),
        ({"tow": OF_WEEK_S}, "needs a column gps_week"),
        ({"week": 261, "tow": OF_WEEK_S}, "no rollover"),
        ({"date": "2024-04-11", "time": CLOCKS}, "does not say its time scale"),
    ],
)
def test_what_cannot_be_applied_is_named(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(table(**columns))


@pytest.mark.parametrize("lock", [{"locked": ["TRUE", "FALSE", "TRUE"]}, {"lost_lock": [0, 1, 0]}])
def test_rows_out_of_lock_are_set_aside(read, lock):
    log = read(table(**UTC, **lock))
    assert (log.doppler_hz.tolist(), log.no_signal) == (SHIFTS_HZ[::2].tolist(), 1)


@pytest.mark.parametrize(("column", "choice"), [("PRN", "transmitter"), ("band", "signal")])
def test_a_name_chooses_among_rows(read, column, choice):
    other = table(**UTC, **{column: "9"}, doppler_hz=SHIFTS_HZ + 5).split("\n", 2)[2]
    text = f"{table(**UTC, **{column: '07'})}\n{other}"
    assert_clean(log := read(text, **{choice: "7"}))
    assert getattr(log, choice) == "07"
    for name, message in (("", f"--{choice}"), ("8", "and no '8'")):
        with pytest.raises(InputError, match=message):
            read(text, **{choice: name})


def test_a_tdm_names_its_link_and_what_is_passed_over(read):
    ranged = TDM.replace("DATA_STOP", "ANGLE_1 = 2024-04-11T06:50:49 70.0\nDATA_STOP")
    log = read(
        ranged + SEGMENT.replace("= SAT", "= OTHER").replace("-12.5", "3"), transmitter="sat"
    )
    assert_clean(log)
    assert (log.transmitter, log.receiver) == ("SAT", "LANDER")
    assert "ANGLE" in log.notes[0] and not read(CSV).notes


@pytest.mark.parametrize("reference", ["INTEGRATION_REF = END", ""])
def test_instantaneous_doppler_is_not_moved_by_an_interval(read, reference):
    text = TDM.replace("INTEGRATION_REF = MIDDLE", reference).replace(
        "RECEIVE_FREQ_2", "DOPPLER_INSTANTANEOUS"
    )
    for shift_hz in SHIFTS_HZ:
        text = text.replace(f" {shift_hz}\n", f" {-shift_hz * 299792.458 / 2.05e9}\n")
    assert_clean(log := read(text))
    assert not log.integration_s.any()


@pytest.mark.parametrize("stated", [{"ref_frame": "ECLIPJ2000"}, {"comment": "frame: ECLIPJ2000"}])
def test_an_orbits_frame_is_applied(tmp_path, stated):
    extra = f",{stated['ref_frame']}" if "ref_frame" in stated else ""
    rows = (",".join(map(str, row)) + extra for row in np.c_[ET_S, in_frame("ECLIPJ2000")])
    header = "et_tdb_s,x,y,z,vx,vy,vz" + ",ref_frame" * bool(extra)
    (path := tmp_path / "a.csv").write_text(
        "\n".join([f"# {stated.get('comment')}", header, *rows])
    )
    assert_right(moonfix.read_ephemeris(path))
    with pytest.raises(InputError, match="its frame is ECLIPJ2000, but ICRF was given"):
        moonfix.read_ephemeris(path, frame="ICRF")


def test_a_leap_second_may_be_appended_to_a_kernel(tmp_path):
    added = "\n\\begindata\nDELTET/DELTA_AT += ( 38, @2027-JAN-1 )\n"
    (path := tmp_path / "new.tls").write_text(files.LEAP_SECONDS.read_text() + added)
    before_et_s = moonfix.parse_time("2027-03-01")
    try:
        moonfix.use_leap_seconds(path)
        assert moonfix.parse_time("2027-03-01") - before_et_s == pytest.approx(1)
    finally:
        moonfix.use_leap_seconds(None)


@pytest.mark.parametrize(
    "stated",
    [
        {"comment": "Carrier 2050.5 MHz"},
        {"comment": "center frequency: 2.0505 GHz"},
        {"comment": "carrier_hz,2050500000"},
        {"center_freq_hz": 2050.5e6},
        {"doppler_hz": SHIFTS_HZ, "frequency_mhz": 2050.5},
    ],
)
def test_the_default_carrier_is_not_taken_against_a_mention_of_another(read, stated):
    with pytest.raises(InputError, match=r"mentions 2050\.5 MHz.*--carrier-hz"):
        read(table(**UTC, **stated))
    assert read(table(**UTC, **stated), carrier_hz=2.05e9).carrier_hz == 2.05e9


@pytest.mark.parametrize(("name", "count"), [("time_ms", 250), ("usec", 25e4), ("ns", 25e7)])
def test_finer_fractions_complete_whole_seconds_too(read, name, count):
    assert_clean(read(table(**UTC, **{name: count})), late_s=0.25)


@pytest.mark.parametrize(
    "column",
    [
        {"PLL Locked": [1, 0, 1]},
        {"lock": ["1", "", "1"]},
        {"lock_state": ["LOCK", "SEARCH", "LOCK"]},
        {"status": ["LOCKED", "UNLOCKED", "LOCKED"]},
    ],
)
def test_other_marks_of_a_lost_lock(read, column):
    log = read(table(**UTC, **column))
    assert log.no_signal == 1 and np.array_equal(log.doppler_hz, SHIFTS_HZ[::2])


def test_joined_logs_keep_the_transmitters_of_their_comments(read):
    first = table("transmitter: A", **UTC)
    joined = first + "\n" + table("transmitter: B", **UTC, doppler_hz=2 * SHIFTS_HZ)
    with pytest.raises(InputError, match="'A', 'B', so say which"):
        read(joined)
    assert np.array_equal(read(joined, transmitter="B").doppler_hz, 2 * SHIFTS_HZ)


def test_the_column_that_tells_signals_apart_is_the_one_that_chooses(read):
    log = read(table(**UTC, signal="pilot", band=["S", "X", "S"]), signal="S")
    assert np.array_equal(log.doppler_hz, SHIFTS_HZ[::2])


@pytest.mark.parametrize(
    ("comment", "named"),
    [
        ("frame: Mean of Date", "Mean_of_Date"),
        ("frame=TOD center=Moon", "TOD"),
        ("frame: IAU_MOON (rotating)", "IAU_MOON"),
        ("central body: Earth (399)", "centre Earth"),
    ],
)
def test_an_orbits_comment_of_several_words_is_not_passed_over(tmp_path, comment, named):
    rows = (",".join(map(str, row)) for row in np.c_[ET_S, in_frame("J2000")])
    orbit = "\n".join(["et_tdb_s,x,y,z,vx,vy,vz", *rows])
    (path := tmp_path / "orbit.csv").write_text("# frame: Moon-centred J2000\n" + orbit)
    assert_right(moonfix.read_ephemeris(path))
    path.write_text(f"# {comment}\n" + orbit)
    with pytest.raises(InputError, match=named):
        moonfix.read_ephemeris(path)
