"""A receiver's log: what was measured, between whom, and on which signal."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from moonfix.constants import Array
from moonfix.defaults import default
from moonfix.errors import InputError
from moonfix.signal.doppler import to_range_rate_km_s

DEFAULT_CARRIER_HZ = float(default("link.carrier_hz"))
# Escape speed at the surface, and an oscillator that is off by three parts in 100,000.
MAX_RATE_KM_S = 2.4 + 9.0


def check_carrier(carrier_hz: float) -> None:
    if not (math.isfinite(carrier_hz) and carrier_hz >= 1e6):
        raise InputError(f"the carrier is {carrier_hz:g} Hz; give it in hertz, such as 2.05e9")


class Kind(Enum):
    """What a sample measures."""

    DOPPLER = "one-way Doppler"


class Series(NamedTuple):
    """A log's samples of one kind. Doppler is held as a range rate, in km/s."""

    kind: Kind
    et_s: Array
    values: Array
    integration_s: Array


@dataclass(frozen=True, eq=False)
class Observations:
    """One-way Doppler from one satellite. Samples are put in time order.

    Attributes:
        et_s: reception times, TDB seconds past J2000, at the middle of any averaging interval.
        doppler_hz: received less nominal frequency, positive while the satellite approaches.
        carrier_hz: the nominal frequency.
        integration_s: how long each sample was averaged; one value, or one for each sample.
        name: what messages call the log.
        no_signal: how many rows of the file were empty or marked as having no signal.
        simulated: whether the file says that it is simulated.
        time_resolution_s: the step to which the times were rounded, if they were.
        transmitter, receiver, signal: their names, where the file gives them.
        notes: what else the file holds, which was passed over.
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
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_carrier(self.carrier_hz)
        et_s = np.asarray(self.et_s, float)
        if et_s.ndim != 1 or not len(et_s):
            raise InputError(f"{self.name}: et_s must be a flat array with at least one time")
        if np.ndim(self.integration_s) == 0:
            object.__setattr__(self, "integration_s", np.full(len(et_s), self.integration_s))
        order = np.argsort(et_s, kind="stable")
        for field in ("et_s", "doppler_hz", "integration_s"):
            values = np.asarray(getattr(self, field), float)
            if values.shape != et_s.shape or not np.isfinite(values).all():
                raise InputError(f"{self.name}: {field} must hold {len(et_s)} finite numbers")
            object.__setattr__(self, field, values[order])
        if np.any(np.diff(self.et_s) == 0):
            raise InputError(f"{self.name}: two samples have the same time")
        if np.min(self.integration_s) < 0:
            raise InputError(f"{self.name}: integration_s cannot be negative")

    def select(self, index: Array | slice) -> "Observations":
        """Some of the samples, by their indices or by a mask."""
        arrays = self.et_s, self.doppler_hz, np.asarray(self.integration_s)
        et_s, doppler_hz, integration_s = (values[index] for values in arrays)
        return replace(self, et_s=et_s, doppler_hz=doppler_hz, integration_s=integration_s)

    def series(self) -> list[Series]:
        """The samples, by kind."""
        rate_km_s = to_range_rate_km_s(self.doppler_hz, self.carrier_hz)
        return [Series(Kind.DOPPLER, self.et_s, rate_km_s, np.asarray(self.integration_s))]

    def is_copy_of(self, other: "Observations") -> bool:
        """Whether most of the shorter log's values are also the other's, as no noise allows.

        Args:
            other: another log.
        """
        own, others = (np.concatenate([x.values for x in log.series()]) for log in (self, other))
        return 2 * len(np.intersect1d(own, others)) > min(len(own), len(others))
