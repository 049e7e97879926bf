"""A receiver's log: what was measured, between whom, and on which signal."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from moonfix.constants import C_KM_S, Array, Files
from moonfix.defaults import default
from moonfix.errors import InputError
from moonfix.moon.given_times import as_et_s, as_frame
from moonfix.numeric.instants import common_instants
from moonfix.signal.doppler import to_range_rate_km_s

DEFAULT_CARRIER_HZ = float(default("link.carrier_hz"))
LUNANET_CARRIER_HZ = 2492.028e6
# Escape speed at the surface, and an oscillator that is off by three parts in 100,000.
MAX_RATE_KM_S = 2.4 + 9.0
_MEASURED = ("doppler_hz", "range_km")
_COLUMNS = ("et_s", *_MEASURED, "integration_s", "two_way")
# Two receivers differ by more than this.
_LEAST_NOISE_HZ = 5e-4
_NAMES = ("transmitter", "receiver", "signal")


def check_carrier(carrier_hz: float) -> None:
    if not (math.isfinite(carrier_hz) and carrier_hz >= 1e6):
        raise InputError(f"the carrier is {carrier_hz:g} Hz; give it in hertz, such as 2.05e9")


class Kind(NamedTuple):
    """What a sample measures. A two-way one may be tagged when it was sent, and not received."""

    is_range: bool = False
    is_two_way: bool = False
    tagged_when_sent: bool = False


DOPPLER, PSEUDORANGE = Kind(), Kind(is_range=True)


class Series(NamedTuple):
    """A log's samples of one kind. They are ranges (km) or range rates (km/s), of one leg."""

    kind: Kind
    et_s: Array
    values: Array
    integration_s: Array


@dataclass(frozen=True, eq=False)
class Observations:
    """Doppler or range, or both, between a receiver and one satellite, in time order.

    Attributes:
        et_s: reception times, at the middle of any averaging interval. They may be given as dates,
            and are held as TDB seconds past J2000.
        doppler_hz: received less nominal frequency, positive while the satellite approaches. A
            two-way shift is about twice a one-way one. NaN where there is only a range.
        carrier_hz: the nominal frequency.
        integration_s: how long each sample was averaged; one value, or one for each sample.
        name: what messages call the log.
        no_signal: how many rows of the file were empty or marked as having no signal.
        simulated: whether the file says that it is simulated.
        time_resolution_s: the step to which the times were rounded, if they were.
        transmitter, receiver, signal: their names, where the file gives them.
        range_km: a pseudorange, or half the round trip. NaN where there is only Doppler.
        two_way: whether the signal went there and back; one value, or one for each sample.
        tagged_when_sent: whether two-way samples have the time of transmission.
        range_modulus_km: above zero, the ranges lack a whole number of these.
        round_trip_delay_s: the equipment's delays, which two-way ranges still hold.
        may_be_round_trip: of "range" and "doppler", those whose two-way values may be twice as
            large as this class defines them. The data then decide.
        notes: what else the file holds, which was passed over.
        files: the path and the SHA-256 of each file that it was read from.
    """

    et_s: Array
    doppler_hz: Array
    carrier_hz: float = DEFAULT_CARRIER_HZ
    integration_s: Array | float = 0.0
    _: KW_ONLY
    name: str = "the observations"
    no_signal: int = 0
    simulated: bool = False
    time_resolution_s: float = 0.0
    transmitter: str = ""
    receiver: str = ""
    signal: str = ""
    range_km: Array | float = math.nan
    two_way: Array | bool = False
    tagged_when_sent: bool = False
    range_modulus_km: float = 0.0
    round_trip_delay_s: float = 0.0
    may_be_round_trip: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    files: Files = ()

    def __post_init__(self) -> None:
        check_carrier(self.carrier_hz)
        et_s = as_et_s(self.et_s, self.name)
        object.__setattr__(self, "et_s", et_s)
        if et_s.ndim != 1 or not len(et_s):
            raise InputError(f"{self.name}: et_s must be a flat array with at least one time")
        order = np.argsort(et_s, kind="stable")
        for field in _COLUMNS:
            values = np.asarray(getattr(self, field), bool if field == "two_way" else float)
            values = values if values.ndim else np.full(len(et_s), values)
            is_sound = ~np.isinf(values) if field in _MEASURED else np.isfinite(values)
            if values.shape != et_s.shape or not is_sound.all():
                raise InputError(f"{self.name}: {field} must hold {len(et_s)} finite numbers")
            object.__setattr__(self, field, values[order])
        if np.any(np.isnan(self.doppler_hz) & np.isnan(self.range_km)):
            raise InputError(f"{self.name}: doppler_hz must hold {len(et_s)} finite numbers")
        if any(np.any(np.diff(one.et_s) == 0) for one in self.series()):
            raise InputError(f"{self.name}: two samples have the same time")
        if np.min(self.integration_s) < 0:
            raise InputError(f"{self.name}: integration_s cannot be negative")

    def select(self, index: Array | slice) -> "Observations":
        """Some of the samples, by their indices or by a mask."""
        return replace(self, **{name: getattr(self, name)[index] for name in _COLUMNS})

    def to_frame(self) -> Any:
        """The samples as a pandas DataFrame."""
        return as_frame(self.et_s, **{name: getattr(self, name) for name in _COLUMNS[1:]})

    def series(self) -> list[Series]:
        """The samples, by kind. Only Doppler is averaged."""
        rate_km_s, found = to_range_rate_km_s(self.doppler_hz, self.carrier_hz), []
        for is_range, is_two_way in product((False, True), repeat=2):
            values = np.asarray(self.range_km if is_range else rate_km_s / (1 + is_two_way))
            if (own := ~np.isnan(values) & (self.two_way == is_two_way)).any():
                values = values - is_range * is_two_way * C_KM_S * self.round_trip_delay_s / 2
                kind = Kind(is_range, is_two_way, is_two_way and self.tagged_when_sent)
                interval_s = np.asarray(self.integration_s)[own] * (not is_range)
                found.append(Series(kind, self.et_s[own], values[own], interval_s))
        return found

    @property
    def kinds(self) -> list[Kind]:
        return [one.kind for one in self.series()]

    def without_ranges(self) -> "Observations | None":
        """None if there is no Doppler."""
        heard = ~np.isnan(self.doppler_hz)
        return replace(self.select(heard), range_km=math.nan) if heard.any() else None

    def is_copy_of(self, other: "Observations") -> bool:
        """Whether most of the shorter log's values are also the other's, as no noise allows.

        A copy may have been rounded or converted, or have other time tags.

        Args:
            other: another log.
        """
        own, others = (np.concatenate([x.values for x in log.series()]) for log in (self, other))
        # Coarse values recur by chance, but seldom two in a row.
        repeated = np.intersect1d(own[:-1] + 1j * own[1:], others[:-1] + 1j * others[1:])
        first, second = common_instants(self.et_s, other.et_s)
        both_hz = np.array([self.doppler_hz[first], other.doppler_hz[second]])
        agree = np.abs(both_hz[0] - both_hz[1]) < _LEAST_NOISE_HZ
        for digits in (0, 1, 2):
            agree |= np.any(both_hz.round(digits) == both_hz[::-1], axis=0)
        shorter = min(len(self.et_s), len(other.et_s))
        return bool(2 * len(repeated) > min(len(own), len(others)) or 2 * agree.sum() > shorter)


