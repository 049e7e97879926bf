"""One-way Doppler from a CCSDS Tracking Data Message (503.0-B)."""

from dataclasses import replace

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.ccsds import Segment
from moonfix.formats.rows import LogChoice, as_observations, has_signal
from moonfix.formats.statements import is_same_name
from moonfix.formats.tdm_clock import Clock, latest
from moonfix.formats.tdm_segment import OBSERVABLES, TdmSegment
from moonfix.formats.text import Text
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, MAX_RATE_KM_S, Observations

_TO_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}
_NEAR_CARRIER = 1e-4


def _could_hear(part: TdmSegment, carrier_hz: float) -> bool:
    assert part.observable
    if part.observable[0] != "RECEIVE_FREQ":
        return True
    hertz = np.nan_to_num(part.records(*part.observable)[:, 2]) + part.segment.number("FREQ_OFFSET")
    return bool(np.any(np.abs(hertz / carrier_hz - 1) < _NEAR_CARRIER))


def _beacon_segments(text: Text, parts: list[TdmSegment], choice: LogChoice) -> list[TdmSegment]:
    """The segments of the one-way link that is meant, by its two ends and its band."""
    links: dict[tuple[str, ...], list[TdmSegment]] = {}
    refusal = InputError(f"{text.path}: holds none of {', '.join(OBSERVABLES)}")
    for part in reversed(parts):
        if any(part.numbers(keyword) for keyword in OBSERVABLES):
            try:
                part.require_one_way()
                links.setdefault((*part.link, part.band), []).insert(0, part)
            except InputError as error:
                refusal = error
    if not links:
        raise refusal

    meant, names = list(links), (choice.transmitter, choice.receiver, choice.signal)
    for k, name in enumerate(names):
        if name and any(link[k] for link in links):
            meant = [link for link in meant if is_same_name(link[k], name)]
    if len(meant) > 1:
        carrier_hz = choice.carrier_hz or DEFAULT_CARRIER_HZ
        meant = [x for x in meant if any(_could_hear(one, carrier_hz) for one in links[x])] or meant
    if len(meant) != 1:
        listed = ", ".join(f"{a} to {b}" + f" on {c}" * bool(c) for a, b, c in reversed(links))
        flags = "--transmitter", "--receiver", "--signal"
        telling = [x for k, x in enumerate(flags) if len({link[k] for link in meant or links}) > 1]
        advice = f"say which is meant with {' or '.join(telling)}, or with --carrier-hz"
        if not meant:
            advice = f"none is that of {' and '.join(filter(None, names))}"
        raise InputError(f"{text.path}: has the links {listed}; {advice}")
    return links[meant[0]]


def _passed_over(parts: list[TdmSegment], used: list[TdmSegment]) -> set[str]:
    """The receiver's data that are not used. Other transmitters' were left out by choice."""
    own = [
        x for x in parts if x in used or (used[0].link[-1] in x.link and not x.is_one_way_doppler)
    ]
    return {
        keyword
        for part in own
        for keyword in part.keywords
        if not keyword.startswith(("CLOCK_", "TRANSMIT_FREQ"))
        if part not in used or (part.observable and keyword != part.observable[0])
    }


def _averaging(segment: Segment, keyword: str) -> tuple[float, float]:
    """The interval, and what to add to a time tag to reach its middle."""
    interval_s = segment.number("INTEGRATION_INTERVAL")
    if interval_s < 0:
        raise segment.error("INTEGRATION_INTERVAL", "cannot be negative")
    if keyword == "DOPPLER_INSTANTANEOUS":  # the interval is that of the segment's other data
        return 0.0, 0.0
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


