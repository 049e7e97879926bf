"""Reading a Doppler log of either format, and writing one."""

from os import PathLike
from pathlib import Path

import numpy as np

from moonfix.errors import InputError
from moonfix.formats.ccsds import message_kind
from moonfix.formats.rows import as_observations, has_signal
from moonfix.formats.spk import is_spk
from moonfix.formats.table import Table
from moonfix.formats.tdm import read_tdm
from moonfix.formats.text import Text
from moonfix.moon.time import format_utc
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, Observations, check_carrier


def read_observations(path: str | PathLike[str], carrier_hz: float | None = None) -> Observations:
    """Read a Doppler CSV or a CCSDS TDM, told by content.

    The carrier is 2050 MHz unless it is given here or in the TDM.
    """
    path = Path(path)
    if carrier_hz is not None:
        check_carrier(carrier_hz)
    if is_spk(path):
        raise InputError(f"{path}: is a SPICE kernel, not a Doppler log")
    text = Text.read(path)
    kind = message_kind(text)
    if kind == "TDM":
        return read_tdm(text, carrier_hz)
    if kind:
        raise InputError(f"{path}: is a CCSDS {kind}, not a Doppler log")
    table = Table.read(text, [("time_utc",), ("doppler_hz",)])
    et_s, doppler_hz = table.times(0, "UTC"), table.numbers(1)[:, 0]
    heard = has_signal(et_s, doppler_hz)
    rows = np.c_[table.lines, et_s, doppler_hz, np.zeros(len(et_s))][heard]
    return as_observations(text, rows, carrier_hz or DEFAULT_CARRIER_HZ, len(heard) - len(rows))


def doppler_csv(observations: Observations, comment: str) -> str:
    """Instantaneous samples as the text of a Doppler CSV."""
    samples = zip(observations.et_s.tolist(), observations.doppler_hz.tolist(), strict=True)
    rows = (f"{format_utc(et_s, 6)},{doppler_hz:.5f}" for et_s, doppler_hz in samples)
    return "\n".join([f"# {comment}", "time_utc,doppler_hz", *rows, ""])
