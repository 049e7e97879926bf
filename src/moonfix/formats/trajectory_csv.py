"""An orbit as a plain table: Moon-centred J2000, in km and km/s."""

import re
from collections import defaultdict

import numpy as np

from moonfix.formats.frames import Axes
from moonfix.formats.rows import ordered
from moonfix.formats.statements import SCALE_NAMES, Statements
from moonfix.formats.states import States, julian_to_et_s
from moonfix.formats.table import Table
from moonfix.formats.text import Text
from moonfix.orbit.trajectory import Trajectory

_TIMES = ("et_tdb_s", "jd_tdb", "time_tdb", "time_utc", "time_tt", "time_tai", "time_gps")
_STATES: list[tuple[str, ...]] = [
    *((f"{axis}_km", axis) for axis in "xyz"),
    *((f"v{axis}_km_s", f"v{axis}") for axis in "xyz"),
]
_FRAMES = ("frame", "ref_frame", "reference_frame", "coordinate_system")
_CENTRES = ("centre", "center", "center_name", "centre_name", "central_body")
_SATELLITES = ("satellite", "sat", "spacecraft", "object", "object_id", "object_name")
# What a comment may say that contradicts the format.
_OTHER_FRAME = re.compile(
    r"eclip|moon_(me|pa)\b|(moon|body)[- ]fixed|b1950|(mean|true).of.date", re.I
)
_OTHER_CENTRE = re.compile(
    r"(geo|helio|bary)centric|(earth|sun)[- ]cent(e?red)|@(399|10|0|ssb)\b"
    r"|\b(origin|cent(re|er))\W+(the )?(earth|sun)\b",
    re.I,
)


def _axes(statements: Statements, user: Axes) -> Axes:
    """Empty where only the user states them, so that theirs hold."""
    text, stated = statements.table.text, []
    for name, columns, other, usual, as_usual in (
        ("frame", _FRAMES, _OTHER_FRAME, "ICRF", r".*(2000|icrf)|(moon.cent\w+ )?inertial"),
        ("centre", _CENTRES, _OTHER_CENTRE, "MOON", r"(the )?(moon|luna)"),
    ):
        if found := statements.one(columns):
            words = re.sub(r"\(.*", "", found.value).split()
            is_prose = len(words) != 1 and found.name not in statements.table.extras
            if not (is_prose and (getattr(user, name) or re.match(as_usual, found.value, re.I))):
                stated.append("_".join(words))
                continue
        for line, content in enumerate(text.lines[: statements.table.header_line], 1):
            if (match := other.search(content)) and not getattr(user, name):
                raise text.error(
                    line,
                    f"says {content[match.start() :].split()[0][:30]!r}, but a trajectory CSV is"
                    f" Moon-centred J2000; state the true {name} with --ephemeris-{name}",
                )
        stated.append("" if getattr(user, name) else usual)
    return Axes(*stated)


def read_trajectory_csv(text: Text, user: Axes) -> list[States]:
    """Columns of segments and of satellites tell apart arcs that must not be joined."""
    optional = ("segment", *_FRAMES, *_CENTRES, *_SATELLITES, *SCALE_NAMES)
    statements = Statements(table := Table.read(text, [_TIMES, *_STATES], optional))
    name, step_s = table.names[0], 0.0
    scale = statements.scale(name.removesuffix("_s").rpartition("_")[-1].upper())
    if name.startswith("time_"):
        et_s, values = table.times(0, scale), table.complete_numbers(1)
    else:
        rows = table.complete_numbers(0)
        et_s, values = rows[:, 0], rows[:, 1:]
    if name == "jd_tdb":
        et_s, step_s = julian_to_et_s(et_s)

    axes, lines, found = _axes(statements, user), np.array(table.lines), []
    blank, by_label = [""] * len(lines), defaultdict(list)
    satellites = next((table.extras[x] for x in _SATELLITES if x in table.extras), blank)
    for row, label in enumerate(zip(satellites, table.extras.get("segment", blank), strict=True)):
        by_label[label].append(row)
    for (satellite, _), chosen in by_label.items():
        order = np.array(chosen)[
            ordered(text, lines[chosen].tolist(), et_s[chosen], values[chosen])
        ]
        found.append(
            States(
                str(text.path),
                et_s[order],
                values[order],
                axes,
                scale=scale if name.startswith("time_") else None,
                epoch_step_s=step_s,
                is_table="segment" not in table.extras,
                names=(satellite.upper(),) * bool(satellite),
            )
        )
    return found


def trajectory_csv(arcs: tuple[Trajectory, ...], what: str, segmented: bool) -> str:
    """Format 2 adds the column `segment`."""
    names = [_TIMES[0], *(names[0] for names in _STATES), *(["segment"] if segmented else [])]
    lines = [
        f"# {what} from moonfix, format {2 if segmented else 1}. Moon-centred J2000.",
        ",".join(names),
    ]
    for number, arc in enumerate(arcs, 1):
        rows = np.c_[arc.et_s, arc.states].tolist()
        lines += [",".join(map(repr, [*row, number] if segmented else row)) for row in rows]
    return "\n".join([*lines, ""])
