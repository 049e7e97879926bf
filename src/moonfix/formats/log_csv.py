"""A log as a plain table."""

import re
from dataclasses import replace

import numpy as np

from moonfix.formats.carrier import CARRIER_NAMES, HERTZ, carrier_hz_of
from moonfix.formats.rows import LogChoice, from_hertz
from moonfix.formats.statements import Statements
from moonfix.formats.table import Table
from moonfix.formats.text import Text
from moonfix.formats.time_column import TIME_NAMES, TIME_PARTS, read_times
from moonfix.moon.time import format_utc
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, LUNANET_CARRIER_HZ, Observations

_KM_S = {
    "km_s": 1.0,
    "km_sec": 1.0,
    "kmps": 1.0,
    "m_sec": 1e-3,
    "m_s": 1e-3,
    "mps": 1e-3,
    "meters_per_second": 1e-3,
    "mm_s": 1e-6,
}
_SHIFTS = ("doppler", "doppler_shift", "doppler_frequency", "carrier_doppler")
_FREQUENCIES = ("frequency", "freq", "received_frequency", "rx_freq")
_IN_HERTZ = {f"{x}_{unit}": HERTZ[unit] for x in (*_SHIFTS, *_FREQUENCIES) for unit in HERTZ}
_IN_KM_S = {
    f"{x}_{unit}": _KM_S[unit] for x in ("range_rate", "pseudorange_rate") for unit in _KM_S
}
_RANGES = ("range", "pseudorange", "slant_range")
_IN_KM = {f"{x}_{unit}": km for x in _RANGES for unit, km in (("km", 1), ("m", 1e-3))}
_WAYS = ("two_way",)
_INTERVALS = ("integration_s", "integration_time_s", "count_time_s")
# By the field of `Observations` that each fills. The flag that chooses has the same name.
_IDENTITIES = {
    "transmitter": (
        "transmitter",
        "satellite",
        "satellite_id",
        "sat",
        "sat_id",
        "sat_name",
        "satellite_name",
        "sv",
        "svid",
        "prn",
        "spacecraft",
    ),
    "signal": ("signal", "signal_type", "signal_id", "sig", "band"),
    "receiver": ("receiver", "receiver_id", "station"),
}
_LOCKS = (
    *(f"{of}{x}" for of in ("", "is_", "in_", "pll_", "carrier_") for x in ("lock", "locked")),
    *(f"lock_{x}" for x in ("status", "state", "flag")),
    "valid",
)
# One of these is about the lock only if its values say so.
_STATES = ("status", "state")
_LOSSES = ("lost_lock", "lock_lost", "loss_of_lock", "unlocked")
_YES = r"0*[1-9]\d*(\.\d*)?|0?\.\d*[1-9]\d*|t(rue)?|y(es)?|ok|good|valid|(in.)?lock(ed)?|tracking"
_NO = r"0*\.?0*|f(alse)?|no?|off|bad|invalid|lost|(no|un|out.of).?lock(ed)?|search\w*|acq\w*"
_OPTIONAL = (
    *TIME_PARTS,
    *CARRIER_NAMES,
    *_INTERVALS,
    *_IN_KM,
    *_RANGES,
    *_WAYS,
    *_LOCKS,
    *_LOSSES,
    *_STATES,
    *sum(_IDENTITIES.values(), ()),
)
_POCKETSDR = "$OBS,elapsed,week,tow,sat,sig,cn0,pseudorange_m,phase,doppler_hz,lli"


def _in_lock(statements: Statements) -> list[bool]:
    table, locked = statements.table, np.ones(len(statements.table.lines), bool)
    for name in (name for name in (*_LOCKS, *_LOSSES) if name in table.extras):
        for one in statements.each((name,)):
            if not re.fullmatch(f"{_YES}|{_NO}", one.value[:40], re.I):
                raise statements.error(one, "is neither yes nor no; use 1 and 0")
        against = _NO if name in _LOCKS else _YES
        lost = {x for x in set(table.extras[name]) if x and re.fullmatch(against, x[:40], re.I)}
        # Some loggers mark only the rows that are in lock.
        if name in _LOCKS and not lost and 2 * table.extras[name].count("") < len(locked):
            lost = {""}
        locked &= [cell not in lost for cell in table.extras[name]]
        if not locked.any():
            raise table.text.error(table.header_line, f"by the column {name}, no row is in lock")
    for cells in (table.extras[name] for name in _STATES if name in table.extras):
        lost = {x for x in set(cells) if "lock" in x.lower() and re.fullmatch(_NO, x[:40], re.I)}
        locked &= [cell not in lost for cell in cells]
    if not locked.any():
        raise table.text.error(table.header_line, "by its status, no row is in lock")
    return list(locked)


