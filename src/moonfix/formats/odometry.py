"""A rover's odometry: our own CSV, and the exports of ROS, TUM and EuRoC."""

import math
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from moonfix.constants import Array
from moonfix.errors import InputError
from moonfix.formats.rows import ordered
from moonfix.formats.statements import Statements
from moonfix.formats.table import Table
from moonfix.formats.text import Text
from moonfix.formats.time_column import TIME_NAMES, read_times
from moonfix.moon.time import format_utc
from moonfix.signal.odometry import Odometry

_AXES = {"mean-earth": ("x", "y", "z"), "local": ("east", "north", "up")}
_METRES = {"m": 1.0, "km": 1e3}

# A message's own stamp comes first, since the time at which it was recorded is late and uneven.
_SECONDS = "*header.stamp.secs", "*header.stamp.sec"
_NANOSECONDS = "*header.stamp.nsecs", "*header.stamp.nanosec"
_TIMES = "time_utc", *_SECONDS, "*header.stamp", *TIME_NAMES
_FRAMES = "*header.frame_id", "*child_frame_id"
# Robots' positions are in metres, along axes that the file does not state.
_ROBOT_COLUMNS = "*position.{}", "*translation.{}", "pose.{}", "p_RS_R_{} [m]", "t{}", "p{}", "{}"
# Rows that share a stamp were received together. They may lie this far apart.
_SAME_STAMP_M = 0.25

# Where each letter points, in east, north and up. Forward is north until the heading turns it.
_COMPASS = {"e": (1, 0, 0), "w": (-1, 0, 0), "n": (0, 1, 0), "s": (0, -1, 0)}
_BODY = {"r": (1, 0, 0), "l": (-1, 0, 0), "f": (0, 1, 0), "b": (0, -1, 0)}
_VERTICAL = {"u": (0, 0, 1), "d": (0, 0, -1)}
_HOW_TO_STATE = (
    "--odometry-axes must be mean-earth, or three letters for where the log's fixed x, y and z"
    " point: enu or ned by the compass, or flu (forward, left, up) with --odometry-heading-deg"
)


def _implied_header(cells: list[str]) -> list[str]:
    """TUM's trajectories and `ros2 topic echo --csv` have no header."""
    is_number = [bool(re.fullmatch(r"[-+.,\de]+", cell.strip(), re.I)) for cell in cells]
    if len(cells) == 8 and all(is_number):
        return ["timestamp", "tx", "ty", "tz", "qx", "qy", "qz", "qw"]
    for frames in (1, 2):  # PoseStamped names one frame, and Odometry two
        if is_number[: 9 + frames] == [True] * 2 + [False] * frames + [True] * 7:
            names = [_SECONDS[0], _NANOSECONDS[0], *_FRAMES[:frames], "x", "y", "z"]
            return names + [""] * (len(cells) - len(names))
    return []


def _to_east_north_up(axes: str, heading_deg: float | None) -> Array:
    """The matrix whose rows are the file's x, y and z."""
    for level in (_COMPASS, _BODY):
        directions = level | _VERTICAL
        if len(axes) == 3 and set(axes) <= set(directions):
            rows = np.array([directions[letter] for letter in axes], float)
            if np.linalg.det(rows):
                break
    else:
        raise InputError(f"{_HOW_TO_STATE}; it is {axes!r}")
    if level is _COMPASS and heading_deg is None:
        return rows
    if level is _COMPASS or heading_deg is None or not math.isfinite(heading_deg):
        raise InputError(
            "axes such as flu need --odometry-heading-deg, the azimuth of forward in degrees from"
            " north through east. Compass axes take no heading"
        )
    sin, cos = math.sin(math.radians(heading_deg)), math.cos(math.radians(heading_deg))
    return rows @ [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]