def _transmitted(text: Text, parts: list[TdmSegment], link: tuple[str, ...]) -> Array:
    """The beacon's rows of line, time and frequency, in time order. Each holds until the next."""
    rows = [np.empty((0, 3))]
    for part in parts:
        if "PATH" in part.segment.metadata and part.link != link:
            continue
        sender = part.path[0] if part.link == link else None
        for number in ("", *"12345"):
            if part.name(number) != link[0] and not (sender and not number):
                continue
            for line, _, rate in part.records("TRANSMIT_FREQ_RATE", number):
                if rate != 0:
                    raise text.error(
                        int(line), "the beacon's frequency is ramped; it must be steady"
                    )
            if number in part.numbers("TRANSMIT_PHASE_CT"):
                cause = (
                    "the beacon's frequency must be given as TRANSMIT_FREQ, not as a phase count"
                )
                raise text.error(part.first_line("TRANSMIT_PHASE_CT", number), cause)
            if len(records := part.records("TRANSMIT_FREQ", number)):
                delay_s = part.delay_s(f"TRANSMIT_DELAY_{number or sender}")
                rows.append(
                    records + np.array([0, delay_s, part.correction("CORRECTION_TRANSMIT")])
                )
    sent = np.concatenate(rows)
    for line in sent[~(sent[:, 2] >= 1e6), 0][:1]:
        raise text.error(int(line), "TRANSMIT_FREQ must be the whole frequency, in hertz")
    return sent[np.argsort(sent[:, 1], kind="stable")]


def _samples(part: TdmSegment, clock: Clock, sent: Array) -> tuple[Array, int]:
    """Rows of line, time, Doppler shift and averaging interval, and how many had no signal."""
    assert part.observable
    segment, (keyword, _), carrier_hz = part.segment, part.observable, sent[0, 2]
    if segment.word("TIMETAG_REF", "RECEIVE") != "RECEIVE":
        raise segment.error("TIMETAG_REF", "the times must be those of reception")
    records = part.records(*part.observable)
    lines, et_s, values = records[has_signal(*records.T[1:])].T

    interval_s, to_middle_s = _averaging(segment, keyword)
    et_s = et_s + clock.correction_s(et_s)
    et_s += to_middle_s - part.delay_s(f"RECEIVE_DELAY_{part.path[-1]}")
    if keyword == "RECEIVE_FREQ":
        sent_hz = sent[latest(sent[:, 1], et_s), 2]
        values = values + part.correction("CORRECTION_RECEIVE")
        doppler_hz = (values + (segment.number("FREQ_OFFSET") - sent_hz)) * (carrier_hz / sent_hz)
    elif len(values) and np.median(np.abs(values)) > MAX_RATE_KM_S:
        cause = f"{keyword} must be in km/s, but these values seem to be in m/s"
        raise segment.text.error(int(lines[0]), cause)
    else:
        doppler_hz = to_doppler_hz(values + part.correction("CORRECTION_DOPPLER"), carrier_hz)
    return np.c_[lines, et_s, doppler_hz, np.full(len(et_s), interval_s)], len(records) - len(lines)


def read_tdm(text: Text, segments: list[Segment], choice: LogChoice) -> Observations:
    """The carrier is the beacon's TRANSMIT_FREQ, else the user's, else the default."""
    parts = [TdmSegment(segment) for segment in segments]
    used, carrier_hz = _beacon_segments(text, parts, choice), choice.carrier_hz
    sent = _transmitted(text, [x for x in parts if x.band in ("", used[0].band)], used[0].link)
    if not len(sent):
        sent = np.array([[0, 0, carrier_hz or DEFAULT_CARRIER_HZ]])
    line, _, stated_hz = sent[0].tolist()
    if carrier_hz and abs(stated_hz / carrier_hz - 1) > 1e-6:
        cause = f"TRANSMIT_FREQ is {stated_hz:.0f} Hz, but the carrier given is {carrier_hz:.0f} Hz"
        raise text.error(int(line), cause)
    clock = Clock.of(parts, used[0].link[-1], used[0].segment.scale)
    tables, silent = zip(*(_samples(part, clock, sent) for part in used), strict=True)
    log = as_observations(text, np.concatenate(tables), stated_hz, sum(silent))
    unused = ", ".join(sorted(_passed_over(parts, used)))
    notes = (f"{text.path} also holds {unused}, which was passed over",) * bool(unused)
    transmitter, receiver = used[0].link
    return replace(
        log, transmitter=transmitter, receiver=receiver, signal=used[0].band, notes=notes
    )