def _agreed(logs: Sequence[Observations], name: str, what: str) -> dict[str, Any]:
    """The value of a field that all of these pieces must share. Nothing if there are none."""
    for first, other in pairwise(logs):
        own, its = getattr(first, name), getattr(other, name)
        if own != its:
            raise InputError(f"{other.name}: has the {what} {its}, but {first.name} has {own}")
    return {name: getattr(logs[0], name)} if logs else {}


def _common_fields(logs: Sequence[Observations]) -> dict[str, Any]:
    """A piece has a say only in what concerns its own kinds of sample."""

    def having(**traits: bool) -> list[Observations]:
        return [x for x in logs if any(k._replace(**traits) == k for k in x.kinds)]

    fields = _agreed(having(is_range=False), "carrier_hz", "carrier (Hz)")
    for name in _NAMES:
        fields |= _agreed([log for log in logs if getattr(log, name)], name, name)
    fields |= _agreed(having(is_two_way=True), "tagged_when_sent", "tags of transmission")
    fields |= _agreed(having(is_range=True), "range_modulus_km", "range modulus (km)")
    fields |= _agreed(having(is_range=True, is_two_way=True), "round_trip_delay_s", "delay (s)")
    left_open = []
    for name in ("range", "doppler"):
        pieces = having(is_range=name == "range", is_two_way=True)
        are_open = [name in log.may_be_round_trip for log in pieces]
        if len(set(are_open)) > 1:
            raise InputError(
                f"{pieces[are_open.index(True)].name}: its two-way {name} may be of the round trip,"
                f" so it cannot be joined to that of {pieces[are_open.index(False)].name}"
            )
        left_open += [name] * any(are_open)
    return fields | {"may_be_round_trip": tuple(left_open)}


def joined(logs: Sequence[Observations]) -> Observations:
    """Several pieces of one log. A sample that two of them repeat counts once."""
    first = logs[0]
    table = np.vstack([np.column_stack([getattr(log, x) for x in _COLUMNS]) for log in logs])
    if np.any(np.diff(table[:, 0]) <= 0):
        table = table[np.unique(np.nan_to_num(table), axis=0, return_index=True)[1]]
    columns: dict[str, Any] = dict(zip(_COLUMNS, table.T, strict=True))
    return replace(
        first,
        **columns,
        **(_common_fields(logs) if len(logs) > 1 else {}),
        name=" and ".join(dict.fromkeys(log.name for log in (first, logs[-1]))),
        no_signal=sum(log.no_signal for log in logs),
        simulated=any(log.simulated for log in logs),
        time_resolution_s=max(log.time_resolution_s for log in logs),
        notes=tuple(dict.fromkeys(note for log in logs for note in log.notes)),
        files=tuple(dict.fromkeys(file for log in logs for file in log.files)),
    )
