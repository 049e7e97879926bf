"""Reading a log of any known format."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from moonfix.errors import InputError
from moonfix.formats.ccsds_xml import read_message
from moonfix.formats.log_csv import read_log_csv, read_pocketsdr
from moonfix.formats.rows import LogChoice, from_hertz
from moonfix.formats.tdm import read_tdm
from moonfix.formats.text import Text, is_binary_kernel
from moonfix.formats.time_column import modified_julian_to_et_s
from moonfix.signal.observations import DEFAULT_CARRIER_HZ, Observations, check_carrier

_STRF_ROW = re.compile(r"\s*\d{5}\.\d+\s+\d{7,}(\.\d*)?(\s+\S+){0,2}\s*")


def _data_lines(text: Text) -> list[tuple[int, str]]:
    numbered = enumerate(text.lines, 1)
    return [(k, line) for k, line in numbered if line.strip() and not line.lstrip().startswith("#")]


def _read_strf(text: Text, carrier_hz: float) -> Observations:
    """Rows of modified Julian date (UTC), frequency, flux and site number, with no header."""
    lines, rows = [], []
    data = [(line, content.split()) for line, content in _data_lines(text)]
    _, first = data[0]
    for line, cells in data:
        if len(cells) != len(first):
            raise text.error(line, f"{len(cells)} values, where the first row has {len(first)}")
        if cells[3:] != first[3:]:
            raise text.error(line, "the site changes; a log must be of one receiver")
        if not 0 < text.number(line, cells[0]) < 1e6:
            raise text.error(line, f"{cells[0][:40]!r} is no modified Julian date")
        lines.append(line)
        rows.append([text.number(line, cell) for cell in cells[:2]])
    days, hertz = np.array(rows).T
    return from_hertz(text, lines, modified_julian_to_et_s(days), hertz, carrier_hz)


def read_observations(
    path: str | PathLike[str],
    carrier_hz: float | None = None,
    *,
    receiver: str = "",
    transmitter: str = "",
    signal: str = "",
    two_way: bool = False,
) -> Observations:
    """Read a log of Doppler or range. The format is told from the content.

    Args:
        path: a CSV, a CCSDS TDM, an STRF .dat file or a log of PocketSDR-AFS.
        carrier_hz: the nominal frequency. By default the file's own, or else 2050 MHz.
        receiver: the one whose data to take, if the file has several.
        transmitter: the same for the satellite.
        signal: the same for a column of signals, or for the bands of a TDM.
        two_way: the samples are two-way, though the file does not say so.
    """
    path = Path(path)
    if carrier_hz is not None:
        check_carrier(carrier_hz)
    if is_binary_kernel(path):
        raise InputError(f"{path}: is a SPICE kernel, not a Doppler log")
    text, choice = Text.read(path), LogChoice(carrier_hz, transmitter, receiver, signal, two_way)
    kind, segments = read_message(text, "TDM")
    if kind == "TDM":
        return read_tdm(text, segments, choice)
    if kind:
        raise InputError(f"{path}: is a CCSDS {kind}, not a Doppler log")
    top = _data_lines(Text(path, text.lines[:500]))
    if top and _STRF_ROW.fullmatch(top[0][1]):
        return replace(_read_strf(text, carrier_hz or DEFAULT_CARRIER_HZ), two_way=two_way)
    if any(line.startswith("$OBS,") for line in text.lines):
        return read_pocketsdr(text, choice)
    return read_log_csv(text, choice)
