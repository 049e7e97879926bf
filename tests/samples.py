"""One short orbit and one short log, written in each format."""

import numpy as np
import pytest
import spiceypy as spice

from moonfix import format_utc, parse_time
from moonfix.constants import GM_MOON_KM3_S2
from moonfix.moon.time import format_tdb

ET_S = 765201600.0 + 60 * np.arange(8)
FIRST = np.array([-1213.955, 337.741, -1335.073, -1.159919, -0.783036, 0.839438])
STATES = np.array([spice.prop2b(GM_MOON_KM3_S2, FIRST, t - ET_S[0]) for t in ET_S])


def in_frame(frame):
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
        "JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ," if csv else "JDTDB\n X Y Z\n VX VY VZ",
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


def assert_right(ephemeris):
    assert ephemeris.et_s == pytest.approx(ET_S, abs=1e-6, rel=0)
    assert ephemeris.states == pytest.approx(STATES, abs=1e-8)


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


def assert_clean(observations, late_s=0.0):
    assert observations.doppler_hz == pytest.approx(SHIFTS_HZ, abs=1e-6)
    seconds = observations.et_s - parse_time("2024-04-11T06:50:49")
    assert seconds == pytest.approx(np.arange(3) + late_s, abs=1e-6)


STRF = "".join(
    f"{60411 + (24649 + k) / 86400:.6f} {2.05e9 + hz:.3f} 0.001 9999\n"
    for k, hz in enumerate(SHIFTS_HZ)
)


def _elements(pairs):
    return "".join(f"<{name}>{value}</{name}>\n" for name, value in pairs)


def _xml(kind, kvn, data):
    metadata = kvn[kvn.index("META_START") : kvn.index("META_STOP")].splitlines()[1:]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<{kind} id="CCSDS_{kind.upper()}_VERS" version="2.0">\n'
        f"<header><ORIGINATOR>TEST</ORIGINATOR></header>\n<body><segment>\n<metadata>\n"
        f"{_elements(line.split(' = ') for line in metadata)}</metadata>\n"
        f"<data>\n<COMMENT>a &amp; b</COMMENT>\n{data}</data></segment></body>\n</{kind}>\n"
    )


def oem_xml():
    names = "EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
    rows = (_elements(zip(names, line.split(), strict=True)) for line in oem().splitlines()[6:])
    return _xml("oem", oem(), _elements(("stateVector", row) for row in rows))


def tdm_xml():
    lines = (line.split() for line in TDM.splitlines() if line.startswith("RECEIVE_FREQ"))
    rows = (_elements([("EPOCH", epoch), (key, value)]) for key, _, epoch, value in lines)
    return _xml("tdm", TDM, _elements(("observation", row) for row in rows))


def stk(states=STATES, keywords="CentralBody Moon\nCoordinateSystem ICRF", metres=1e3):
    """Its seconds are TT's, which run off TDB's by under a microsecond here."""
    rows = (
        " ".join(f"{x:.15e}" for x in (et - ET_S[0], *(metres * s)))
        for et, s in zip(ET_S, states, strict=True)
    )
    epoch = spice.timout(ET_S[0], "DD Mon YYYY HR:MN:SC.####### ::RND")
    head = (
        "stk.v.12.0\n# A comment\nBEGIN Ephemeris\nNumberOfEphemerisPoints 8\n"
        f"ScenarioEpoch {epoch}"
    )
    return "\n".join([head, keywords, "", "EphemerisTimePosVel", "", *rows, "END Ephemeris", ""])


TWO_WAY_TDM = (
    TDM.replace("1,2", "2,1,2")
    .replace(
        "MODE",
        "RANGE_MODULUS = 1e3\nTURNAROUND_NUMERATOR = 240\nTURNAROUND_DENOMINATOR = 221\nMODE",
    )
    .replace(
        "DATA_STOP", "RANGE = 2024-04-11T06:50:49 700.5\nRANGE = 2024-04-11T06:50:50 702\nDATA_STOP"
    )
)
RANGE_CSV = """# carrier: 2200 MHz; two_way: yes
week,tow,sat,lock,doppler_hz,range_km
2309,370267.0,7,1,9096.903,700.5
2309,370268.0,7,1,,702.0
2309,370269.0,7,1,0.25,
"""
POCKETSDR = "".join(
    f"$OBS,{k}.0,2309,37026{k}.0,G01,5X,41.0,1200000{k}.5,0.5,-1{k}.5,0\n" for k in range(3)
)
