"""The carrier that a table states or mentions."""

import re
from collections.abc import Iterator

import numpy as np

from moonfix.formats.statements import Statement, Statements
from moonfix.signal.observations import DEFAULT_CARRIER_HZ

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_UNITS = ("", *(f"_{unit}" for unit in HERTZ))
_CARRIERS = tuple(
    f"{kind}{word}{unit}"
    for kind in (
        "carrier",
        "nominal",
        "transmit",
        "transmitted",
        "tx",
        "nominal_carrier",
        "downlink",
        "downlink_carrier",
    )
    for word in ("", "_freq", "_frequency")
    for unit in _UNITS
    if word or "carrier" in kind
)
# These may be the carrier, or only where the radio was tuned.
_FREQUENCIES = tuple(
    f"{kind}{word}{unit}"
    for kind in ("", "center_", "centre_", "rf_", "rx_")
    for word in ("freq", "frequency")
    for unit in _UNITS
)
CARRIER_NAMES = (*_CARRIERS, *_FREQUENCIES)

_NUMBER = r"(\d+(?:[.,]\d+)*\.?(?:e\+?\d+)?)"
_WITH_UNIT = re.compile(rf"(?<![\w.,]){_NUMBER}\s*([kmg]?hz)\b", re.I)
_BARE = re.compile(rf"{_NUMBER}()\b", re.I)
_MENTION = re.compile(rf"(?:carrier|downlink|freq)([^\d;]{{0,30}}){_NUMBER}\s*([kmg]?hz)?", re.I)
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+(\.\d*)?")
# No Doppler shift is a larger share of its carrier.
_MOST_SHIFT = 3e-5


def _in_hertz(number: str, unit: str) -> tuple[float, float]:
    """The value, and its last digit's. A bare number shows its unit by its size."""
    is_grouped = _GROUPED.fullmatch(number) and unit.lower() != "ghz"
    number = number.replace(",", "" if is_grouped else ".").lower()
    if number.count(".") > 1:  # full stops that group thousands
        number = number.replace(".", "")
    value, (digits, _, power) = float(number), number.partition("e")
    scale = HERTZ.get(unit.lower(), 1e9 if value < 100 else 1e6 if value < 1e5 else 1.0)
    return value * scale, float(f"1e{int(power or 0) - len(digits.partition('.')[2])}") * scale


def _stated_hz(statements: Statements) -> dict[Statement, float]:
    """A name such as S-band states no frequency."""
    found = {}
    for one in statements.each(_CARRIERS):
        if match := _WITH_UNIT.search(one.value[:100]) or _BARE.match(one.value[:100]):
            found[one], _ = _in_hertz(match[1], match[2] or one.name.split("_")[-1])
            if not 1e6 <= found[one] < 1e12:
                raise statements.error(one, "is no carrier; give it in hertz, or name its unit")
    # A column that changes in every row, by no more than Doppler, is the received frequency.
    values_hz = [*found.values()]
    return {} if len(values_hz) > 20 and np.ptp(values_hz) < _MOST_SHIFT * values_hz[0] else found


def _mentioned_hz(statements: Statements) -> Iterator[tuple[int, float, float]]:
    """The line, value and last digit of each radio frequency in other comments and columns."""
    table = statements.table
    cells = [
        (table.lines[0], f"{x} {table.extras[x][0]}") for x in _FREQUENCIES if x in table.extras
    ]
    for line, content in (*statements.remarks, *cells):
        for words, number, unit in _MENTION.findall(content[:1000]):
            unit = unit or next(iter(re.findall(r"[kmg]?hz", words, re.I)), "hz")
            value_hz, digit_hz = _in_hertz(number, unit)
            if 1e8 <= value_hz < 1e12:
                yield line, value_hz, digit_hz


def carrier_hz_of(statements: Statements, given_hz: float | None) -> float:
    """The file's own, which must be steady and agree with any that is given.

    The default is not taken against a frequency that the file only mentions.
    """
    stated_hz = _stated_hz(statements)
    own_hz = next(iter(stated_hz.values()), given_hz or DEFAULT_CARRIER_HZ)
    for one, value_hz in stated_hz.items():
        for other_hz, source in ((own_hz, "stated before"), (given_hz or own_hz, "given")):
            if abs(value_hz / other_hz - 1) > 1e-6:
                raise statements.error(one, f"differs from the {other_hz:.0f} Hz that is {source}")
    mentions = [] if stated_hz or given_hz else list(_mentioned_hz(statements))
    if mentions and all(abs(x - own_hz) > max(_MOST_SHIFT * x, d / 2) for _, x, d in mentions):
        line, value_hz, _ = mentions[0]
        raise statements.table.text.error(
            line,
            f"mentions {value_hz / 1e6:.10g} MHz, but the default carrier is {own_hz / 1e6:g} MHz;"
            " state the carrier with --carrier-hz",
        )
    return own_hz
