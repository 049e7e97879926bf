"""A log as a plain table."""

import re
from dataclasses import replace

import numpy as np

from moonfix.formats.rows import LogChoice, from_hertz
from moonfix.formats.statements import Statement, Statements
from moonfix.formats.table import Table
from moonfix.formats.text import Text
from moonfix.formats.time_column import TIME_NAMES, TIME_PARTS, read_times
from moonfix.moon.time import format_utc
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, LUNANET_CARRIER_HZ, Observations

_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_KM_S = {
    "km_s": 1.0,
    "kmps": 1.0,
    "m_s": 1e-3,
    "mps": 1e-3,
    "meters_per_second": 1e-3,
    "mm_s": 1e-6,
}
_SHIFTS = ("doppler", "doppler_shift", "doppler_frequency", "carrier_doppler")
_FREQUENCIES = ("frequency", "freq", "received_frequency", "rx_freq")
_IN_HERTZ = {f"{x}_{unit}": _HERTZ[unit] for x in (*_SHIFTS, *_FREQUENCIES) for unit in _HERTZ}
_IN_KM_S = {
    f"{x}_{unit}": _KM_S[unit] for x in ("range_rate", "pseudorange_rate") for unit in _KM_S
}
_RANGES = ("range", "pseudorange")
_IN_KM = {f"{x}_{unit}": km for x in _RANGES for unit, km in (("km", 1), ("m", 1e-3))}
_WAYS = ("two_way",)
_CARRIERS = tuple(
    f"{kind}{word}{unit}"
    for kind in ("carrier", "nominal", "transmit", "transmitted", "tx", "nominal_carrier")
    for word in ("", "_freq", "_frequency")
    for unit in ("", *(f"_{unit}" for unit in _HERTZ))
    if word or "carrier" in kind
)
_INTERVALS = ("integration_s", "integration_time_s", "count_time_s")
# By the field of `Observations` that each fills. The flag that chooses has the same name.
_IDENTITIES = {
    "transmitter": (
        "transmitter",
        "satellite",
        "satellite_id",
        "sat",
        "sat_id",
        "sv",
        "svid",
        "prn",
        "spacecraft",
    ),
    "signal": ("signal", "signal_type", "signal_id", "sig", "band"),
    "receiver": ("receiver", "receiver_id", "station"),
}
_LOCKS = (
    "lock",
    "locked",
    "in_lock",
    "lock_status",
    "lock_flag",
    "pll_lock",
    "carrier_lock",
    "valid",
)
_LOSSES = ("lost_lock", "lock_lost", "loss_of_lock", "unlocked")
_YES = r"0*[1-9]\d*(\.\d*)?|0?\.\d*[1-9]\d*|t(rue)?|y(es)?|ok|good|valid|(in.)?lock(ed)?|tracking"
_NO = r"0*\.?0*|f(alse)?|no?|off|bad|invalid|lost|(no|un|out.of).?lock(ed)?|searching|acquiring"
_OPTIONAL = (
    *TIME_PARTS,
    *_CARRIERS,
    *_INTERVALS,
    *_IN_KM,
    *_RANGES,
    *_WAYS,
    *_LOCKS,
    *_LOSSES,
    *sum(_IDENTITIES.values(), ()),
)
_POCKETSDR = "$OBS,elapsed,week,tow,sat,sig,cn0,pseudorange_m,phase,doppler_hz,lli"
_AMOUNT = re.compile(r"([\d.]+(?:e\+?\d+)?)\s*([kmg]?hz)?\b.*", re.I)


def _stated_carriers_hz(statements: Statements) -> dict[Statement, float]:
    """A name such as S-band states no frequency. A bare number shows its unit by its size."""
    found = {}
    for one in statements.each(_CARRIERS):
        if match := _AMOUNT.fullmatch(one.value.replace(",", ".")):
            value = statements.table.text.number(one.line, match[1])
            by_size = 1e9 if value < 100 else 1e6 if value < 1e5 else 1.0
            found[one] = value * _HERTZ.get((match[2] or one.name.split("_")[-1]).lower(), by_size)
            if not 1e6 <= found[one] < 1e12:
                raise statements.error(one, "is no carrier; give it in hertz, or name its unit")
    # A column that changes in every row, by no more than Doppler, is the received frequency.
    values_hz = [*found.values()]
    return {} if len(values_hz) > 20 and np.ptp(values_hz) < 3e-5 * values_hz[0] else found


def _carrier_hz(statements: Statements, given_hz: float | None) -> float:
    """The file's own, which must be steady and agree with any that is given."""
    stated_hz = _stated_carriers_hz(statements)
    own_hz = next(iter(stated_hz.values()), given_hz or DEFAULT_CARRIER_HZ)
    for one, value_hz in stated_hz.items():
        for other_hz, source in ((own_hz, "stated before"), (given_hz or own_hz, "given")):
            if abs(value_hz / other_hz - 1) > 1e-6:
                raise statements.error(one, f"differs from the {other_hz:.0f} Hz that is {source}")
    return own_hz


def _in_lock(statements: Statements) -> list[bool]:
    table, locked = statements.table, np.ones(len(statements.table.lines), bool)
    for name in (name for name in (*_LOCKS, *_LOSSES) if name in table.extras):
        for one in statements.each((name,)):
            if not re.fullmatch(f"{_YES}|{_NO}", one.value[:40], re.I):
                raise statements.error(one, "is neither yes nor no; use 1 and 0")
        against = _NO if name in _LOCKS else _YES
        lost = {x for x in set(table.extras[name]) if x and re.fullmatch(against, x[:40], re.I)}
        locked &= [cell not in lost for cell in table.extras[name]]
        if not locked.any():
            raise table.text.error(table.header_line, f"by the column {name}, no row is in lock")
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
    carrier_hz, name = _carrier_hz(statements, choice.carrier_hz), table.names[1]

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
    interval_s = text.number(interval.line, interval.value) if interval else 0.0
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
