"""What a table states beside its values, in a column or in a comment."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from moonfix.errors import InputError
from moonfix.formats.table import Table, key_of
from moonfix.moon.time import SCALE_OF_NAME

SCALE_NAMES = ("time_scale", "time_system")
_COMMENTED = re.compile(r"([A-Za-z][\w ()\[\]/-]{0,40}?)\s*[:=]\s*([^;,]*[^;,\s\"])")


class Statement(NamedTuple):
    line: int
    name: str
    value: str


def is_same_name(one: str, other: str) -> bool:
    """Letter case, punctuation and a number's leading zeros do not count."""
    first, second = (re.sub(r"^0+(?=\d)", "", key_of(x.removesuffix(".0"))) for x in (one, other))
    return first == second and one.startswith("-") == other.startswith("-")


@dataclass(frozen=True)
class Statements:
    """Of a table that was read with all their names among its optional columns."""

    table: Table

    @cached_property
    def _comments(self) -> list[Statement]:
        """Such as `# carrier: 2050 MHz`, above the header or among the rows."""
        lines = enumerate(self.table.text.lines, 1)
        return [
            Statement(line, *match.groups())
            for line, content in lines
            if line < self.table.header_line or content.startswith("#")
            for match in _COMMENTED.finditer(content[:1000])
        ]

    def each(self, names: tuple[str, ...]) -> list[Statement]:
        """The first statement of each value that is given under one of these names."""
        found: dict[tuple[str, str], Statement] = {}
        for name in names:
            for line, cell in zip(self.table.lines, self.table.extras.get(name, ()), strict=False):
                found.setdefault((name, cell), Statement(line, name, cell))
            for one in (x for x in self._comments if key_of(x.name) == key_of(name)):
                found.setdefault((name, one.value), one._replace(name=name))
        return [one for one in found.values() if one.value]

    def one(self, names: tuple[str, ...]) -> Statement | None:
        """What holds for the whole table."""
        stated = self.each(names)
        for first, other in pairwise(stated):
            if not is_same_name(other.value, first.value):
                raise self.error(other, f"differs from {first.value[:40]!r} on line {first.line}")
        return next(iter(stated), None)

    def error(self, one: Statement, cause: str) -> InputError:
        return self.table.text.error(one.line, f"the {one.name} {one.value[:40]!r} {cause}")

    def scale(self, of_the_column: str) -> str:
        """The time scale, given any that the time column's name implies. Empty if neither says."""
        if not (stated := self.one(SCALE_NAMES)):
            return of_the_column
        if not (scale := SCALE_OF_NAME.get(stated.value.upper().split()[0])):
            raise self.error(stated, f"must be one of {', '.join(SCALE_OF_NAME)}")
        if of_the_column not in ("", scale):
            raise self.error(stated, f"contradicts the column {self.table.names[0]}")
        return scale

    def chosen(self, names: tuple[str, ...], wanted: str, flag: str) -> tuple["Statements", str]:
        """With only the rows of one satellite, signal or receiver; and its name, if it has one."""
        column = next((name for name in names if name in self.table.extras), "")
        if not column:
            stated = next(iter(self.each(names)), None)
            return self, stated.value if stated else ""
        present = [x for x in dict.fromkeys(self.table.extras[column]) if x]
        meant = [x for x in present if is_same_name(x, wanted or present[0])]
        if (not meant and wanted) or (len(meant) < len(present) and not wanted):
            listed = ", ".join(repr(x[:30]) for x in present[:12])
            advice = f"and no {wanted!r}" if wanted else f"so say which is meant with {flag}"
            cause = f"the column {column} has {listed}, {advice}"
            raise self.table.text.error(self.table.header_line, cause)
        if len(meant) == len(present):
            return self, next(iter(meant), "")
        return Statements(self.table.rows([x in meant for x in self.table.extras[column]])), meant[
            0
        ]
