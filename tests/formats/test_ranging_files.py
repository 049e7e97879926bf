"""Ranges and two-way links in TDM files, tables and PocketSDR's logs."""

import re
from dataclasses import replace

import numpy as np
import pytest
from checks import assert_located
from ranging import BOTH, located, simulate
from samples import POCKETSDR

import moonfix
from moonfix import locate
from moonfix.constants import C_KM_S


def tdm(log, legs, metadata, as_range, as_doppler):
    head = "CCSDS_TDM_VERS = 2.0\nMETA_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = LANDER\n"
    head += f"PARTICIPANT_2 = SAT\nPATH = {legs}\n"
    rows = [
        f"RANGE = {utc} {as_range(km)!r}\n{as_doppler(utc, hz)}\n"
        for utc, km, hz in zip(
            (moonfix.format_utc(x, 6) for x in log.et_s),
            log.range_km.tolist(),
            log.doppler_hz.tolist(),
            strict=True,
        )
    ]
    return (
        head
        + metadata.replace(";", "\n")
        + "\nMETA_STOP\nDATA_START\n"
        + "".join(rows)
        + "DATA_STOP\n"
    )


def as_shift(utc, hz):
    return f"DOPPLER_INSTANTANEOUS = {utc} {-hz * C_KM_S / 2.05e9!r}"


def as_frequency(utc, hz):
    return f"TRANSMIT_FREQ_1 = {utc} {2.05e9 * 221 / 240!r}\nRECEIVE_FREQ_1 = {utc} {hz!r}"


@pytest.mark.parametrize(
    ("metadata", "as_range", "as_doppler", "note"),
    [
        (
            "",
            lambda km: km,
            as_shift,
            "doppler in .* of the round trip",
        ),
        (
            "RANGE_UNITS = s;RANGE_MODULUS = 0.001;TRANSMIT_DELAY_2 = 1e-6;RECEIVE_DELAY_2 = 2e-6;"
            "CORRECTION_RANGE = 5e-7;CORRECTIONS_APPLIED = NO;TURNAROUND_NUMERATOR = 240;"
            "TURNAROUND_DENOMINATOR = 221;FREQ_OFFSET = 2.05e9",
            lambda km: (2 * km / C_KM_S + 3e-6 - 5e-7) % 1e-3,
            as_frequency,
            "range in .* of the round trip",
        ),
    ],
)
def test_a_two_way_tdm_gives_the_fix_of_its_samples(tmp_path, metadata, as_range, as_doppler, note):
    made = simulate(two_way=True, **BOTH)
    (path := tmp_path / "a.tdm").write_text(
        tdm(made.observations, "1,2,1", metadata, as_range, as_doppler)
    )
    fix = locate(moonfix.read_observations(path), made.ephemeris)
    assert fix.position_km == pytest.approx(located(made).position_km, abs=1e-4)
    assert re.search(note, " ".join(fix.notes))


def test_a_tdm_may_tag_its_samples_when_they_were_sent(tmp_path):
    made = simulate(two_way=True, **BOTH)
    log = made.observations
    sent = replace(log, et_s=log.et_s - 2 * log.range_km / C_KM_S)
    text = tdm(
        sent,
        "2,1,2",
        "TIMETAG_REF = TRANSMIT",
        float,
        lambda utc, hz: f"RECEIVE_FREQ_2 = {utc} {2.05e9 + hz!r}",
    )
    (path := tmp_path / "a.tdm").write_text(text)
    fix = locate(moonfix.read_observations(path, receiver="LANDER"), made.ephemeris)
    assert fix.position_km == pytest.approx(located(made).position_km, abs=1e-4)


def test_pocketsdrs_log_is_read(tmp_path):
    lines = ["$TIME,1.0,2024,4,11"] + [
        f"$OBS,{k}.000,2309,{370267 + k}.000,{sat},5X,41.0,{pr},0.5,-12.5,0"
        for k in range(3)
        for sat, pr in (("G01", 1.2e7), ("G02", 0))
    ]
    (path := tmp_path / "log.txt").write_text("\n".join(lines))
    log = moonfix.read_observations(path, transmitter="G01")
    assert (moonfix.format_utc(log.et_s[0]), log.carrier_hz) == (
        "2024-04-11T06:50:49.000",
        2492.028e6,
    )
    assert (log.range_km.tolist(), log.doppler_hz.tolist()) == ([12000.0] * 3, [-12.5] * 3)
    assert np.isnan(moonfix.read_observations(path, transmitter="G02").range_km).all()


@pytest.mark.parametrize(
    ("metadata", "factor", "cause"),
    [("", 2e3, "metres"), ("", 2 / C_KM_S, "seconds"), ("RANGE_UNITS = RU", 7e3, "RU.*km or s")],
)
def test_a_tdms_wrong_unit_is_named(tmp_path, metadata, factor, cause):
    made = simulate(two_way=True, **BOTH)
    text = tdm(made.observations, "1,2,1", metadata, lambda km: factor * km, as_shift)
    (path := tmp_path / "a.tdm").write_text(text)
    assert_located(fix := locate(path, made.ephemeris), made.position_km, 25)
    assert re.search(cause, " ".join(fix.notes)) and "range in" not in " ".join(fix.notes)


def test_range_and_doppler_may_come_in_files_of_their_own(tmp_path):
    made = simulate(two_way=True, **BOTH)
    rows = tdm(
        made.observations, "1,2,1", "RANGE_MODULUS = 400", lambda km: km % 400, as_shift
    ).splitlines()
    for name in ("RANGE", "DOPPLER"):
        (tmp_path / name).write_text("\n".join(x for x in rows if not x.startswith(name)))
    fix = locate([tmp_path / "RANGE", tmp_path / "DOPPLER"], made.ephemeris)
    assert fix.position_km == pytest.approx(located(made).position_km, abs=1e-4)
    assert len(fix.plot().axes) == 6


def test_a_range_without_a_unit_is_named(tmp_path):
    (path := tmp_path / "a.csv").write_text("time_utc,doppler_hz,Range\n2024-04-11T06:50:49,3,700")
    assert "range_km or range_m" in moonfix.read_observations(path).notes[0]


def test_a_record_that_a_killed_logger_cut_short_is_left_out(tmp_path):
    (path := tmp_path / "log.txt").write_text(POCKETSDR + "$OBS,3.0,2309,370263.0,G01,5X,41.0,12")
    assert len(moonfix.read_observations(path).et_s) == 3