def read_log_csv(text: Text, choice: LogChoice, header: list[str] | None = None) -> Observations:
    statements = Statements(
        Table.read(
            text,
            [TIME_NAMES, (*_IN_HERTZ, *_IN_KM_S, *_IN_KM)],
            _OPTIONAL,
            lambda row: header if header and len(row) > 1 else [],
        )
    )
    names = {}
    for field, columns in _IDENTITIES.items():
        statements, names[field] = statements.chosen(columns, getattr(choice, field), f"--{field}")
    locked = _in_lock(statements)
    statements = Statements(table := statements.table.rows(locked))
    carrier_hz, name = carrier_hz_of(statements, choice.carrier_hz), table.names[1]

    way = statements.one(_WAYS)
    two_way = choice.two_way or bool(way and re.fullmatch(_YES, way.value[:40], re.I))
    values, ranges = table.numbers(1)[:, 0], next((x for x in _IN_KM if x in table.extras), "")
    with np.errstate(over="ignore"):  # an infinite value is named with its line
        range_km = _IN_KM[ranges] * table.extra(ranges).numbers(0)[:, 0] if ranges else np.nan
        if name in _IN_KM:
            hertz, range_km = np.full(len(values), np.nan), _IN_KM[name] * values
        elif name in _IN_KM_S:
            hertz = (1 + two_way) * to_doppler_hz(_IN_KM_S[name] * values, carrier_hz)
        else:
            is_milli = name.endswith("mhz") and "mHz" in text.lines[table.header_line - 1]
            hertz = (1e-3 if is_milli else _IN_HERTZ[name]) * values
    log = from_hertz(text, table.lines, read_times(statements), hertz, carrier_hz, range_km)
    interval = statements.one(_INTERVALS)
    interval_s = (
        text.number(interval.line, interval.value.removesuffix("s").strip()) if interval else 0.0
    )
    no_signal = log.no_signal + locked.count(False)
    if not (ranges or name in _IN_KM) and {*_RANGES} & {*table.extras}:
        note = f"the ranges in {text.path} were passed over; call their column range_km or range_m"
        log = replace(log, notes=(note,))
    return replace(log, integration_s=interval_s, no_signal=no_signal, two_way=two_way, **names)  # type: ignore[arg-type]


def read_pocketsdr(text: Text, choice: LogChoice) -> Observations:
    """The `$OBS` records of PocketSDR-AFS, which are a table among its other lines."""
    records = (x.strip() if x.lstrip().startswith("$OBS,") else "" for x in text.lines)
    columns = _POCKETSDR.split(",")
    table = replace(text, lines=list(records))
    if table.lines[-1].count(",") + 1 < len(columns):  # the logger was stopped within it
        table.lines[-1] = ""
    for line, content in enumerate(table.lines, 1):
        if content and content.count(",") + 1 != len(columns):
            raise text.error(line, f"a record of PocketSDR-AFS has the fields {_POCKETSDR}")
    choice = choice._replace(carrier_hz=choice.carrier_hz or LUNANET_CARRIER_HZ)
    return replace(read_log_csv(table, choice, columns), simulated=text.says_simulated)


def log_csv(log: Observations, comment: str) -> str:
    """Instantaneous samples, under one line of comment."""
    comment += f"; carrier_hz: {log.carrier_hz:.12g}" * (log.carrier_hz != DEFAULT_CARRIER_HZ)
    comment += f"; transmitter: {log.transmitter}" * bool(log.transmitter)
    comment += "; two_way: yes" * bool(np.all(log.two_way))
    columns = {"time_utc": [format_utc(et_s, 6) for et_s in log.et_s.tolist()]}
    for name, digits in (("doppler_hz", 5), ("range_km", 6)):
        if not np.isnan(values := getattr(log, name)).all():
            columns[name] = [f"{value:.{digits}f}" for value in values.tolist()]
    rows = map(",".join, zip(*columns.values(), strict=True))
    return "\n".join([f"# {comment}", ",".join(columns), *rows, ""])