def _stated_by_columns(table: Table) -> tuple[str, list[float]]:
    """The axes, which are empty if the names leave them open, and each column's metres per unit."""
    matches = [re.fullmatch(r"([a-z]+)_(m|km)", name) for name in table.names[1:]]
    if not any(matches):
        return "", [1.0] * 3
    letters = tuple(match and match[1] for match in matches)
    if letters not in _AXES.values():
        raise table.text.error(
            table.header_line, f"the columns {', '.join(table.names[1:])} mix two sets of axes"
        )
    axes = "enu" if letters == _AXES["local"] else "mean-earth"
    return axes, [_METRES[match[2]] for match in matches if match]


def _require_one_frame(table: Table) -> None:
    """A log of transforms may mix those of the robot with those of its sensors."""
    for first, *others in (table.extras[name] for name in _FRAMES if name in table.extras):
        for line, frame in zip(table.lines[1:], others, strict=True):
            if frame != first:
                cause = f"the frame changes from {first!r} to {frame!r}; export one frame's poses"
                raise table.text.error(line, cause)


def _times_et_s(table: Table) -> Array:
    et_s, _ = read_times(Statements(table))
    if table.names[0] not in _SECONDS:
        return et_s
    if not (name := next((x for x in _NANOSECONDS if x in table.extras), None)):
        raise table.text.error(table.header_line, "the stamps have seconds, but no nanoseconds")
    cells = table.extras[name]
    return et_s + 1e-9 * replace(table, names=[name], columns=[cells]).complete_numbers(0)[:, 0]


def read_odometry(
    path: str | PathLike[str], *, axes: str | None = None, heading_deg: float | None = None
) -> Odometry:
    """Read a rover's displacements.

    Args:
        path: a CSV of `time_utc` with `x_m,y_m,z_m` in mean-Earth axes, or with
            `east_m,north_m,up_m` in the local axes at its first row. Or it is a log of poses from
            ROS, or in the format of TUM or EuRoC.
        axes: those of the columns x, y and z: "mean-earth", or three letters for where they point.
            "enu" is east, north and up, and "flu" is forward, left and up. A log of poses needs it.
        heading_deg: the azimuth of the log's fixed forward axis, from north through east.
    """
    text = Text.read(Path(path))
    wanted = [
        (
            *(f"{name}_{unit}" for name in (axis, local) for unit in _METRES),
            *(pattern.format(axis) for pattern in _ROBOT_COLUMNS),
        )
        for axis, local in zip(*_AXES.values(), strict=True)
    ]
    table = Table.read(text, [_TIMES, *wanted], _NANOSECONDS + _FRAMES, _implied_header)
    # Where topics share a file, the rows of the others have no position.
    table = table.without_empty_rows(1)
    _require_one_frame(table)
    stated, metres = _stated_by_columns(table)
    given = {"local": "enu"}.get((axes or "").lower(), (axes or "").lower())
    if not (given or stated):
        raise InputError(f"{path}: does not state its axes. {_HOW_TO_STATE}")
    if stated == "enu" and given not in ("", "enu"):
        raise InputError(f"{path}: its axes are east, north and up, but {axes} was given")

    et_s, values_m = _times_et_s(table), table.complete_numbers(1) * metres
    is_local = (given or stated) != "mean-earth"
    if is_local or heading_deg is not None:
        values_m = values_m @ _to_east_north_up(given or stated, heading_deg)
    order = ordered(text, table.lines, et_s, values_m, _SAME_STAMP_M)
    return Odometry(
        et_s[order],
        values_m[order],
        "local" if is_local else "mean-earth",
        name=str(path),
        simulated=text.says_simulated,
        files=text.files,
    )


def odometry_csv(odometry: Odometry, comment: str) -> str:
    rows = (
        f"{format_utc(et_s, 6)},{x:.4f},{y:.4f},{z:.4f}"
        for et_s, (x, y, z) in zip(
            odometry.et_s.tolist(), odometry.displacement_m.tolist(), strict=True
        )
    )
    header = ",".join(["time_utc", *(f"{axis}_m" for axis in _AXES[odometry.axes])])
    return "\n".join([f"# {comment}", header, *rows, ""])
