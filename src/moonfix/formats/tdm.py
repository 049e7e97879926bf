"""Doppler and range from a CCSDS Tracking Data Message (503.0-B)."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from moonfix.constants import C_KM_S, Array
from moonfix.errors import InputError
from moonfix.formats.ccsds import Segment
from moonfix.formats.rows import LogChoice, as_observations, has_signal
from moonfix.formats.tdm_clock import Clock, latest
from moonfix.formats.tdm_segment import OBSERVABLES, TdmSegment
from moonfix.formats.text import Text
from moonfix.names import is_same_name
from moonfix.signal.doppler import to_doppler_hz
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, MAX_RATE_KM_S, Observations

_TO_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}
_NEAR_CARRIER = 1e-4


def _could_hear(part: TdmSegment, carrier_hz: float) -> bool:
    if not part.observable or part.observable[0] != "RECEIVE_FREQ":
        return True
    hertz = np.nan_to_num(part.records(*part.observable)[:, 2]) + part.segment.number("FREQ_OFFSET")
    return bool(np.any(np.abs(hertz / carrier_hz - 1) < _NEAR_CARRIER))


def _ends(part: TdmSegment, choice: LogChoice, one_way: list[tuple[str, ...]]) -> tuple[str, ...]:
    """The satellite, and then the receiver. Either end may measure a two-way signal."""
    if not part.is_two_way:
        return part.link
    measuring, turning, _ = part.link
    if (
        (measuring, turning) in one_way
        or is_same_name(turning, choice.receiver)
        or is_same_name(measuring, choice.transmitter)
    ):
        return measuring, turning
    return turning, measuring


def _chosen_segments(
    text: Text, parts: list[TdmSegment], choice: LogChoice
) -> tuple[tuple[str, ...], list[TdmSegment]]:
    """The link that is meant, by its two ends and its band; and its segments."""
    links: dict[tuple[str, ...], list[TdmSegment]] = {}
    refusal = InputError(f"{text.path}: holds none of {', '.join(OBSERVABLES)} or RANGE")
    one_way = [part.link for part in parts if part.has_data and not part.is_two_way]
    for part in (part for part in reversed(parts) if part.has_data):
        try:
            part.require_usable()
            links.setdefault((*_ends(part, choice, one_way), part.band), []).insert(0, part)
        except InputError as error:
            refusal = error
    if not links:
        raise refusal

    meant, names = list(links), (choice.transmitter, choice.receiver, choice.signal)
    for k, name in enumerate(names):
        if name and any(link[k] for link in links):
            meant = [link for link in meant if is_same_name(link[k], name)]
    if len(meant) > 1:  # a two-way link beside the beacon is most often the Earth's
        meant = [link for link in meant if link[:2] in one_way] or meant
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
    return meant[0], links[meant[0]]


def _passed_over(
    parts: list[TdmSegment], used: list[TdmSegment], ends: tuple[str, ...]
) -> set[str]:
    """The link's data that are not used. Other links were left out by choice."""
    return {
        keyword + part.why_no_ranges * (keyword == "RANGE")
        for part in parts
        if set(part.link) == set(ends) and part.band in ("", used[0].band)
        for keyword in part.keywords
        if not keyword.startswith(("CLOCK_", "TRANSMIT_FREQ"))
        if part not in used
        or keyword not in (*(part.observable or ()), *["RANGE"] * part.has_ranges)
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


def _delays_s(part: TdmSegment) -> tuple[float, float]:
    """Those along the whole path, and what to add to a tag to reach its antenna."""
    sending = [part.delay_s(f"TRANSMIT_DELAY_{number}") for number in part.path[:-1]]
    receiving = [part.delay_s(f"RECEIVE_DELAY_{number}") for number in part.path[1:]]
    to_antenna_s = sending[0] if _is_tagged_when_sent(part) else -receiving[-1]
    return sum(sending) + sum(receiving), to_antenna_s


def _is_tagged_when_sent(part: TdmSegment) -> bool:
    return part.segment.word("TIMETAG_REF", "RECEIVE") == "TRANSMIT"


def _shifts_hz(part: TdmSegment, records: Array, sent: Array, carrier_hz: float) -> Array:
    """On `carrier_hz`. A two-way range rate is taken as that of half the round trip."""
    assert part.observable
    segment, (keyword, _), (lines, et_s, values) = part.segment, part.observable, records.T
    if keyword == "RECEIVE_FREQ":
        sent_hz = part.turnaround * sent[latest(sent[:, 1], et_s), 2]
        values = values + part.correction("CORRECTION_RECEIVE")
        return np.asarray(
            (values + (segment.number("FREQ_OFFSET") - sent_hz)) * (carrier_hz / sent_hz)
        )
    if len(values) and np.median(np.abs(values)) > MAX_RATE_KM_S:
        cause = f"{keyword} must be in km/s, but these values seem to be in m/s"
        raise segment.text.error(int(lines[0]), cause)
    rate_km_s = values + part.correction("CORRECTION_DOPPLER")
    return (1 + part.is_two_way) * to_doppler_hz(rate_km_s, carrier_hz)


def _km_per_unit(part: TdmSegment) -> float:
    return C_KM_S if part.segment.word("RANGE_UNITS", "KM") == "S" else 1.0


def _samples(part: TdmSegment, clock: Clock, sent: Array, carrier_hz: float) -> Iterator[Array]:
    """Rows as `as_observations` takes them, with NaN for both values where there was no signal."""
    (delay_s, to_antenna_s), legs = _delays_s(part), len(part.path) - 1
    if part.observable:
        lines, et_s, values = (records := part.records(*part.observable)).T
        interval_s, to_middle_s = _averaging(part.segment, part.observable[0])
        hertz, heard = np.full(len(et_s), np.nan), has_signal(et_s, values)
        hertz[heard] = _shifts_hz(part, records[heard], sent, carrier_hz)
        et_s = et_s + clock.correction_s(et_s) + (to_middle_s + to_antenna_s)
        yield np.column_stack(np.broadcast_arrays(lines, et_s, hertz, interval_s, np.nan, legs))
    if part.has_ranges:
        lines, et_s, values = part.records("RANGE").T
        late_s, values = -clock.correction_s(et_s), np.where(values, values, np.nan)
        range_km = _km_per_unit(part) * (values + part.correction("CORRECTION_RANGE"))
        range_km -= 0.0 if part.is_two_way else C_KM_S * (delay_s + late_s)
        et_s = et_s - late_s + to_antenna_s
        yield np.column_stack(np.broadcast_arrays(lines, et_s, np.nan, 0.0, range_km, legs))


def _the_same(parts: list[TdmSegment], key: str, value: Callable[[TdmSegment], float]) -> float:
    """A value that all these segments must share. Zero if there are none."""
    for part in (part for part in parts if value(part) != value(parts[0])):
        raise part.segment.text.error(
            part.segment.line, f"{key} differs between the link's segments"
        )
    return value(parts[0]) if parts else 0.0


def _sent(text: Text, parts: list[TdmSegment], part: TdmSegment, carrier_hz: float | None) -> Array:
    """What a segment's sender transmitted. The user's carrier is the one that is received."""
    sent = _transmitted(text, [x for x in parts if x.band in ("", part.band)], part.link)
    if not len(sent):
        return np.array([[0, 0, (carrier_hz or DEFAULT_CARRIER_HZ) / part.turnaround]])
    line, _, stated_hz = sent[0].tolist()
    if carrier_hz and abs(part.turnaround * stated_hz / carrier_hz - 1) > 1e-6:
        cause = f"TRANSMIT_FREQ is {stated_hz:.0f} Hz, but the carrier given is {carrier_hz:.0f} Hz"
        raise text.error(int(line), cause)
    return sent


def _read_link(text: Text, parts: list[TdmSegment], choice: LogChoice) -> Observations:
    """The carrier is the sender's TRANSMIT_FREQ, else the user's, else the default."""
    (transmitter, receiver, band), used = _chosen_segments(text, parts, choice)
    two_way, ranging = [x for x in used if x.is_two_way], [x for x in used if x.has_ranges]
    if choice.two_way and not two_way:
        raise text.error(used[0].segment.line, "the path is one-way, but --two-way was given")
    by_link = {part.link: part for part in reversed(used)}
    sent = {link: _sent(text, parts, part, choice.carrier_hz) for link, part in by_link.items()}
    clocks = {link: Clock.of(parts, link[-1], part.segment.scale) for link, part in by_link.items()}
    carrier_hz = used[0].turnaround * float(sent[used[0].link][0, 2])
    rows = np.concatenate(
        [x for one in used for x in _samples(one, clocks[one.link], sent[one.link], carrier_hz)]
    )
    heard = ~np.isnan(rows[:, [2, 4]]).all(axis=1)

    rates = [x.observable[0] != "RECEIVE_FREQ" for x in two_way if x.observable]
    if any(rates) and not all(rates):
        raise InputError(
            f"{text.path}: its two-way Doppler must be all frequencies or all range rates"
        )
    round_trips = [part for part in ranging if part.is_two_way]
    unused = ", ".join(sorted(_passed_over(parts, used, (transmitter, receiver))))
    return replace(
        as_observations(text, rows[heard], carrier_hz, int(np.sum(~heard))),
        transmitter=transmitter,
        receiver=receiver,
        signal=band,
        tagged_when_sent=bool(_the_same(two_way, "TIMETAG_REF", _is_tagged_when_sent)),
        range_modulus_km=_the_same(
            ranging,
            "RANGE_MODULUS",
            lambda x: abs(x.segment.number("RANGE_MODULUS")) * _km_per_unit(x),
        ),
        round_trip_delay_s=_the_same(round_trips, "the delay", lambda x: _delays_s(x)[0]),
        may_be_round_trip=("range",) * bool(round_trips) + ("doppler",) * any(rates),
        notes=(f"{text.path} also holds {unused}, which was passed over",) * bool(unused),
    )


def read_tdm(text: Text, segments: list[Segment], choice: LogChoice) -> Observations:
    """Where only the one-way Doppler can be read, a note says why."""
    parts = [TdmSegment(segment) for segment in segments]
    try:
        return _read_link(text, parts, choice)
    except InputError as error:
        plain = [replace(x, takes_ranges=False) for x in parts if not x.is_two_way]
        if not any(part.observable for part in plain):
            raise
        log = _read_link(text, plain, choice)
        return replace(log, notes=(f"only the one-way Doppler is used: {error}",))
