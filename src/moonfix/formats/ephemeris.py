"""Reading an orbit from a file of any known format, and writing one."""

from os import PathLike
from pathlib import Path

import numpy as np

from moonfix.atomic import write_text
from moonfix.errors import InputError
from moonfix.formats import spk
from moonfix.formats.ccsds import message_kind
from moonfix.formats.horizons import is_horizons, read_horizons
from moonfix.formats.oem import oem_text, read_oem
from moonfix.formats.rows import ordered
from moonfix.formats.states import julian_to_et_s, require_near_moon, to_arc
from moonfix.formats.table import Table
from moonfix.formats.text import Text
from moonfix.orbit.ephemeris import Ephemeris, combine
from moonfix.orbit.trajectory import Trajectory

_COLUMNS: list[tuple[str, ...]] = [
    ("et_tdb_s", "jd_tdb", "time_tdb", "time_utc"),
    *((f"{axis}_km", axis) for axis in "xyz"),
    *((f"v{axis}_km_s", f"v{axis}") for axis in "xyz"),
]


def read_ephemeris(
    path: str | PathLike[str], span_et_s: tuple[float, float] | None = None
) -> Ephemeris:
    """Read an SPK, a CCSDS OEM, a Horizons vector table or a trajectory CSV, told by content.

    `span_et_s` is a hint that saves time on a long SPK: parts far from it may be left out.
    """
    path = Path(path)
    if spk.is_spk(path):
        _, first, last, simulated = spk.spk_summary(path)
        arcs = spk.read_spk(path, span_et_s or (first, last)) or spk.read_spk(path)
        return Ephemeris(combine(arcs), str(path), simulated)
    text = Text.read(path)
    kind = message_kind(text)
    if kind not in ("", "OEM"):
        raise InputError(f"{path}: is a CCSDS {kind}, not an ephemeris")
    reader = read_oem if kind else read_horizons if is_horizons(text) else _read_csv
    return Ephemeris(combine(reader(text)), str(path), text.says_simulated)


def _read_csv(text: Text) -> list[Trajectory]:
    table = Table.read(text, _COLUMNS)
    if table.names[0].startswith("time_"):
        rows = np.c_[table.times(0, table.names[0][5:].upper()), table.numbers(1)]
    else:
        rows = table.numbers(0)
    for row, column in np.argwhere(np.isnan(rows))[:1]:
        raise text.error(table.lines[row], f"{table.names[column]} is empty")
    et_s = julian_to_et_s(rows[:, 0]) if table.names[0] == "jd_tdb" else rows[:, 0]
    order = ordered(text, table.lines, et_s, rows[:, 1:])
    arcs = [to_arc(str(text.path), et_s[order], rows[order, 1:], "J2000", "MOON")]
    require_near_moon(str(text.path), arcs, {"MOON"})
    return arcs


def output_format(path: Path) -> str:
    """The format that a name asks for."""
    formats = {".csv": "csv", ".oem": "oem", ".bsp": "spk", ".spk": "spk"}
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: the name must end in one of {', '.join(formats)}")
    return formats[path.suffix.lower()]


def write_ephemeris(path: str | PathLike[str], ephemeris: Ephemeris) -> None:
    """Write a trajectory CSV (.csv), a CCSDS OEM (.oem) or an SPK (.bsp), as the name says."""
    path = Path(path)
    comment = f"{'Simulated orbit' if ephemeris.simulated else 'Orbit'} from moonfix, format 1"
    kind = output_format(path)
    if kind == "spk":
        spk.write_spk(path, ephemeris.arcs, comment)
    elif kind == "oem":
        write_text(path, oem_text(ephemeris.arcs, comment))
    else:
        rows = np.c_[ephemeris.et_s, ephemeris.states].tolist()
        header = [f"# {comment}. Moon-centred J2000.", ",".join(names[0] for names in _COLUMNS)]
        write_text(path, "\n".join([*header, *(",".join(map(repr, row)) for row in rows), ""]))
