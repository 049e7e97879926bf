"""One-way Doppler from a CCSDS Tracking Data Message (503.0-B), in KVN."""

import re
from collections import defaultdict

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.ccsds import Segment, segments
from moonfix.formats.rows import as_observations, has_signal
from moonfix.formats.text import Text
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, Observations

# In order of preference, where a segment has several.
_OBSERVABLES = ("RECEIVE_FREQ", "DOPPLER_INTEGRATED", "DOPPLER_INSTANTANEOUS")
_KEYWORDS = (*_OBSERVABLES, "TRANSMIT_FREQ", "TRANSMIT_FREQ_RATE")
_LINE = re.compile(r"([A-Za-z_]+?)(?:_\d)?\s*=\s*(\S.*?)\s+(\S+)(?:\s*\[.*\])?")
_TO_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}

Records = dict[str, Array]  # by keyword: rows of line, time and value


def _records(text: Text, segment: Segment) -> Records:
    scale, found = segment.scale, defaultdict(list)
    for line, content in segment.data:
        match = _LINE.fullmatch(content)
        if not match:
            raise text.error(line, f"expected KEYWORD = epoch value, not {content[:50]!r}")
        if (keyword := match[1].upper()) in _KEYWORDS:
            value = np.nan if match[3].lower() == "nan" else text.number(line, match[3])
            found[keyword].append((line, text.time(line, match[2], scale), value))
    return {keyword: np.array(rows) for keyword, rows in found.items()}


def _link(segment: Segment) -> tuple[str, ...]:
    """The names of the transmitter and the receiver, once the link is known to be one-way."""
    if segment.word("MODE", "SEQUENTIAL") != "SEQUENTIAL":
        raise segment.error("MODE", "only one-way, undifferenced Doppler can be used")
    path = re.findall(r"\d+", segment.word("PATH", "1,2"))
    if len(path) != 2:
        raise segment.error("PATH", "two-way or three-way data; only one-way Doppler can be used")
    if segment.word("TIMETAG_REF", "RECEIVE") != "RECEIVE":
        raise segment.error("TIMETAG_REF", "the times must be those of reception")
    return tuple(segment.word(f"PARTICIPANT_{k}", "") for k in path)


def _correction(segment: Segment, key: str) -> float:
    """What has still to be added to the data."""
    if segment.number(key) == 0:
        return 0.0
    if segment.word("CORRECTIONS_APPLIED") not in ("YES", "NO"):
        raise segment.error("CORRECTIONS_APPLIED", "must be YES or NO")
    return segment.number(key) * (segment.word("CORRECTIONS_APPLIED") == "NO")


def _averaging(segment: Segment, keyword: str) -> tuple[float, float]:
    """The interval, and what to add to a time tag to reach its middle."""
    interval_s = segment.number("INTEGRATION_INTERVAL")
    if interval_s < 0:
        raise segment.error("INTEGRATION_INTERVAL", "cannot be negative")
    if interval_s == 0:
        if keyword == "DOPPLER_INTEGRATED" or segment.word("INTEGRATION_REF", "MIDDLE") != "MIDDLE":
            raise segment.text.error(segment.line, "the metadata lack INTEGRATION_INTERVAL")
        return 0.0, 0.0
    if segment.word("INTEGRATION_REF", "") not in _TO_MIDDLE:
        cause = (
            "needs INTEGRATION_REF = START, MIDDLE or END; a second of doubt is over a kilometre"
        )
        raise segment.error("INTEGRATION_INTERVAL", cause)
    return interval_s, interval_s * _TO_MIDDLE[segment.word("INTEGRATION_REF")]


def _transmitted(text: Text, parts: list[tuple[Segment, Records]]) -> Array:
    """Rows of line, time and frequency, in time order. Each holds until the next."""
    rows = [np.empty((0, 3))]
    for segment, records in parts:
        for line, _, rate in records.get("TRANSMIT_FREQ_RATE", ()):
            if rate != 0:
                raise text.error(
                    int(line), "the transmitter's frequency is ramped; it must be steady"
                )
        if "TRANSMIT_FREQ" in records:
            rows.append(
                records["TRANSMIT_FREQ"] + [0, 0, _correction(segment, "CORRECTION_TRANSMIT")]
            )
    sent = np.concatenate(rows)
    for line in sent[~(sent[:, 2] >= 1e6), 0][:1]:
        raise text.error(int(line), "TRANSMIT_FREQ must be the whole frequency, in hertz")
    return sent[np.argsort(sent[:, 1], kind="stable")]


def read_tdm(text: Text, carrier_hz: float | None) -> Observations:
    """The carrier is the message's TRANSMIT_FREQ, else `carrier_hz`, else the default."""
    parts = [(segment, _records(text, segment)) for segment in segments(text)]
    used = [(s, r, k) for s, r in parts for k in [k for k in _OBSERVABLES if k in r][:1]]
    if not used:
        raise InputError(f"{text.path}: holds none of {', '.join(_OBSERVABLES)}")
    for segment, _, _ in used:
        if _link(segment) != _link(used[0][0]):
            raise text.error(segment.line, "the participants change; a file must hold one link")

    sent = _transmitted(text, parts)
    if not len(sent):
        sent = np.array([[0, 0, carrier_hz or DEFAULT_CARRIER_HZ]])
    elif carrier_hz and abs(sent[0, 2] / carrier_hz - 1) > 1e-6:
        cause = (
            f"TRANSMIT_FREQ is {sent[0, 2]:.0f} Hz, but the carrier given is {carrier_hz:.0f} Hz"
        )
        raise text.error(int(sent[0, 0]), cause)
    carrier_hz = float(sent[0, 2])

    tables, silent = [], 0
    for segment, records, keyword in used:
        heard = has_signal(*records[keyword].T[1:])
        silent += int(np.count_nonzero(~heard))
        lines, et_s, values = records[keyword][heard].T
        interval_s, to_middle_s = _averaging(segment, keyword)
        if keyword == "RECEIVE_FREQ":
            sent_hz = sent[np.maximum(np.searchsorted(sent[:, 1], et_s, "right") - 1, 0), 2]
            base_hz = segment.number("FREQ_OFFSET") - sent_hz
            values = values + _correction(segment, "CORRECTION_RECEIVE")
            doppler_hz = (values + base_hz) * (carrier_hz / sent_hz)
        else:
            values = values + _correction(segment, "CORRECTION_DOPPLER")
            doppler_hz = to_doppler_hz(values, carrier_hz)
        tables.append(np.c_[lines, et_s + to_middle_s, doppler_hz, np.full(len(et_s), interval_s)])
    return as_observations(text, np.concatenate(tables), carrier_hz, silent)
